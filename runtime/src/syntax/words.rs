//! Short runs of bytes, a word at a time, for builds that favour speed.
//!
//! Most values are a few bytes long, and a loop or a call to `memcpy` would cost more than the rest
//! of their entry. Two words that overlap cover any length between one word and two.

/// A word with this in each byte.
pub(crate) const fn each(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// Whether `flag` sets the top bit of any byte. It is given the bytes in words, some of them twice.
#[inline(always)]
pub(crate) fn any(bytes: &[u8], flag: impl Fn(u64) -> u64) -> bool {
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
pub(crate) fn copy(to: &mut [u8], from: &[u8]) {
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
        _ if !crate::FOR_SPEED => to.copy_from_slice(from),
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
