//! Bytes of fixed capacity.

use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::{Deref, DerefMut};

use crate::model::Domain;
use crate::{Bytes, CapacityError, DecodeValue, ErrorKind, ResourceValue, Type, Value};

/// Up to `N` bytes, stored in place.
#[derive(Clone)]
pub struct FixedBytes<const N: usize> {
    len: usize,
    buffer: [u8; N],
}

impl<const N: usize> FixedBytes<N> {
    /// No bytes.
    pub const fn new() -> Self {
        Self {
            len: 0,
            buffer: [0; N],
        }
    }

    /// The bytes.
    #[inline]
    pub fn as_slice(&self) -> &[u8] {
        &self.buffer[..self.len.min(N)]
    }

    /// Appends all of `bytes`, or none.
    ///
    /// # Errors
    /// If they do not fit.
    pub const fn extend_from_slice(&mut self, bytes: &[u8]) -> Result<(), CapacityError> {
        let Some((_, free)) = self.buffer.split_at_mut_checked(self.len) else {
            return Err(CapacityError);
        };
        let Some((room, _)) = free.split_at_mut_checked(bytes.len()) else {
            return Err(CapacityError);
        };
        room.copy_from_slice(bytes);
        self.len += bytes.len();
        Ok(())
    }

    /// Removes all bytes.
    pub const fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub(super) fn set(&mut self, bytes: &Bytes<'_>, keeps: bool) -> Result<(), ErrorKind> {
        // With no room it only measures.
        let len = bytes.fill(&mut self.buffer[..if keeps { N } else { 0 }]);
        if len > N {
            return Err(ErrorKind::TooLong);
        } else if keeps {
            self.len = len;
        }
        Ok(())
    }
}

impl<const N: usize> Default for FixedBytes<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> Deref for FixedBytes<N> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.as_slice()
    }
}

impl<const N: usize> DerefMut for FixedBytes<N> {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.buffer[..self.len.min(N)]
    }
}

impl<const N: usize> AsRef<[u8]> for FixedBytes<N> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl<const N: usize> TryFrom<&[u8]> for FixedBytes<N> {
    type Error = CapacityError;

    fn try_from(bytes: &[u8]) -> Result<Self, CapacityError> {
        let mut copy = Self::new();
        copy.extend_from_slice(bytes)?;
        Ok(copy)
    }
}

/// An array that is too long does not compile.
impl<const N: usize, const M: usize> From<[u8; M]> for FixedBytes<N> {
    fn from(bytes: [u8; M]) -> Self {
        const { assert!(M <= N, "the array is longer than the capacity") };
        Self::try_from(&bytes[..]).unwrap_or_default()
    }
}

impl<const N: usize> PartialEq for FixedBytes<N> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<const N: usize> Eq for FixedBytes<N> {}

impl<const N: usize> PartialEq<[u8]> for FixedBytes<N> {
    fn eq(&self, other: &[u8]) -> bool {
        **self == *other
    }
}

impl<const N: usize> Ord for FixedBytes<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_slice().cmp(other.as_slice())
    }
}

impl<const N: usize> PartialOrd for FixedBytes<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const N: usize> Hash for FixedBytes<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_slice().hash(state);
    }
}

impl<const N: usize> fmt::Debug for FixedBytes<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_slice().fmt(f)
    }
}

impl<const N: usize> ResourceValue for FixedBytes<N> {
    const TYPE: Type = Type::Opaque;
    const LWM2M_DOMAIN: Domain = Domain::Bytes(N);

    #[inline]
    fn to_value(&self) -> Value<'_> {
        Value::Opaque(Bytes::new(self))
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
            Value::Opaque(bytes) => self.set(bytes, keeps),
            _ => Err(ErrorKind::WrongType),
        }
    }
}

impl<const N: usize> DecodeValue<'_> for FixedBytes<N> {}
