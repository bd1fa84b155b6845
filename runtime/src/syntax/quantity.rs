//! Numbers of any size, compared in decimal so that thresholds link no float code.

use super::decimal::{self, Number, divide_by_ten};
use super::float::{self, Float};
use crate::tuning::Output;

/// Rounding never takes one of the first six decimals.
const DECIMALS: i32 = 6;

/// Nor does it leave a threshold with fewer digits than every `f32` has right. So the
/// `0.1000000014901162` of a server that counts in `f32` is 0.1, and a tiny step is not zero.
const THRESHOLD_LIMIT: u64 = 10u64.pow(6);

/// A Float keeps as many as every `f64` has right, so that the noise of arithmetic crosses no
/// threshold.
const FLOAT_LIMIT: u64 = 10u64.pow(15);

/// Every Float lies between these powers of ten, so a threshold beyond one acts just as it does.
const GREATEST_POWER: i32 = 309;
const LEAST_POWER: i32 = -324;

/// A magnitude times a power of ten.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, packed(4))] // Twelve bytes, not sixteen: each observation holds four.
pub(crate) struct Quantity {
    magnitude: u64,
    exponent: i16,
    negative: bool,
}

impl Quantity {
    pub(crate) const ZERO: Self = Self::whole(false, 0);

    pub(crate) const fn whole(negative: bool, magnitude: u64) -> Self {
        Self {
            magnitude,
            exponent: 0,
            negative,
        }
    }

    /// Whether it is negative, its magnitude, and its power of ten.
    #[cfg(feature = "handler")]
    pub(crate) fn to_parts(self) -> (bool, u64, i16) {
        (self.negative, self.magnitude, self.exponent)
    }

    /// Undoes `to_parts`, unless the power is far beyond that of any number.
    #[cfg(feature = "handler")]
    pub(crate) fn from_parts(negative: bool, magnitude: u64, exponent: i16) -> Option<Self> {
        let powers = 2 * LEAST_POWER..=2 * GREATEST_POWER;
        powers.contains(&exponent.into()).then_some(Self {
            magnitude,
            exponent,
            negative,
        })
    }

    /// Drops digits until it has six decimals or its magnitude is below `limit`, and rounds.
    fn round(number: &mut Number, limit: u64) {
        let mut dropped = 0;
        while number.exponent < -DECIMALS && number.magnitude >= limit {
            (number.magnitude, dropped) = divide_by_ten(number.magnitude);
            number.exponent += 1;
        }
        number.magnitude += u64::from(dropped >= 5);
    }

    /// A Float as it is compared, unless it is not finite.
    pub(crate) fn of_float(float: Float) -> Option<Self> {
        let mut number = float.decimal()?;
        Self::round(&mut number, FLOAT_LIMIT);
        Some(Self {
            magnitude: number.magnitude,
            exponent: number.exponent as i16,
            negative: number.negative,
        })
    }

    /// Reads a threshold: any decimal, with or without an exponent. Equal numbers come out with
    /// equal fields.
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        let mut parsed = Number::parse(text);
        let number = parsed.as_mut().ok()?;
        Self::round(number, THRESHOLD_LIMIT);
        let mut quantity = Self::ZERO;
        // The last digit that is not zero gives the fields, and the first may put it out of range.
        let (mut rest, mut power) = (number.magnitude, number.exponent);
        while rest != 0 {
            let (tens, digit) = divide_by_ten(rest);
            let bounded = power.clamp(LEAST_POWER, GREATEST_POWER);
            if power >= GREATEST_POWER || (tens == 0 && power < LEAST_POWER) {
                (quantity.magnitude, quantity.exponent) = (1, bounded as i16);
            } else if digit != 0 && quantity.is_zero() {
                (quantity.magnitude, quantity.exponent) = (rest, power as i16);
            }
            quantity.negative = number.negative;
            (rest, power) = (tens, power.saturating_add(1));
        }
        Some(quantity)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.magnitude == 0
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.negative
    }

    /// The sign (-1, 0 or 1) of this, less `other`, less a few `steps`. It is exact.
    pub(crate) fn sign_less(&self, other: &Self, step: &Self, steps: i32) -> i32 {
        let mut terms = [(*self, 1), (*other, -1), (*step, -steps)];
        let mut power = self.exponent.min(other.exponent).min(step.exponent);
        // Adds column by column from the right. The leftmost that is not zero gives the sign.
        let (mut carry, mut leftmost) = (0, 0);
        loop {
            let mut is_done = carry == 0;
            for (term, weight) in &mut terms {
                is_done &= term.is_zero();
                if term.exponent <= power {
                    let (tens, digit) = divide_by_ten(term.magnitude);
                    term.magnitude = tens;
                    carry += i32::from(digit) * if term.negative { -*weight } else { *weight };
                }
            }
            if is_done {
                return i32::signum(leftmost);
            } else if carry % 10 != 0 {
                leftmost = carry;
            }
            (carry, power) = (carry / 10, power + 1);
        }
    }

    /// The sign of this less `other`.
    pub(crate) fn compare(&self, other: &Self) -> i32 {
        self.sign_less(other, other, 0)
    }

    /// The nearest `f64` that is finite, and zero only for zero.
    pub(crate) fn to_f64(self) -> f64 {
        let size = float::from_decimal(false, self.magnitude, self.exponent.into());
        let bits = size.unwrap_or(f64::MAX).to_bits();
        f64::from_bits(u64::from(self.negative) << 63 | bits.max((!self.is_zero()).into()))
    }

    /// Never writes an exponent, which the grammar of attributes lacks.
    pub(crate) fn write(&self, out: &mut Output<'_>) {
        let mut buffer = [0; 20];
        let digits = decimal::format(self.magnitude, &mut buffer);
        float::write_decimal(out, self.negative, digits, self.exponent.into());
    }
}

#[cfg(test)]
mod tests {
    use super::Quantity;

    #[test]
    fn a_sign_is_that_of_plain_arithmetic() {
        let magnitudes = [0, 1, 5, 10, 99, 100, 101, u64::MAX];
        let all = || {
            let forms = [(0, false), (0, true), (-2, false), (1, true), (1, false)];
            forms.into_iter().flat_map(|(exponent, negative)| {
                magnitudes.map(|magnitude| Quantity {
                    magnitude,
                    exponent,
                    negative,
                })
            })
        };
        let hundredths = |it: Quantity| {
            let size = i128::from(it.magnitude) * 10i128.pow((it.exponent + 2) as u32);
            if it.negative { -size } else { size }
        };
        for (first, second) in all().flat_map(|first| all().map(move |second| (first, second))) {
            for (step, steps) in all().zip([-1, 1, 2].into_iter().cycle()) {
                let sum =
                    hundredths(first) - hundredths(second) - i128::from(steps) * hundredths(step);
                assert_eq!(first.sign_less(&second, &step, steps), sum.signum() as i32);
            }
        }
    }
}
