//! Why a request was not built.

use std::fmt;

use lwm2m_runtime::{ErrorKind, Path};
use serde::ser::{Serialize, SerializeStruct, Serializer};

/// A refused write, or any other refused request. It prints the place and the cause of its first fault:
/// `/1/0/1 (Lifetime): its type is Integer, but the value is the float 300.0`.
///
/// It serializes as the list of all its [`faults`](Self::faults).
#[derive(Clone, PartialEq, Eq)]
pub struct WriteError {
    /// Never empty.
    faults: Vec<Fault>,
}

/// One thing that is wrong with a request, such as one field of a form.
///
/// It serializes with the keys `key`, `path`, `name`, `kind` and `message`. The kind is the name of
/// an [`ErrorKind`], such as `"OutOfRange"`, which will not change. The message may.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    key: Option<String>,
    path: Path,
    name: Option<String>,
    kind: ErrorKind,
    message: String,
}

impl WriteError {
    pub(crate) fn new(kind: ErrorKind, path: Path, cause: impl ToString) -> Self {
        let fault = Fault {
            key: None,
            path,
            name: None,
            kind,
            message: cause.to_string(),
        };
        Self {
            faults: vec![fault],
        }
    }

    /// One error with the faults of them all, if there are any.
    pub(crate) fn gather(errors: impl IntoIterator<Item = Self>) -> Result<(), Self> {
        let faults = Vec::from_iter(errors.into_iter().flat_map(|error| error.faults));
        match faults.is_empty() {
            true => Ok(()),
            false => Err(Self { faults }),
        }
    }

    pub(crate) fn named(mut self, name: Option<&str>) -> Self {
        for fault in &mut self.faults {
            fault.name = name.map(str::to_owned);
        }
        self
    }

    pub(crate) fn keyed(mut self, key: impl fmt::Display) -> Self {
        for fault in &mut self.faults {
            fault.key = Some(key.to_string());
        }
        self
    }

    /// The kind of the first cause, such as [`ErrorKind::WrongType`], [`ErrorKind::OutOfRange`] or [`ErrorKind::NotWritable`].
    pub fn kind(&self) -> ErrorKind {
        self.faults[0].kind
    }

    /// The first resource at fault, or the nearest thing above it that is known.
    pub fn path(&self) -> Path {
        self.faults[0].path
    }

    /// All that is wrong: first each refused value in the order given, then the faults of the whole.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }
}

impl Fault {
    /// The key as it was given, such as `"lifetime"`. A fault of the whole request has none, nor has
    /// a resource that was left out.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The resource at fault, or the nearest thing above it that is known.
    pub fn path(&self) -> Path {
        self.path
    }

    /// The resource's name in its definition.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The kind of cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause in words, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "{} ({name}): {}", self.path, self.message),
            None => write!(f, "{}: {}", self.path, self.message),
        }
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.faults[0].fmt(f)
    }
}

/// Holds the message, since this is what `unwrap` and `main` print.
impl fmt::Debug for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for WriteError {}

impl Serialize for WriteError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.faults.serialize(serializer)
    }
}

impl Serialize for Fault {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fault = serializer.serialize_struct("Fault", 5)?;
        fault.serialize_field("key", &self.key)?;
        fault.serialize_field("path", &self.path)?;
        fault.serialize_field("name", &self.name)?;
        fault.serialize_field("kind", &format!("{:?}", self.kind))?;
        fault.serialize_field("message", &self.message)?;
        fault.end()
    }
}
