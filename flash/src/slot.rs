//! The flash that takes a new firmware image.

use core::fmt;

use embedded_storage::nor_flash::NorFlash;
use lwm2m_client::journal::{PageError, Pages};
use lwm2m_client::{Firmware, FirmwareError};

use crate::pages::{ERASED, FlashPages, LONGEST_WORD, is_blank, program, read_each};

/// How a device checks the image in a [`FlashSlot`], and has its bootloader run it.
pub trait Installer {
    /// Is called before the first byte of a new image is written. This is the place to withdraw a
    /// request to the bootloader, or to refuse while the slot holds the firmware to fall back on.
    ///
    /// # Errors
    /// If the slot must not be overwritten.
    fn prepare(&mut self) -> Result<(), FirmwareError> {
        Ok(())
    }

    /// Checks the whole image. This is the place to verify its signature.
    ///
    /// # Errors
    /// If it must not be installed.
    fn check(&mut self, image: &mut Image<'_>) -> Result<(), FirmwareError>;

    /// Installs the image that has been checked. It may reboot, and never return. If it returns `Ok`,
    /// the new firmware counts as running. After a failure it may be called again for the same image.
    ///
    /// # Errors
    /// If the old firmware still runs. Give [`FirmwareError::Deferred`] only if it `may_defer`.
    fn install(&mut self, may_defer: bool) -> Result<(), FirmwareError>;

    /// Whether the image is the one that runs. It is asked at the first start after an `install` that
    /// did not return, whether that was a reboot or a power cut.
    fn is_installed(&mut self) -> bool;
}

/// A whole image, as it is in the flash.
pub struct Image<'a> {
    pages: &'a mut dyn Pages,
    len: usize,
}

impl Image<'_> {
    /// How many bytes it has.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no bytes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Reads any of its bytes, such as a signature at its end.
    ///
    /// # Errors
    /// [`FirmwareError::Integrity`] if the image ends before they do, or cannot be read.
    pub fn read(&mut self, offset: usize, bytes: &mut [u8]) -> Result<(), FirmwareError> {
        self.require(offset.saturating_add(bytes.len()))?;
        (self.pages.read(offset, bytes)).map_err(|_| FirmwareError::Integrity)
    }

    /// Passes its first `len` bytes to `each`, piece by piece, as a hash takes them.
    ///
    /// # Errors
    /// [`FirmwareError::Integrity`] if the image is shorter, or cannot be read.
    pub fn feed(&mut self, len: usize, mut each: impl FnMut(&[u8])) -> Result<(), FirmwareError> {
        self.require(len)?;
        read_each(self.pages, 0..len, &mut each).map_err(|_| FirmwareError::Integrity)
    }

    fn require(&self, len: usize) -> Result<(), FirmwareError> {
        (len <= self.len)
            .then_some(())
            .ok_or(FirmwareError::Integrity)
    }
}

impl fmt::Debug for Image<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Image").field("len", &self.len)).finish_non_exhaustive()
    }
}

/// The client's [`Firmware`]: it writes an image from the start of the flash on, and leaves checking
/// and installing it to `I`.
///
/// It erases each page when the image reaches it, and reads back what it writes. After a restart a pull
/// goes on from the byte where it was saved, unless more has been written to that page since.
#[derive(Debug)]
pub struct FlashSlot<F, I> {
    pages: FlashPages<F>,
    installer: I,
    /// The offset of the next piece, while an image is under way.
    next: Option<usize>,
    /// The image since the last multiple of this length. Its whole words are also in the flash.
    row: [u8; LONGEST_WORD],
}

impl<F: NorFlash, I: Installer> FlashSlot<F, I> {
    /// Takes all of `flash`, and does not touch it yet. A longer image fails with
    /// [`FirmwareError::NoFlash`].
    pub const fn new(flash: F, installer: I) -> Self {
        Self {
            pages: FlashPages::new(flash),
            installer,
            next: None,
            row: [ERASED; LONGEST_WORD],
        }
    }

    /// Writes the row's words from the one with the byte at `start`, up to the one before `end`'s.
    fn flush(&mut self, start: usize, end: usize) -> Result<(), PageError> {
        let word = self.pages.word_size();
        let (start, end) = (start - start % word, end - end % word);
        if start < end && start.is_multiple_of(F::ERASE_SIZE) {
            self.pages.erase(start / F::ERASE_SIZE)?;
        }
        let words = self.row.get(start % LONGEST_WORD..);
        let words = words.and_then(|it| it.get(..end - start));
        let words = words.ok_or(PageError)?;
        // No write begins with a word that reads as erased, or `resume_at` might not see it.
        let skipped = words.iter().take_while(|&&it| it == ERASED).count() / word * word;
        let words = words.get(skipped..).unwrap_or_default();
        program(&mut self.pages, start + skipped, words)
    }
}

impl<F: NorFlash, I: Installer> Firmware for FlashSlot<F, I> {
    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), FirmwareError> {
        if self.next.take() != Some(offset) && offset != 0 {
            return Err(FirmwareError::Failed);
        } else if offset.saturating_add(bytes.len()) > self.pages.page_count() * F::ERASE_SIZE {
            return Err(FirmwareError::NoFlash);
        } else if offset == 0 {
            self.installer.prepare()?;
        }
        let (mut start, mut end) = (offset, offset);
        for byte in bytes {
            self.row[end % LONGEST_WORD] = *byte;
            end += 1;
            if end.is_multiple_of(LONGEST_WORD) || end == offset + bytes.len() {
                self.flush(start, end).map_err(|_| FirmwareError::NoFlash)?;
                start = end;
            }
        }
        self.next = Some(end);
        Ok(())
    }

    fn resume_at(&mut self, written: usize) -> usize {
        let page_start = written - written % F::ERASE_SIZE;
        // Where reads are longer than writes, the start of a word may be written and look erased.
        let is_untouched = F::READ_SIZE <= F::WRITE_SIZE
            && written.is_multiple_of(F::WRITE_SIZE)
            && is_blank(
                &mut self.pages,
                written..page_start.saturating_add(F::ERASE_SIZE),
            );
        *(self.next).insert(if is_untouched { written } else { page_start })
    }

    fn check(&mut self, len: usize) -> Result<(), FirmwareError> {
        // Only the first check writes the last word.
        if let Some(end) = self.next.take() {
            self.row[end % LONGEST_WORD..].fill(ERASED);
            self.flush(end, end.next_multiple_of(self.pages.word_size()))
                .map_err(|_| FirmwareError::NoFlash)?;
        }
        let pages = &mut self.pages;
        self.installer.check(&mut Image { pages, len })
    }

    fn install(&mut self, may_defer: bool) -> Result<(), FirmwareError> {
        self.installer.install(may_defer)
    }

    fn is_installed(&mut self) -> bool {
        self.installer.is_installed()
    }
}
