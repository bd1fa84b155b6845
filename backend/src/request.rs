//! A request as a plain value, for any CoAP stack to send.

use std::fmt;

use lwm2m_runtime::{ContentFormat, Path};

/// The Observe option's two values (RFC 7641, 2).
const REGISTER: u32 = 0;
const DEREGISTER: u32 = 1;

/// A CoAP method. It prints as `GET` or `iPATCH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Read, Discover or Observe.
    Get = 1,
    /// Create, Execute, a partial update or Bootstrap-Finish.
    Post = 2,
    /// A Write that replaces, Write-Attributes or Bootstrap-Write.
    Put = 3,
    /// Delete.
    Delete = 4,
    /// Read-Composite or Observe-Composite.
    Fetch = 5,
    /// Write-Composite.
    IPatch = 7,
}

impl Method {
    /// The code in a CoAP header.
    pub const fn code(self) -> u8 {
        self as u8
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Get => "GET",
            Self::Post => "POST",
            Self::Put => "PUT",
            Self::Delete => "DELETE",
            Self::Fetch => "FETCH",
            Self::IPatch => "iPATCH",
        })
    }
}

/// A checked request. Your CoAP stack adds the token and the Message ID, and splits it into blocks.
///
/// It prints its method and URI: `PUT /lwm2m/3/0/9?pmin=10`.
#[derive(Clone, PartialEq, Eq)]
pub struct Request {
    method: Method,
    path: Path,
    segments: Vec<String>,
    query: Vec<String>,
    content_format: Option<u16>,
    accept: Option<u16>,
    observe: Option<u32>,
    payload: Vec<u8>,
}

impl Request {
    /// `root` is what stands before the path's IDs, such as `lwm2m/`.
    pub(crate) fn new(method: Method, root: &str, path: Path) -> Self {
        let root = root.split('/').filter(|segment| !segment.is_empty());
        let mut segments = Vec::from_iter(root.map(str::to_owned));
        segments.extend(path.ids().iter().map(u16::to_string));
        Self {
            method,
            path,
            segments,
            query: Vec::new(),
            content_format: None,
            accept: None,
            observe: None,
            payload: Vec::new(),
        }
    }

    pub(crate) fn with_query(self, query: Vec<String>) -> Self {
        Self { query, ..self }
    }

    pub(crate) fn with_body(self, content_format: u16, payload: Vec<u8>) -> Self {
        Self {
            content_format: Some(content_format),
            payload,
            ..self
        }
    }

    pub(crate) fn accepting(self, format: Option<ContentFormat>) -> Self {
        Self {
            accept: format.map(ContentFormat::number),
            ..self
        }
    }

    pub(crate) fn observing(self) -> Self {
        Self {
            observe: Some(REGISTER),
            ..self
        }
    }

    /// Its method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Its target, without any alternate path. Give this to [`Device::decode`](crate::Device::decode) with the reply.
    pub fn path(&self) -> Path {
        self.path
    }

    /// The Uri-Path options, which start with any alternate path: `["lwm2m", "3", "0"]`.
    pub fn segments(&self) -> &[String] {
        &self.segments
    }

    /// The Uri-Query options: `["pmin=10", "gt"]`.
    pub fn query(&self) -> &[String] {
        &self.query
    }

    /// The Content-Format option.
    pub fn content_format(&self) -> Option<u16> {
        self.content_format
    }

    /// The Accept option.
    pub fn accept(&self) -> Option<u16> {
        self.accept
    }

    /// The Observe option: 0 to start, and 1 to cancel.
    pub fn observe(&self) -> Option<u32> {
        self.observe
    }

    /// Its payload, which may be empty.
    pub fn payload(&self) -> &[u8] {
        &self.payload
    }

    /// The request that ends the observation which this one starts, if it starts one. Send it with
    /// the same token (RFC 7641, 3.6).
    pub fn cancellation(&self) -> Option<Self> {
        (self.observe == Some(REGISTER)).then(|| Self {
            observe: Some(DEREGISTER),
            ..self.clone()
        })
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} /{}", self.method, self.segments.join("/"))?;
        match self.query.is_empty() {
            true => Ok(()),
            false => write!(f, "?{}", self.query.join("&")),
        }
    }
}

/// The payload is not shown, since it may hold a key.
impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("line", &self.to_string())
            .field("content_format", &self.content_format)
            .field("accept", &self.accept)
            .field("observe", &self.observe)
            .field("payload_len", &self.payload.len())
            .finish()
    }
}
