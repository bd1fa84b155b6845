//! The saved state as bytes. The documentation of `Storage` describes the format.

use lwm2m_runtime::__private::is_hidden;
use lwm2m_runtime::Path;

use crate::bytes::{self, Digest};
use crate::entry::{Each, Entry};
use crate::error::StateError;

const MAGIC: [u8; 4] = *b"LwMS";
const VERSION: u8 = 1;

/// The magic, the version and the checksum.
pub(super) const FRAME_LEN: usize = 9;

/// What an entry says, as its flags.
pub(super) mod says {
    /// The object has no instances but those that follow.
    pub(crate) const OBJECT: u16 = 1;
    /// The stamp is 1 if a bootstrap has only written the resources that follow.
    pub(crate) const INSTANCE: u16 = 2;
    pub(crate) const DELETED: u16 = 3;
    /// The resource is absent, or is present with no values but those that follow.
    pub(crate) const ABSENT: u16 = 4;
    pub(crate) const PRESENT: u16 = 5;
    pub(crate) const VALUE: u16 = 6;
    /// The stamp is a server, whose attributes on the path are the value.
    pub(crate) const ATTRIBUTES: u16 = 7;
    /// These two are notes.
    pub(crate) const TIME: u16 = 8;
    pub(crate) const FIRMWARE: u16 = 9;
}

/// Whether an object is wholly the servers': one with accounts, rights or keys.
pub(super) fn holds_accounts(path: &Path) -> bool {
    path.object_id()
        .is_some_and(|object| object <= 2 || is_hidden(object))
}

/// Writes the entries that `describe` passes into `buffer`, as far as they fit. It gives the whole
/// length, and the checksum.
pub(super) fn encode(describe: &dyn Fn(Each<'_>), buffer: &mut [u8]) -> (usize, u32) {
    let (mut len, mut digest) = (0, Digest::new());
    let mut put = |part: &[u8]| {
        bytes::copy(buffer, len, part);
        digest.add(part);
        len += part.len();
    };
    put(&MAGIC);
    put(&[VERSION]);
    describe(&mut |entry| entry.write(&mut put));
    let checksum = digest.finish();
    bytes::copy(buffer, len, &checksum.to_be_bytes());
    (len + 4, checksum)
}

/// The entries of a state, once all of it has been checked.
pub(super) fn decode<E>(state: &[u8]) -> Result<&[u8], StateError<E>> {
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
            .filter(is_well_formed)
            .ok_or(StateError::Damaged)?;
    }
    Ok(entries)
}

fn is_well_formed(entry: &Entry<'_>) -> bool {
    matches!(
        (entry.flags, entry.path.depth()),
        (says::OBJECT, 1)
            | (says::INSTANCE | says::DELETED, 2)
            | (says::ABSENT | says::PRESENT, 3)
            | (says::VALUE, 3 | 4)
            | (says::ATTRIBUTES, 1..)
            | (says::TIME | says::FIRMWARE, 0)
    ) && (entry.flags != says::OBJECT || holds_accounts(&entry.path))
}
