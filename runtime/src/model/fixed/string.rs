//! Text of fixed capacity.

use core::fmt;
use core::ops::Deref;
use core::str::FromStr;

use crate::model::Domain;
use crate::{
    Bytes, CapacityError, DecodeValue, ErrorKind, FixedBytes, ResourceValue, Text, Type, Value,
};

/// Up to `N` bytes of UTF-8, stored in place.
///
/// ```
/// use lwm2m_runtime::FixedString;
///
/// const BINDING: FixedString<8> = FixedString::literal("U");
/// assert_eq!(BINDING, "U");
/// assert!(FixedString::<2>::try_from("UQS").is_err());
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FixedString<const N: usize>(FixedBytes<N>);

impl<const N: usize> FixedString<N> {
    /// No text.
    pub const fn new() -> Self {
        Self(FixedBytes::new())
    }

    /// Text that is known to fit. For any other, use `try_from`.
    ///
    /// # Panics
    /// If it does not fit, which in a `const` is a compile error.
    #[track_caller]
    pub const fn literal(text: &str) -> Self {
        let mut copy = Self::new();
        assert!(
            copy.push_str(text).is_ok(),
            "the text is longer than the capacity"
        );
        copy
    }

    /// The text. Without `unsafe` this checks the UTF-8 again, which the codecs never need to.
    pub fn as_str(&self) -> &str {
        core::str::from_utf8(&self.0).unwrap_or_default()
    }

    /// The text's bytes.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Appends all of `text`, or none.
    ///
    /// # Errors
    /// If it does not fit.
    pub const fn push_str(&mut self, text: &str) -> Result<(), CapacityError> {
        self.0.extend_from_slice(text.as_bytes())
    }

    /// Removes all text.
    pub const fn clear(&mut self) {
        self.0.clear();
    }
}

impl<const N: usize> Deref for FixedString<N> {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl<const N: usize> AsRef<str> for FixedString<N> {
    fn as_ref(&self) -> &str {
        self
    }
}

impl<const N: usize> TryFrom<&str> for FixedString<N> {
    type Error = CapacityError;

    fn try_from(text: &str) -> Result<Self, CapacityError> {
        text.as_bytes().try_into().map(Self)
    }
}

impl<const N: usize> FromStr for FixedString<N> {
    type Err = CapacityError;

    fn from_str(text: &str) -> Result<Self, CapacityError> {
        text.try_into()
    }
}

impl<const N: usize> PartialEq<str> for FixedString<N> {
    fn eq(&self, other: &str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl<const N: usize> PartialEq<&str> for FixedString<N> {
    fn eq(&self, other: &&str) -> bool {
        self == *other
    }
}

impl<const N: usize> fmt::Write for FixedString<N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text).map_err(|_| fmt::Error)
    }
}

impl<const N: usize> fmt::Display for FixedString<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), f)
    }
}

impl<const N: usize> fmt::Debug for FixedString<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

impl<const N: usize> ResourceValue for FixedString<N> {
    const TYPE: Type = Type::String;
    const LWM2M_DOMAIN: Domain = Domain::Bytes(N);

    #[inline]
    fn to_value(&self) -> Value<'_> {
        Value::String(Text::checked(Bytes::new(&self.0)))
    }

    #[inline]
    fn from_value(value: Value<'_>) -> Result<Self, ErrorKind> {
        let mut copy = Self::new();
        copy.assign(&value, true)?;
        Ok(copy)
    }

    #[inline]
    fn assign(&mut self, value: &Value<'_>, keeps: bool) -> Result<(), ErrorKind> {
        match value {
            Value::String(text) => self.0.set(text.as_bytes(), keeps),
            _ => Err(ErrorKind::WrongType),
        }
    }
}

impl<const N: usize> DecodeValue<'_> for FixedString<N> {}
