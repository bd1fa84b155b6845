//! Floats as text and in binary. Only a `FloatCodec` may refer to this, or every program links it.

use super::decimal::{self, Number};
use crate::encode::output::Output;
use crate::{ErrorKind, Value};

/// A Float in the smaller width that loses nothing.
pub(crate) enum Binary {
    Single(f32),
    Double(f64),
}

impl Binary {
    pub(crate) fn shortest(value: &Value<'_>) -> Result<Self, ErrorKind> {
        match *value {
            Value::Float32(number) => Ok(Self::Single(number)),
            Value::Float(number) if f64::from(number as f32).to_bits() == number.to_bits() => {
                Ok(Self::Single(number as f32))
            }
            Value::Float(number) => Ok(Self::Double(number)),
            _ => Err(ErrorKind::WrongType),
        }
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
fn shortest<'b>(value: &Value<'_>, buffer: &'b mut ryu::Buffer) -> Result<&'b [u8], ErrorKind> {
    // The one `f32` whose shortest digits, read as an `f64` and then rounded, give its neighbour.
    const ROUNDS_TWICE: u32 = 0x15AE_43FD;
    let text = match *value {
        Value::Float32(number) if number.abs().to_bits() == ROUNDS_TWICE => {
            buffer.format_finite(f64::from(number))
        }
        Value::Float32(number) if number.is_finite() => buffer.format_finite(number),
        Value::Float(number) if number.is_finite() => buffer.format_finite(number),
        _ => return Err(ErrorKind::NotFinite),
    }
    .as_bytes();
    Ok(text.strip_suffix(b".0").unwrap_or(text))
}

/// Writes an exponent for very large and very small numbers.
#[cfg(feature = "json")]
pub(crate) fn write_short(out: &mut Output<'_>, value: &Value<'_>) -> Result<(), ErrorKind> {
    out.put(shortest(value, &mut ryu::Buffer::new())?);
    Ok(())
}

/// Never writes an exponent, which some peers refuse in plain text.
pub(crate) fn write_positional(out: &mut Output<'_>, value: &Value<'_>) -> Result<(), ErrorKind> {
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
