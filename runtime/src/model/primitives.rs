//! The standard library's types as resource values.

use super::{Domain, float_bits};
use crate::{Bytes, DecodeValue, ErrorKind, ResourceValue, Text, Type, Value};

/// Implements both value traits for a type that owns its data.
macro_rules! owned {
    ($rust:ty as $ty:ident $(in $domain:expr)?, |$this:ident| $to:expr, { $($from:tt)* }) => {
        impl ResourceValue for $rust {
            const TYPE: Type = Type::$ty;
            $(const LWM2M_DOMAIN: Domain = $domain;)?

            #[inline]
            fn to_value(&self) -> Value<'_> {
                let $this = self;
                $to
            }

            #[inline]
            fn from_value(value: Value<'_>) -> Result<Self, ErrorKind> {
                match value {
                    $($from)*
                    _ => Err(ErrorKind::WrongType),
                }
            }
        }

        impl DecodeValue<'_> for $rust {}
    };
}

macro_rules! integers {
    ($ty:ident: $($rust:ty),*) => {$(
        owned!($rust as $ty in Domain::Integers(<$rust>::MIN as i128, <$rust>::MAX as i128), |number| Value::$ty((*number).into()), {
            Value::Integer(number) => fit(number),
            Value::Unsigned(number) => fit(number),
            Value::Time(time) => fit(time.unix()),
        });
    )*};
}

#[inline]
fn fit<T: TryFrom<N>, N>(number: N) -> Result<T, ErrorKind> {
    T::try_from(number).map_err(|_| ErrorKind::Overflow)
}

integers!(Integer: i8, i16, i32, i64, u8, u16, u32);
integers!(Unsigned: u64);

owned!(bool as Boolean, |flag| Value::Boolean(*flag), {
    Value::Boolean(flag) => Ok(flag),
});

owned!(f64 as Float, |number| Value::Float(*number), {
    Value::Float(number) => Ok(number),
    Value::Float32(number) => Ok(float_bits::widen(number)),
});

owned!(f32 as Float, |number| Value::Float32(*number), {
    Value::Float(number) => narrow(number),
    Value::Float32(number) => Ok(number),
});

/// Rounds to the nearest `f32`, but never to infinity or zero.
fn narrow(wide: f64) -> Result<f32, ErrorKind> {
    let narrow = float_bits::narrow(wide);
    let (size, wide_size) = (narrow.to_bits() << 1, wide.to_bits() << 1);
    let is_infinite = size == f32::INFINITY.to_bits() << 1;
    match is_infinite == (wide_size == f64::INFINITY.to_bits() << 1)
        && (size == 0) == (wide_size == 0)
    {
        true => Ok(narrow),
        false => Err(ErrorKind::Overflow),
    }
}

#[cfg(feature = "alloc")]
owned!(alloc::string::String as String, |text| Value::String(Text::new(text)), {
    Value::String(text) => Self::from_utf8(text.bytes().to_vec()).map_err(|_| ErrorKind::InvalidUtf8),
});

#[cfg(feature = "alloc")]
owned!(alloc::vec::Vec<u8> as Opaque, |bytes| Value::Opaque(Bytes::new(bytes)), {
    Value::Opaque(bytes) => Ok(bytes.to_vec()),
});

/// Implements both value traits for a reference, which only a new value can take from a payload.
macro_rules! borrowed {
    ($rust:ty as $ty:ident, $wrapper:ident::$unwrap:ident) => {
        impl ResourceValue for &$rust {
            const TYPE: Type = Type::$ty;

            #[inline]
            fn to_value(&self) -> Value<'_> {
                Value::$ty($wrapper::new(self))
            }

            fn from_value(_: Value<'_>) -> Result<Self, ErrorKind> {
                Err(ErrorKind::CannotBorrow)
            }
        }

        impl<'de: 'a, 'a> DecodeValue<'de> for &'a $rust {
            #[inline]
            fn decode(value: Value<'de>) -> Result<Self, ErrorKind> {
                match value {
                    Value::$ty(wrapped) => wrapped.$unwrap().ok_or(ErrorKind::CannotBorrow),
                    _ => Err(ErrorKind::WrongType),
                }
            }
        }
    };
}

borrowed!(str as String, Text::as_str);
borrowed!([u8] as Opaque, Bytes::as_slice);
