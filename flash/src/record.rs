//! Records that follow each other in some pages: a header, a mark and a body, each in words of its own.
//!
//! | Bytes of the header | Hold, lowest byte first |
//! |---|---|
//! | 0 to 3 | `LF`, the version and the kind |
//! | 4 to 7 | The generation |
//! | 8 to 11 | The body's length |
//! | 12 to 15 | The body's CRC-32 |
//! | 16 to 19 | The CRC-32 of the bytes before |
//!
//! The mark is left erased, to be written later. It lies between the other two, so that an erase that
//! stops part of the way, from either end, cannot clear it and leave the record whole.

use core::ops::Range;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use lwm2m_client::journal::{PageError, Pages};

use crate::error::Error;
use crate::pages::{copy, is_blank, is_erased, program, read_each, whole_words};

const MAGIC: [u8; 2] = *b"LF";
const VERSION: u8 = 1;
const HEADER_LEN: usize = 20;
/// Nearly all its bits differ from erased flash, and zeroed flash does not have it.
const MARK: [u8; 8] = [0, 1, 2, 4, 8, 16, 32, 64];

static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    CRC.checksum(bytes)
}

/// What a record holds.
pub(crate) mod kind {
    pub(crate) const STATE: u8 = 1;
    /// The state has been erased.
    pub(crate) const NO_STATE: u8 = 2;
    pub(crate) const SUSPENSION: u8 = 3;
}

/// What a record's mark reads as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Blank,
    Set,
    /// It is half written, or damaged.
    Unclear,
}

/// A record whose header is whole.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    start: usize,
    version: u8,
    pub(crate) kind: u8,
    pub(crate) generation: u32,
    len: usize,
    checksum: u32,
}

/// What follows the last record of an area.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tail {
    /// Erased flash from this offset on, or the end of the area.
    Blank(usize),
    /// Something that is no header, at this offset.
    Foreign(usize),
    Unreadable(usize),
}

/// Whole pages that are erased together, and then filled with records.
#[derive(Clone, Copy)]
pub(crate) struct Area {
    first_page: usize,
    end_page: usize,
    start: usize,
    end: usize,
}

impl Area {
    pub(crate) fn new(pages: &dyn Pages, indexes: Range<usize>) -> Self {
        Self {
            first_page: indexes.start,
            end_page: indexes.end,
            start: indexes.start * pages.page_size(),
            end: indexes.end * pages.page_size(),
        }
    }

    pub(crate) fn start(&self) -> usize {
        self.start
    }

    /// The longest body.
    pub(crate) fn capacity(&self, pages: &dyn Pages) -> usize {
        (self.end - self.start).saturating_sub(body_offset(pages))
    }

    pub(crate) fn erase(&self, pages: &mut dyn Pages) -> Result<(), PageError> {
        (self.first_page..self.end_page).try_for_each(|page| pages.erase(page))
    }

    /// Passes each record to `each`, from the oldest on.
    pub(crate) fn scan(
        &self,
        pages: &mut dyn Pages,
        each: &mut dyn FnMut(&mut dyn Pages, &Record),
    ) -> Tail {
        let mut start = self.start;
        while let Some(room) = (self.end - start).checked_sub(body_offset(pages)) {
            let mut header = [[0; 4]; HEADER_LEN / 4];
            if pages.read(start, header.as_flattened_mut()).is_err() {
                return Tail::Unreadable(start);
            } else if is_erased(header.as_flattened()) {
                break;
            }
            let Some(record) = Record::parse(start, &header).filter(|it| it.len <= room) else {
                return Tail::Foreign(start);
            };
            each(pages, &record);
            start += body_offset(pages) + whole_words(pages, record.len);
        }
        Tail::Blank(start)
    }

    /// Writes a record with a blank mark, if there is erased room for it at `start`.
    pub(crate) fn write(
        &self,
        pages: &mut dyn Pages,
        start: usize,
        (kind, generation): (u8, u32),
        body: &[u8],
    ) -> Result<Record, PageError> {
        let body_start = start + body_offset(pages);
        let end = body_start.saturating_add(whole_words(pages, body.len()));
        if end > self.end || !is_blank(pages, start..end) {
            return Err(PageError);
        }
        let record = Record {
            start,
            version: VERSION,
            kind,
            generation,
            len: body.len(),
            checksum: checksum(body),
        };
        program(pages, start, record.header().as_flattened())?;
        program(pages, body_start, body)?;
        Ok(record)
    }
}

type Header = [[u8; 4]; HEADER_LEN / 4];

impl Record {
    fn header(&self) -> Header {
        let mut header = [
            [MAGIC[0], MAGIC[1], self.version, self.kind],
            self.generation.to_le_bytes(),
            (self.len as u32).to_le_bytes(),
            self.checksum.to_le_bytes(),
            [0; 4],
        ];
        header[4] = checksum(header[..4].as_flattened()).to_le_bytes();
        header
    }

    fn parse(start: usize, header: &Header) -> Option<Self> {
        let [[.., version, kind], generation, len, checksum, _] = *header;
        let record = Self {
            start,
            version,
            kind,
            generation: u32::from_le_bytes(generation),
            len: u32::from_le_bytes(len).try_into().ok()?,
            checksum: u32::from_le_bytes(checksum),
        };
        (record.header() == *header).then_some(record)
    }

    pub(crate) fn mark(&self, pages: &mut dyn Pages) -> Mark {
        mark_of(pages, self.start)
    }

    pub(crate) fn set_mark(&self, pages: &mut dyn Pages) -> Result<(), PageError> {
        let start = self.start + whole_words(pages, HEADER_LEN);
        program(pages, start, &MARK)
    }

    /// Checks the body, copies what fits of it, and gives its length.
    pub(crate) fn load(&self, pages: &mut dyn Pages, buffer: &mut [u8]) -> Result<usize, Error> {
        if self.version != VERSION {
            return Err(Error::UnknownVersion(self.version));
        }
        let (start, mut digest, mut done) = (self.start + body_offset(pages), CRC.digest(), 0);
        read_each(pages, start..start + self.len, &mut |piece| {
            digest.update(piece);
            copy(buffer.get_mut(done..).unwrap_or_default(), piece);
            done += piece.len();
        })?;
        match digest.finalize() == self.checksum {
            true => Ok(self.len),
            false => Err(Error::Damaged),
        }
    }
}

/// The mark of a record that would begin at `start`.
pub(crate) fn mark_of(pages: &mut dyn Pages, start: usize) -> Mark {
    let (mut mark, start) = ([0; MARK.len()], start + whole_words(pages, HEADER_LEN));
    match pages.read(start, &mut mark) {
        Ok(()) if mark == MARK => Mark::Set,
        Ok(()) if is_erased(&mark) => Mark::Blank,
        _ => Mark::Unclear,
    }
}

fn body_offset(pages: &dyn Pages) -> usize {
    whole_words(pages, HEADER_LEN) + whole_words(pages, MARK.len())
}
