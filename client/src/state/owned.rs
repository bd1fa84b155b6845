//! The paths outside the accounts that servers have changed, and so own.

use lwm2m_runtime::Path;

use super::{holds_accounts, says};
use crate::context::Saving;
use crate::entry::Entry;
use crate::queue::Queue;
use crate::settings::Settings;

/// The most bytes that a path takes in the table.
pub(crate) const PATH_LEN: usize = 15;

/// The flag of an instance that a server has added, and the defaults lack.
pub(super) const ADDED: u16 = 1;
/// The flag of an instance that the bootstrap server has written into, and so may have added. Only
/// its listed resources are owned. Of any other instance in the table, all that are writable are.
pub(super) const PROVISIONED: u16 = 2;

/// A clock that is restored is always wrong.
const CURRENT_TIME: Path = Path::resource(3, 0, 13);

/// With a `Firmware` its bytes go to the slot, and the resource holds nothing.
const PACKAGE: Path = Path::resource(5, 0, 0);

pub(super) fn is_saved_path(settings: &Settings, path: &Path) -> bool {
    // A resource goes with its instance and its object.
    *path != CURRENT_TIME
        && !(settings.streams_package && *path == PACKAGE)
        && !(1..=path.depth().min(3)).any(|depth| (settings.is_unsaved)(path.truncate(depth)))
}

pub(super) fn is_saved(settings: &Settings, entry: &Entry<'_>) -> bool {
    entry.flags >= says::ATTRIBUTES || is_saved_path(settings, &entry.path)
}

/// Notes a resource that was written, or an instance that was created or deleted.
pub(super) fn note(
    saving: &mut Saving,
    table: &mut [u8],
    settings: &Settings,
    path: &Path,
    [is_deleted, is_bootstrap]: [bool; 2],
) {
    if !is_saved_path(settings, path) {
        // Its attributes may have gone with it.
        saving.is_dirty |= is_deleted;
        return;
    }
    saving.is_dirty = true;
    if holds_accounts(path) {
        return;
    }
    let (mut table, instance) = (
        Queue {
            buffer: table,
            len: &mut saving.owned_len,
        },
        path.truncate(2),
    );
    let (known, mut flags) = (flags_of(table.iter(), &instance), 0);
    if *path == instance {
        table.edit(&mut |it| (!it.path.starts_with(instance)).then_some(it.flags));
        match (known, is_deleted) {
            (Some(ADDED), true) => return,
            (Some(ADDED) | None, false) => flags = ADDED,
            _ => {}
        }
    } else if is_bootstrap {
        saving.has_overflowed |= !add(&mut table, &instance, PROVISIONED);
    } else if known.is_some_and(|flags| flags != PROVISIONED) {
        return;
    }
    saving.has_overflowed |= !add(&mut table, path, flags);
}

pub(super) fn flags_of<'a>(mut table: impl Iterator<Item = Entry<'a>>, path: &Path) -> Option<u16> {
    table.find(|it| it.path == *path).map(|it| it.flags)
}

/// Adds a path unless it is there, and says whether it is there now.
pub(super) fn add(table: &mut Queue<'_>, path: &Path, flags: u16) -> bool {
    flags_of(table.iter(), path).is_some() || table.push(&Entry::bare(flags, *path))
}
