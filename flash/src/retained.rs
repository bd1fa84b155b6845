//! A suspension in RAM that stays powered.

use core::fmt;
use core::sync::atomic::{Ordering, compiler_fence};

use lwm2m_client::Storage;

use crate::error::Error;
use crate::pages::copy;
use crate::record::checksum;

/// The last byte is the version.
const MAGIC: [u8; 4] = *b"LwR\x01";
/// The magic, the length and the CRC-32.
const HEADER_LEN: usize = 12;

/// The client's suspension, in RAM that keeps its bytes while the device sleeps.
///
/// What the RAM holds after a loss of power counts as no suspension, and one with a wrong checksum
/// gives [`Error::Damaged`]. `erase` overwrites all of it. A reset in `save` leaves none, so this is
/// no place for the saved state.
pub struct RetainedRam<'a> {
    memory: &'a mut [u8],
}

impl<'a> RetainedRam<'a> {
    /// Takes memory that the start-up code does not clear. It needs 12 bytes more than a suspension.
    pub const fn new(memory: &'a mut [u8]) -> Self {
        Self { memory }
    }
}

impl Storage for RetainedRam<'_> {
    type Error = Error;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Error> {
        let Some((header, body)) = self.memory.split_first_chunk::<HEADER_LEN>() else {
            return Ok(None);
        };
        let &[MAGIC, len, expected] = header.as_chunks().0 else {
            return Ok(None);
        };
        let suspension = (body.get(..u32::from_le_bytes(len) as usize))
            .filter(|it| checksum(it) == u32::from_le_bytes(expected))
            .ok_or(Error::Damaged)?;
        copy(buffer, suspension);
        Ok(Some(suspension.len()))
    }

    fn save(&mut self, suspension: &[u8]) -> Result<(), Error> {
        self.erase()?;
        let (header, body) = (self.memory.split_first_chunk_mut::<HEADER_LEN>())
            .filter(|(_, body)| suspension.len() <= body.len())
            .ok_or(Error::TooLong)?;
        copy(body, suspension);
        let len = (suspension.len() as u32).to_le_bytes();
        let fields = [MAGIC, len, checksum(suspension).to_le_bytes()];
        copy(header, fields.as_flattened());
        compiler_fence(Ordering::SeqCst);
        Ok(())
    }

    fn erase(&mut self) -> Result<(), Error> {
        self.memory.fill(0);
        // Only the next start reads these bytes, which the compiler cannot know.
        core::hint::black_box(&mut *self.memory);
        compiler_fence(Ordering::SeqCst);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.memory.len().saturating_sub(HEADER_LEN)
    }
}

// The memory holds keys.
impl fmt::Debug for RetainedRam<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RetainedRam").finish_non_exhaustive()
    }
}
