//! The paths outside the accounts that servers have changed, and so own.

use lwm2m_runtime::__private::{Members, ResourceInfo};
use lwm2m_runtime::Path;

use super::format::{holds_accounts, says};
use crate::bytes;
use crate::entry::{Entry, entries};
use crate::queue::Queue;

/// The most bytes that a path takes in the table.
pub(crate) const PATH_LEN: usize = 15;

/// The flag of an instance that a server has added, and the defaults lack.
const ADDED: u16 = 1;
/// The flag of an instance that the bootstrap server has written into, and so may have added. Only
/// its listed resources are owned. Of any other instance in the table, all that are writable are.
pub(super) const PROVISIONED: u16 = 2;

/// Its entries stand in the buffer of owned paths.
#[derive(Clone, Copy)]
pub(super) struct Owned {
    len: usize,
}

impl Owned {
    pub(super) const NONE: Self = Self { len: 0 };

    pub(super) fn table<'b>(&self, buffer: &'b [u8]) -> &'b [u8] {
        bytes::head(buffer, self.len)
    }

    /// Notes a resource that was written, or an instance that was created or deleted. It says whether
    /// there was room.
    pub(super) fn note(
        &mut self,
        buffer: &mut [u8],
        path: &Path,
        is_deleted: bool,
        is_bootstrap: bool,
    ) -> bool {
        let (table, instance) = (&mut Queue::new(buffer, &mut self.len), path.truncate(2));
        let known = flags_of(table.iter(), &instance);
        if *path == instance {
            table.edit(&mut |it| (!it.path.starts_with(instance)).then_some(it.flags));
            match (known, is_deleted) {
                (Some(ADDED), true) => true,
                (Some(ADDED) | None, false) => add(table, path, ADDED),
                _ => add(table, path, 0),
            }
        } else if is_bootstrap {
            add(table, &instance, PROVISIONED) && add(table, path, 0)
        } else {
            known.is_some_and(|flags| flags != PROVISIONED) || add(table, path, 0)
        }
    }

    /// Lists the paths of a saved state that `is_saved`, and says whether there was room. What the set
    /// lacks takes none.
    pub(super) fn load(
        &mut self,
        buffer: &mut [u8],
        set: &dyn Members,
        state: &[u8],
        is_saved: &dyn Fn(&Entry<'_>) -> bool,
    ) -> bool {
        self.len = 0;
        let table = &mut Queue::new(buffer, &mut self.len);
        let is_own = |it: &Entry<'_>| {
            it.flags < says::ATTRIBUTES && !holds_accounts(&it.path) && is_saved(it)
        };
        let fits = entries(state).filter(is_own).all(|entry| {
            let path = entry.path.truncate(3);
            let Ok(info) = set.info(&path) else {
                return true;
            };
            let is_created =
                flags_of(table.iter(), &path.truncate(2)).is_some_and(|it| it != PROVISIONED);
            let flags = match (
                entry.flags,
                entry.stamp,
                path.resource_id().map(|id| info.find(id)),
            ) {
                (_, _, Some(None)) => return true,
                (_, _, Some(Some((_, it)))) if is_created && it.is(ResourceInfo::WRITABLE) => {
                    return true;
                }
                (says::DELETED, ..) if set.instance(&path).is_none() => return true,
                (says::INSTANCE, 1.., _) => PROVISIONED,
                (says::INSTANCE, ..) if set.instance(&path).is_none() => ADDED,
                _ => 0,
            };
            add(table, &path, flags)
        });
        if !fits {
            self.len = 0;
        }
        fits
    }
}

pub(super) fn flags_of<'a>(mut table: impl Iterator<Item = Entry<'a>>, path: &Path) -> Option<u16> {
    table.find(|it| it.path == *path).map(|it| it.flags)
}

/// Adds a path unless it is there, and says whether it is there now.
fn add(table: &mut Queue<'_>, path: &Path, flags: u16) -> bool {
    flags_of(table.iter(), path).is_some() || table.push(&Entry::bare(flags, *path))
}
