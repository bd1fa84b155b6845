//! Floats as text and in binary.

use super::decimal::{self, Number};
use crate::ErrorKind;
use crate::encode::Writer;

/// A Float, in the width of its field.
#[derive(Clone, Copy)]
pub(crate) enum Float {
    Single(f32),
    Double(f64),
}

impl Float {
    /// The bits, and their width in bytes, of the smaller float that loses nothing.
    #[inline]
    pub(crate) fn shortest_bits(self) -> (u64, usize) {
        match self {
            Self::Single(number) => (number.to_bits().into(), 4),
            Self::Double(number) if f64::from(number as f32).to_bits() == number.to_bits() => {
                ((number as f32).to_bits().into(), 4)
            }
            Self::Double(number) => (number.to_bits(), 8),
        }
    }

    /// The number times ten to the `scale` (at most 6), rounded, and whether that is exact.
    ///
    /// It works on the bits, so that a program with no Float links no float arithmetic.
    pub(crate) fn scaled(self, scale: u8) -> Result<(i128, bool), ErrorKind> {
        let (bits, fraction_bits, exponent_bits) = match self {
            Self::Single(number) => (number.to_bits().into(), 23, 8),
            Self::Double(number) => (number.to_bits(), 52, 11),
        };
        let (implicit, all_ones) = (1u64 << fraction_bits, (1 << exponent_bits) - 1);
        let (fraction, head) = (bits & (implicit - 1), (bits >> fraction_bits) as i32);
        let (mantissa, exponent) = match head & all_ones {
            0 => (fraction, 1),
            exponent if exponent < all_ones => (fraction | implicit, exponent),
            _ => return Err(ErrorKind::InvalidNumber),
        };
        let mut exponent = exponent - all_ones / 2 - fraction_bits;
        let mut number = i128::from(mantissa) * i128::from(10u32.pow(scale.into()));
        let (mut exact, mut rounds_up) = (true, false);
        while exponent != 0 {
            if number >> 120 != 0 {
                return Err(ErrorKind::Overflow);
            } else if exponent > 0 {
                (number, exponent) = (number << 1, exponent - 1);
            } else if number == 0 {
                rounds_up = false;
                break;
            } else {
                rounds_up = number & 1 != 0;
                exact &= !rounds_up;
                (number, exponent) = (number >> 1, exponent + 1);
            }
        }
        number += i128::from(rounds_up);
        Ok((if head > all_ones { -number } else { number }, exact))
    }
}

pub(crate) fn parse(text: &[u8]) -> Result<f64, ErrorKind> {
    // `str::parse` alone would also take "nan", "inf" and "+.5".
    Number::parse(text)?;
    let number: f64 = core::str::from_utf8(text)
        .ok()
        .and_then(|text| text.parse().ok())
        .ok_or(ErrorKind::InvalidNumber)?;
    if number.is_finite() {
        Ok(number)
    } else {
        Err(ErrorKind::Overflow)
    }
}

/// The fewest digits that read back as the same number, with no ".0" on a whole one.
fn shortest(value: Float, buffer: &mut ryu::Buffer) -> Result<&[u8], ErrorKind> {
    // The one `f32` whose shortest digits, read as an `f64` and then rounded, give its neighbour.
    const ROUNDS_TWICE: u32 = 0x15AE_43FD;
    let text = match value {
        Float::Single(number) if number.abs().to_bits() == ROUNDS_TWICE => {
            buffer.format_finite(f64::from(number))
        }
        Float::Single(number) if number.is_finite() => buffer.format_finite(number),
        Float::Double(number) if number.is_finite() => buffer.format_finite(number),
        _ => return Err(ErrorKind::NotFinite),
    }
    .as_bytes();
    Ok(text.strip_suffix(b".0").unwrap_or(text))
}

/// Writes an exponent for very large and very small numbers.
pub(crate) fn write_short(out: &mut Writer<'_>, value: Float) -> Result<(), ErrorKind> {
    out.put(shortest(value, &mut ryu::Buffer::new())?);
    Ok(())
}

/// Never writes an exponent, which some peers refuse in plain text.
pub(crate) fn write_positional(out: &mut Writer<'_>, value: Float) -> Result<(), ErrorKind> {
    let mut buffer = ryu::Buffer::new();
    let text = shortest(value, &mut buffer)?;
    let mut parts = text.split(|&byte| byte == b'e');
    let (Some(mantissa), Some(exponent)) = (parts.next(), parts.next()) else {
        out.put(text);
        return Ok(());
    };
    let (negative, mantissa) = decimal::split_sign(mantissa);
    let (small, exponent) = decimal::split_sign(exponent);
    let exponent = decimal::digits(exponent)? as usize;
    // The mantissa has one digit before its point.
    let digits = mantissa.iter().copied().filter(|&byte| byte != b'.');
    if negative {
        out.byte(b'-');
    }
    if small {
        out.put(b"0.");
        (1..exponent).for_each(|_| out.byte(b'0'));
        digits.for_each(|digit| out.byte(digit));
    } else {
        let mut digits = digits.peekable();
        (0..=exponent).for_each(|_| out.byte(digits.next().unwrap_or(b'0')));
        if digits.peek().is_some() {
            out.byte(b'.');
        }
        digits.for_each(|digit| out.byte(digit));
    }
    Ok(())
}
