//! What an observer was last sent, in brief.

use super::exchange::Exchange;
use crate::syntax::decimal::MILLION;
use crate::syntax::float::Float;
use crate::{Path, Value};

/// Enough of what is at a path to tell whether it has changed.
#[derive(Clone, Copy)]
#[repr(C)] // As for `Exchange`.
pub(super) struct Snapshot {
    pub(super) level: Level,
    /// FNV-1a, of the paths and the values.
    pub(super) digest: u64,
    /// In millionths, if it has a level.
    pub(super) number: i128,
}

/// What an edge is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    /// The path names anything but one finite number or one Boolean.
    None,
    Low,
    High,
}

impl Snapshot {
    pub(super) const EMPTY: Self = Self {
        level: Level::None,
        digest: 0,
        number: 0,
    };

    #[inline(never)]
    fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.digest = (self.digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    }

    #[inline(never)]
    fn add_bits(&mut self, bits: u64) {
        self.add(&bits.to_le_bytes());
    }

    /// Takes in any value but a Float.
    fn note(&mut self, value: &Value<'_>) {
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
        let whole = if is_signed {
            i128::from(bits as i64)
        } else {
            bits.into()
        };
        self.number = whole * i128::from(MILLION);
        self.level = if bits == 0 { Level::Low } else { Level::High };
    }

    /// Takes in a value if it is a Float.
    pub(super) fn note_float(&mut self, value: &Value<'_>) {
        let (bits, float) = match *value {
            Value::Float(number) => (number.to_bits(), Float::Double(number)),
            Value::Float32(number) => (number.to_bits().into(), Float::Single(number)),
            _ => return,
        };
        self.add_bits(bits);
        if let Ok((number, _)) = float.scaled(6) {
            self.number = number;
            self.level = if number == 0 { Level::Low } else { Level::High };
        }
    }
}

impl Exchange<'_> {
    /// Takes a snapshot of what the caller would read at `scope`.
    #[inline(never)]
    pub(super) fn snapshot(&self, scope: &Path, snapshot: &mut Snapshot) {
        (snapshot.level, snapshot.digest) = (Level::None, 0xCBF2_9CE4_8422_2325);
        self.for_each_value(scope, |path, value| {
            snapshot.add_bits(path.rank());
            snapshot.note(value);
            (self.optional.note_float)(snapshot, value);
            if path != scope {
                snapshot.level = Level::None;
            }
        });
    }
}
