//! Ranges, lengths and lists of allowed values.
//!
//! Every value maps to an `i64` key that keeps its order, so one integer comparison serves all
//! types and no float arithmetic is linked.

use crate::{Type, Value};

/// What a resource's values must satisfy.
pub struct Limit {
    /// The allowed numbers, or the allowed lengths of text and bytes. None allows any.
    spans: &'static [Span],
    choices: &'static [&'static str],
    /// A pointer, so that only the program's types are linked.
    admits: fn(&Self, &Value<'_>) -> bool,
}

impl Limit {
    /// For a resource of type `ty`. An empty list allows anything.
    pub const fn new(ty: Type, spans: &'static [Span], choices: &'static [&'static str]) -> Self {
        let admits: fn(&Self, &Value<'_>) -> bool = match ty {
            _ if !choices.is_empty() => |limit, value| match value {
                Value::String(text) if limit.choices.iter().any(|&choice| *text == *choice) => {
                    limit.spans.is_empty() || limit.admits_length(value)
                }
                _ => false,
            },
            _ if spans.is_empty() => |_, _| true,
            Type::String | Type::CoreLink | Type::Opaque => Self::admits_length,
            // Callers widen a `Float32`, so that a write links no software float routine.
            Type::Float => |limit, value| match value {
                Value::Float(number) => limit.admits_key(float_key(*number)),
                _ => false,
            },
            _ => |limit, value| {
                limit.admits_key(match *value {
                    Value::Integer(number) => number,
                    Value::Time(time) => time.unix(),
                    Value::Unsigned(number) => unsigned_key(number),
                    _ => return false,
                })
            },
        };
        Self {
            spans,
            choices,
            admits,
        }
    }

    pub(crate) fn admits(&self, value: &Value<'_>) -> bool {
        (self.admits)(self, value)
    }

    fn admits_length(&self, value: &Value<'_>) -> bool {
        let bytes = match value {
            Value::String(text) => text.as_bytes(),
            Value::Opaque(bytes) => bytes,
            _ => return false,
        };
        self.admits_key(bytes.len() as i64)
    }

    fn admits_key(&self, key: i64) -> bool {
        self.spans
            .iter()
            .any(|span| span.low <= key && key <= span.high)
    }
}

/// One end of a range, as the attribute spells it.
#[derive(Clone, Copy)]
pub enum Bound {
    /// No bound.
    Open,
    /// An integer literal.
    Integer(i128),
    /// A float literal.
    Float(f64),
}

/// The keys from `low` to `high`, both included.
pub struct Span {
    low: i64,
    high: i64,
}

impl Span {
    /// One alternative of a `range` on a resource of type `ty`.
    pub const fn range(ty: Type, low: Bound, high: Bound, includes_high: bool) -> Self {
        let (least, most) = match ty {
            Type::Integer | Type::Time => (i64::MIN as i128, i64::MAX as i128),
            Type::Unsigned => (0, u64::MAX as i128),
            Type::Float => return Self::floats(low, high, includes_high),
            _ => panic!(
                "a numeric `range` needs a number: use `length` for text and bytes, or remove it"
            ),
        };
        let low = whole(low, least);
        let high = whole(high, most + !includes_high as i128) - !includes_high as i128;
        let (low, high) = (
            if low < least { least } else { low },
            if high > most { most } else { high },
        );
        match ty {
            _ if low > high => Self { low: 1, high: 0 },
            Type::Unsigned => Self {
                low: unsigned_key(low as u64),
                high: unsigned_key(high as u64),
            },
            _ => Self {
                low: low as i64,
                high: high as i64,
            },
        }
    }

    /// One alternative of a `length` on a resource of type `ty`.
    pub const fn length(ty: Type, low: Bound, high: Bound, includes_high: bool) -> Self {
        assert!(
            matches!(ty, Type::String | Type::CoreLink | Type::Opaque),
            "`length` needs text or bytes: use `range` for a number, or remove it"
        );
        Self::range(Type::Integer, low, high, includes_high)
    }

    /// One alternative of a `range` of texts on a resource of type `ty`.
    pub const fn choice(ty: Type, text: &'static str) -> &'static str {
        assert!(
            matches!(ty, Type::String | Type::CoreLink),
            "a `range` of texts needs a String: write numbers, or remove it"
        );
        text
    }

    /// A bound sent as a 4-byte float is rounded, and must still be in range.
    const fn floats(low: Bound, high: Bound, includes_high: bool) -> Self {
        const fn rounded(bound: f64) -> f64 {
            if (bound as f32).is_finite() {
                bound as f32 as f64
            } else {
                bound
            }
        }
        let (low, high) = (
            fraction(low, f64::NEG_INFINITY),
            fraction(high, f64::INFINITY),
        );
        Self {
            low: float_key(low.min(rounded(low))),
            high: if includes_high || high.is_infinite() {
                float_key(high.max(rounded(high)))
            } else {
                float_key(high) - 1
            },
        }
    }
}

const fn whole(bound: Bound, open: i128) -> i128 {
    match bound {
        Bound::Open => open,
        Bound::Integer(number) => number,
        Bound::Float(_) => panic!("the bounds of an integer or a length are whole numbers"),
    }
}

const fn fraction(bound: Bound, open: f64) -> f64 {
    match bound {
        Bound::Open => open,
        Bound::Integer(number) => number as f64,
        Bound::Float(number) => number,
    }
}

const fn unsigned_key(number: u64) -> i64 {
    number as i64 ^ i64::MIN
}

/// Both zeros share a key, and NaNs lie beyond the infinities.
pub(crate) const fn float_key(number: f64) -> i64 {
    let magnitude = number.to_bits() as i64 & i64::MAX;
    if number.is_sign_negative() {
        -magnitude
    } else {
        magnitude
    }
}
