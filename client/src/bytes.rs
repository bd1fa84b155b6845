//! Moving and summing bytes, with no way to panic.

use core::ops::Range;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

/// Copies as much as fits, and says whether that was all.
#[inline(never)]
pub(crate) fn copy(to: &mut [u8], at: usize, bytes: &[u8]) -> bool {
    let room = to.get_mut(at..).unwrap_or_default();
    let len = room.len().min(bytes.len());
    room[..len].copy_from_slice(&bytes[..len]);
    len == bytes.len()
}

/// `copy_within`, without the 650 bytes that `memmove` costs firmware.
pub(crate) fn shift(buffer: &mut [u8], from: Range<usize>, to: usize) {
    let len = if to == from.start { 0 } else { from.len() };
    for step in 0..len {
        let index = if to < from.start {
            step
        } else {
            len - 1 - step
        };
        if let Some((byte, slot)) =
            (buffer.get(from.start + index).copied()).zip(buffer.get_mut(to + index))
        {
            *slot = byte;
        }
    }
}

/// The first `len` bytes, or all if there are fewer.
pub(crate) fn head(bytes: &[u8], len: usize) -> &[u8] {
    bytes.get(..len).unwrap_or(bytes)
}

static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// A CRC-32, to notice damage or a change. Anyone can make two alike, so it never says whose
/// something is.
#[derive(Clone)]
pub(crate) struct Digest(crc::Digest<'static, u32, NoTable>);

impl Digest {
    pub(crate) fn new() -> Self {
        Self(const { CRC.digest() })
    }

    pub(crate) fn of(bytes: &[u8]) -> u32 {
        Self::new().add(bytes).finish()
    }

    pub(crate) fn add(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.update(bytes);
        self
    }

    pub(crate) fn add_number(&mut self, number: u32) -> &mut Self {
        self.add(&number.to_be_bytes())
    }

    /// Adds bytes so that they cannot run into the next.
    pub(crate) fn add_part(&mut self, bytes: &[u8]) -> &mut Self {
        self.add_number(bytes.len() as u32).add(bytes)
    }

    pub(crate) fn add_path(&mut self, path: &lwm2m_runtime::Path) -> &mut Self {
        for &id in &*path.ids() {
            self.add_number(id.into());
        }
        self.add_number(u32::MAX)
    }

    pub(crate) fn finish(&self) -> u32 {
        self.0.clone().finalize()
    }
}
