//! Where formats put their bytes.

use super::Source;
use crate::formats::shared::WriteTable;
use crate::formats::{Sink, WriteState, Written};
use crate::syntax::words;
use crate::{Bytes, Error, ErrorKind, FOR_SPEED, Path};

/// A window onto a payload: bytes inside it are stored, and the rest only counted.
///
/// So one format gives the bytes, the length, or one block of a long payload, and putting a byte
/// never fails.
#[repr(C)] // As for `Reader`.
pub struct Writer<'a> {
    buffer: &'a mut [u8],
    /// Relative to the buffer's start, so below zero (wrapped) ahead of the window.
    position: usize,
    /// The position of the payload's first byte.
    origin: usize,
    pub(crate) table: &'static WriteTable,
    /// The request path.
    pub(crate) target: Path,
    /// What is being written, and so the place of an error.
    pub(crate) path: Path,
    pub(crate) state: WriteState,
    /// Which values to write, if not all. Only a shared format asks.
    pub(crate) wanted: Option<&'a dyn Fn(&Path) -> bool>,
}

impl<'a> Writer<'a> {
    #[inline(always)]
    pub(crate) fn new(table: &'static WriteTable, target: Path, buffer: &'a mut [u8]) -> Self {
        Self {
            buffer,
            position: 0,
            origin: 0,
            wanted: None,
            table,
            target,
            path: target,
            state: WriteState::default(),
        }
    }

    /// Moves the window this far into the payload.
    #[inline(always)]
    pub(crate) fn skip(self, offset: usize) -> Self {
        // No payload is that long, and a position further back would wrap into the window.
        let origin = offset.min(isize::MAX as usize / 2).wrapping_neg();
        Self {
            position: origin,
            origin,
            ..self
        }
    }

    /// Writes a whole payload, and returns its length.
    #[inline(always)]
    pub(crate) fn run<F: Sink>(&mut self, source: &impl Source) -> Result<usize, Error> {
        let written = if self.target.is_reserved() {
            Err(ErrorKind::ReservedId)
        } else {
            F::payload(self, source)
        };
        match written {
            Ok(()) => Ok(self.counted()),
            Err(kind) => Err(Error::new(kind, self.path)),
        }
    }

    /// A writer in the same state that only counts, for a length that goes ahead of its contents.
    #[inline(always)]
    pub(crate) fn counter(&self) -> Writer<'a> {
        Writer {
            buffer: &mut [],
            position: 0,
            origin: 0,
            ..*self
        }
    }

    /// How many bytes `write` would put. They must be put for good next, since some may be stored.
    #[inline(always)]
    pub(crate) fn measure(&mut self, write: impl FnOnce(&mut Writer<'_>)) -> usize {
        if FOR_SPEED {
            let mut counter = self.counter();
            write(&mut counter);
            return counter.counted();
        }
        let (start, path) = (self.position, self.path);
        write(self);
        self.path = path;
        core::mem::replace(&mut self.position, start).wrapping_sub(start)
    }

    /// How many bytes it has been given.
    #[inline(always)]
    pub(crate) fn counted(&self) -> usize {
        self.position.wrapping_sub(self.origin)
    }

    /// Lets `write` put only the values that are `wanted`.
    pub(crate) fn filtered(
        &mut self,
        wanted: &dyn Fn(&Path) -> bool,
        write: impl FnOnce(&mut Writer<'_>) -> Written,
    ) -> Written {
        let mut inner = Writer {
            buffer: self.buffer,
            wanted: Some(wanted),
            ..*self
        };
        let written = write(&mut inner);
        (self.position, self.path, self.state) = (inner.position, inner.path, inner.state);
        written
    }

    /// Lets code that is not inlined put bytes, while this writer stays in registers.
    #[inline(always)]
    pub(crate) fn aside<T>(&mut self, write: impl FnOnce(&mut Writer<'_>) -> T) -> T {
        if !FOR_SPEED {
            return write(self);
        }
        let mut copy = Writer {
            buffer: self.buffer,
            ..*self
        };
        let result = write(&mut copy);
        self.position = copy.position;
        result
    }

    /// The next `len` bytes, to fill in, unless any lies outside the window.
    #[inline(always)]
    pub(crate) fn room(&mut self, len: usize) -> Option<&mut [u8]> {
        let (start, only_counts) = (self.position, self.buffer.is_empty());
        let end = start.wrapping_add(len);
        let room = self
            .buffer
            .get_mut(if only_counts { 0..0 } else { start..end })?;
        self.position = end;
        Some(room)
    }

    /// Takes back all that has been put.
    #[inline(always)]
    pub(crate) fn restart(&mut self) {
        self.position = self.origin;
    }

    /// Where the next byte goes, for `amend`.
    #[inline(always)]
    pub(crate) fn mark(&self) -> usize {
        self.position
    }

    /// Changes a byte that has been put.
    pub(crate) fn amend(&mut self, mark: usize, byte: u8) {
        if let Some(slot) = self.buffer.get_mut(mark) {
            *slot = byte;
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    #[cfg_attr(not(for_speed), inline(never))]
    pub(crate) fn byte(&mut self, byte: u8) {
        if let Some(slot) = self.buffer.get_mut(self.position) {
            *slot = byte;
        }
        self.position = self.position.wrapping_add(1);
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn put(&mut self, bytes: &[u8]) {
        if !FOR_SPEED {
            return self.put_all(&Bytes::new(bytes));
        }
        let start = self.position;
        self.position = start.wrapping_add(bytes.len());
        if let Some(room) = self.buffer.get_mut(start..self.position) {
            return words::copy(room, bytes);
        }
        rarely();
        // This lets a counter's code be removed.
        if !self.buffer.is_empty() {
            put_clipped(self.buffer, start, bytes);
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn put_all(&mut self, bytes: &Bytes<'_>) {
        match bytes.as_slice() {
            Some(plain) if FOR_SPEED => self.put(plain),
            _ => self.position = bytes.spill(self.buffer, self.position),
        }
    }

    /// Puts the low `width` bytes of a number, the highest first. The width comes first so
    /// that a 32-bit target passes everything in registers.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn big_endian(&mut self, width: usize, number: u64) {
        match width {
            // A copy of known size is a single store.
            0 if FOR_SPEED => {}
            1 if FOR_SPEED => self.byte(number as u8),
            2 if FOR_SPEED => self.put(&(number as u16).to_be_bytes()),
            3 if FOR_SPEED => self.put(&(number as u32).to_be_bytes()[1..]),
            4 if FOR_SPEED => self.put(&(number as u32).to_be_bytes()),
            // It needs neither a buffer nor a shift of 64 bits.
            ..=4 if !FOR_SPEED => {
                for index in (0..width).rev() {
                    self.byte((number as u32 >> (8 * index)) as u8);
                }
            }
            _ => self.put(
                number
                    .to_be_bytes()
                    .get(8usize.wrapping_sub(width)..)
                    .unwrap_or_default(),
            ),
        }
    }
}

/// Marks a path as unlikely, which keeps the checks that lead to it as plain branches.
#[cold]
#[inline]
fn rarely() {}

#[cold]
#[inline(never)]
fn put_clipped(buffer: &mut [u8], start: usize, bytes: &[u8]) {
    Bytes::new(bytes).spill(buffer, start);
}
