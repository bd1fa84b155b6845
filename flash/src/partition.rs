//! Several users of one chip.

use core::cell::RefCell;
use core::ops::{Deref, Range};

use embedded_storage::nor_flash::{
    ErrorType, NorFlash, NorFlashError, NorFlashErrorKind, ReadNorFlash, check_erase, check_read,
    check_write,
};

/// Some pages of a chip, as a flash of their own. `R` is `&RefCell<F>` or `Rc<RefCell<F>>`.
///
/// To share a chip between threads or interrupts, take `BlockingPartition` from
/// `embassy-embedded-hal`, which has a mutex.
#[derive(Clone, Debug)]
pub struct Partition<R> {
    chip: R,
    start: u32,
    len: usize,
}

impl<F: NorFlash, R: Deref<Target = RefCell<F>>> Partition<R> {
    /// The pages with these indexes, each of `F::ERASE_SIZE` bytes. Any use of a page that the chip
    /// lacks is an error.
    pub fn new(chip: R, pages: Range<usize>) -> Self {
        let start = pages.start.saturating_mul(F::ERASE_SIZE);
        Self {
            chip,
            start: start.try_into().unwrap_or(u32::MAX),
            len: pages.len().saturating_mul(F::ERASE_SIZE),
        }
    }

    /// Runs `work` with the chip's address of a range that has been checked.
    fn with_chip(
        &self,
        offset: u32,
        len: usize,
        work: impl FnOnce(&mut F, u32) -> Result<(), F::Error>,
    ) -> Result<(), NorFlashErrorKind> {
        let address = (self.start.checked_add(offset))
            .filter(|it| it.checked_add(len as u32).is_some())
            .ok_or(NorFlashErrorKind::OutOfBounds)?;
        let mut chip = (self.chip.try_borrow_mut()).map_err(|_| NorFlashErrorKind::Other)?;
        work(&mut chip, address).map_err(|it| it.kind())
    }
}

impl<R> ErrorType for Partition<R> {
    type Error = NorFlashErrorKind;
}

impl<F: NorFlash, R: Deref<Target = RefCell<F>>> ReadNorFlash for Partition<R> {
    const READ_SIZE: usize = F::READ_SIZE;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        check_read(self, offset, bytes.len())?;
        self.with_chip(offset, bytes.len(), |chip, at| chip.read(at, bytes))
    }

    fn capacity(&self) -> usize {
        self.len
    }
}

impl<F: NorFlash, R: Deref<Target = RefCell<F>>> NorFlash for Partition<R> {
    const WRITE_SIZE: usize = F::WRITE_SIZE;
    const ERASE_SIZE: usize = F::ERASE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        check_erase(self, from, to)?;
        let len = to - from;
        self.with_chip(from, len as usize, |chip, at| chip.erase(at, at + len))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        check_write(self, offset, bytes.len())?;
        self.with_chip(offset, bytes.len(), |chip, at| chip.write(at, bytes))
    }
}
