//! Versions, and references to an object by ID and version.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The version of an object or of the protocol, such as `1.1`. It serializes as that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Version {
    major: u16,
    minor: u16,
}

impl Version {
    /// The version of whatever does not state one.
    pub const V1_0: Self = Self::new(1, 0);

    /// The version `major.minor`.
    pub const fn new(major: u16, minor: u16) -> Self {
        Self { major, minor }
    }

    /// The number before the dot.
    pub const fn major(self) -> u16 {
        self.major
    }

    /// The number after the dot.
    pub const fn minor(self) -> u16 {
        self.minor
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}.{}", self.major, self.minor))
    }
}

/// Reads `1.1`, and `2` as `2.0`.
impl FromStr for Version {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (major, minor) = text.split_once('.').unwrap_or((text, "0"));
        match (decimal(major), decimal(minor)) {
            (Some(major), Some(minor)) => Ok(Self { major, minor }),
            _ => Err(ParseError::new(text, "a version such as `1.1`")),
        }
    }
}

impl From<Version> for String {
    fn from(version: Version) -> Self {
        version.to_string()
    }
}

impl TryFrom<String> for Version {
    type Error = ParseError;

    fn try_from(text: String) -> Result<Self, ParseError> {
        text.parse()
    }
}

/// Names an object for a [`Registry`](crate::Registry) to find: `3`, `3@1.1` or `3@latest`.
///
/// An ID alone means version 1.0, or the lowest known where there is no 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectRef {
    id: u16,
    pub(crate) wanted: Wanted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Wanted {
    First,
    Exactly(Version),
    Latest,
}

impl ObjectRef {
    /// Exactly this version of the object.
    pub const fn new(id: u16, version: Version) -> Self {
        Self {
            id,
            wanted: Wanted::Exactly(version),
        }
    }

    /// The highest known version of the object.
    pub const fn latest(id: u16) -> Self {
        Self {
            id,
            wanted: Wanted::Latest,
        }
    }

    /// The object's ID.
    pub const fn id(self) -> u16 {
        self.id
    }
}

impl From<u16> for ObjectRef {
    fn from(id: u16) -> Self {
        Self {
            id,
            wanted: Wanted::First,
        }
    }
}

impl FromStr for ObjectRef {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let reference = match text.split_once('@') {
            None => decimal(text).map(Self::from),
            Some((id, "latest")) => decimal(id).map(Self::latest),
            Some((id, version)) => decimal(id)
                .zip(version.parse().ok())
                .map(|(id, version)| Self::new(id, version)),
        };
        reference
            .ok_or_else(|| ParseError::new(text, "an object such as `3`, `3@1.1` or `3@latest`"))
    }
}

impl fmt::Display for ObjectRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.wanted {
            Wanted::First => write!(f, "{}", self.id),
            Wanted::Exactly(version) => write!(f, "{}@{version}", self.id),
            Wanted::Latest => write!(f, "{}@latest", self.id),
        }
    }
}

/// Digits only: `u16::from_str` would also take a plus sign.
fn decimal(text: &str) -> Option<u16> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// Text that is not the [`Version`], [`ObjectRef`], [`Type`](crate::Type) or
/// [`Operations`](crate::Operations) it was parsed as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    text: String,
    expected: &'static str,
}

impl ParseError {
    pub(crate) fn new(text: &str, expected: &'static str) -> Self {
        Self {
            text: text.to_owned(),
            expected,
        }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "expected {}, found `{}`",
            self.expected,
            self.text.escape_debug()
        )
    }
}

impl std::error::Error for ParseError {}
