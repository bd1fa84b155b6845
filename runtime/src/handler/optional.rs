//! The steps that only some sets need. They are reached by pointer, so that no other set links them.

use super::application::behaviour::Serves;
use super::checks::access;
use super::exchange::{Bootstrap, Optional};
use super::operations::{bootstrap, create, delete};
use super::operations::{execute, sampling, write};
use super::steps::remove;
use super::steps::{account, etag, plan, refresh, stream};
use super::tables::snapshot::Snapshot;
use crate::api::content_format::with_format;
use crate::format::WriteFormat;
use crate::model::types;
use crate::{ContentFormat, Error, ErrorKind, Path};

/// The step if the set needs it, and else none or one that does nothing.
macro_rules! when {
    ($is_needed:expr, $step:expr, $otherwise:expr) => {
        if $is_needed { $step } else { $otherwise }
    };
}

const BOOTSTRAP: &Bootstrap = &Bootstrap {
    get: bootstrap::bootstrap_get,
    delete: delete::bootstrap_delete,
    note_unfinished: write::note_unfinished,
};

impl Optional {
    /// Call it in a `const`, so that the choice is made before linking.
    pub(super) const fn of<S: Serves<A>, A>() -> Self {
        let (has_actions, has_hooks) = (S::HAS_ACTIONS, S::HAS_HOOKS);
        let has_links = S::INFO.types & types::LINK != 0;
        let has_floats = S::INFO.types & types::FLOAT != 0;
        let has_controls = S::INFO.has_access_control;
        Self {
            grows: S::INFO.grows,
            plans: None,
            note_etag: None,
            execute: when!(has_actions, execute::execute, |_, _| Ok(())),
            refresh: when!(
                has_hooks,
                Some(|it, path| refresh::refresh(it, &core::iter::once(*path))),
                None
            ),
            before_look: when!(has_hooks, sampling::before_look, |_, _, _| true),
            freshen: when!(has_hooks, Some(sampling::freshen), None),
            take_piece: when!(has_hooks, Some(stream::take_piece), None),
            stream_values: when!(has_hooks, stream::stream_values, |_, _, _| Ok(())),
            rights: when!(has_controls, access::rights, access::uncontrolled_rights),
            check_room_for_controls: when!(
                has_controls,
                create::check_room_for_controls,
                |_, _| Ok(())
            ),
            add_control: when!(has_controls, create::add_control, |_, _| ()),
            remove_controls: when!(has_controls, remove::remove_controls, |_, _| ()),
            withdraw_rights: when!(
                has_controls && S::INFO.has_security,
                account::withdraw_rights,
                |_, _, _| ()
            ),
            plan_closing: |_, _| Ok(()),
            bootstrap: Some(BOOTSTRAP),
            timed_json: |_| None,
            close_account: when!(S::INFO.has_security, account::close_account, |_, _, _| ()),
            before_write: when!(has_hooks, write::before_write, |_, _| Ok(())),
            written: when!(has_hooks, write::written, |_, _| ()),
            check_links: when!(has_links, write::check_links, |_, _| Ok(())),
            describe_account: when!(
                S::INFO.has_security,
                account::describe_account,
                |_, _, _| ()
            ),
            is_bootstrap_account: when!(
                S::INFO.has_security,
                account::is_bootstrap_account,
                |_, _| false
            ),
            note_float: when!(has_floats, Snapshot::note_float, |_, _, _| ()),
        }
    }

    /// A client has actions of its own, and learns of each change. It adds what a bootstrap needs
    /// with [`Extension::BOOTSTRAP`].
    pub(super) const fn for_client<S: Serves<A>, A>() -> Self {
        Self {
            execute: execute::execute,
            written: write::written,
            plans: Some(plan::PLANS),
            note_etag: Some(etag::note_values),
            plan_closing: when!(
                S::INFO.has_access_control,
                account::plan_closing,
                |_, _| Ok(())
            ),
            bootstrap: None,
            close_account: |_, _, _| (),
            describe_account: |_, _, _| (),
            is_bootstrap_account: |_, _| false,
            ..Self::of::<S, A>()
        }
    }
}

/// Steps that a host needs whatever the set. They are linked only where their constant is named.
#[derive(Clone, Copy)]
pub struct Extension(pub(super) fn(&mut Optional));

impl Extension {
    /// The host lets a bootstrap server in.
    pub const BOOTSTRAP: Self = Self(|optional| {
        optional.bootstrap = Some(BOOTSTRAP);
        optional.close_account = account::close_account;
        optional.describe_account = account::describe_account;
        optional.is_bootstrap_account = account::is_bootstrap_account;
    });

    /// The host writes timed values in a JSON format.
    pub const TIMED_JSON: Self = Self(|optional| {
        optional.timed_json = |format| with_format!(format, F => Ok(F::WRITE_TIMED)).ok()?;
    });

    /// The host takes values in pieces, and sees each value before it is written.
    pub const PIECES: Self = Self(|optional| {
        optional.take_piece = Some(stream::take_piece);
        optional.stream_values = stream::stream_values;
        optional.before_write = write::before_write;
    });
}
