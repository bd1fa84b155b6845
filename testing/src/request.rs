//! What a server asks of a device.

use std::fmt;

use coap_lite::CoapOption::{Accept, ContentFormat as Format, Observe};
use lwm2m_runtime::untyped::{self, Entry};
use lwm2m_runtime::{ContentFormat, Encode, Path, ResourceValue, Value};

use crate::error::Error;
use crate::message::{Message, message};

/// The formats in which a Write is made, if the device has registered them. Numbers in the first
/// ones do not depend on the resource's definition.
const WRITE_FORMATS: [ContentFormat; 5] = [
    ContentFormat::SenmlCbor,
    ContentFormat::SenmlJson,
    ContentFormat::Lwm2mCbor,
    ContentFormat::Json,
    ContentFormat::Tlv,
];

/// An operation on a device. A path is a [`Path`], or a handle such as `Tank::RESOURCES.level`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Request {
    operation: Operation,
    path: Path,
    accept: Option<ContentFormat>,
}

/// A payload, or why it could not be made.
type Body = (ContentFormat, Result<Vec<u8>, lwm2m_runtime::Error>);

#[derive(Clone, Debug)]
enum Operation {
    Read,
    Discover,
    /// In each format that it may go in. The last is for a device that has registered none of them.
    Write(Vec<Body>),
    WriteAttributes(String),
    Execute(String),
    Create(Body),
    Delete,
    Observe,
    CancelObservation,
}

impl Request {
    fn new(operation: Operation, path: impl Into<Path>) -> Self {
        Self {
            operation,
            path: path.into(),
            accept: None,
        }
    }

    /// A Read.
    pub fn read(path: impl Into<Path>) -> Self {
        Self::new(Operation::Read, path)
    }

    /// A Discover.
    pub fn discover(path: impl Into<Path>) -> Self {
        Self::new(Operation::Discover, path).accept(ContentFormat::LinkFormat)
    }

    /// A Write of one value, in a format that the device has registered. No range is checked here.
    pub fn write(path: impl Into<Path>, value: impl ResourceValue) -> Self {
        let (path, value) = (path.into(), value.to_value());
        let plain = match value {
            Value::Opaque(_) => ContentFormat::Opaque,
            _ => ContentFormat::Text,
        };
        let encode = |format| {
            let entries = &mut [Entry::value(path, value)];
            (format, untyped::to_vec(format, path, entries))
        };
        let bodies = WRITE_FORMATS.into_iter().chain([plain]).map(encode);
        Self::new(Operation::Write(bodies.collect()), path)
    }

    /// A Write that replaces what is at `path` with this payload, such as a firmware image.
    pub fn write_payload(path: impl Into<Path>, format: ContentFormat, payload: &[u8]) -> Self {
        Self::new(Operation::Write(vec![(format, Ok(payload.into()))]), path)
    }

    /// A Write-Attributes, from a query such as `pmin=60&gt=8`.
    pub fn write_attributes(path: impl Into<Path>, attributes: &str) -> Self {
        Self::new(Operation::WriteAttributes(attributes.into()), path)
    }

    /// An Execute, with arguments such as `0='on'`, or with `""`.
    pub fn execute(path: impl Into<Path>, arguments: &str) -> Self {
        Self::new(Operation::Execute(arguments.into()), path)
    }

    /// A Create in the object at `path`.
    pub fn create(path: impl Into<Path>, format: ContentFormat, instance: &impl Encode) -> Self {
        Self::new(Operation::Create((format, format.to_vec(instance))), path)
    }

    /// A Delete.
    pub fn delete(path: impl Into<Path>) -> Self {
        Self::new(Operation::Delete, path)
    }

    /// An Observe. Its response has the first value, and the later ones are notifications.
    pub fn observe(path: impl Into<Path>) -> Self {
        Self::new(Operation::Observe, path)
    }

    /// Ends the observation of `path`.
    pub fn cancel_observation(path: impl Into<Path>) -> Self {
        Self::new(Operation::CancelObservation, path)
    }

    /// Asks for the response in this format, where the device would otherwise choose.
    pub fn accept(mut self, format: ContentFormat) -> Self {
        self.accept = Some(format);
        self
    }

    pub(crate) fn path(&self) -> Path {
        self.path
    }

    pub(crate) fn has_plain_form(&self) -> bool {
        matches!(&self.operation, Operation::Write(bodies) if bodies.len() > 1)
    }

    /// The value of its Observe option (RFC 7641, 2).
    pub(crate) fn observe_option(&self) -> Option<u32> {
        match self.operation {
            Operation::Observe => Some(0),
            Operation::CancelObservation => Some(1),
            _ => None,
        }
    }

    /// The request for a later block of its response, which has no Observe (RFC 7959, 2.6).
    pub(crate) fn to_read(&self) -> Message {
        self.head("GET", "")
    }

    /// The whole message, for a device that has registered these formats.
    pub(crate) fn to_message(&self, formats: &[ContentFormat]) -> Result<Message, Error> {
        let with_body = |method, (format, payload): &Body| match payload {
            Ok(payload) => Ok(self.head(method, "").body(format.number().into(), payload)),
            Err(error) => Err(Error::new(format!(
                "{self} cannot be put in {format}: {error}"
            ))),
        };
        match &self.operation {
            Operation::Read | Operation::Discover => Ok(self.to_read()),
            Operation::Observe | Operation::CancelObservation => {
                let option = self.observe_option().unwrap_or_default();
                Ok(self.to_read().with(Observe, option))
            }
            Operation::Write(bodies) => {
                let known = bodies.iter().find(|it| formats.contains(&it.0));
                with_body("PUT", known.unwrap_or(&bodies[bodies.len() - 1]))
            }
            Operation::WriteAttributes(query) => Ok(self.head("PUT", query)),
            Operation::Execute(arguments) => {
                let mut request = self.head("POST", "");
                request.packet.payload = arguments.as_bytes().into();
                Ok(match arguments.is_empty() {
                    true => request,
                    false => request.with(Format, ContentFormat::Text.number().into()),
                })
            }
            Operation::Create(body) => with_body("POST", body),
            Operation::Delete => Ok(self.head("DELETE", "")),
        }
    }

    fn head(&self, method: &str, query: &str) -> Message {
        let request = message(&format!("{method} {}?{query}", self.path));
        match self.accept {
            Some(format) => request.with(Accept, format.number().into()),
            None => request,
        }
    }
}

/// Such as `the Read of /3/0`.
impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.operation {
            Operation::Read => "Read",
            Operation::Discover => "Discover",
            Operation::Write(_) => "Write",
            Operation::WriteAttributes(_) => "Write-Attributes",
            Operation::Execute(_) => "Execute",
            Operation::Create(_) => "Create",
            Operation::Delete => "Delete",
            Operation::Observe => "Observe",
            Operation::CancelObservation => "Cancel Observation",
        };
        write!(f, "the {name} of {}", self.path)
    }
}
