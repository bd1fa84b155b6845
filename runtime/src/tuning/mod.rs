//! Work on bytes that has a fast form and a small one. Both give the same results.
//!
//! `build.rs` picks by the optimization level. The only other file that asks is `codec/dispatch.rs`.

#[cfg(for_speed)]
mod fast;
#[cfg(not(for_speed))]
mod small;

#[cfg(for_speed)]
pub(crate) use fast::*;
#[cfg(not(for_speed))]
pub(crate) use small::*;

/// A window onto a payload: bytes inside it are stored, and the rest only counted.
///
/// So the same code gives the bytes, the length, or one block of a long payload, and putting a byte
/// never fails.
pub struct Output<'a> {
    buffer: &'a mut [u8],
    /// Relative to the buffer's start, so below zero (wrapped) ahead of the window.
    position: usize,
    /// The position of the payload's first byte.
    origin: usize,
}

impl<'a> Output<'a> {
    #[inline]
    pub(crate) fn new(buffer: &'a mut [u8]) -> Self {
        Self::window(buffer, 0)
    }

    /// One whose buffer takes the payload from `offset` on.
    #[inline]
    pub(crate) fn window(buffer: &'a mut [u8], offset: usize) -> Self {
        // No payload is that long, and a position further back would wrap into the window.
        let origin = offset.min(isize::MAX as usize / 2).wrapping_neg();
        Self {
            buffer,
            position: origin,
            origin,
        }
    }

    /// One that only counts.
    #[inline]
    pub(crate) fn counter() -> Self {
        Self::new(&mut [])
    }

    /// How many bytes it has been given.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.position.wrapping_sub(self.origin)
    }

    /// Goes on from this byte of the payload, unless it is further already.
    #[cfg(feature = "handler")]
    pub(crate) fn skip_to(&mut self, len: usize) {
        self.position = self.origin.wrapping_add(len.max(self.len()));
    }

    fn put_clipped(&mut self, bytes: &[u8]) {
        let ahead = self.position.cast_signed().min(0).unsigned_abs();
        let room = self.buffer.get_mut(self.position.wrapping_add(ahead)..);
        if let (Some(room), Some(bytes)) = (room, bytes.get(ahead..)) {
            let len = room.len().min(bytes.len());
            room[..len].copy_from_slice(&bytes[..len]);
        }
        self.position = self.position.wrapping_add(bytes.len());
    }

    #[inline(never)]
    fn put_cbor_head(&mut self, major: u8, argument: u64) {
        let (info, width) = match u32::try_from(argument) {
            Ok(small @ ..24) => (small as u8, 0),
            Ok(..=0xFF) => (24, 1),
            Ok(..=0xFFFF) => (25, 2),
            Ok(_) => (26, 4),
            Err(_) => (27, 8),
        };
        self.byte(major | info);
        self.big_endian(width, argument);
    }

    /// It recurses, at most 20 deep, since a buffer for the digits would take twice the flash.
    fn put_digits(&mut self, number: u64) {
        let (tens, digit) = divide_by_ten(number);
        if tens != 0 {
            self.put_digits(tens);
        }
        self.byte(b'0' + digit);
    }
}

/// Marks the way that calls it as seldom taken, so that the others get the registers.
#[cold]
#[inline(always)]
pub(crate) fn seldom() {}

#[inline(never)]
fn plain_json_len_bytewise(text: &[u8]) -> usize {
    let is_plain = |byte: &&u8| **byte >= b' ' && !matches!(byte, b'"' | b'\\');
    text.iter().take_while(is_plain).count()
}

/// Long division by 16-bit steps, which saves a 32-bit target its 64-bit division routine.
fn divide_in_steps(mut number: u64) -> (u64, u8) {
    // The quotient comes in at the bottom as the dividend leaves at the top.
    let mut remainder = 0;
    for _ in 0..4 {
        let part = remainder << 16 | (number >> 48) as u32;
        (number, remainder) = (number << 16 | u64::from(part / 10), part % 10);
    }
    (number, remainder as u8)
}
