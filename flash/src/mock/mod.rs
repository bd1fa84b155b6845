//! A strict flash in RAM, for tests.
//!
//! ```
//! use lwm2m_client::Storage;
//! use lwm2m_flash::FlashState;
//! use lwm2m_flash::mock::{self, MockFlash};
//!
//! // Two pages of 4,096 bytes, which are written by words of 8.
//! let mut flash = MockFlash::<_, 8, 4096>::new([0; mock::memory(2, 4096)]);
//! FlashState::new(&mut flash).save(b"old")?;
//!
//! flash.cut_power_after(10, 1);
//! assert!(FlashState::new(&mut flash).save(b"new").is_err());
//! flash.restore_power();
//!
//! let mut buffer = [0; 3];
//! FlashState::new(&mut flash).load(&mut buffer)?;
//! assert_eq!((&buffer, flash.counts().refused), (b"old", 0));
//! # Ok::<(), lwm2m_flash::Error>(())
//! ```

mod noise;

use core::fmt;
use core::ops::Range;

use embedded_storage::nor_flash::{
    ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash, check_erase, check_read, check_write,
};

use self::noise::Noise;
use crate::pages::{ERASED, is_erased};

/// The bytes that a [`MockFlash`] needs for so many pages, with what it notes about them.
pub const fn memory(pages: usize, page_size: usize) -> usize {
    pages * (2 * page_size + size_of::<u32>())
}

/// What a [`MockFlash`] has been asked to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The bytes that were read.
    pub read: u64,
    /// The bytes that were written.
    pub written: u64,
    /// The erases of a page.
    pub erases: u64,
    /// The calls that broke a rule: a second write to a word, or a wrong alignment or address.
    pub refused: u64,
}

/// What is noted about each byte.
mod note {
    pub(super) const BLANK: u8 = 0;
    pub(super) const WRITTEN: u8 = 1;
    pub(super) const UNREADABLE: u8 = 2;
}

type Outcome = Result<(), NorFlashErrorKind>;

/// NOR flash in the memory `M`, such as an array or a `Vec`, with words of `WRITE` bytes, pages of
/// `ERASE` bytes, and reads in multiples of `READ`.
///
/// It refuses a second write to a word, even one that was written with `0xFF`. It counts what it does,
/// and its power can be cut at any byte. To look at it while a client has it, put it in a `RefCell` and
/// give the client a [`Partition`](crate::Partition).
#[derive(Clone)]
pub struct MockFlash<M, const WRITE: usize = 4, const ERASE: usize = 4096, const READ: usize = 1> {
    /// The bytes of all pages, a note for each of them, and the erases of each page.
    memory: M,
    len: usize,
    counts: Counts,
    has_ecc: bool,
    is_on: bool,
    bytes_until_cut: Option<usize>,
    noise: Noise,
}

impl<M: AsRef<[u8]> + AsMut<[u8]>, const WRITE: usize, const ERASE: usize, const READ: usize>
    MockFlash<M, WRITE, ERASE, READ>
{
    /// An erased flash with as many pages as `memory` has room for: see [`memory()`].
    pub fn new(mut memory: M) -> Self {
        let len = memory.as_ref().len() / self::memory(1, ERASE) * ERASE;
        let (bytes, notes) = memory.as_mut().split_at_mut(len);
        bytes.fill(ERASED);
        notes.fill(0);
        Self {
            memory,
            len,
            counts: Counts::default(),
            has_ecc: false,
            is_on: true,
            bytes_until_cut: None,
            noise: Noise::new(0),
        }
    }

    /// Makes a read fail if it has a word that a power cut has spoilt, as error correction does.
    #[must_use]
    pub fn with_ecc(mut self) -> Self {
        self.has_ecc = true;
        self
    }

    /// Cuts the power once so many more bytes have been written or erased. That call then fails, as do
    /// all until [`restore_power`](Self::restore_power).
    ///
    /// `seed` chooses what is left. A write stops at a word with some of its bits, or leaves random bits
    /// in the rest of its words. An erase stops part of the way from either end of its page, or leaves
    /// random bits all over it.
    pub fn cut_power_after(&mut self, bytes: usize, seed: u64) {
        (self.bytes_until_cut, self.noise) = (Some(bytes), Noise::new(seed));
    }

    /// Turns the power on, and calls off a cut that has not come yet.
    pub fn restore_power(&mut self) {
        (self.is_on, self.bytes_until_cut) = (true, None);
    }

    /// Whether the power is on.
    pub fn has_power(&self) -> bool {
        self.is_on
    }

    /// What it has been asked to do since it was made.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// How often each page has been erased.
    pub fn erases(&self) -> impl Iterator<Item = u32> {
        let counts = self.memory.as_ref()[2 * self.len..].as_chunks().0;
        (counts.iter().take(self.len / ERASE)).map(|it| u32::from_le_bytes(*it))
    }

    /// The bytes of all its pages.
    pub fn bytes(&self) -> &[u8] {
        &self.memory.as_ref()[..self.len]
    }

    /// The bytes of all its pages, to damage them or to fill them with other data.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.memory.as_mut()[..self.len]
    }

    fn notes(&mut self, range: Range<usize>) -> &mut [u8] {
        &mut self.memory.as_mut()[self.len..][range]
    }

    fn admit(&mut self, checked: Outcome) -> Outcome {
        if !self.is_on {
            return Err(NorFlashErrorKind::Other);
        }
        checked.inspect_err(|_| self.counts.refused += 1)
    }

    /// If the power goes within the next `len` bytes, says how many come before that, in whole words.
    fn spend(&mut self, len: usize) -> Option<usize> {
        let left = self.bytes_until_cut?;
        self.bytes_until_cut = left.checked_sub(len);
        self.is_on = self.bytes_until_cut.is_some();
        (!self.is_on).then_some(left - left % WRITE)
    }

    fn set(&mut self, range: Range<usize>, note: u8, mut byte: impl FnMut(u8, &mut Noise) -> u8) {
        for it in &mut self.memory.as_mut()[range.clone()] {
            *it = byte(*it, &mut self.noise);
        }
        self.notes(range).fill(note);
    }

    fn spoil(&mut self, range: Range<usize>, byte: impl FnMut(u8, &mut Noise) -> u8) {
        match self.has_ecc {
            true => self.set(range, note::UNREADABLE, byte),
            false => self.set(range, note::WRITTEN, byte),
        }
    }

    fn tear_write(&mut self, start: usize, bytes: &[u8]) {
        let way = self.noise.below(3);
        let len = [0, WRITE, bytes.len()][way];
        for (start, word) in (start..).step_by(WRITE).zip(bytes[..len].chunks(WRITE)) {
            let mut wanted = word.iter();
            self.spoil(start..start + WRITE, |_, noise| match wanted.next() {
                Some(wanted) if way == 1 => wanted | noise.byte(),
                _ => noise.byte(),
            });
            // Nobody could tell such a word from one that the write has not reached.
            if !self.has_ecc && is_erased(&self.bytes()[start..start + WRITE]) {
                self.notes(start..start + WRITE).fill(note::BLANK);
            }
        }
    }

    fn tear_erase(&mut self, start: usize, done: usize) {
        let end = start + ERASE;
        let (erased, word) = match self.noise.below(4) {
            0 => return self.spoil(start..end, |_, noise| noise.byte()),
            1 => return self.spoil(start..end, |old, noise| old | noise.rare_bits()),
            2 => (start..start + done, start + done),
            _ => (end - done..end, end - done - WRITE),
        };
        self.set(erased, note::BLANK, |_, _| ERASED);
        if !is_erased(&self.bytes()[word..word + WRITE]) {
            self.spoil(word..word + WRITE, |old, noise| old | noise.byte());
        }
    }
}

impl<M, const WRITE: usize, const ERASE: usize, const READ: usize> ErrorType
    for MockFlash<M, WRITE, ERASE, READ>
{
    type Error = NorFlashErrorKind;
}

impl<M: AsRef<[u8]> + AsMut<[u8]>, const WRITE: usize, const ERASE: usize, const READ: usize>
    ReadNorFlash for MockFlash<M, WRITE, ERASE, READ>
{
    const READ_SIZE: usize = READ;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Outcome {
        self.admit(check_read(self, offset, bytes.len()))?;
        let range = offset as usize..offset as usize + bytes.len();
        self.counts.read += bytes.len() as u64;
        if self.notes(range.clone()).contains(&note::UNREADABLE) {
            return Err(NorFlashErrorKind::Other);
        }
        bytes.copy_from_slice(&self.bytes()[range]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.len
    }
}

impl<M: AsRef<[u8]> + AsMut<[u8]>, const WRITE: usize, const ERASE: usize, const READ: usize>
    NorFlash for MockFlash<M, WRITE, ERASE, READ>
{
    const WRITE_SIZE: usize = WRITE;
    const ERASE_SIZE: usize = ERASE;

    fn erase(&mut self, from: u32, to: u32) -> Outcome {
        self.admit(check_erase(self, from, to))?;
        for start in (from as usize..to as usize).step_by(ERASE) {
            self.counts.erases += 1;
            let counts = self.memory.as_mut()[2 * self.len..].as_chunks_mut().0;
            let count = &mut counts[start / ERASE];
            *count = u32::from_le_bytes(*count).saturating_add(1).to_le_bytes();
            if let Some(done) = self.spend(ERASE) {
                self.tear_erase(start, done);
                return Err(NorFlashErrorKind::Other);
            }
            self.bytes_mut()[start..start + ERASE].fill(ERASED);
            self.notes(start..start + ERASE).fill(note::BLANK);
        }
        Ok(())
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
        self.admit(check_write(self, offset, bytes.len()))?;
        let (start, end) = (offset as usize, offset as usize + bytes.len());
        if !is_erased(&self.bytes()[start..end])
            || self.notes(start..end).iter().any(|&it| it != note::BLANK)
        {
            return self.admit(Err(NorFlashErrorKind::Other));
        }
        let (done, torn) = bytes.split_at(self.spend(bytes.len()).unwrap_or(bytes.len()));
        let end = start + done.len();
        self.counts.written += done.len() as u64;
        self.bytes_mut()[start..end].copy_from_slice(done);
        self.notes(start..end).fill(note::WRITTEN);
        if !self.is_on {
            self.tear_write(end, torn);
        }
        self.admit(Ok(()))
    }
}

impl<M, const WRITE: usize, const ERASE: usize, const READ: usize> fmt::Debug
    for MockFlash<M, WRITE, ERASE, READ>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("MockFlash").field("counts", &self.counts)).finish_non_exhaustive()
    }
}
