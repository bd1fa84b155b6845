//! The forms that take the fewest instructions: a word at a time, inlined.
//!
//! Most values are a few bytes long, and a loop or a call to `memcpy` would cost more than the rest
//! of their entry. Two words that overlap cover any length between one word and two. `small.rs`
//! says what each function is for.

use super::{Output, divide_in_steps, plain_json_len_bytewise};

pub(crate) const CHUNK: usize = 96;

impl Output<'_> {
    #[inline]
    pub(crate) fn byte(&mut self, byte: u8) {
        if let Some(slot) = self.buffer.get_mut(self.position) {
            *slot = byte;
        }
        self.position = self.position.wrapping_add(1);
    }

    #[inline(always)]
    pub(crate) fn put(&mut self, bytes: &[u8]) {
        let end = self.position.wrapping_add(bytes.len());
        let after = self.buffer.get_mut(self.position..);
        if let Some(room) = after.and_then(|after| after.get_mut(..bytes.len())) {
            copy(room, bytes);
        } else if !self.buffer.is_empty() {
            put_at_edge(self.buffer, self.position, bytes);
        }
        self.position = end;
    }

    #[inline(always)]
    pub(crate) fn big_endian(&mut self, width: usize, number: u64) {
        // A copy of known size is a single store.
        match width {
            0 => {}
            1 => self.byte(number as u8),
            2 => self.put_number::<2>(number),
            3 => self.put_number::<3>(number),
            4 => self.put_number::<4>(number),
            8 => self.put_number::<8>(number),
            _ => self.position = put_number_at_edge(self.buffer, self.position, width, number),
        }
    }

    /// It passes on the number and not its bytes, so that those need no place in memory.
    #[inline(always)]
    fn put_number<const WIDTH: usize>(&mut self, number: u64) {
        let after = self.buffer.get_mut(self.position..);
        if let Some(room) = after.and_then(<[u8]>::first_chunk_mut::<WIDTH>) {
            room.copy_from_slice(&number.to_be_bytes()[8 - WIDTH..]);
        } else if !self.buffer.is_empty() {
            put_number_at_edge(self.buffer, self.position, WIDTH, number);
        }
        self.position = self.position.wrapping_add(WIDTH);
    }

    #[inline(always)]
    pub(crate) fn cbor_head(&mut self, major: u8, argument: u64) {
        match argument {
            ..24 => self.byte(major | argument as u8),
            24..=0xFF => self.put_number::<2>(u64::from(major | 24) << 8 | argument),
            0x100..=0xFFFF => self.put_number::<3>(u64::from(major | 25) << 16 | argument),
            _ => self.rarely(|out| out.put_cbor_head(major, argument)),
        }
    }

    #[inline(always)]
    pub(crate) fn decimal(&mut self, number: u64) {
        match number {
            ..10 => self.byte(b'0' + number as u8),
            10..100 => self.put_number::<2>(0x3030 + ((number / 10) << 8) + number % 10),
            _ => match self.room(number.ilog10() as usize + 1) {
                Some(room) => fill(room, number),
                None => self.rarely(|out| out.put_digits(number)),
            },
        }
    }

    /// It runs on a copy, so that this output can stay in registers.
    #[inline(always)]
    pub(crate) fn rarely<T>(&mut self, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        let mut copy = Output {
            buffer: self.buffer,
            ..*self
        };
        let result = write(&mut copy);
        self.position = copy.position;
        result
    }

    pub(crate) fn base64_groups<'b>(&mut self, bytes: &'b [u8], symbols: &[u8; 64]) -> &'b [u8] {
        let (groups, rest) = bytes.as_chunks();
        let Some(room) = self.room(groups.len() * 4) else {
            return bytes;
        };
        for (slot, &[a, b, c]) in room.as_chunks_mut().0.iter_mut().zip(groups) {
            let bits = u32::from_be_bytes([0, a, b, c]) as usize;
            *slot = [18, 12, 6, 0].map(|shift| symbols[bits >> shift & 0x3F]);
        }
        rest
    }

    /// The next `len` bytes, to fill in, unless any lies outside the window.
    #[inline]
    fn room(&mut self, len: usize) -> Option<&mut [u8]> {
        let (start, only_counts) = (self.position, self.buffer.is_empty());
        let end = start.wrapping_add(len);
        let room = (self.buffer).get_mut(if only_counts { 0..0 } else { start..end })?;
        self.position = end;
        Some(room)
    }
}

#[inline(always)]
pub(crate) fn shortcut<T>(attempt: impl FnOnce() -> Option<T>) -> Option<T> {
    attempt()
}

#[cold]
fn put_number_at_edge(buffer: &mut [u8], position: usize, width: usize, number: u64) -> usize {
    put_at_edge(buffer, position, &number.to_be_bytes()[8 - width.min(8)..]);
    position.wrapping_add(width)
}

#[cold]
fn put_at_edge(buffer: &mut [u8], position: usize, bytes: &[u8]) {
    Output {
        buffer,
        position,
        origin: 0,
    }
    .put_clipped(bytes);
}

/// Spells a number that has as many digits as there is room for, two at a time.
#[inline]
fn fill(mut room: &mut [u8], mut number: u64) {
    const PAIRS: [[u8; 2]; 100] = {
        let (mut pairs, mut pair) = ([[0; 2]; 100], 0);
        while pair < 100 {
            pairs[pair as usize] = [b'0' + pair / 10, b'0' + pair % 10];
            pair += 1;
        }
        pairs
    };
    while let [rest @ .., high, low] = room {
        [*high, *low] = PAIRS[(number % 100) as usize];
        (room, number) = (rest, number / 100);
    }
    if let [first] = room {
        *first = b'0' + number as u8;
    }
}

#[inline]
pub(crate) fn split_base64_group<'a>(
    text: &'a [u8],
    values: &[u8; 256],
) -> Option<([u8; 3], &'a [u8])> {
    let (group, rest) = text.split_first_chunk::<4>()?;
    // What is not a symbol extends its sign over all the others.
    let append =
        |bits: i32, &symbol: &u8| bits << 6 | i32::from(values[usize::from(symbol)].cast_signed());
    match group.iter().fold(0, append).to_be_bytes() {
        [0, bytes @ ..] => Some((bytes, rest)),
        _ => None,
    }
}

#[inline(always)]
pub(crate) fn split_four_digits(text: &[u8]) -> Option<(u32, &[u8])> {
    let (word, rest) = text.split_first_chunk()?;
    let digits = u32::from_le_bytes(*word) ^ 0x3030_3030;
    // A byte above 9 has a high bit, or gets one when 6 is added.
    if (digits | digits.wrapping_add(0x0606_0606)) & 0xF0F0_F0F0 != 0 {
        return None;
    }
    // Each product adds a part, times its weight, to the part that follows it in the text.
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF;
    Some((pairs.wrapping_mul(100 << 16 | 1) >> 16, rest))
}

#[inline(always)]
pub(crate) fn from_big_endian(high: u64, bytes: &[u8]) -> u64 {
    // The short ones are the commonest, and a table of jumps would cost them more than these tests.
    match *bytes {
        [a, ref rest @ ..] if rest.len() < 2 => match *rest {
            [b] => high << 16 | u64::from(u16::from_be_bytes([a, b])),
            _ => high << 8 | u64::from(a),
        },
        [a, b, c, d] => high << 32 | u64::from(u32::from_be_bytes([a, b, c, d])),
        [a, b, c, d, e, f, g, h] => u64::from_be_bytes([a, b, c, d, e, f, g, h]),
        _ => from_odd_width(high, bytes),
    }
}

#[inline(always)]
pub(crate) fn sized_number(size: u8, bytes: &[u8]) -> Option<(u64, usize)> {
    Some(if size < 2 {
        match size {
            0 => ((*bytes.first()?).into(), 1),
            _ => (u16::from_be_bytes(*bytes.first_chunk()?).into(), 2),
        }
    } else {
        match size {
            2 => (u32::from_be_bytes(*bytes.first_chunk()?).into(), 4),
            _ => (u64::from_be_bytes(*bytes.first_chunk()?), 8),
        }
    })
}

#[cold]
fn from_odd_width(high: u64, bytes: &[u8]) -> u64 {
    (bytes.chunks(1)).fold(high, from_big_endian)
}

#[inline]
pub(crate) fn divide_by_ten(number: u64) -> (u64, u8) {
    match usize::BITS {
        64.. => (number / 10, (number % 10) as u8),
        _ => divide_in_steps(number),
    }
}

#[inline]
pub(crate) fn append_digit(number: u64, digit: u8) -> Option<u64> {
    number.checked_mul(10)?.checked_add(digit.into())
}

#[inline(always)]
pub(crate) fn plain_json_len(text: &[u8]) -> usize {
    let mut rest = text;
    while let Some((word, after)) = rest.split_first_chunk() {
        match special_in_json(u64::from_le_bytes(*word)) & each(0x80) {
            0 => rest = after,
            flags => return text.len() - rest.len() + flags.trailing_zeros() as usize / 8,
        }
    }
    text.len() - rest.len() + plain_json_len_bytewise(rest)
}

#[inline(always)]
pub(crate) fn is_plain_json(text: &[u8]) -> bool {
    !any(text, special_in_json)
}

/// Sets the top bit of the first byte that is not plain, and of none before it.
#[inline]
fn special_in_json(word: u64) -> u64 {
    let below = |word: u64, limit| word.wrapping_sub(each(limit));
    // Flipping this bit brings the quote down to 0x20, just above the control characters.
    (below(word ^ each(2), 0x21) | below(word ^ each(b'\\'), 1)) & !word
}

/// IDs nearly always arrive in order, so the end comes first.
#[inline]
#[cfg(feature = "heapless")]
pub(crate) fn first_from<T>(entries: &[(u16, T)], id: u16) -> usize {
    match entries.last() {
        Some(&(last, _)) if id < last => entries.partition_point(|entry| entry.0 < id),
        Some(&(last, _)) if id == last => entries.len() - 1,
        _ => entries.len(),
    }
}

/// Nearly all text on a device is ASCII, which is far quicker to check.
#[inline(always)]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    !any(bytes, |word| word) || core::str::from_utf8(bytes).is_ok()
}

/// A word with this in each byte.
const fn each(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// Whether `flag` sets the top bit of any byte. It is given the bytes in words, some of them twice.
#[inline(always)]
fn any(bytes: &[u8], flag: impl Fn(u64) -> u64) -> bool {
    let flags = if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let mut flags = flag(u64::from_le_bytes(*first)) | flag(u64::from_le_bytes(*last));
        let mut rest = &bytes[8..];
        // Leaving early also keeps the loop from being unrolled, which would slow short text.
        while let Some((word, after @ [_, ..])) = rest.split_first_chunk()
            && flags & each(0x80) == 0
        {
            (flags, rest) = (flag(u64::from_le_bytes(*word)), after);
        }
        flags
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        flag(u64::from(u32::from_le_bytes(*first)) << 32 | u64::from(u32::from_le_bytes(*last)))
    } else if let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) {
        let three =
            u64::from(first) << 16 | u64::from(bytes[bytes.len() / 2]) << 8 | u64::from(last);
        flag(three) & 0xFF_FFFF
    } else {
        0
    };
    flags & each(0x80) != 0
}

/// Copies between slices of the same length.
#[inline(always)]
fn copy(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        if let (Some(to), Some(from)) = (to.first_chunk_mut::<N>(), from.first_chunk()) {
            *to = *from;
        }
        if let (Some(to), Some(from)) = (to.last_chunk_mut::<N>(), from.last_chunk()) {
            *to = *from;
        }
    }
    match from.len() {
        ..8 => match from.len() {
            ..2 => ends::<1>(to, from),
            2..4 => ends::<2>(to, from),
            _ => ends::<4>(to, from),
        },
        8..16 => ends::<8>(to, from),
        16..=32 => ends::<16>(to, from),
        _ => to.copy_from_slice(from),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn four_digits_are_taken_and_nothing_else() {
        for number in 0..10_000 {
            let digits = [1000, 100, 10, 1].map(|weight| b'0' + (number / weight % 10) as u8);
            assert_eq!(super::split_four_digits(&digits), Some((number, &[][..])));
        }
        for (place, byte) in (0..4).flat_map(|place| (0..=255).map(move |byte| (place, byte))) {
            let mut text = *b"9090";
            text[place] = byte;
            assert_eq!(
                super::split_four_digits(&text).is_some(),
                u8::is_ascii_digit(&byte)
            );
        }
    }
}
