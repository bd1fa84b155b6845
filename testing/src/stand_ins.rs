//! What a client needs of its hardware, made of nothing.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::rc::Rc;

use lwm2m_client::rand_core::TryRng;
use lwm2m_client::{Credentials, Dtls, DtlsError, Progress, Storage};

/// Numbers that look random, and are the same in each run of a test.
#[derive(Clone, Debug)]
pub struct Random(fastrand::Rng);

impl Random {
    /// The numbers of this seed.
    pub fn with_seed(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }
}

/// Each one that a thread makes has the next seed, so a device that restarts gets new numbers.
impl Default for Random {
    fn default() -> Self {
        thread_local!(static SEED: Cell<u64> = const { Cell::new(0) });
        Self::with_seed(SEED.replace(SEED.get() + 1))
    }
}

impl TryRng for Random {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0.u32(..))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.u64(..))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.fill(bytes);
        Ok(())
    }
}

/// A [`Storage`] whose clones hold the same bytes, so that it outlives a device.
#[derive(Clone, Debug, Default)]
pub struct MemoryStorage(Rc<RefCell<Option<Vec<u8>>>>);

impl Storage for MemoryStorage {
    type Error = Infallible;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Infallible> {
        Ok(self.0.borrow().as_ref().map(|state| {
            let len = state.len().min(buffer.len());
            buffer[..len].copy_from_slice(&state[..len]);
            state.len()
        }))
    }

    fn save(&mut self, state: &[u8]) -> Result<(), Infallible> {
        self.0.replace(Some(state.into()));
        Ok(())
    }

    fn erase(&mut self) -> Result<(), Infallible> {
        self.0.take();
        Ok(())
    }
}

/// Stands in for DTLS and **encrypts nothing**, so that a device with a `coaps://` account can be tested.
///
/// Its handshake needs no datagram, and it outlives a suspension as a Connection ID would.
#[derive(Debug, Default)]
pub struct ClearDtls {
    is_connected: bool,
    received: Vec<u8>,
    datagram: Vec<u8>,
    is_unsent: bool,
}

impl Dtls for ClearDtls {
    fn connect(&mut self, _: &Credentials<'_>, _: u64) -> Result<(), DtlsError> {
        self.is_connected = true;
        Ok(())
    }

    fn receive(&mut self, datagram: &[u8], _: u64) -> Result<Option<&[u8]>, DtlsError> {
        self.received = datagram.into();
        Ok(self.is_connected.then_some(&self.received))
    }

    fn send(&mut self, message: &[u8], _: u64) -> Result<(), DtlsError> {
        self.datagram = message.into();
        self.is_unsent = true;
        Ok(())
    }

    fn poll(&mut self, _: u64) -> Result<Progress, DtlsError> {
        match (self.is_connected, std::mem::take(&mut self.is_unsent)) {
            (false, _) => Err(DtlsError::Closed),
            (true, true) => Ok(Progress::Transmit),
            (true, false) => Ok(Progress::Connected),
        }
    }

    fn datagram(&self) -> &[u8] {
        &self.datagram
    }

    fn close(&mut self) {
        *self = Self::default();
    }

    fn suspend(&mut self, buffer: &mut [u8]) -> Result<usize, DtlsError> {
        *buffer.first_mut().ok_or(DtlsError::NoMemory)? = self.is_connected.into();
        self.close();
        Ok(1)
    }

    fn restore(
        &mut self,
        _: &Credentials<'_>,
        suspended: &[u8],
        _: u64,
    ) -> Result<bool, DtlsError> {
        self.is_connected = suspended == [1];
        Ok(self.is_connected)
    }
}
