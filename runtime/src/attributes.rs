//! Notification attributes, which say when an observed value is sent.

use core::str::FromStr;

use crate::syntax::decimal;
use crate::syntax::quantity::Quantity;
use crate::tuning::Output;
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

/// A bit for each key.
pub(crate) type Keys = u32;

pub(crate) const ALL: Keys = (1 << COUNT) - 1;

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
const THRESHOLDS: Keys = 1 << GT | 1 << LT | 1 << ST;

/// A bit for each attribute that says which changes are worth a notification.
const CONDITIONS: Keys = THRESHOLDS | 1 << EDGE;

/// The notification attributes of one path, from a query such as `pmin=10&gt=50.5`.
///
/// `gt`, `lt` and `st` may be any decimal, also with an exponent. Each is rounded to six decimals, or
/// to six significant digits if that keeps more, so only zero becomes zero. Digits past the 19th may
/// be dropped.
///
/// A threshold is checked against the others after rounding. So `st=0.1000000014901162` is held as
/// 0.1, and `st=1.23456789e-9` as 0.00000000123457. `gt=1e999` and `st=1e-999` are held as 1e309
/// and 1e-324, which lie beyond every Float.
///
/// The request handler applies attributes by these rules:
///
/// - It compares in decimal, so a set with no Float links no float code. A whole number is compared
///   exactly. A Float counts as its shortest decimal, rounded to six decimals or 15 significant
///   digits, whichever keeps more: an `f32` that goes from 20.2 to 20.3 has moved by 0.1.
/// - Thresholds and edges apply to one value. An observer of a whole multiple resource is told of
///   any change.
/// - A `pmax` or `epmax` of zero, or below the `pmin` or `epmin` in force, is stored but has no
///   effect. Discover leaves it out.
/// - A query on an Observe replaces all the stored attributes. On an Observe-Composite it replaces
///   only `pmin`, `pmax`, `epmin`, `epmax` and `con`.
/// - The handler only stores `hqmax`, which is for `lwm2m-client` to act on.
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
    /// By key. Zero where it is not set, or is a threshold.
    wholes: [u32; COUNT],
    /// `gt`, `lt` and `st`. Zero where it is not set.
    thresholds: [Quantity; 3],
}

macro_rules! getters {
    ($($name:ident: $key:ident -> $ty:ty = $read:ident, $doc:literal;)*) => {
        impl Attributes {$(
            #[doc = $doc]
            pub fn $name(&self) -> Option<$ty> {
                self.$read($key)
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

impl Attributes {
    /// None at all.
    pub const NONE: Self = Self {
        present: 0,
        wholes: [0; COUNT],
        thresholds: [Quantity::ZERO; 3],
    };

    pub(crate) fn is_none(&self) -> bool {
        self.present == 0
    }

    pub(crate) fn keys(&self) -> Keys {
        self.present
    }

    pub(crate) fn has(&self, key: Key) -> bool {
        self.present >> key & 1 != 0
    }

    /// Whether it says which changes of a value are worth a notification.
    pub(crate) fn has_conditions(&self) -> bool {
        self.present & CONDITIONS != 0
    }

    pub(crate) fn whole(&self, key: Key) -> Option<u32> {
        self.wholes.get(key).copied().filter(|_| self.has(key))
    }

    pub(crate) fn or_zero(&self, key: Key) -> u32 {
        self.wholes.get(key).copied().unwrap_or(0)
    }

    fn flag(&self, key: Key) -> Option<bool> {
        self.whole(key).map(|value| value != 0)
    }

    pub(crate) fn threshold(&self, key: Key) -> Option<&Quantity> {
        let value = self.thresholds.get(key.wrapping_sub(GT));
        value.filter(|_| self.has(key))
    }

    fn fraction(&self, key: Key) -> Option<f64> {
        self.threshold(key).map(|value| value.to_f64())
    }

    /// The greatest period that goes with `least`. One of zero, or below the least, has no effect.
    pub(crate) fn greatest_period(&self, least: Key) -> Option<u32> {
        let most = self.or_zero(least + 1);
        (most != 0 && most >= self.or_zero(least)).then_some(most)
    }

    /// Sets a whole number, unless it is set.
    pub(crate) fn or_whole(&mut self, key: Key, default: Option<u32>) {
        if !self.has(key)
            && let Some((slot, value)) = self.wholes.get_mut(key).zip(default)
        {
            (*slot, self.present) = (value, self.present | 1 << key);
        }
    }

    pub(crate) fn set_threshold(&mut self, key: Key, value: Quantity) {
        if let Some(slot) = self.thresholds.get_mut(key.wrapping_sub(GT)) {
            (*slot, self.present) = (value, self.present | 1 << key);
        }
    }

    pub(crate) fn clear(&mut self, key: Key) {
        if let Some(slot) = self.thresholds.get_mut(key.wrapping_sub(GT)) {
            *slot = Quantity::ZERO;
        } else if let Some(slot) = self.wholes.get_mut(key) {
            *slot = 0;
        }
        self.present &= !(1 << key);
    }

    /// Takes from `outer` each of `keys` that it lacks.
    pub(crate) fn inherit(&mut self, outer: &Self, keys: Keys) {
        let taken = keys & !self.present;
        for key in 0..COUNT {
            if taken >> key & 1 != 0 {
                self.wholes[key] = outer.wholes[key];
                if let Some(index @ ..3) = key.checked_sub(GT) {
                    self.thresholds[index] = outer.thresholds[index];
                }
            }
        }
        self.present |= outer.present & taken;
    }

    /// Checks that they suit a resource of this type or a path above any, and agree with each other.
    pub(crate) fn check(&self, ty: Option<Type>) -> Result<(), ErrorKind> {
        let unsuited = match ty {
            Some(Type::Integer | Type::Unsigned | Type::Float | Type::Time) => 1 << EDGE,
            Some(Type::Boolean) => THRESHOLDS,
            _ => CONDITIONS,
        };
        if self.present & unsuited != 0 {
            return Err(ErrorKind::UnsuitedAttribute);
        }
        let [gt, lt, step] = &self.thresholds;
        let is_band_narrow = self.has(GT) && self.has(LT) && gt.sign_less(lt, step, 2) <= 0;
        let are_periods_crossed =
            self.has(EPMAX) && self.has(EPMIN) && self.or_zero(EPMIN) >= self.or_zero(EPMAX);
        match is_band_narrow || are_periods_crossed {
            true => Err(ErrorKind::ConflictingAttributes),
            false => Ok(()),
        }
    }

    pub(crate) fn key(name: &[u8]) -> Option<Key> {
        (0..COUNT).find(|&key| name_of(key) == name)
    }

    /// Sets one from its text, unless it cannot have that value.
    pub(crate) fn set(&mut self, key: Key, text: &[u8]) -> Option<()> {
        if let Some(slot) = self.thresholds.get_mut(key.wrapping_sub(GT)) {
            *slot = Quantity::parse(text).filter(|value| key != ST || !value.is_negative())?;
        } else {
            let value = u32::try_from(decimal::digits(text).ok()?).ok();
            *self.wholes.get_mut(key)? =
                value.filter(|&value| value <= 1 || !matches!(key, EDGE | CON))?;
        }
        self.present |= 1 << key;
        Some(())
    }

    /// Sets each `name=value` of a query, and clears each bare name.
    pub(crate) fn apply<'a>(&mut self, query: impl Iterator<Item = &'a [u8]>) -> Option<()> {
        let mut seen = 0u32;
        for item in query {
            let end = item.iter().position(|&byte| byte == b'=');
            let (name, rest) = item.split_at_checked(end.unwrap_or(item.len()))?;
            let key = Self::key(name).filter(|key| seen >> key & 1 == 0)?;
            seen |= 1 << key;
            match rest {
                [_, text @ ..] => self.set(key, text)?,
                [] => self.clear(key),
            }
        }
        Some(())
    }

    /// As link parameters.
    pub(crate) fn write(&self, writer: &mut Output<'_>) {
        for key in (0..COUNT).filter(|&key| self.has(key)) {
            writer.byte(b';');
            writer.put(name_of(key));
            writer.byte(b'=');
            match self.threshold(key) {
                Some(threshold) => threshold.write(writer),
                None => writer.decimal(self.or_zero(key).into()),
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
