//! The storage of the suspension: the library's own, in flash or in retained RAM.

use std::cell::RefCell;
use std::rc::Rc;

use lwm2m_client::Storage;
use lwm2m_flash::{Error, FlashSuspension, RetainedRam};

use super::chip::Chip;

/// The most that a suspension may take.
pub(super) const SUSPENSION_SIZE: usize = 2048;

#[derive(Default)]
struct Contents {
    /// It serves if there is no chip.
    retained: Vec<u8>,
    /// What was last given to `save`, and how often that has been called.
    last: Vec<u8>,
    saves: usize,
}

/// Its clones are the same storage.
#[derive(Clone)]
pub(super) struct Shelf {
    pub(super) chip: Option<Chip>,
    contents: Rc<RefCell<Contents>>,
}

impl Shelf {
    pub(super) fn new(chip: Option<Chip>) -> Self {
        let contents = Contents {
            retained: vec![0; if chip.is_some() { 0 } else { SUSPENSION_SIZE }],
            ..Contents::default()
        };
        Self {
            chip,
            contents: Rc::new(contents.into()),
        }
    }

    pub(super) fn saves(&self) -> usize {
        self.contents.borrow().saves
    }

    pub(super) fn lose_retained_ram(&self, dice: &mut fastrand::Rng) {
        dice.fill(&mut self.contents.borrow_mut().retained);
    }

    /// Turns one bit of the last suspension, and says whether it has found that.
    pub(super) fn damage(&self, dice: &mut fastrand::Rng) -> bool {
        let Contents { retained, last, .. } = &mut *self.contents.borrow_mut();
        let mut is_found = false;
        let mut turn = |bytes: &mut [u8]| {
            if let Some(start) = bytes.windows(last.len()).rposition(|it| it == last) {
                bytes[start + dice.usize(..last.len())] ^= 1 << dice.u8(..8);
                is_found = true;
            }
        };
        match &self.chip {
            Some(chip) => chip.edit(turn),
            None => turn(retained),
        }
        is_found
    }

    fn with<T>(&self, work: impl FnOnce(&mut dyn Storage<Error = Error>) -> T) -> T {
        match self.chip.clone() {
            Some(chip) => work(&mut FlashSuspension::new(chip)),
            None => work(&mut RetainedRam::new(
                &mut self.contents.borrow_mut().retained,
            )),
        }
    }
}

impl Storage for Shelf {
    type Error = Error;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Error> {
        self.with(|it| it.load(buffer))
    }

    fn save(&mut self, suspension: &[u8]) -> Result<(), Error> {
        self.contents.borrow_mut().saves += 1;
        self.contents.borrow_mut().last = suspension.into();
        self.with(|it| it.save(suspension))
    }

    fn erase(&mut self) -> Result<(), Error> {
        self.with(|it| it.erase())
    }

    fn capacity(&self) -> usize {
        self.with(|it| it.capacity())
    }
}
