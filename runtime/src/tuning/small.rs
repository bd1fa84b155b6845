//! The forms that take the least flash: a byte at a time, with no tables.

use super::{Output, divide_in_steps, plain_json_len_bytewise};

/// How many bytes of base64 are decoded at a time.
pub(crate) const CHUNK: usize = 24;

impl Output<'_> {
    #[inline(never)]
    pub(crate) fn byte(&mut self, byte: u8) {
        if let Some(slot) = self.buffer.get_mut(self.position) {
            *slot = byte;
        }
        self.position = self.position.wrapping_add(1);
    }

    pub(crate) fn put(&mut self, bytes: &[u8]) {
        self.put_clipped(bytes);
    }

    /// Puts the low `width` bytes of a number, the highest first.
    pub(crate) fn big_endian(&mut self, width: usize, number: u64) {
        let bytes = number.to_be_bytes();
        self.put(bytes.get(8usize.wrapping_sub(width)..).unwrap_or_default());
    }

    /// Puts the shortest head of a CBOR item.
    pub(crate) fn cbor_head(&mut self, major: u8, argument: u64) {
        self.put_cbor_head(major, argument);
    }

    pub(crate) fn decimal(&mut self, number: u64) {
        self.put_digits(number);
    }

    /// Runs a step that is seldom taken.
    #[inline]
    pub(crate) fn rarely<T>(&mut self, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        write(self)
    }

    /// Puts what it can of `bytes` in bulk as base64, and returns the rest.
    #[inline]
    pub(crate) fn base64_groups<'b>(&mut self, bytes: &'b [u8], _: &[u8; 64]) -> &'b [u8] {
        bytes
    }
}

/// Tries a quicker way to what the caller does next in any case.
#[inline]
pub(crate) fn shortcut<T>(_: impl FnOnce() -> Option<T>) -> Option<T> {
    None
}

/// The bytes of four base64 symbols at the front, if they can be had in bulk.
#[inline]
pub(crate) fn split_base64_group<'a>(_: &'a [u8], _: &[u8; 256]) -> Option<([u8; 3], &'a [u8])> {
    None
}

/// The number in four decimal digits at the front, if they can be had in bulk.
#[inline]
pub(crate) fn split_four_digits(_: &[u8]) -> Option<(u32, &[u8])> {
    None
}

/// The number in up to eight bytes, the highest first, below the bits of `high`.
pub(crate) fn from_big_endian(high: u64, bytes: &[u8]) -> u64 {
    let append = |number, &byte| number << 8 | u64::from(byte);
    bytes.iter().fold(high, append)
}

/// Reads a number of 1, 2, 4 or 8 bytes, as `size` is 0 to 3. It gives its width too.
pub(crate) fn sized_number(size: u8, bytes: &[u8]) -> Option<(u64, usize)> {
    Some((from_big_endian(0, bytes.get(..1 << size)?), 1 << size))
}

#[inline]
pub(crate) fn divide_by_ten(number: u64) -> (u64, u8) {
    divide_in_steps(number)
}

/// By halves, each step is one instruction.
pub(crate) fn append_digit(number: u64, digit: u8) -> Option<u64> {
    let low = u64::from(number as u32) * 10 + u64::from(digit);
    let high = (number >> 32) * 10 + (low >> 32);
    (high >> 32 == 0).then_some(high << 32 | u64::from(low as u32))
}

/// How many bytes at the front stand for themselves in a JSON string.
pub(crate) fn plain_json_len(text: &[u8]) -> usize {
    plain_json_len_bytewise(text)
}

/// Whether it is quick to see that all do.
#[inline]
pub(crate) fn is_plain_json(_: &[u8]) -> bool {
    false
}

/// The index of the first entry whose ID is at least `id`.
#[cfg(feature = "heapless")]
pub(crate) fn first_from<T>(entries: &[(u16, T)], id: u16) -> usize {
    entries.iter().take_while(|entry| entry.0 < id).count()
}

/// A tenth of the flash of `core`'s check, which has a table and reads by words.
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    let mut bytes = bytes.iter();
    while let Some(&first) = bytes.next() {
        if first.is_ascii() {
            continue;
        }
        // Each further leading one asks for a byte. `lead` follows it as the character grows.
        let (mut code, mut lead, mut least) = (u32::from(first), 0x40, 0x80);
        while code & lead != 0 {
            let Some(&byte @ 0x80..0xC0) = bytes.next() else {
                return false;
            };
            (code, least, lead) = (code << 6 | u32::from(byte & 0x3F), lead, lead << 5);
        }
        code &= lead.wrapping_sub(1);
        let is_surrogate = code >> 11 == 0xD800 >> 11;
        if code < least || code < 0x80 || code > char::MAX.into() || is_surrogate {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_small_check_refuses_forms_of_more_than_four_bytes() {
        for (first, len) in (0xF8..=0xFF).flat_map(|first| (1..=8).map(move |len| (first, len))) {
            let bytes = [first, 0x80, 0x80, 0x80, 0x82, 0x82, 0x82, 0x82];
            assert!(!super::is_utf8(&bytes[..len]), "{bytes:02X?}");
        }
    }

    #[test]
    fn the_small_check_agrees_with_core() {
        let edges = [
            0, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xC2, 0xFF,
        ];
        for (first, second) in (0..=0xFF).flat_map(|first| edges.map(|second| (first, second))) {
            for (third, fourth) in edges
                .iter()
                .flat_map(|&third| edges.map(|fourth| (third, fourth)))
            {
                for len in 0..=4 {
                    let bytes = &[first, second, third, fourth][..len];
                    assert_eq!(
                        super::is_utf8(bytes),
                        str::from_utf8(bytes).is_ok(),
                        "{bytes:02X?}"
                    );
                }
            }
        }
    }
}
