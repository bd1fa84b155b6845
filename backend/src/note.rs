//! What is worth knowing about a row or a registration, but is no error.

use std::fmt;

use lwm2m_definitions::{ObjectRef, Version};
use lwm2m_runtime::{ErrorKind, Path};
use serde::{Serialize, Serializer};

/// Each row repeats SenML's base unit, so with no limit a small payload could give huge rows.
pub(crate) const MAX_UNIT_LEN: usize = 64;

/// How a row or a registration departs from what was expected. It prints and serializes as a phrase.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// The object has no definition, so the value's type is a guess. [`Device::object`](crate::Device::object) says why.
    UnknownObject,
    /// The definition lacks the resource, so the value's type is a guess.
    #[non_exhaustive]
    UnknownResource {
        /// The definition.
        object: ObjectRef,
        /// The highest version, if that has the resource.
        known_in: Option<ObjectRef>,
    },
    /// The resource is an action, but came with a value.
    Executable,
    /// The store lacks the version that the device has.
    #[non_exhaustive]
    OtherVersion {
        /// The device's.
        stated: Version,
        /// The definition that stands in for it.
        used: ObjectRef,
    },
    /// The value is outside this range.
    OutOfRange(String),
    /// The value's length is outside this range.
    LengthOutOfRange(String),
    /// An instance or a multiple resource holds nothing.
    Empty,
    /// The value lies outside the request's path, and the link in this resource brought it in.
    LinkedFrom(Path),
    /// The value lies outside this path, the request's, and no link brought it in.
    Outside(Path),
    /// A link of a registration is not well formed, or is not to an LwM2M path. What could be read of it is kept.
    #[non_exhaustive]
    OddLink {
        /// As the device wrote it.
        link: String,
        /// What is wrong with it.
        cause: ErrorKind,
    },
    /// A registration names this version of LwM2M, which is none of 1.0, 1.1 and 1.2.
    UnknownProtocol(String),
    /// SenML states a unit that is not text of at most 64 bytes, so the row has the definition's.
    OddUnit,
    /// The time is thousands of years ahead, as a date in milliseconds is when read as seconds.
    TimeInMilliseconds,
    /// The time is after now, as seconds since a boot are in SenML, or is a date more than a day
    /// after the payload was received.
    TimeInFuture,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownObject => f.write_str("unknown object"),
            Self::UnknownResource { object, known_in } => {
                write!(f, "unknown in {object}")?;
                known_in
                    .iter()
                    .try_for_each(|other| write!(f, ", but known in {other}"))
            }
            Self::Executable => f.write_str("executable, so it should have no value"),
            Self::OtherVersion { stated, used } => {
                write!(f, "read as {used}: version {stated} is unknown")
            }
            Self::OutOfRange(range) => write!(f, "out of range ({range})"),
            Self::LengthOutOfRange(range) => write!(f, "length out of range ({range})"),
            Self::Empty => f.write_str("empty"),
            Self::LinkedFrom(source) => write!(f, "linked from {source}"),
            Self::Outside(request) => write!(f, "outside {request}"),
            Self::OddLink { link, cause } => write!(f, "link {link:?}: {cause}"),
            Self::UnknownProtocol(name) => write!(f, "unknown LwM2M version {name:?}"),
            Self::OddUnit => write!(
                f,
                "unit left out: it is not text of at most {MAX_UNIT_LEN} bytes"
            ),
            Self::TimeInMilliseconds => {
                f.write_str("dated far in the future: the time may be in milliseconds")
            }
            Self::TimeInFuture => f.write_str(
                "dated in the future: the device may count from its boot, or have a wrong clock",
            ),
        }
    }
}

impl Serialize for Note {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
