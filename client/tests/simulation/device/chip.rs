//! The library's strict flash in RAM, which can break, and lose its power at any byte.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use lwm2m_flash::mock::{self, MockFlash};
use lwm2m_flash::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

const WORD: usize = 8;
pub(super) const PAGE: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Work {
    Write,
    Erase,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// Every write and erase fails until it is mended.
    Broken { takes_effect: bool },
    /// The power goes in this kind of work, after so many of them. `seed` chooses the byte, and what
    /// is left behind.
    PowerCut { work: Work, after: u32, seed: u64 },
}

struct Cells {
    flash: MockFlash<Vec<u8>, WORD, PAGE>,
    fault: Option<Fault>,
    cut_in: Option<Work>,
}

/// Its clones are the same chip. It can be read with the power off, so that the laws can look.
#[derive(Clone)]
pub(crate) struct Chip {
    cells: Rc<RefCell<Cells>>,
    is_off: Rc<Cell<bool>>,
}

type Outcome = Result<(), NorFlashErrorKind>;

impl Chip {
    pub(super) fn new(pages: usize, has_ecc: bool, is_off: Rc<Cell<bool>>) -> Self {
        let flash = MockFlash::new(vec![0; mock::memory(pages, PAGE)]);
        let cells = Cells {
            flash: if has_ecc { flash.with_ecc() } else { flash },
            fault: None,
            cut_in: None,
        };
        Self {
            cells: Rc::new(cells.into()),
            is_off,
        }
    }

    pub(crate) fn set_fault(&self, fault: Option<Fault>) {
        self.cells.borrow_mut().fault = fault;
    }

    pub(crate) fn fault(&self) -> Option<Fault> {
        self.cells.borrow().fault
    }

    /// The work in which the power has gone, if it has since the last call.
    pub(super) fn take_cut(&self) -> Option<Work> {
        self.cells.borrow_mut().cut_in.take()
    }

    pub(super) fn counts(&self) -> mock::Counts {
        self.cells.borrow().flash.counts()
    }

    pub(super) fn edit(&self, edit: impl FnOnce(&mut [u8])) {
        edit(self.cells.borrow_mut().flash.bytes_mut());
    }

    fn change(
        &self,
        kind: Work,
        len: usize,
        change: impl FnOnce(&mut MockFlash<Vec<u8>, WORD, PAGE>) -> Outcome,
    ) -> Outcome {
        let cells = &mut *self.cells.borrow_mut();
        match &mut cells.fault {
            _ if self.is_off.get() => {}
            Some(Fault::Broken { takes_effect: true }) => _ = change(&mut cells.flash),
            Some(Fault::Broken { .. }) => {}
            &mut Some(Fault::PowerCut {
                work,
                after: 0,
                seed,
            }) if work == kind => {
                // At `len`, the work is done, and nobody learns of it.
                let byte = fastrand::Rng::with_seed(seed).usize(..=len);
                cells.flash.cut_power_after(byte, seed);
                _ = change(&mut cells.flash);
                cells.flash.restore_power();
                (cells.fault, cells.cut_in) = (None, Some(kind));
                self.is_off.set(true);
            }
            Some(Fault::PowerCut { work, after, .. }) => {
                *after -= u32::from(*work == kind);
                return change(&mut cells.flash);
            }
            None => return change(&mut cells.flash),
        }
        Err(NorFlashErrorKind::Other)
    }
}

impl ErrorType for Chip {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Chip {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Outcome {
        self.cells.borrow_mut().flash.read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.cells.borrow().flash.capacity()
    }
}

impl NorFlash for Chip {
    const WRITE_SIZE: usize = WORD;
    const ERASE_SIZE: usize = PAGE;

    fn erase(&mut self, from: u32, to: u32) -> Outcome {
        self.change(Work::Erase, (to - from) as usize, |it| it.erase(from, to))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
        self.change(Work::Write, bytes.len(), |it| it.write(offset, bytes))
    }
}
