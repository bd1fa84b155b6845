//! Paths, values, errors and the containers that hold values. Nothing here knows a format.

mod bytes;
pub(crate) mod date;
mod domain;
mod error;
#[cfg(feature = "heapless")]
mod fixed;
pub(crate) mod float_bits;
mod link;
mod map;
mod name;
mod path;
mod primitives;
mod time;
mod timestamp;
mod value;

pub(crate) use bytes::Scratch;
pub use bytes::{Bytes, Text};
pub use domain::{Domain, Variant};
pub(crate) use error::NOWHERE;
pub use error::{Error, ErrorKind};
#[cfg(feature = "heapless")]
pub use fixed::{CapacityError, FixedBytes, FixedMap, FixedString};
pub use link::ObjectLink;
pub use map::IdMap;
pub(crate) use map::Storage;
pub(crate) use name::{Name, parse_id};
pub use path::Path;
pub(crate) use path::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
pub use time::Time;
pub(crate) use timestamp::MILLION;
pub use timestamp::Timestamp;
pub use value::{DecodeValue, ResourceValue, Type, Value};
pub(crate) use value::{TypeSet, types};
