//! A suspension's header and checksum. The documentation of `Suspension` describes the format.

use lwm2m_runtime::Timestamp;

use crate::bytes::{self, Digest};
use crate::event::Cause;
use crate::time::{Calendar, Instant};

const MAGIC: [u8; 4] = *b"LwMZ";
const VERSION: u8 = 1;

/// What may differ between two suspensions that say the same.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    /// A digest of the firmware's name and of the client's configuration.
    pub(crate) writer: u32,
    pub(crate) written_at: Instant,
    /// The date at that time in microseconds, or 0.
    pub(crate) date: i64,
}

impl Header {
    /// With the magic and the version.
    pub(crate) const LEN: usize = 25;

    /// Whether it gives this date, or none for 0, at the time `now`. A clock that is read at each
    /// wake may be a second off, which is not worth a write.
    pub(crate) fn agrees_with(&self, date: i64, now: Instant) -> bool {
        const TOLERANCE: u64 = 2_000_000;
        let calendar = Calendar::new(Timestamp::unix_micros(self.date), self.written_at);
        calendar.micros_at(now).unwrap_or(0).abs_diff(date) < TOLERANCE
    }
}

/// Frames the fields, which stand in `buffer` after the room for the header.
pub(crate) fn seal<'b>(header: &Header, buffer: &'b mut [u8], fields: usize) -> Option<&'b [u8]> {
    let mut at = 0;
    for part in [
        &MAGIC[..],
        &[VERSION],
        &header.writer.to_be_bytes(),
        &header.written_at.millis().to_be_bytes(),
        &header.date.to_be_bytes(),
    ] {
        bytes::copy(buffer, at, part);
        at += part.len();
    }
    let len = Header::LEN + fields;
    let checksum = Digest::of(buffer.get(..len)?);
    bytes::copy(buffer, len, &checksum.to_be_bytes());
    buffer.get(..len + 4)
}

/// The header and the fields of a suspension that is whole, and that this `writer` has written.
pub(crate) fn open(stored: &[u8], writer: u32) -> Result<(Header, &[u8]), Cause> {
    let (checked, checksum) = stored.split_last_chunk().ok_or(Cause::Damaged)?;
    let rest = match checked.strip_prefix(&MAGIC) {
        _ if Digest::of(checked) != u32::from_be_bytes(*checksum) => return Err(Cause::Damaged),
        Some([VERSION, rest @ ..]) => rest,
        Some([_, ..]) => return Err(Cause::OtherFirmware),
        _ => return Err(Cause::Damaged),
    };
    match read_header(rest) {
        Some((header, _)) if header.writer != writer => Err(Cause::OtherFirmware),
        read => read.ok_or(Cause::Damaged),
    }
}

fn read_header(bytes: &[u8]) -> Option<(Header, &[u8])> {
    let (writer, rest) = bytes.split_first_chunk()?;
    let (written_at, rest) = rest.split_first_chunk()?;
    let (date, fields) = rest.split_first_chunk()?;
    let header = Header {
        writer: u32::from_be_bytes(*writer),
        written_at: Instant::from_millis(u64::from_be_bytes(*written_at)),
        date: i64::from_be_bytes(*date),
    };
    Some((header, fields))
}
