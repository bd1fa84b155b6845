//! Checking UTF-8.

use super::words;

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    match crate::FOR_SPEED {
        // Nearly all text on a device is ASCII, which is far quicker to check.
        true => !words::any(bytes, |word| word) || core::str::from_utf8(bytes).is_ok(),
        false => is_utf8_bytewise(bytes),
    }
}

/// A fifth of the flash of `core`'s check, which has a table and reads by words.
fn is_utf8_bytewise(bytes: &[u8]) -> bool {
    // The character so far, how many bytes it has left, and how many bits a shorter form holds.
    let (mut code, mut left, mut shorter) = (0, 0, 0);
    for &byte in bytes {
        let ones = byte.leading_ones();
        if (ones == 1) != (left > 0) || ones > 4 {
            return false;
        } else if ones > 1 {
            (code, left, shorter) = (0, ones, (5 * ones - 4).max(7));
        }
        if ones > 0 {
            (code, left) = (code << 6 | u32::from(byte) & 0x7F >> ones, left - 1);
            if left == 0 && (code >> shorter == 0 || char::from_u32(code).is_none()) {
                return false;
            }
        }
    }
    left == 0
}

#[cfg(test)]
mod tests {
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
                        super::is_utf8_bytewise(bytes),
                        str::from_utf8(bytes).is_ok(),
                        "{bytes:02X?}"
                    );
                }
            }
        }
    }
}
