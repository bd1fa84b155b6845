//! A driver, with its rules of alignment out of the way.

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash;
use lwm2m_client::journal::{PageError, Pages};

/// The longest word of any flash.
pub(crate) const LONGEST_WORD: usize = 32;
/// The bytes that go to the driver at a time.
pub(crate) const CHUNK: usize = 64;
pub(crate) const ERASED: u8 = 0xFF;

/// Some chips only transfer from and to RAM that is aligned.
#[repr(align(8))]
struct Aligned([u8; CHUNK]);

/// The pages of a flash driver or a [`Partition`](crate::Partition), for a journal.
#[derive(Debug)]
pub struct FlashPages<F> {
    flash: F,
}

impl<F: NorFlash> FlashPages<F> {
    /// Takes all of `flash`. It does not compile unless the sizes of a read and of a write are powers
    /// of two, up to 32.
    pub const fn new(flash: F) -> Self {
        const {
            assert!(
                LONGEST_WORD.is_multiple_of(F::READ_SIZE)
                    && LONGEST_WORD.is_multiple_of(F::WRITE_SIZE)
                    && F::ERASE_SIZE.is_multiple_of(LONGEST_WORD),
                "READ_SIZE and WRITE_SIZE must divide 32, and 32 must divide ERASE_SIZE"
            );
        }
        Self { flash }
    }

    /// The driver.
    pub const fn flash_mut(&mut self) -> &mut F {
        &mut self.flash
    }

    fn check(&self, offset: usize, len: usize) -> Result<(), PageError> {
        let fits = |end| end <= self.flash.capacity() && u32::try_from(end).is_ok();
        match offset.checked_add(len).is_some_and(fits) {
            true => Ok(()),
            false => Err(PageError),
        }
    }
}

impl<F: NorFlash> Pages for FlashPages<F> {
    fn page_size(&self) -> usize {
        F::ERASE_SIZE
    }

    fn page_count(&self) -> usize {
        self.flash.capacity() / F::ERASE_SIZE
    }

    // A half-written word must not spoil the read of its neighbour, so no word is shorter than a read.
    fn word_size(&self) -> usize {
        F::WRITE_SIZE.max(F::READ_SIZE)
    }

    fn read(&mut self, mut offset: usize, bytes: &mut [u8]) -> Result<(), PageError> {
        self.check(offset, bytes.len())?;
        let mut buffer = Aligned([0; CHUNK]);
        for piece in bytes.chunks_mut(CHUNK - (F::READ_SIZE - 1)) {
            let skipped = offset % F::READ_SIZE;
            let len = (skipped + piece.len()).next_multiple_of(F::READ_SIZE);
            let words = buffer.0.get_mut(..len).ok_or(PageError)?;
            (self.flash.read((offset - skipped) as u32, words)).map_err(|_| PageError)?;
            copy(piece, words.get(skipped..).unwrap_or_default());
            offset += piece.len();
        }
        Ok(())
    }

    fn write(&mut self, mut offset: usize, bytes: &[u8]) -> Result<(), PageError> {
        self.check(offset, bytes.len())?;
        if !(offset | bytes.len()).is_multiple_of(self.word_size()) {
            return Err(PageError);
        }
        let mut buffer = Aligned([0; CHUNK]);
        for piece in bytes.chunks(CHUNK) {
            let words = buffer.0.get_mut(..piece.len()).ok_or(PageError)?;
            copy(words, piece);
            (self.flash.write(offset as u32, words)).map_err(|_| PageError)?;
            offset += piece.len();
        }
        Ok(())
    }

    fn erase(&mut self, page: usize) -> Result<(), PageError> {
        let start = page.checked_mul(F::ERASE_SIZE).ok_or(PageError)?;
        self.check(start, F::ERASE_SIZE)?;
        let erased = self
            .flash
            .erase(start as u32, (start + F::ERASE_SIZE) as u32);
        erased.map_err(|_| PageError)
    }
}

/// Copies as many bytes as both have.
pub(crate) fn copy(to: &mut [u8], from: &[u8]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
}

/// Passes the bytes of a range to `each`, piece by piece.
pub(crate) fn read_each(
    pages: &mut dyn Pages,
    mut range: Range<usize>,
    each: &mut dyn FnMut(&[u8]),
) -> Result<(), PageError> {
    let mut buffer = [0; CHUNK];
    while !range.is_empty() {
        let piece = &mut buffer[..range.len().min(CHUNK)];
        pages.read(range.start, piece)?;
        each(piece);
        range.start += piece.len();
    }
    Ok(())
}

pub(crate) fn is_erased(bytes: &[u8]) -> bool {
    bytes.iter().all(|&it| it == ERASED)
}

/// Whether a range can be read, and reads as erased.
pub(crate) fn is_blank(pages: &mut dyn Pages, range: Range<usize>) -> bool {
    let mut is_blank = true;
    read_each(pages, range, &mut |it| is_blank &= is_erased(it)).is_ok() && is_blank
}

/// Writes bytes from the start of a word on, fills up the last word, and reads them back.
pub(crate) fn program(
    pages: &mut dyn Pages,
    mut offset: usize,
    mut bytes: &[u8],
) -> Result<(), PageError> {
    while !bytes.is_empty() {
        // No page ends inside such a piece.
        let len = bytes.len().min(LONGEST_WORD - offset % LONGEST_WORD);
        let (piece, rest) = bytes.split_at_checked(len).ok_or(PageError)?;
        let mut buffer = [ERASED; LONGEST_WORD];
        let words = buffer.get_mut(..whole_words(pages, len)).ok_or(PageError)?;
        copy(words, piece);
        pages.write(offset, words)?;
        pages.read(offset, words)?;
        if !words.starts_with(piece) {
            return Err(PageError);
        }
        (offset, bytes) = (offset + len, rest);
    }
    Ok(())
}

/// The room that so many bytes take.
pub(crate) fn whole_words(pages: &dyn Pages, len: usize) -> usize {
    let mask = pages.word_size() - 1;
    len.saturating_add(mask) & !mask
}
