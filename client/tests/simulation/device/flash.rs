//! Storage that can fail, and lose its power in a write.

use std::cell::Cell;
use std::rc::Rc;

use lwm2m_client::Storage;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    /// Whether the new state is there all the same.
    pub(crate) takes_effect: bool,
    /// If not, every write fails until the flash is mended.
    pub(crate) is_power_cut: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Flash {
    state: Option<Vec<u8>>,
    failure: Option<Failure>,
    is_off: Rc<Cell<bool>>,
}

impl Flash {
    pub(super) fn new(is_off: Rc<Cell<bool>>) -> Self {
        Self {
            is_off,
            ..Self::default()
        }
    }

    pub(crate) fn set_failure(&mut self, failure: Option<Failure>) {
        self.failure = failure;
    }

    pub(crate) fn is_failing(&self) -> bool {
        self.failure.is_some()
    }

    pub(super) fn len(&self) -> usize {
        self.state.as_ref().map_or(0, Vec::len)
    }

    fn write(&mut self, state: Option<&[u8]>) -> Result<(), Failure> {
        let failure = self.failure;
        if failure.is_none_or(|it| it.takes_effect) {
            self.state = state.map(Vec::from);
        }
        if self.failure.take_if(|it| it.is_power_cut).is_some() {
            self.is_off.set(true);
        }
        failure.map_or(Ok(()), Err)
    }
}

impl Storage for Flash {
    type Error = Failure;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Failure> {
        Ok(self.state.as_ref().map(|state| {
            let len = state.len().min(buffer.len());
            buffer[..len].copy_from_slice(&state[..len]);
            state.len()
        }))
    }

    fn save(&mut self, state: &[u8]) -> Result<(), Failure> {
        self.write(Some(state))
    }

    fn erase(&mut self) -> Result<(), Failure> {
        self.write(None)
    }
}
