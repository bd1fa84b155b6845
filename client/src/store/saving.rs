//! What is unsaved, and who waits for the save.

use lwm2m_runtime::__private::{Change, Engine, Members};
use lwm2m_runtime::Path;

use super::backup::Backup;
use super::format::{self, FRAME_LEN, holds_accounts, says};
use super::note::{NOTE_LEN, Note, Notes};
use super::owned::Owned;
use super::room::Room;
use super::{read, write};
use crate::account::{self, package, server};
use crate::entry::{Each, Entry, entries};
use crate::error::StateError;
use crate::event::{Detail, Events, Operation};
use crate::settings::Env;
use crate::storage::Storage;
use crate::time::{Backoff, Calendar, Deadline, Instant};

/// A clock that is restored is always wrong.
const CURRENT_TIME: Path = Path::resource(3, 0, 13);
const PACKAGE: Path = Path::resource(package::OBJECT, 0, package::PACKAGE);

/// Names a change, so that its maker can learn when it is saved.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SaveTicket(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SaveProgress {
    Pending,
    Saved,
    /// The storage may hold the old state or the new.
    Failed,
}

/// The entries that were stored, and whether all of them are restored.
type Loaded<'a, E> = (Option<&'a [u8]>, Result<(), StateError<E>>);

/// What bounds the state, besides the storage.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The room for a bootstrap's copy of the accounts, if there can be a bootstrap.
    pub(crate) backup_size: Option<usize>,
    /// That copy, while the bootstrap may still go back to it.
    pub(crate) backup: Option<Backup>,
}

/// What only a client with saved state, or with bootstrap, links.
struct Measuring {
    measure: fn(&Store, &Engine<'_>, &[u8], &Limits) -> Room,
    admits: fn(&mut Room, &dyn Members, &[u8], bool, &Path, &Change<'_>) -> bool,
}

/// What only a client with saved state links.
struct Saving {
    note: fn(&mut Store, &mut [u8], &Path, bool, bool),
    digest: fn(&Store, &Engine<'_>, &[u8], Notes<'_>, Calendar) -> u32,
    changes_len: fn(&Store, &dyn Members, &[u8]) -> usize,
}

const MEASURING: &Measuring = &Measuring {
    measure: Store::measure,
    admits: Room::admits,
};

const SAVING: &Saving = &Saving {
    note: Store::note_path,
    digest: |store, engine, owned, notes, calendar| {
        store.encode(engine, owned, notes, calendar, &mut []).1
    },
    changes_len: |store, set, owned| {
        let mut len = 0;
        write::describe_changes(set, store.owned.table(owned), &mut |it| {
            len += store.saved_len(it)
        });
        len
    },
};

/// The methods that take `owned` take the buffer of owned paths.
#[derive(Clone, Copy)]
pub(crate) struct Store {
    measuring: Option<&'static Measuring>,
    /// It is there once the state has been loaded.
    saving: Option<&'static Saving>,
    is_unsaved: fn(Path) -> bool,
    has_firmware: bool,
    /// The longest state that can be saved and loaded.
    capacity: usize,
    owned: Owned,
    /// Whether a changed path has found no room among those, which fails the next save.
    has_overflowed: bool,
    /// The checksum of the stored state, unless that is in doubt.
    stored: Option<u32>,
    /// The last change, the last that a save has been tried for, and the last that is saved.
    changed: SaveTicket,
    tried: SaveTicket,
    saved: SaveTicket,
    backoff: Backoff,
    /// When a save that has failed is tried again, once that has been worked out.
    retry_at: Option<Instant>,
}

/// Setting it up.
impl Store {
    pub(crate) const OFF: Self = Self {
        measuring: None,
        saving: None,
        is_unsaved: |_| false,
        has_firmware: false,
        capacity: usize::MAX,
        owned: Owned::NONE,
        has_overflowed: false,
        stored: None,
        changed: SaveTicket(0),
        tried: SaveTicket(0),
        saved: SaveTicket(0),
        backoff: Backoff::FRESH,
        retry_at: None,
    };

    pub(crate) const fn leave_out(&mut self, is_unsaved: fn(Path) -> bool) {
        self.is_unsaved = is_unsaved;
    }

    /// The accounts must then always fit a bootstrap's copy of them.
    pub(crate) const fn make_way_for_bootstrap(&mut self) {
        self.measuring = Some(MEASURING);
    }

    /// The Package then goes to the slot, and the firmware update needs room for its notes.
    pub(crate) fn make_way_for_firmware(&mut self) {
        self.has_firmware = true;
    }

    /// Turns saving on, and makes what is stored the client's. It gives the entries for [`Self::notes`],
    /// also if only the accounts could be restored.
    pub(crate) fn load<'b, T: Storage + ?Sized>(
        &mut self,
        engine: &mut Engine<'_>,
        owned: &mut [u8],
        storage: &mut T,
        buffer: &'b mut [u8],
        events: &mut Events,
    ) -> Loaded<'b, T::Error> {
        self.measuring = Some(MEASURING);
        self.saving = Some(SAVING);
        self.capacity = buffer.len().min(storage.capacity());
        self.stored = None;
        let decoded = match storage.load(buffer) {
            Ok(Some(len)) => {
                (buffer.get(..len).ok_or(StateError::BufferTooSmall(len))).and_then(format::decode)
            }
            Ok(None) => return (None, Ok(())),
            Err(error) => Err(StateError::Storage(error)),
        };
        match decoded {
            Ok(state) if self.restore(engine, owned, state, events) => (Some(state), Ok(())),
            Ok(state) => (Some(state), Err(StateError::TooManyPaths)),
            Err(error) => (None, Err(error)),
        }
    }

    /// Says whether all could be restored. Without its accounts, nobody could mend the device.
    fn restore(
        &mut self,
        engine: &mut Engine<'_>,
        owned: &mut [u8],
        state: &[u8],
        events: &mut Events,
    ) -> bool {
        let this = *self;
        let fits = self
            .owned
            .load(owned, engine.set(), state, &|it| this.is_saved(it));
        let is_wanted = |it: &Entry<'_>| {
            this.is_saved(it) && (fits || holds_accounts(&it.path) || it.flags == says::ATTRIBUTES)
        };
        read::restore(engine, state, &is_wanted, events);
        fits
    }

    pub(crate) fn notes(state: &[u8], calendar: Calendar) -> impl Iterator<Item = Note> {
        entries(state).filter_map(move |entry| Note::of(&entry, calendar))
    }

    /// Takes the state as it is now for the stored one, after a load or an erasure.
    pub(crate) fn take_as_stored(
        &mut self,
        engine: &Engine<'_>,
        owned: &[u8],
        notes: Notes<'_>,
        calendar: Calendar,
    ) {
        self.stored = self
            .saving
            .map(|it| (it.digest)(self, engine, owned, notes, calendar));
    }

    /// Forgets all that servers have changed, since the storage has been erased.
    pub(crate) fn erase(&mut self) {
        self.owned = Owned::NONE;
        self.has_overflowed = false;
        self.settle(true);
    }
}

/// Changes.
impl Store {
    /// Notes that something which is saved may have changed.
    pub(crate) fn change(&mut self) -> SaveTicket {
        self.changed = SaveTicket(self.changed.0.saturating_add(1));
        self.changed
    }

    /// Has the state saved even if its checksum is the same, since a server could choose values for that.
    pub(crate) fn force_save(&mut self) -> SaveTicket {
        self.stored = None;
        self.change()
    }

    /// Notes that a timer has moved. That is not worth replacing a state that could not be read.
    pub(crate) fn change_timer(&mut self) {
        if self.stored.is_some() {
            self.change();
        }
    }

    /// Notes a resource that a server has written, or an instance that it has created or deleted.
    pub(crate) fn note(
        &mut self,
        owned: &mut [u8],
        path: &Path,
        is_deleted: bool,
        is_bootstrap: bool,
    ) {
        if let Some(saving) = self.saving {
            (saving.note)(self, owned, path, is_deleted, is_bootstrap);
        }
    }

    fn note_path(&mut self, owned: &mut [u8], path: &Path, is_deleted: bool, is_bootstrap: bool) {
        let is_saved = self.is_saved_path(path);
        // Attributes go with any instance.
        if is_saved || is_deleted {
            self.change();
        }
        if is_saved && !holds_accounts(path) {
            self.has_overflowed |= !self.owned.note(owned, path, is_deleted, is_bootstrap);
        }
    }

    fn is_saved_path(&self, path: &Path) -> bool {
        // A resource goes with its instance and its object.
        *path != CURRENT_TIME
            && !(self.has_firmware && *path == PACKAGE)
            && !(1..=path.depth().min(3)).any(|depth| (self.is_unsaved)(path.truncate(depth)))
    }

    fn is_saved(&self, entry: &Entry<'_>) -> bool {
        entry.flags >= says::ATTRIBUTES || self.is_saved_path(&entry.path)
    }

    fn saved_len(&self, entry: &Entry<'_>) -> usize {
        if self.is_saved(entry) { entry.len() } else { 0 }
    }
}

/// Room for a change.
impl Store {
    /// The room that a request finds, unless nothing bounds it.
    pub(crate) fn room(&self, engine: &Engine<'_>, owned: &[u8], limits: &Limits) -> Option<Room> {
        Some((self.measuring?.measure)(self, engine, owned, limits))
    }

    /// Counts a change against a request's room, and at its end says whether all fit.
    pub(crate) fn admits(
        &self,
        room: &mut Room,
        set: &dyn Members,
        owned: &[u8],
        path: &Path,
        change: &Change<'_>,
    ) -> bool {
        let table = self.owned.table(owned);
        (self.measuring)
            .is_none_or(|it| (it.admits)(room, set, table, self.is_saved_path(path), path, change))
    }

    /// Notes that a request which was admitted has been applied.
    pub(crate) fn commit(&mut self, room: &Room) {
        if room.has_new_value() {
            self.force_save();
        }
    }

    fn measure(&self, engine: &Engine<'_>, owned: &[u8], limits: &Limits) -> Room {
        let (mut accounts, mut saved_accounts) = (0, 0);
        write::describe_accounts(engine, &mut |entry| {
            accounts += entry.len();
            saved_accounts += self.saved_len(entry);
        });
        let servers = account::instances(engine.set(), Path::object(server::OBJECT)).count();
        let left = |capacity: usize, used: usize| {
            capacity.try_into().unwrap_or(isize::MAX) - used.cast_signed()
        };
        let backup = left(limits.backup_size.unwrap_or(usize::MAX), accounts);
        let (mut state, mut table) = (isize::MAX, isize::MAX);
        if let Some(saving) = self.saving {
            // Each server's Disable and lifetime, the bootstrap account's end, and a firmware update's two.
            let notes =
                servers * (NOTE_LEN + 6) + NOTE_LEN * (1 + 2 * usize::from(self.has_firmware));
            let accounts = saved_accounts.max(limits.backup.map_or(0, Backup::len));
            state = left(
                self.capacity,
                FRAME_LEN + accounts + (saving.changes_len)(self, engine.set(), owned) + notes,
            );
            table = left(owned.len(), self.owned.table(owned).len());
        }
        Room::new([state, backup, table], limits.backup.is_some(), servers > 1)
    }
}

/// Saving.
impl Store {
    /// Whether a change waits for its first save.
    pub(crate) fn is_pending(&self) -> bool {
        self.tried < self.changed
    }

    /// Whether the storage lacks a change, also one whose save has failed.
    pub(crate) fn is_behind(&self) -> bool {
        self.progress(self.changed) != SaveProgress::Saved
    }

    pub(crate) fn progress(&self, ticket: SaveTicket) -> SaveProgress {
        if self.saving.is_none() || ticket <= self.saved {
            SaveProgress::Saved
        } else if ticket <= self.tried {
            SaveProgress::Failed
        } else {
            SaveProgress::Pending
        }
    }

    /// Whether the storage must be written. If nothing differs, all changes count as saved.
    pub(crate) fn needs_save(
        &mut self,
        engine: &Engine<'_>,
        owned: &[u8],
        notes: Notes<'_>,
        calendar: Calendar,
    ) -> bool {
        let differs = |it: &Saving| {
            self.has_overflowed
                || self.stored != Some((it.digest)(self, engine, owned, notes, calendar))
        };
        let needs_save = self.saving.is_some_and(differs);
        if !needs_save {
            self.settle(true);
        }
        needs_save
    }

    pub(crate) fn save<T: Storage + ?Sized>(
        &mut self,
        engine: &Engine<'_>,
        owned: &[u8],
        notes: Notes<'_>,
        calendar: Calendar,
        storage: &mut T,
        buffer: &mut [u8],
    ) -> Result<(), StateError<T::Error>> {
        self.capacity = self.capacity.min(buffer.len());
        let (len, checksum) = self.encode(engine, owned, notes, calendar, buffer);
        let outcome = match buffer.get(..len) {
            _ if core::mem::take(&mut self.has_overflowed) => Err(StateError::TooManyPaths),
            Some(state) => storage.save(state).map_err(StateError::Storage),
            None => Err(StateError::BufferTooSmall(len)),
        };
        self.stored = outcome.is_ok().then_some(checksum);
        self.settle(outcome.is_ok());
        outcome
    }

    fn settle(&mut self, is_saved: bool) {
        self.tried = self.changed;
        if is_saved {
            self.saved = self.changed;
            self.backoff = Backoff::FRESH;
            self.retry_at = None;
        }
    }

    /// Asks again for a save that has failed, once its time has come, and says whether it has.
    pub(crate) fn retry(&mut self, env: &Env<'_>) -> bool {
        if self.saved == self.tried || self.is_pending() {
            return false;
        }
        let retry_at = *self.retry_at.get_or_insert_with(|| {
            let wait = self.backoff.fail(&env.settings.retries);
            Detail::NextTry(Operation::Save, None, wait.seconds()).log();
            env.now + wait
        });
        if retry_at <= env.now {
            self.retry_at = None;
            self.change();
        }
        self.is_pending()
    }

    pub(crate) fn deadline(&self, next: &mut Deadline) {
        next.include(self.retry_at.unwrap_or(Instant::NEVER));
    }

    fn encode(
        &self,
        engine: &Engine<'_>,
        owned: &[u8],
        notes: Notes<'_>,
        calendar: Calendar,
        buffer: &mut [u8],
    ) -> (usize, u32) {
        let describe = |each: Each<'_>| {
            let each = &mut |entry: &Entry<'_>| {
                if self.is_saved(entry) {
                    each(entry);
                }
            };
            write::describe_accounts(engine, each);
            write::describe_changes(engine.set(), self.owned.table(owned), each);
            notes(&mut |note| note.entry(calendar).iter().for_each(&mut *each));
        };
        format::encode(&describe, buffer)
    }
}
