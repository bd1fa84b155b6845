//! Finds the only item of a map of `sequential-storage` 8, in the first two pages.
//!
//! A page in use begins with a zeroed word, and a full one also ends with one. Between them are items:
//! a header with a checksum and a length, and then the value, each in words of its own.

use core::ops::Range;

use crc::{Algorithm, CRC_32_ISCSI, Crc, NoTable};
use lwm2m_client::journal::Pages;

use crate::pages::{is_blank, read_each, whole_words};

const HEADER_LEN: usize = 8;

/// Castagnoli's CRC, whose reflected register starts as `0xEEEE_EEEE`.
static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&Algorithm {
    init: 0xEEEE_EEEE_u32.reverse_bits(),
    ..CRC_32_ISCSI
});

/// Where the value is that was stored last.
pub(crate) fn newest_item(pages: &mut dyn Pages) -> Option<Range<usize>> {
    let (size, word) = (pages.page_size(), pages.word_size());
    let mut newest = None;
    for start in [0, size] {
        let (mut marker, end) = ([0xFF], start + size - word);
        if pages.read(start, &mut marker).is_ok()
            && marker == [0]
            && let Some(item) = last_item(pages, start + word..end)
        {
            // A full page is the older.
            if is_blank(pages, end..end + word) {
                return Some(item);
            }
            newest = Some(item);
        }
    }
    newest
}

/// An item may be half written, so one is looked for at each word that is not known to be in another.
fn last_item(pages: &mut dyn Pages, mut room: Range<usize>) -> Option<Range<usize>> {
    let mut last = None;
    while !room.is_empty() {
        let item = item_at(pages, &room);
        room.start = whole_words(pages, item.as_ref().map_or(room.start + 1, |it| it.end));
        last = item.or(last);
    }
    last
}

fn item_at(pages: &mut dyn Pages, room: &Range<usize>) -> Option<Range<usize>> {
    let mut header = [0; HEADER_LEN];
    pages.read(room.start, &mut header).ok()?;
    let [a, b, c, d, low, high, ..] = header;
    let start = room.start + whole_words(pages, HEADER_LEN);
    let value = start..start + usize::from(u16::from_le_bytes([low, high]));
    if value.end > room.end || value.is_empty() || matches!(a, 0 | 0xFF) {
        return None;
    }
    let mut digest = CRC.digest();
    read_each(pages, value.clone(), &mut |it| digest.update(it)).ok()?;
    // The lowest byte of a checksum is never that of zeroed or erased flash.
    let checksum = digest.finalize();
    let checksum = checksum ^ u32::from(matches!(checksum as u8, 0 | 0xFF));
    (checksum == u32::from_le_bytes([a, b, c, d])).then_some(value)
}
