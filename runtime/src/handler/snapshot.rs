//! What an observer was last sent, in brief.

use super::exchange::Exchange;
use crate::syntax::decimal::MILLION;
use crate::syntax::float::Float;
use crate::{Path, Value};

/// Enough of what is at a path to tell whether it has changed.
#[derive(Clone, Copy)]
#[repr(C)] // As for `Exchange`.
pub(super) struct Snapshot {
    /// Whether `number` is other than zero, if the path names one finite number or one Boolean.
    pub(super) level: Option<bool>,
    /// FNV-1a, of the paths and the values.
    pub(super) digest: u64,
    /// In millionths.
    pub(super) number: i128,
}

impl Snapshot {
    pub(super) const EMPTY: Self = Self {
        level: None,
        digest: 0,
        number: 0,
    };

    #[inline(never)]
    fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.digest = (self.digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    }
}

impl Exchange<'_> {
    /// Takes a snapshot of what the caller would read at `scope`.
    #[inline(never)]
    pub(super) fn snapshot(&self, scope: &Path, snapshot: &mut Snapshot) {
        (snapshot.level, snapshot.digest) = (None, 0xCBF2_9CE4_8422_2325);
        self.for_each_value(scope, |path, value| {
            snapshot.add(&path.rank().to_le_bytes());
            if let Some(number) = self.add_value(value, snapshot).filter(|_| path == scope) {
                (snapshot.level, snapshot.number) = (Some(number != 0), number);
            }
        });
    }

    /// Adds a value to the digest, and returns it in millionths.
    fn add_value(&self, value: &Value<'_>, snapshot: &mut Snapshot) -> Option<i128> {
        let bits = match value {
            Value::Integer(number) => *number as u64,
            Value::Time(time) => time.unix() as u64,
            Value::Unsigned(number) => *number,
            Value::Boolean(flag) => (*flag).into(),
            Value::Float(number) => number.to_bits(),
            Value::Float32(number) => number.to_bits().into(),
            Value::ObjectLink(link) => {
                u64::from(link.instance_id()) << 16 | u64::from(link.object_id())
            }
            Value::String(text) => return self.add_value(&Value::Opaque(text.bytes()), snapshot),
            Value::Opaque(bytes) => {
                bytes.for_each_chunk(|chunk| snapshot.add(chunk));
                return None;
            }
        };
        snapshot.add(&bits.to_le_bytes());
        let whole = match *value {
            Value::Float(number) => return (self.optional.millionths)(&Float::Double(number)),
            Value::Float32(number) => return (self.optional.millionths)(&Float::Single(number)),
            Value::ObjectLink(_) => return None,
            Value::Unsigned(_) => i128::from(bits),
            _ => i128::from(bits as i64),
        };
        Some(whole * i128::from(MILLION))
    }
}
