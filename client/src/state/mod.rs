//! What servers own, as bytes: the saved state, and the copy of the accounts during a bootstrap.
//!
//! `docs/client.md` describes the format.

mod owned;
mod read;
mod room;
mod write;

pub(crate) use owned::PATH_LEN;
pub(crate) use read::restore;
pub(crate) use room::Room;
pub(crate) use write::describe;

use lwm2m_runtime::__private::is_hidden;
use lwm2m_runtime::Path;

use crate::account::{self, server};
use crate::bytes::{self, Digest};
use crate::context::{Context, StatePart};
use crate::entry::Entry;
use crate::error::StateError;
use crate::session::Session;

pub(crate) const PART: &StatePart = &StatePart {
    note: owned::note,
    digest,
    describe_changes: write::describe_changes,
};

const MAGIC: [u8; 4] = *b"LwMS";
const VERSION: u8 = 1;

/// What an entry says, as its flags.
mod says {
    /// The object has no instances but those that follow.
    pub(super) const OBJECT: u16 = 1;
    /// The stamp is 1 if a bootstrap has only written the resources that follow.
    pub(super) const INSTANCE: u16 = 2;
    pub(super) const DELETED: u16 = 3;
    /// The resource is absent, or is present with no values but those that follow.
    pub(super) const ABSENT: u16 = 4;
    pub(super) const PRESENT: u16 = 5;
    pub(super) const VALUE: u16 = 6;
    /// The stamp is a server, whose attributes on the path are the value.
    pub(super) const ATTRIBUTES: u16 = 7;
    /// The stamp is a server, which is disabled until the value, in microseconds since 1970.
    pub(super) const DISABLED: u16 = 8;
    /// The stamp is how far a pull has come. The value's bytes, the highest first, are the firmware
    /// update's state and result, whether it is a pull, and four of a digest of the ETag.
    pub(super) const FIRMWARE: u16 = 9;
}

/// Whether an object is wholly the servers': one with accounts, rights or keys.
fn holds_accounts(path: &Path) -> bool {
    path.object_id()
        .is_some_and(|object| object <= 2 || is_hidden(object))
}

/// Passes each entry of the saved state.
fn describe_all(cx: &Context<'_>, sessions: &[Session], each: &mut dyn FnMut(&Entry<'_>)) {
    let each = &mut |entry: &Entry<'_>| {
        if owned::is_saved(&cx.core.settings, entry) {
            each(entry);
        }
    };
    describe(cx, each);
    write::describe_changes(cx, sessions, each);
}

fn digest(cx: &Context<'_>, sessions: &[Session]) -> u32 {
    let mut digest = Digest::new();
    describe_all(cx, sessions, &mut |entry| {
        entry.write(&mut |part| _ = digest.add(part))
    });
    digest.finish()
}

/// The magic, the version and the checksum.
const FRAME_LEN: usize = 9;

/// The most that the client itself adds for a firmware update, and for each server that is disabled.
const OWN_ENTRY_LEN: usize = 17;

/// The room that a request finds.
pub(crate) fn room(cx: &Context<'_>) -> Room {
    // A bootstrap that fails brings the old accounts back.
    let is_bootstrap = cx.core.is_bootstrapping();
    measure(
        cx,
        is_bootstrap,
        if is_bootstrap {
            cx.core.bootstrap.backup_len
        } else {
            0
        },
    )
}

/// Whether a bootstrap's accounts can be saved, and copied aside by the next bootstrap.
pub(crate) fn room_for_accounts(cx: &Context<'_>) -> bool {
    measure(cx, true, 0).holds_all()
}

fn measure(cx: &Context<'_>, is_bootstrap: bool, least_accounts: usize) -> Room {
    let (saving, settings) = (&cx.core.saving, &cx.core.settings);
    let (mut accounts, mut saved_accounts, mut changes) = (0, 0, 0);
    describe(cx, &mut |entry| {
        accounts += entry.len();
        saved_accounts += if owned::is_saved(settings, entry) {
            entry.len()
        } else {
            0
        };
    });
    let servers = account::instances(cx.set(), Path::object(server::OBJECT)).count();
    let own_entries = servers + usize::from(cx.core.parts.firmware.is_some());
    let left = |capacity: usize, used: usize| {
        capacity.try_into().unwrap_or(isize::MAX) - used.cast_signed()
    };
    let mut free = room::Amount {
        state: isize::MAX,
        backup: isize::MAX,
        table: isize::MAX,
    };
    if cx.can_bootstrap() {
        free.backup = left(settings.sizes.accounts, accounts);
    }
    if let Some(part) = saving.part {
        (part.describe_changes)(cx, &[], &mut |entry| {
            let is_counted = entry.flags < says::DISABLED && owned::is_saved(settings, entry);
            changes += if is_counted { entry.len() } else { 0 };
        });
        let used = saved_accounts.max(least_accounts) + changes + own_entries * OWN_ENTRY_LEN;
        free.state = left(saving.capacity, FRAME_LEN + used);
        free.table = left(settings.sizes.owned, saving.owned_len);
    }
    Room::new(free, is_bootstrap, servers > 1)
}

/// Writes the state into `buffer`.
pub(crate) fn encode<'b, E>(
    cx: &mut Context<'_>,
    sessions: &[Session],
    buffer: &'b mut [u8],
) -> Result<&'b [u8], StateError<E>> {
    if core::mem::take(&mut cx.core.saving.has_overflowed) {
        return Err(StateError::TooManyPaths);
    }
    let (mut len, mut checksum) = (0, Digest::new());
    let mut put = |part: &[u8]| {
        bytes::copy(buffer, len, part);
        checksum.add(part);
        len += part.len();
    };
    put(&MAGIC);
    put(&[VERSION]);
    describe_all(cx, sessions, &mut |entry| entry.write(&mut put));
    bytes::copy(buffer, len, &checksum.finish().to_be_bytes());
    buffer
        .get(..len + 4)
        .ok_or(StateError::BufferTooSmall(len + 4))
}

/// Checks all of a state, and only then makes it the client's.
pub(crate) fn decode<E>(
    cx: &mut Context<'_>,
    sessions: &mut [Session],
    state: &[u8],
) -> Result<(), StateError<E>> {
    let (checked, checksum) = state.split_last_chunk().ok_or(StateError::Damaged)?;
    let entries = match checked.strip_prefix(&MAGIC) {
        _ if Digest::of(checked) != u32::from_be_bytes(*checksum) => {
            return Err(StateError::Damaged);
        }
        Some([VERSION, entries @ ..]) => entries,
        Some([version, ..]) => return Err(StateError::UnknownVersion(*version)),
        _ => return Err(StateError::Damaged),
    };
    let mut rest = entries;
    while !rest.is_empty() {
        Entry::take(&mut rest)
            .filter(read::is_well_formed)
            .ok_or(StateError::Damaged)?;
    }
    read::load(cx, sessions, entries)
}
