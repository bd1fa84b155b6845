//! Decimal numbers, read and written exactly and without floats.

use crate::encode::Writer;
use crate::{ErrorKind, FOR_SPEED};

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn write_signed(out: &mut Writer<'_>, number: i64) {
    if number < 0 {
        out.byte(b'-');
    }
    write(out, number.unsigned_abs());
}

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn write(out: &mut Writer<'_>, number: u64) {
    if FOR_SPEED && number < 10 {
        return out.byte(b'0' + number as u8);
    }
    let mut digits = [0; 20];
    out.put(format(number, &mut digits));
}

/// Times and thresholds are held in millionths, so that they need no floats.
pub(crate) const MILLION: u32 = 1_000_000;

pub(crate) fn write_millionths(out: &mut Writer<'_>, number: i64) {
    let mut digits = [0; 20];
    let (whole, fraction) = split_millionths(number.unsigned_abs(), &mut digits);
    if number < 0 {
        out.byte(b'-');
    }
    out.put(whole);
    if !fraction.is_empty() {
        out.byte(b'.');
        out.put(fraction);
    }
}

/// The digits before the point, and those after it less the zeros at the end.
pub(crate) fn split_millionths(number: u64, digits: &mut [u8; 20]) -> (&[u8], &[u8]) {
    *digits = [b'0'; 20];
    let start = 20usize.saturating_sub(format(number, digits).len());
    let (whole, mut fraction) = digits.split_at(14);
    while let [rest @ .., b'0'] = fraction {
        fraction = rest;
    }
    (&whole[start.min(13)..], fraction)
}

/// Reads a number in millionths, rounded toward zero, and says whether that is exact.
pub(crate) fn millionths(text: &[u8]) -> Result<(i64, bool), ErrorKind> {
    let number = Number::parse(text)?;
    let (magnitude, exact) = number.scaled(6)?;
    let magnitude = i64::try_from(magnitude).map_err(|_| ErrorKind::Overflow)?;
    Ok((
        if number.negative {
            -magnitude
        } else {
            magnitude
        },
        exact,
    ))
}

/// A number of up to 64 bits and a sign, times ten to the `exponent`, and whether that is exact.
pub(crate) fn shift(mut number: i128, mut exponent: i32) -> Result<(i128, bool), ErrorKind> {
    let mut exact = true;
    while exponent != 0 && number != 0 {
        let magnitude = u64::try_from(number.unsigned_abs()).map_err(|_| ErrorKind::Overflow)?;
        if exponent > 0 {
            (number, exponent) = (number * 10, exponent - 1);
        } else {
            let (tenth, digit) = divide_by_ten(magnitude);
            exact &= digit == 0;
            (number, exponent) = (number.signum() * i128::from(tenth), exponent + 1);
        }
    }
    Ok((number, exact))
}

/// Spells `number` at the end of `digits`, and returns that part.
#[inline]
pub(crate) fn format(mut number: u64, digits: &mut [u8; 20]) -> &[u8] {
    let mut start = digits.len();
    for slot in digits.iter_mut().rev() {
        let digit;
        (number, digit) = divide_by_ten(number);
        *slot = b'0' + digit;
        start -= 1;
        if number == 0 {
            break;
        }
    }
    digits.get(start..).unwrap_or_default()
}

/// On a 32-bit target, long division by 16-bit steps saves linking a 64-bit division routine.
#[inline(always)]
fn divide_by_ten(number: u64) -> (u64, u8) {
    if FOR_SPEED && usize::BITS >= 64 {
        return (number / 10, (number % 10) as u8);
    }
    let (high, low) = ((number >> 32) as u32, number as u32);
    let middle = (high % 10) << 16 | low >> 16;
    let last = (middle % 10) << 16 | low & 0xFFFF;
    (
        u64::from(high / 10) << 32 | u64::from((middle / 10) << 16 | (last / 10)),
        (last % 10) as u8,
    )
}

#[inline(always)]
pub(crate) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        _ => (false, text),
    }
}

/// Reads one or more digits and nothing else.
#[cfg_attr(for_speed, inline(always))]
pub(crate) fn digits(text: &[u8]) -> Result<u64, ErrorKind> {
    if text.is_empty() {
        return Err(ErrorKind::InvalidNumber);
    }
    text.iter()
        .try_fold(0, |number, &byte| append(number, byte))
}

#[cfg_attr(for_speed, inline(always))]
fn append(number: u64, byte: u8) -> Result<u64, ErrorKind> {
    match byte.wrapping_sub(b'0') {
        digit @ 0..10 => number
            .checked_mul(10)
            .and_then(|tens| tens.checked_add(digit.into()))
            .ok_or(ErrorKind::Overflow),
        _ => Err(ErrorKind::InvalidNumber),
    }
}

/// The parts of a number such as `-12.5e3`.
pub(crate) struct Number<'a> {
    pub(crate) negative: bool,
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i32,
}

impl<'a> Number<'a> {
    /// JSON's grammar, and leading zeros.
    pub(crate) fn parse(text: &'a [u8]) -> Result<Self, ErrorKind> {
        let (negative, rest) = split_sign(text);
        let (whole, rest) = split_digits(rest)?;
        let (fraction, rest) = match rest {
            [b'.', rest @ ..] => split_digits(rest)?,
            _ => (&[][..], rest),
        };
        let exponent = match rest {
            [] => 0,
            [b'e' | b'E', rest @ ..] => {
                let (negative, rest) = rest
                    .strip_prefix(b"+")
                    .map_or_else(|| split_sign(rest), |rest| (false, rest));
                let (digits, []) = split_digits(rest)? else {
                    return Err(ErrorKind::InvalidNumber);
                };
                let size = digits.iter().fold(0i32, |size, digit| {
                    size.saturating_mul(10)
                        .saturating_add((digit - b'0').into())
                });
                if negative { -size } else { size }
            }
            _ => return Err(ErrorKind::InvalidNumber),
        };
        Ok(Self {
            negative,
            whole,
            fraction,
            exponent,
        })
    }

    /// The magnitude times ten to the `scale`, rounded down, and whether that is exact.
    pub(crate) fn scaled(&self, scale: i32) -> Result<(u64, bool), ErrorKind> {
        // How many digits stand before the point, once it has moved.
        let mut before_point =
            self.whole.len() as i64 + i64::from(self.exponent) + i64::from(scale);
        let (mut magnitude, mut exact) = (0, true);
        for &digit in self.whole.iter().chain(self.fraction) {
            match before_point {
                1.. => magnitude = append(magnitude, digit)?,
                _ => exact &= digit == b'0',
            }
            before_point -= 1;
        }
        while before_point > 0 && magnitude != 0 {
            magnitude = append(magnitude, b'0')?;
            before_point -= 1;
        }
        Ok((magnitude, exact))
    }
}

fn split_digits(text: &[u8]) -> Result<(&[u8], &[u8]), ErrorKind> {
    let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    text.split_at_checked(count)
        .filter(|_| count > 0)
        .ok_or(ErrorKind::InvalidNumber)
}
