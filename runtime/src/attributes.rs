//! Notification attributes, which say when an observed value is sent.

use core::str::FromStr;

use crate::encode::Writer;
use crate::syntax::decimal::{self, MILLION};
use crate::{ErrorKind, Type};

/// An attribute's place in `NAMES`. Each greatest period follows its least.
pub(crate) type Key = usize;

pub(crate) const PMIN: Key = 0;
pub(crate) const PMAX: Key = 1;
pub(crate) const GT: Key = 2;
pub(crate) const LT: Key = 3;
pub(crate) const ST: Key = 4;
pub(crate) const EPMIN: Key = 5;
pub(crate) const EPMAX: Key = 6;
pub(crate) const EDGE: Key = 7;
pub(crate) const CON: Key = 8;
pub(crate) const HQMAX: Key = 9;
pub(crate) const COUNT: usize = 10;

/// Padded with spaces, since a table of slices would take more flash than the names.
const NAMES: &[[u8; 5]; COUNT] = &[
    *b"pmin ", *b"pmax ", *b"gt   ", *b"lt   ", *b"st   ", *b"epmin", *b"epmax", *b"edge ",
    *b"con  ", *b"hqmax",
];

#[inline(never)]
fn name_of(key: Key) -> &'static [u8] {
    let mut name = NAMES.get(key).map_or(&[][..], |name| name);
    while let [rest @ .., b' '] = name {
        name = rest;
    }
    name
}

/// A bit for each attribute that only a number can have.
const THRESHOLDS: u32 = 1 << GT | 1 << LT | 1 << ST;

/// The notification attributes of one path, from a query such as `pmin=10&gt=50.5`.
///
/// `gt`, `lt` and `st` are held exactly, in millionths, so that they link no float code. They have
/// at most six decimals, and lie within ±9.2e12.
///
/// ```
/// use lwm2m_runtime::Attributes;
///
/// let attributes: Attributes = "pmin=10&gt=50.5".parse()?;
/// assert_eq!((attributes.pmin(), attributes.gt()), (Some(10), Some(50.5)));
/// # Ok::<(), lwm2m_runtime::ErrorKind>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C)] // The bits come first, where a Cortex-M reaches them with short instructions.
pub struct Attributes {
    /// A bit for each one that is set. Testing it takes less flash than testing 64 bits.
    present: u32,
    /// Zero where it is not set.
    values: [i64; COUNT],
}

macro_rules! getters {
    ($($name:ident: $key:ident -> $ty:ty = $convert:expr, $doc:literal;)*) => {
        impl Attributes {$(
            #[doc = $doc]
            pub fn $name(&self) -> Option<$ty> {
                self.get($key).map($convert)
            }
        )*}

        impl core::fmt::Debug for Attributes {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                let mut fields = f.debug_struct("Attributes");
                $(if let Some(value) = self.$name() {
                    fields.field(stringify!($name), &value);
                })*
                fields.finish()
            }
        }
    };
}

getters! {
    pmin: PMIN -> u32 = whole, "The least time between notifications, in seconds.";
    pmax: PMAX -> u32 = whole, "The most time between notifications, in seconds.";
    gt: GT -> f64 = fraction, "The upper threshold.";
    lt: LT -> f64 = fraction, "The lower threshold.";
    st: ST -> f64 = fraction, "The change that is worth a notification.";
    epmin: EPMIN -> u32 = whole, "The least time between evaluations, in seconds.";
    epmax: EPMAX -> u32 = whole, "The most time between evaluations, in seconds.";
    edge: EDGE -> bool = flag, "Whether a Boolean is sent when it rises, or when it falls.";
    con: CON -> bool = flag, "Whether notifications are confirmable.";
    hqmax: HQMAX -> u32 = whole, "How many values may be stored while offline.";
}

fn whole(value: i64) -> u32 {
    value as u32
}

fn fraction(value: i64) -> f64 {
    value as f64 / f64::from(MILLION)
}

fn flag(value: i64) -> bool {
    value != 0
}

impl Attributes {
    /// None at all.
    pub const NONE: Self = Self {
        present: 0,
        values: [0; COUNT],
    };

    pub(crate) fn is_none(&self) -> bool {
        self.present == 0
    }

    #[inline(always)]
    pub(crate) fn has(&self, key: Key) -> bool {
        self.present >> key & 1 != 0
    }

    /// Whether it says which changes of a value are worth a notification.
    pub(crate) fn has_conditions(&self) -> bool {
        self.present & (THRESHOLDS | 1 << EDGE) != 0
    }

    #[inline(always)]
    pub(crate) fn or_zero(&self, key: Key) -> &i64 {
        self.values.get(key).unwrap_or(&0)
    }

    #[inline(always)]
    fn get(&self, key: Key) -> Option<i64> {
        self.has(key).then_some(*self.or_zero(key))
    }

    #[inline]
    pub(crate) fn set(&mut self, key: Key, value: i64) {
        if let Some(slot) = self.values.get_mut(key) {
            (*slot, self.present) = (value, self.present | 1 << key);
        }
    }

    /// Sets a whole number, unless it is set.
    #[inline(always)]
    pub(crate) fn or_whole(&mut self, key: Key, default: Option<u32>) {
        if let Some(value) = default.filter(|_| !self.has(key)) {
            self.set(key, value.into());
        }
    }

    /// Takes from `outer` each one that it lacks.
    pub(crate) fn inherit(&mut self, outer: &Self) {
        for key in 0..COUNT {
            if !self.has(key) {
                self.values[key] = outer.values[key];
            }
        }
        self.present |= outer.present;
    }

    /// Whether they agree with each other, and suit a resource of this type or a path above any.
    pub(crate) fn suit(&self, ty: Option<Type>) -> bool {
        let unsuited = match ty {
            Some(Type::Integer | Type::Unsigned | Type::Float | Type::Time) => 1 << EDGE,
            Some(Type::Boolean) => THRESHOLDS,
            _ => THRESHOLDS | 1 << EDGE,
        };
        let [_, _, gt, lt, step, least, most, ..] = self.values;
        // A step is never negative, so twice it fits.
        let is_apart = lt < gt && gt.abs_diff(lt) > step as u64 * 2;
        self.present & unsuited == 0
            && (is_apart || !self.has(GT) || !self.has(LT))
            && (whole(least) < whole(most) || !self.has(EPMIN) || !self.has(EPMAX))
    }

    pub(crate) fn key(name: &[u8]) -> Option<Key> {
        (0..COUNT).find(|&key| name_of(key).iter().eq(name))
    }

    pub(crate) fn parse_value(
        key: Key,
        text: &[u8],
        threshold: impl Fn(&[u8]) -> Option<i64>,
    ) -> Option<i64> {
        match key {
            GT | LT | ST => threshold(text).filter(|&value| key != ST || value >= 0),
            _ => {
                let most = if matches!(key, EDGE | CON) {
                    1
                } else {
                    u32::MAX
                };
                let value = u32::try_from(decimal::digits(text).ok()?).ok()?;
                (value <= most).then_some(value.into())
            }
        }
    }

    /// Sets each `name=value` of a query, and clears each bare name.
    pub(crate) fn apply<'a>(&mut self, query: impl Iterator<Item = &'a [u8]>) -> Option<()> {
        let mut seen = 0u32;
        for item in query {
            let end = item.iter().position(|&byte| byte == b'=');
            let (name, rest) = item.split_at_checked(end.unwrap_or(item.len()))?;
            let key = Self::key(name).filter(|key| seen >> key & 1 == 0)?;
            seen |= 1 << key;
            let value = match rest {
                [_, text @ ..] => Self::parse_value(key, text, decimal::plain_millionths)?,
                [] => 0,
            };
            self.set(key, value);
            self.present ^= u32::from(rest.is_empty()) << key;
        }
        Some(())
    }

    /// As link parameters.
    pub(crate) fn write(&self, writer: &mut Writer<'_>) {
        for key in 0..COUNT {
            if let Some(value) = self.get(key) {
                writer.byte(b';');
                writer.put(name_of(key));
                writer.byte(b'=');
                match key {
                    GT | LT | ST => decimal::write_millionths(writer, value),
                    _ => decimal::write_signed(writer, value),
                }
            }
        }
    }
}

impl Default for Attributes {
    fn default() -> Self {
        Self::NONE
    }
}

impl FromStr for Attributes {
    type Err = ErrorKind;

    fn from_str(query: &str) -> Result<Self, ErrorKind> {
        let mut attributes = Self::NONE;
        let applied = attributes.apply(query.split_terminator('&').map(str::as_bytes));
        applied
            .map(|()| attributes)
            .ok_or(ErrorKind::InvalidAttribute)
    }
}
