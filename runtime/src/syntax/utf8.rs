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
    // How many bytes the character has left, and the range of the next.
    let (mut left, mut low, mut high) = (0u8, 0x80, 0xBF);
    for &byte in bytes {
        if left > 0 {
            if byte < low || byte > high {
                return false;
            }
            (left, low, high) = (left - 1, 0x80, 0xBF);
        } else if byte >= 0x80 {
            if !(0xC2..=0xF4).contains(&byte) {
                return false;
            }
            left = byte.leading_ones() as u8 - 1;
            // No overlong form, no surrogate, and nothing past U+10FFFF.
            match byte {
                0xE0 => low = 0xA0,
                0xF0 => low = 0x90,
                0xED => high = 0x9F,
                0xF4 => high = 0x8F,
                _ => {}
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
