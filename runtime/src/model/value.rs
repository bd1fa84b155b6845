//! The protocol's data types, and how Rust types map to them.

use core::fmt;

use super::{Bytes, Domain, ErrorKind, ObjectLink, Text, Time};

/// A resource's data type on the wire.
// The order here and in `Value` lets a match on either compile to arithmetic, with no table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A signed number of up to 64 bits.
    Integer,
    /// An unsigned number of up to 64 bits.
    Unsigned,
    /// Seconds since 1970.
    Time,
    /// True or false.
    Boolean,
    /// UTF-8 text.
    String,
    /// Text in CoRE link format.
    CoreLink,
    /// A binary floating-point number of 32 or 64 bits.
    Float,
    /// Bytes.
    Opaque,
    /// A reference to an object instance.
    ObjectLink,
}

/// A set of the groups in [`types`], so that a program links only the code for the types that it has.
pub(crate) type TypeSet = u8;

pub(crate) mod types {
    use super::TypeSet;

    /// Whole numbers, Booleans and text, which every program has.
    pub(crate) const PLAIN: TypeSet = 0;
    pub(crate) const FLOAT: TypeSet = 1;
    pub(crate) const OPAQUE: TypeSet = 1 << 1;
    pub(crate) const LINK: TypeSet = 1 << 2;
    /// Not a type: values that come with a time.
    pub(crate) const TIMED: TypeSet = 1 << 3;
    pub(crate) const ALL: TypeSet = FLOAT | OPAQUE | LINK | TIMED;
}

impl Type {
    pub(crate) const fn group(self) -> TypeSet {
        match self {
            Self::Float => types::FLOAT,
            Self::Opaque => types::OPAQUE,
            Self::ObjectLink => types::LINK,
            _ => types::PLAIN,
        }
    }

    /// The fault of a number with a fraction, for a type that is whole.
    pub(crate) const fn fraction_fault(self) -> ErrorKind {
        match self {
            Self::Time => ErrorKind::FractionOfSecond,
            _ => ErrorKind::InvalidNumber,
        }
    }
}

/// The name that object definitions use.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Integer => "Integer",
            Self::Unsigned => "Unsigned Integer",
            Self::Float => "Float",
            Self::Boolean => "Boolean",
            Self::String => "String",
            Self::Opaque => "Opaque",
            Self::Time => "Time",
            Self::ObjectLink => "Objlnk",
            Self::CoreLink => "Corelnk",
        })
    }
}

/// One value between a field and a format.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
// With a tag of one byte, a Boolean would stand beside it, and each copy would be made in odd pieces.
#[cfg_attr(target_pointer_width = "64", repr(u64))]
pub enum Value<'a> {
    /// An Integer.
    Integer(i64),
    /// An Unsigned Integer.
    Unsigned(u64),
    /// A Time.
    Time(Time),
    /// A Boolean.
    Boolean(bool),
    /// A String or a Corelnk.
    String(Text<'a>),
    /// A Float held in 32 bits, so that `0.1` prints as `0.1`. Readers give [`Value::Float`].
    Float32(f32),
    /// A Float.
    Float(f64),
    /// An Opaque.
    Opaque(Bytes<'a>),
    /// An Objlnk.
    ObjectLink(ObjectLink),
}

impl Value<'_> {
    /// Its type. Text is a String, though a Corelnk is text too.
    #[inline]
    pub const fn ty(&self) -> Type {
        match self {
            Self::Integer(_) => Type::Integer,
            Self::Unsigned(_) => Type::Unsigned,
            Self::Float(_) | Self::Float32(_) => Type::Float,
            Self::Boolean(_) => Type::Boolean,
            Self::String(_) => Type::String,
            Self::Opaque(_) => Type::Opaque,
            Self::Time(_) => Type::Time,
            Self::ObjectLink(_) => Type::ObjectLink,
        }
    }

    /// This value with any Float in 64 bits, as a range is checked.
    #[inline]
    pub(crate) fn widened(self) -> Self {
        match self {
            Self::Float32(number) => Self::Float(super::float_bits::widen(number)),
            value => value,
        }
    }

    /// Whether a whole number is negative, and its bits. Any other value gives zero.
    #[inline]
    pub(crate) const fn whole_bits(&self) -> (bool, u64) {
        match *self {
            Self::Integer(number) => (number < 0, number as u64),
            Self::Time(time) => (time.unix() < 0, time.unix() as u64),
            Self::Unsigned(number) => (false, number),
            _ => (false, 0),
        }
    }

    /// A whole number of the given wire type, from its sign and magnitude.
    #[inline]
    pub(crate) fn whole(ty: Type, negative: bool, magnitude: u64) -> Result<Self, ErrorKind> {
        let bits = if negative {
            magnitude.wrapping_neg()
        } else {
            magnitude
        };
        // It fits if the type reads those bits with the same sign.
        let is_unsigned = ty == Type::Unsigned;
        let value = Self::from_bits(ty, is_unsigned, bits)?;
        match (negative & (magnitude != 0)) == (!is_unsigned & (bits.cast_signed() < 0)) {
            true => Ok(value),
            false => Err(ErrorKind::Overflow),
        }
    }

    /// A whole number of the given wire type, from 64 bits that are unsigned or two's complement.
    #[inline]
    pub(crate) fn from_bits(ty: Type, is_unsigned: bool, bits: u64) -> Result<Self, ErrorKind> {
        let number = bits.cast_signed();
        let value = match ty {
            Type::Integer => Self::Integer(number),
            Type::Unsigned => Self::Unsigned(bits),
            Type::Time => Self::Time(number.into()),
            _ => return Err(ErrorKind::WrongType),
        };
        match number < 0 && is_unsigned != (ty == Type::Unsigned) {
            true => Err(ErrorKind::Overflow),
            false => Ok(value),
        }
    }

    pub(crate) fn from_wide(ty: Type, number: i128) -> Result<Self, ErrorKind> {
        let magnitude = u64::try_from(number.unsigned_abs()).map_err(|_| ErrorKind::Overflow)?;
        Self::whole(ty, number < 0, magnitude)
    }

    /// Moves a whole number to the wire type that its resource declares.
    #[inline]
    pub(crate) fn convert(&mut self, ty: Type) -> Result<(), ErrorKind> {
        let (is_unsigned, bits) = match *self {
            _ if !matches!(ty, Type::Integer | Type::Unsigned | Type::Time) => return Ok(()),
            Self::Integer(number) => (false, number.cast_unsigned()),
            Self::Time(time) => (false, time.unix().cast_unsigned()),
            Self::Unsigned(number) => (true, number),
            _ => return Err(ErrorKind::WrongType),
        };
        *self = Self::from_bits(ty, is_unsigned, bits)?;
        Ok(())
    }
}

/// A type that can be a resource's value.
///
/// It is implemented for the integers of up to 64 bits, `f32`, `f64`, `bool`, owned, fixed and
/// borrowed text and bytes, [`Time`] and [`ObjectLink`]. `Default` only gives a decoder something
/// to overwrite: a missing value is an error, never the default.
///
/// ```
/// use lwm2m_runtime::{ErrorKind, ResourceValue, Type, Value};
///
/// #[derive(Default)]
/// struct Millivolts(u16);
///
/// impl ResourceValue for Millivolts {
///     const TYPE: Type = Type::Integer;
///
///     fn to_value(&self) -> Value<'_> {
///         self.0.to_value()
///     }
///
///     fn from_value(value: Value<'_>) -> Result<Self, ErrorKind> {
///         u16::from_value(value).map(Self)
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the value of a resource",
    note = "use an integer, a float, `bool`, text, bytes, `Time` or `ObjectLink`, or implement `ResourceValue`"
)]
pub trait ResourceValue: Default {
    /// Its wire type, unless a field's `type` attribute says otherwise.
    const TYPE: Type;

    /// What it holds of that type, for an export.
    #[doc(hidden)]
    const LWM2M_DOMAIN: Domain = Domain::Any;

    /// The value to send, of type [`Self::TYPE`].
    fn to_value(&self) -> Value<'_>;

    /// Converts a received value. A write calls it once to check and once to apply, so it must give
    /// the same answer for the same value.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidValue`], or a closer cause, when `Self` cannot hold the value.
    fn from_value(value: Value<'_>) -> Result<Self, ErrorKind>;

    /// `from_value` in place, for large types. If it `keeps` the value, an error leaves `self` only
    /// fit to be dropped. If not, `self` stays as it is.
    #[doc(hidden)]
    #[inline]
    fn assign(&mut self, value: &Value<'_>, keeps: bool) -> Result<(), ErrorKind> {
        let new = Self::from_value(*value)?;
        if keeps {
            *self = new;
        }
        Ok(())
    }
}

/// A [`ResourceValue`] that can be decoded from a payload living for `'de`, and may borrow from it.
///
/// A field's type needs it only if it has a lifetime. A type that owns its data takes an empty
/// `impl DecodeValue<'_> for T {}` to be decoded on its own, by `resource_from_slice`.
pub trait DecodeValue<'de>: ResourceValue {
    /// Converts a received value.
    ///
    /// # Errors
    /// If [`ResourceValue::from_value`] would refuse the value, or with [`ErrorKind::CannotBorrow`]
    /// if it cannot be borrowed from the payload.
    fn decode(value: Value<'de>) -> Result<Self, ErrorKind> {
        Self::from_value(value)
    }
}
