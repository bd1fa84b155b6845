//! The steps that only some sets need. They are reached by pointer, so that no other set links them.

use super::application::behaviour::Serves;
use super::exchange::Optional;
use super::operations::{execute, write};
use super::steps::{account, etag, plan, refresh, stream};
use super::tables::snapshot::Snapshot;
use crate::model::types;

/// The step if the set needs it, and else none or one that does nothing.
macro_rules! when {
    ($is_needed:expr, $step:expr, $otherwise:expr) => {
        if $is_needed { $step } else { $otherwise }
    };
}

impl Optional {
    /// Call it in a `const`, so that the choice is made before linking.
    pub(super) const fn of<S: Serves<A>, A>() -> Self {
        let (has_actions, has_hooks) = (S::HAS_ACTIONS, S::HAS_HOOKS);
        let has_links = S::INFO.types & types::LINK != 0;
        let has_floats = S::INFO.types & types::FLOAT != 0;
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
            refresh_once: when!(has_hooks, refresh::refresh_once, |_, _| ()),
            take_piece: when!(has_hooks, Some(stream::take_piece), None),
            stream_values: when!(has_hooks, stream::stream_values, |_, _, _| Ok(())),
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

    /// A client has actions of its own, and learns of each change.
    pub(super) const fn for_client<S: Serves<A>, A>() -> Self {
        Self {
            execute: execute::execute,
            written: write::written,
            plans: Some(plan::PLANS),
            note_etag: Some(etag::note_values),
            ..Self::of::<S, A>()
        }
    }
}

/// Steps that a host needs whatever the set. They are linked only where their constant is named.
#[derive(Clone, Copy)]
pub struct Extension(pub(super) fn(&mut Optional));

impl Extension {
    /// The host takes values in pieces, and sees each value before it is written.
    pub const PIECES: Self = Self(|optional| {
        optional.take_piece = Some(stream::take_piece);
        optional.stream_values = stream::stream_values;
        optional.before_write = write::before_write;
    });
}
