//! Whether what a request is about to change can be kept: in the saved state, in the table of
//! owned paths, and in the copy of the accounts that a bootstrap needs.

use lwm2m_runtime::__private::{Change, Members, ResourceInfo};
use lwm2m_runtime::{Path, ResourceValue, Value};

use super::format::{holds_accounts, says};
use super::owned::{self, PROVISIONED};
use super::write;
use crate::account::{self, SINGLE};
use crate::entry::{Entry, entries};

/// What the default of a new instance's resource may take beyond a zero, as a null link does.
const BLANK_VALUE: isize = 4;

/// What a new Access Control instance takes at most.
const ACCESS_CONTROL_LEN: isize = 96;

/// Among several servers, so many bytes stay free of lists, attributes, instances and long values.
/// One server then cannot take the room that another needs for a setting.
const HEADROOM: isize = 48;

/// Bytes of each kind of room.
#[derive(Clone, Copy, Default)]
struct Amount {
    state: isize,
    backup: isize,
    table: isize,
}

/// The room that is free, and what one request needs of it.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    free: Amount,
    needed: Amount,
    is_bootstrap: bool,
    is_shared: bool,
    is_bulk: bool,
    has_new_value: bool,
    /// The last instance that has been counted in the table.
    listed: Path,
}

fn len(path: &Path) -> isize {
    Entry::bare(0, *path).len().cast_signed()
}

impl Room {
    /// From the bytes that are free in the state, the copy and the table. It `is_shared` if there
    /// are several servers.
    pub(super) fn new(
        [state, backup, table]: [isize; 3],
        is_bootstrap: bool,
        is_shared: bool,
    ) -> Self {
        Self {
            free: Amount {
                state,
                backup,
                table,
            },
            needed: Amount::default(),
            is_bootstrap,
            is_shared,
            is_bulk: false,
            has_new_value: false,
            listed: Path::ROOT,
        }
    }

    /// Whether the accounts as they are can be saved, and copied for the next bootstrap.
    pub(crate) fn holds_all(&self) -> bool {
        self.free.state >= 0 && self.free.backup >= 0
    }

    /// Whether the request sets a saved value to another than it had.
    pub(super) fn has_new_value(&self) -> bool {
        self.has_new_value
    }

    /// Counts a change, and at the end says whether all fit. `table` holds the owned paths.
    pub(super) fn admits(
        &mut self,
        set: &dyn Members,
        table: &[u8],
        is_saved: bool,
        path: &Path,
        change: &Change<'_>,
    ) -> bool {
        let had_new_value = self.has_new_value;
        let growth = match *change {
            Change::End => return self.fits(),
            Change::Attributes {
                before,
                after,
                is_same,
            } => {
                let entry = |text: usize| match text {
                    0 => 0,
                    // The stamp and the text's length take up to three bytes more than zeros.
                    _ => len(path) + 3 + text.cast_signed(),
                };
                self.is_bulk = true;
                self.has_new_value |= !is_same;
                self.grow(entry(after) - entry(before), true, true);
                return true;
            }
            _ if !is_saved && !holds_accounts(path) => return true,
            Change::Instance => self.add_instance(set, table, path),
            Change::Deletion => self.delete_instance(table, path),
            Change::Resource => self.own_resource(set, table, path),
            Change::Clearing => len(path) - resource_len(set, path),
            Change::Value { value, replaces } => {
                self.set_value(set, path, value, replaces, is_saved)
            }
        };
        // The bootstrap server's accounts are measured and saved at its Finish.
        match self.is_bootstrap && holds_accounts(path) {
            true => self.has_new_value = had_new_value,
            false => self.grow(growth, is_saved, holds_accounts(path)),
        }
        true
    }

    fn grow(&mut self, bytes: isize, is_saved: bool, is_copied: bool) {
        self.needed.state += if is_saved { bytes } else { 0 };
        self.needed.backup += if is_copied { bytes } else { 0 };
    }

    fn fits(&self) -> bool {
        let Self { free, needed, .. } = self;
        let is_bulk = self.is_bulk || needed.state.max(needed.backup) > HEADROOM / 2;
        let headroom = if self.is_shared && is_bulk {
            HEADROOM
        } else {
            0
        };
        // What needs nothing is taken even where an older release has left too much.
        let fits = |needed: isize, free: isize| needed <= free.max(0);
        fits(needed.state, free.state.saturating_sub(headroom))
            && fits(needed.backup, free.backup.saturating_sub(headroom))
            && fits(needed.table, free.table)
    }

    /// Counts an instance in the table, unless it is there.
    fn list(&mut self, table: &[u8], instance: &Path) -> isize {
        let is_listed = holds_accounts(instance)
            || self.listed == *instance
            || owned::flags_of(entries(table), instance).is_some();
        self.listed = *instance;
        let added = if is_listed { 0 } else { len(instance) };
        self.needed.table += added;
        added
    }

    fn add_instance(&mut self, set: &dyn Members, table: &[u8], instance: &Path) -> isize {
        self.is_bulk = true;
        self.has_new_value = true;
        self.list(table, instance);
        if !self.is_bootstrap && set.info(&Path::object(2)).is_ok() {
            self.grow(ACCESS_CONTROL_LEN, true, true);
        }
        let resources = set.info(instance).map_or(&[][..], |info| info.resources);
        let is_kept = |it: &&ResourceInfo| {
            holds_accounts(instance) || (!self.is_bootstrap && it.is(ResourceInfo::WRITABLE))
        };
        let blank = |it: &ResourceInfo| resource_len(set, &account::resource_of(instance, it.id));
        len(instance) + resources.iter().filter(is_kept).map(blank).sum::<isize>()
    }

    /// The mark of its deletion takes the place of all that was kept of it.
    fn delete_instance(&mut self, table: &[u8], instance: &Path) -> isize {
        self.has_new_value = true;
        match entries(table).any(|it| it.path.starts_with(*instance)) {
            true => 0,
            false => self.list(table, instance),
        }
    }

    /// A resource is saved from its first Write on.
    fn own_resource(&mut self, set: &dyn Members, table: &[u8], resource: &Path) -> isize {
        let instance = resource.truncate(2);
        let flags = owned::flags_of(entries(table), &instance);
        let is_created =
            flags.is_some_and(|it| it != PROVISIONED) || set.instance(&instance).is_none();
        if holds_accounts(resource)
            || (is_created && !self.is_bootstrap)
            || owned::flags_of(entries(table), resource).is_some()
        {
            return 0;
        }
        self.has_new_value = true;
        self.needed.table += len(resource);
        let listed = match self.is_bootstrap {
            true => self.list(table, &instance),
            false => 0,
        };
        listed + resource_len(set, resource)
    }

    fn set_value(
        &mut self,
        set: &dyn Members,
        path: &Path,
        value: &Value<'_>,
        replaces: bool,
        is_saved: bool,
    ) -> isize {
        let entry = |value| Entry {
            value,
            ..Entry::bare(says::VALUE, *path)
        };
        let id = path.resource_instance_id();
        let old = (set.instance(path).zip(path.resource_id()))
            .and_then(|(instance, resource)| instance.value(resource, id.unwrap_or(SINGLE)));
        let new = entry(match old {
            Some(Value::Float32(_)) => f32::from_value(*value).map_or(*value, Value::Float32),
            _ => *value,
        });
        let old = old.map(entry);
        self.has_new_value |= is_saved && !old.is_some_and(|old| old.has_value_of(&new));
        self.is_bulk |= id.is_some();
        let replaced = match id {
            None => resource_len(set, path),
            Some(_) => old
                .filter(|_| replaces)
                .map_or(0, |it| it.len().cast_signed()),
        };
        new.len().cast_signed() - replaced
    }
}

/// What a resource takes as it is now, or at most as a new instance has it.
fn resource_len(set: &dyn Members, resource: &Path) -> isize {
    let Some(instance) = set.instance(resource) else {
        return len(resource) + BLANK_VALUE;
    };
    let mut total = 0;
    let is_meant = |_: &ResourceInfo, path: &Path| path == resource;
    write::describe_resources(instance, resource, &is_meant, &mut |it| total += it.len());
    total.cast_signed()
}
