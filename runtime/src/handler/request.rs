//! What a CoAP stack hands in.

use crate::Path;
use crate::format::{Writer, Written};
use crate::model::parse_id;
use crate::set::{Linked, Tree};

/// The Short Server ID that no ordinary server has: the bootstrap server's, and a free row's.
pub(super) const NO_SERVER: u16 = 0;

/// Who sent a request. The transport must have made sure of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Caller {
    /// An ordinary server, by its Short Server ID.
    Server(u16),
    /// The bootstrap server.
    Bootstrap,
}

/// A CoAP method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Read, Discover or Observe.
    Get,
    /// Create, Execute or a partial update.
    Post,
    /// Write or Write-Attributes.
    Put,
    /// Delete.
    Delete,
    /// Read-Composite or Observe-Composite.
    Fetch,
    /// Write-Composite.
    IPatch,
}

impl Method {
    /// From the code in a CoAP header, unless LwM2M has no use for it.
    pub const fn from_code(code: u8) -> Option<Self> {
        Some(match code {
            1 => Self::Get,
            2 => Self::Post,
            3 => Self::Put,
            4 => Self::Delete,
            5 => Self::Fetch,
            7 => Self::IPatch,
            _ => return None,
        })
    }
}

pub(super) type Follow = fn(&Tree<'_>, bool, &mut Writer<'_>) -> Written;

/// One request: a method and a path, and the options that its methods add.
#[derive(Clone, Copy, Debug)]
#[must_use]
#[repr(C)] // As for `Exchange`.
pub struct Request<'a> {
    pub(super) caller: Caller,
    pub(super) method: Method,
    pub(super) has_more_pieces: bool,
    pub(super) is_etch: bool,
    /// Tells apart callers that have one Short Server ID.
    pub(super) channel: u8,
    pub(super) path: Path,
    pub(super) content_format: Option<u16>,
    pub(super) query: &'a [&'a str],
    pub(super) payload: &'a [u8],
    pub(super) accept: &'a [u16],
    /// The Observe option, and the token.
    pub(super) observe: Option<(u32, &'a [u8])>,
    pub(super) window: usize,
    pub(super) piece_offset: usize,
    pub(super) size: Option<usize>,
    /// A pointer, so that only a program that follows links has the code for it.
    pub(super) follow: Option<Follow>,
}

impl<'a> Request<'a> {
    /// A request with no options and no payload.
    pub const fn new(caller: Caller, method: Method, path: Path) -> Self {
        Self {
            caller,
            method,
            path,
            query: &[],
            content_format: None,
            payload: &[],
            accept: &[],
            observe: None,
            window: 0,
            piece_offset: 0,
            has_more_pieces: false,
            size: None,
            is_etch: false,
            channel: 0,
            follow: None,
        }
    }

    /// A request with no other options and no payload, whose path comes from the Uri-Path options.
    /// If they are not up to four IDs, the answer is 4.00.
    pub fn from_segments(
        caller: Caller,
        method: Method,
        segments: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Self {
        let child = |path: Path, segment: &[u8]| match segment {
            // Some stacks send "/" as one empty option.
            [] if path == Path::ROOT => path,
            digits => path.child(parse_id(digits).unwrap_or(u16::MAX)),
        };
        let path = segments
            .into_iter()
            .fold(Path::ROOT, |path, segment| child(path, segment.as_ref()));
        Self::new(caller, method, path)
    }

    /// The Uri-Query options, such as `["pmin=10", "gt"]`.
    pub const fn query(self, query: &'a [&'a str]) -> Self {
        Self { query, ..self }
    }

    /// The Content-Format option and the payload.
    pub const fn body(self, content_format: u16, payload: &'a [u8]) -> Self {
        Self {
            content_format: Some(content_format),
            payload,
            ..self
        }
    }

    /// A payload with no Content-Format, which only an Execute may have.
    pub const fn payload(self, payload: &'a [u8]) -> Self {
        Self { payload, ..self }
    }

    /// The Accept options, the most preferred first.
    pub const fn accept(self, accept: &'a [u16]) -> Self {
        Self { accept, ..self }
    }

    /// The Observe option, 0 to start and 1 to cancel, and the message's token.
    pub const fn observe(self, option: u32, token: &'a [u8]) -> Self {
        Self {
            observe: Some((option, token)),
            ..self
        }
    }

    /// Block2: the response's payload is wanted from this byte on.
    pub const fn window(self, offset: usize) -> Self {
        Self {
            window: offset,
            ..self
        }
    }

    /// Block1: the payload starts at this byte of the whole, and `more` follows it.
    ///
    /// Only a resource that [streams](super::Hooks::streams) takes pieces. For any other the answer
    /// is 4.13, and the caller may then gather the whole payload itself.
    pub const fn piece(self, offset: usize, more: bool) -> Self {
        Self {
            piece_offset: offset,
            has_more_pieces: more,
            ..self
        }
    }

    /// Size1: the whole payload, of which this is a piece, has so many bytes.
    pub const fn size(self, size: usize) -> Self {
        Self {
            size: Some(size),
            ..self
        }
    }

    /// Has a Read add the instances that object links reach, where its format can hold them and the
    /// server may read them. No hook refreshes those.
    pub const fn linked(self) -> Self {
        Self {
            follow: Some(|&tree, grows, writer| {
                (writer.target, writer.path) = (Path::ROOT, Path::ROOT);
                writer.payload(&Linked { tree, grows })
            }),
            ..self
        }
    }

    /// Its path, for `lwm2m-client`.
    #[doc(hidden)]
    pub const fn target(&self) -> Path {
        self.path
    }

    pub(super) fn is_piece(&self) -> bool {
        self.piece_offset != 0 || self.has_more_pieces
    }
}
