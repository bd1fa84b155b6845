//! Reading and writing pages a few bytes at a time, so that no entry has to fit in RAM.

use core::ops::Range;

use crc::{CRC_32_ISO_HDLC, Crc};

use super::pages::{PageError, Pages};
use crate::bytes;
use crate::entry::Sink;

pub(super) const ERASED: u8 = 0xFF;

/// With a table, for 1 KiB of flash: each start checks a whole page, on a battery.
pub(super) static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// A multiple of every word size.
const CHUNK: usize = 32;

/// It never reads outside its range, since the next word may be one that reads as an error.
pub(super) struct Reader {
    unread: Range<usize>,
    chunk: [u8; CHUNK],
    buffered: Range<usize>,
}

impl Reader {
    pub(super) fn new(range: Range<usize>) -> Self {
        Self {
            unread: range,
            chunk: [0; CHUNK],
            buffered: 0..0,
        }
    }

    /// What it has yet to give.
    pub(super) fn rest(&self) -> Range<usize> {
        self.unread.start - self.buffered.len()..self.unread.end
    }

    pub(super) fn is_done(&self) -> bool {
        self.rest().is_empty()
    }

    pub(super) fn byte(&mut self, pages: &mut dyn Pages) -> Option<u8> {
        if self.buffered.is_empty() && !self.unread.is_empty() {
            let len = self.unread.len().min(CHUNK);
            pages.read(self.unread.start, &mut self.chunk[..len]).ok()?;
            self.unread.start += len;
            self.buffered = 0..len;
        }
        self.chunk.get(self.buffered.next()?).copied()
    }

    /// A number of so many bytes, the lowest first.
    pub(super) fn fixed(&mut self, pages: &mut dyn Pages, len: usize) -> Option<u64> {
        (0..len).try_fold(0, |all, index| {
            Some(all | u64::from(self.byte(pages)?) << (8 * index))
        })
    }

    /// A number in LEB128.
    pub(super) fn number(&mut self, pages: &mut dyn Pages) -> Option<u64> {
        let mut number = 0;
        for group in 0..10 {
            let byte = self.byte(pages)?;
            number |= u64::from(byte & 0x7F) << (7 * group);
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}

/// Writes what `content` gives, and fills up the last word.
pub(super) fn write(
    pages: &mut dyn Pages,
    mut offset: usize,
    content: &dyn Fn(Sink<'_>),
) -> Result<(), PageError> {
    let (mut chunk, mut len, mut outcome) = ([ERASED; 2 * CHUNK], 0, Ok(()));
    content(&mut |part| {
        for &byte in part {
            bytes::copy(&mut chunk, len, &[byte]);
            len += 1;
            if len == chunk.len() {
                outcome = outcome.and_then(|()| pages.write(offset, &chunk));
                offset += len;
                chunk.fill(ERASED);
                len = 0;
            }
        }
    });
    outcome?;
    match whole_words(pages, len) {
        0 => Ok(()),
        len => pages.write(offset, bytes::head(&chunk, len)),
    }
}

pub(super) fn measure(content: &dyn Fn(Sink<'_>)) -> usize {
    let mut len = 0;
    content(&mut |part| len += part.len());
    len
}

/// Rounds a length up.
pub(super) fn whole_words(pages: &dyn Pages, len: usize) -> usize {
    let mask = pages.word_size() - 1;
    (len + mask) & !mask
}

/// An offset in `range` from which on all of it is erased.
pub(super) fn erased_from(pages: &mut dyn Pages, mut range: Range<usize>) -> usize {
    let mut chunk = [0; CHUNK];
    while !range.is_empty() {
        let chunk = &mut chunk[..range.len().min(CHUNK)];
        let start = range.end - chunk.len();
        if pages.read(start, chunk).is_err() || chunk.iter().any(|&byte| byte != ERASED) {
            break;
        }
        range.end = start;
    }
    range.end
}
