//! The storage of the saved state: the library's own on a chip, or one that is never half written.

use std::cell::Cell;
use std::rc::Rc;

use lwm2m_client::Storage;
use lwm2m_flash::{Error, FlashState};

use super::chip::{Chip, Fault};

#[derive(Default)]
pub(crate) struct Flash {
    pub(super) chip: Option<Chip>,
    /// These serve if there is no chip.
    state: Option<Vec<u8>>,
    fault: Option<Fault>,
    is_off: Rc<Cell<bool>>,
}

impl Flash {
    pub(super) fn new(chip: Option<Chip>, is_off: Rc<Cell<bool>>) -> Self {
        Self {
            chip,
            is_off,
            ..Self::default()
        }
    }

    pub(crate) fn set_fault(&mut self, fault: Option<Fault>) {
        match &self.chip {
            Some(chip) => chip.set_fault(fault),
            None => self.fault = fault,
        }
    }

    pub(crate) fn is_failing(&self) -> bool {
        self.chip.as_ref().map_or(self.fault, Chip::fault).is_some()
    }

    pub(super) fn len(&self) -> usize {
        self.state.as_ref().map_or(0, Vec::len)
    }

    fn on_chip(&self) -> Option<FlashState<Chip>> {
        self.chip.clone().map(FlashState::new)
    }

    fn write(&mut self, state: Option<&[u8]>) -> Result<(), Error> {
        let fault = self.fault;
        let takes_effect = match fault {
            None => true,
            Some(Fault::Broken { takes_effect }) => takes_effect,
            Some(Fault::PowerCut { seed, .. }) => {
                self.fault = None;
                self.is_off.set(true);
                seed.is_multiple_of(2)
            }
        };
        if takes_effect {
            self.state = state.map(Vec::from);
        }
        fault.map_or(Ok(()), |_| Err(Error::Flash))
    }
}

impl Storage for Flash {
    type Error = Error;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Error> {
        if let Some(mut storage) = self.on_chip() {
            return storage.load(buffer);
        }
        Ok(self.state.as_ref().map(|state| {
            let len = state.len().min(buffer.len());
            buffer[..len].copy_from_slice(&state[..len]);
            state.len()
        }))
    }

    fn save(&mut self, state: &[u8]) -> Result<(), Error> {
        match self.on_chip() {
            Some(mut storage) => storage.save(state),
            None => self.write(Some(state)),
        }
    }

    fn erase(&mut self) -> Result<(), Error> {
        match self.on_chip() {
            Some(mut storage) => storage.erase(),
            None => self.write(None),
        }
    }

    fn capacity(&self) -> usize {
        self.on_chip().map_or(usize::MAX, |it| it.capacity())
    }
}
