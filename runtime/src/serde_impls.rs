//! Serde for the runtime's types. A fixed type has the same form as its owned twin.

use core::fmt::{self, Display};
use core::marker::PhantomData;
use core::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{ContentFormat, ObjectLink, Path, Time};

/// Unix seconds.
impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.unix().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        i64::deserialize(deserializer).map(Self::from_unix)
    }
}

struct Parse<T>(&'static str, PhantomData<T>);

impl<T: FromStr<Err: Display>> Visitor<'_> for Parse<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }
}

macro_rules! as_text {
    ($ty:ty, $expecting:literal $(, const $capacity:ident)?) => {
        #[doc = concat!("As ", $expecting, ".")]
        impl<$(const $capacity: usize)?> Serialize for $ty {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de $(, const $capacity: usize)?> Deserialize<'de> for $ty {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_str(Parse($expecting, PhantomData))
            }
        }
    };
}

as_text!(ObjectLink, "a link such as \"3:0\"");
as_text!(Path, "a path such as \"/3/0\"");
as_text!(ContentFormat, "a format's name");

#[cfg(feature = "heapless")]
mod fixed {
    use serde::de::{Error, MapAccess, SeqAccess};
    use serde::ser::SerializeMap;

    use super::{
        Deserialize, Deserializer, Parse, PhantomData, Serialize, Serializer, Visitor, fmt,
    };
    use crate::{FixedBytes, FixedMap, FixedString};

    as_text!(FixedString<N>, "a string", const N);

    impl<const N: usize> Serialize for FixedBytes<N> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.as_slice().serialize(serializer)
        }
    }

    impl<'de, const N: usize> Deserialize<'de> for FixedBytes<N> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_seq(Fill(Self::new()))
        }
    }

    impl<T: Serialize, const N: usize> Serialize for FixedMap<T, N> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut map = serializer.serialize_map(Some(self.len()))?;
            self.iter()
                .try_for_each(|(id, value)| map.serialize_entry(id, value))?;
            map.end()
        }
    }

    impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for FixedMap<T, N> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_map(Fill(Self::new()))
        }
    }

    struct Fill<T>(T);

    impl<'de, const N: usize> Visitor<'de> for Fill<FixedBytes<N>> {
        type Value = FixedBytes<N>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "at most {N} bytes")
        }

        fn visit_seq<A: SeqAccess<'de>>(mut self, mut bytes: A) -> Result<Self::Value, A::Error> {
            while let Some(byte) = bytes.next_element()? {
                self.0
                    .extend_from_slice(&[byte])
                    .map_err(|_| Error::invalid_length(N + 1, &self))?;
            }
            Ok(self.0)
        }
    }

    impl<'de, T: Deserialize<'de>, const N: usize> Visitor<'de> for Fill<FixedMap<T, N>> {
        type Value = FixedMap<T, N>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "a map of at most {N} IDs")
        }

        fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self::Value, A::Error> {
            while let Some((id, value)) = entries.next_entry()? {
                self.0
                    .insert(id, value)
                    .map_err(|_| Error::invalid_length(N + 1, &self))?;
            }
            Ok(self.0)
        }
    }
}
