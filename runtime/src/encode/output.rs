//! Where writers put their bytes.

use crate::formats::FloatCodec;
use crate::{Bytes, Error, ErrorKind, FOR_SPEED, Path, Value};

/// A window onto a payload: bytes inside it are stored, and the rest only counted.
///
/// So one writer gives the bytes, the length, or one block of a long payload. Writing never
/// fails on the spot; the first fault is kept for `finish`, which spares every caller a branch.
pub struct Output<'a> {
    buffer: &'a mut [u8],
    /// Relative to the buffer's start, so below zero (wrapped) ahead of the window.
    position: usize,
    floats: &'static FloatCodec,
    fault: Option<(ErrorKind, Path)>,
}

impl<'a> Output<'a> {
    #[inline(always)]
    pub(crate) fn new(buffer: &'a mut [u8], floats: &'static FloatCodec) -> Self {
        Self {
            buffer,
            position: 0,
            floats,
            fault: None,
        }
    }

    /// The payload's whole length, or the first fault.
    #[inline(always)]
    pub(crate) fn finish(self) -> Result<usize, Error> {
        match self.fault {
            None => Ok(self.position),
            Some((kind, path)) => Err(Error::new(kind, path)),
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn fail(&mut self, kind: ErrorKind, path: Path) {
        self.fault.get_or_insert((kind, path));
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn byte(&mut self, byte: u8) {
        if let Some(slot) = self.buffer.get_mut(self.position) {
            *slot = byte;
        }
        self.position = self.position.wrapping_add(1);
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn put(&mut self, bytes: &[u8]) {
        let start = self.position;
        self.position = start.wrapping_add(bytes.len());
        match self.buffer.get_mut(start..self.position) {
            Some(room) if FOR_SPEED => room.copy_from_slice(bytes),
            _ => put_clipped(self.buffer, start, bytes),
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn put_all(&mut self, bytes: Bytes<'_>) {
        bytes.for_each_chunk(|chunk| self.put(chunk));
    }

    /// Writes a Float as the format does.
    #[inline]
    pub(crate) fn float(&mut self, value: &Value<'_>, path: Path) {
        if let Err(kind) = (self.floats.write)(self, value) {
            self.fail(kind, path);
        }
    }

    #[inline(always)]
    pub(crate) fn floats(&self) -> &'static FloatCodec {
        self.floats
    }
}

/// Stores the part of `bytes` that falls inside `buffer`.
#[cfg_attr(for_speed, inline(never))]
fn put_clipped(buffer: &mut [u8], start: usize, bytes: &[u8]) {
    let (room, bytes) = match start.cast_signed() {
        0.. => (buffer.get_mut(start..), Some(bytes)),
        _ => (Some(buffer), bytes.get(start.wrapping_neg()..)),
    };
    if let (Some(room), Some(bytes)) = (room, bytes) {
        room.iter_mut()
            .zip(bytes)
            .for_each(|(slot, &byte)| *slot = byte);
    }
}
