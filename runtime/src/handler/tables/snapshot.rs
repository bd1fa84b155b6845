//! What an observer was last sent, in brief.

use crate::Value;
use crate::syntax::float::Float;
use crate::syntax::quantity::Quantity;

/// Enough of what is at a path to tell whether it has changed.
#[derive(Clone, Copy)]
#[repr(C)] // As for `Exchange`.
pub(in crate::handler) struct Snapshot {
    pub(in crate::handler) level: Level,
    /// Whether it holds neither NaN nor an infinity.
    pub(in crate::handler) is_finite: bool,
    /// The value, if it has a level.
    pub(in crate::handler) number: Quantity,
    /// FNV-1a, of the paths and the values.
    pub(in crate::handler) digest: u64,
}

/// What an edge is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::handler) enum Level {
    /// The path names anything but one finite number or one Boolean.
    None,
    Low,
    High,
}

impl Snapshot {
    pub(in crate::handler) const EMPTY: Self = Self {
        level: Level::None,
        is_finite: false,
        digest: 0,
        number: Quantity::ZERO,
    };

    #[inline(never)]
    pub(in crate::handler) fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.digest = (self.digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    }

    #[inline(never)]
    pub(in crate::handler) fn add_bits(&mut self, bits: u64) {
        self.add(&bits.to_le_bytes());
    }

    /// Takes in any value but a Float.
    pub(in crate::handler) fn note(&mut self, value: &Value<'_>) {
        let (bits, is_signed) = match value {
            Value::Integer(number) => (*number as u64, true),
            Value::Time(time) => (time.unix() as u64, true),
            Value::Unsigned(number) => (*number, false),
            Value::Boolean(flag) => ((*flag).into(), false),
            Value::ObjectLink(link) => {
                let ids = u32::from(link.instance_id()) << 16 | u32::from(link.object_id());
                return self.add_bits(ids.into());
            }
            Value::String(text) => return self.add(text.as_bytes().undecoded()),
            Value::Opaque(bytes) => return self.add(bytes.undecoded()),
            Value::Float(_) | Value::Float32(_) => return,
        };
        self.add_bits(bits);
        self.number = match is_signed && (bits as i64) < 0 {
            true => Quantity::whole(true, bits.wrapping_neg()),
            false => Quantity::whole(false, bits),
        };
        self.level = if bits == 0 { Level::Low } else { Level::High };
    }

    /// Takes in a value if it is a Float. Its number only matters if it is observed alone.
    pub(in crate::handler) fn note_float(&mut self, value: &Value<'_>, is_alone: bool) {
        let (bits, float) = match *value {
            Value::Float(number) => (number.to_bits(), Float::Double(number)),
            Value::Float32(number) => (number.to_bits().into(), Float::Single(number)),
            _ => return,
        };
        self.add_bits(bits);
        self.is_finite &= float.is_finite();
        if is_alone && let Some(number) = Quantity::of_float(float) {
            self.number = number;
            self.level = if self.number.is_zero() {
                Level::Low
            } else {
                Level::High
            };
        }
    }
}
