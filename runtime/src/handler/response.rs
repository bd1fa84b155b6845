//! What a CoAP stack is to send.

use core::fmt;

use super::tables::observations::Observer;
use crate::{Error, ErrorKind, Path, Refusal};

pub(super) type Outcome<T = ()> = Result<T, Refusal>;

/// A CoAP response code. It displays as `2.05`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code(u8);

macro_rules! codes {
    ($($(#[$hidden:meta])? $constant:ident = $code:expr, $number:literal $name:literal;)*) => {
        impl Code {
            $(
                #[doc = concat!($number, " ", $name, ".")]
                $(#[$hidden])?
                pub const $constant: Self = Self($code);
            )*

            /// What CoAP's registry calls it.
            #[doc(hidden)]
            pub const fn name(self) -> Option<&'static str> {
                match self {
                    $(Self::$constant => Some($name),)*
                    _ => None,
                }
            }
        }
    };
}

// The hidden ones are for `lwm2m-client`: the handler gives none of them.
codes! {
    #[doc(hidden)] EMPTY = 0x00, "0.00" "Empty";
    #[doc(hidden)] GET = 0x01, "0.01" "GET";
    #[doc(hidden)] POST = 0x02, "0.02" "POST";
    #[doc(hidden)] DELETE = 0x04, "0.04" "DELETE";
    CREATED = 0x41, "2.01" "Created";
    DELETED = 0x42, "2.02" "Deleted";
    CHANGED = 0x44, "2.04" "Changed";
    CONTENT = 0x45, "2.05" "Content";
    CONTINUE = 0x5F, "2.31" "Continue";
    BAD_REQUEST = Refusal::BadRequest.code(), "4.00" "Bad Request";
    UNAUTHORIZED = Refusal::Unauthorized.code(), "4.01" "Unauthorized";
    #[doc(hidden)] BAD_OPTION = 0x82, "4.02" "Bad Option";
    #[doc(hidden)] FORBIDDEN = 0x83, "4.03" "Forbidden";
    NOT_FOUND = Refusal::NotFound.code(), "4.04" "Not Found";
    METHOD_NOT_ALLOWED = Refusal::MethodNotAllowed.code(), "4.05" "Method Not Allowed";
    NOT_ACCEPTABLE = Refusal::NotAcceptable.code(), "4.06" "Not Acceptable";
    INCOMPLETE = Refusal::Incomplete.code(), "4.08" "Request Entity Incomplete";
    #[doc(hidden)] CONFLICT = 0x89, "4.09" "Conflict";
    #[doc(hidden)] PRECONDITION_FAILED = 0x8C, "4.12" "Precondition Failed";
    TOO_LARGE = Refusal::TooLarge.code(), "4.13" "Request Entity Too Large";
    UNSUPPORTED_FORMAT = Refusal::UnsupportedFormat.code(), "4.15" "Unsupported Content-Format";
    #[doc(hidden)] UNPROCESSABLE = 0x96, "4.22" "Unprocessable Entity";
    #[doc(hidden)] TOO_MANY_REQUESTS = 0x9D, "4.29" "Too Many Requests";
    INTERNAL = Refusal::Internal.code(), "5.00" "Internal Server Error";
    #[doc(hidden)] NOT_IMPLEMENTED = 0xA1, "5.01" "Not Implemented";
    #[doc(hidden)] BAD_GATEWAY = 0xA2, "5.02" "Bad Gateway";
    UNAVAILABLE = Refusal::Unavailable.code(), "5.03" "Service Unavailable";
    #[doc(hidden)] GATEWAY_TIMEOUT = 0xA4, "5.04" "Gateway Timeout";
    #[doc(hidden)] NO_PROXY = 0xA5, "5.05" "Proxying Not Supported";
}

impl Code {
    /// From a CoAP header's byte.
    #[doc(hidden)]
    pub const fn from_byte(byte: u8) -> Self {
        Self(byte)
    }

    /// 0 for a method, 2 for a success, 4 for the sender's error and 5 for the recipient's.
    #[doc(hidden)]
    pub const fn class(self) -> u8 {
        self.0 >> 5
    }

    /// Whether its class is 2.
    pub const fn is_success(self) -> bool {
        self.0 >> 5 == 2
    }
}

impl From<Refusal> for Code {
    fn from(refusal: Refusal) -> Self {
        Self(refusal.code())
    }
}

/// The code as the byte in CoAP's header.
impl From<Code> for u8 {
    fn from(code: Code) -> Self {
        code.0
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:02}", self.0 >> 5, self.0 & 0x1F)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What a response has besides its payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)] // As for `Exchange`.
pub(super) struct Head {
    pub(super) code: Code,
    /// Whether it is 5.03 because a hook has said "not yet".
    pub(super) is_pending: bool,
    /// Only a 2.05 has one.
    pub(super) content_format: u16,
    pub(super) total_len: usize,
    /// Where the payload starts in the whole.
    pub(super) window: usize,
    pub(super) observe: Option<u32>,
    /// The root, unless an instance has been created.
    pub(super) location: Path,
    pub(super) cause: Option<Error>,
}

impl Head {
    /// All zeros, so that it needs no copy in flash.
    pub(super) const EMPTY: Self = Self {
        code: Code(0),
        is_pending: false,
        content_format: 0,
        total_len: 0,
        window: 0,
        observe: None,
        location: Path::ROOT,
        cause: None,
    };

    /// Notes why a request is refused, where that is no fault of its payload.
    pub(super) fn because(&mut self, refusal: Refusal, kind: ErrorKind, path: Path) -> Refusal {
        self.cause = Some(Error::new(kind, path));
        refusal
    }

    /// The response whose payload is in `buffer`.
    #[inline(never)]
    pub(super) fn respond<'b>(&mut self, outcome: Outcome, buffer: &'b [u8]) -> Response<'b> {
        match outcome {
            Ok(()) => self.cause = None,
            Err(refusal) => {
                (self.code, self.location) = (refusal.into(), Path::ROOT);
                (self.content_format, self.total_len) = (0, 0);
            }
        }
        Response {
            head: *self,
            payload: buffer.get(..self.left()).unwrap_or(buffer),
        }
    }

    const fn left(&self) -> usize {
        self.total_len.saturating_sub(self.window)
    }
}

/// The answer to a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Response<'b> {
    head: Head,
    payload: &'b [u8],
}

impl<'b> Response<'b> {
    /// Its code.
    pub const fn code(&self) -> Code {
        self.head.code
    }

    /// The Content-Format option, which every 2.05 has.
    pub const fn content_format(&self) -> Option<u16> {
        match self.head.code {
            Code::CONTENT => Some(self.head.content_format),
            _ => None,
        }
    }

    /// The part of the payload that fitted the buffer.
    pub const fn payload(&self) -> &'b [u8] {
        self.payload
    }

    /// Whether the payload goes on: Block2's More flag. [`Request::window`](super::Request::window) gets the rest.
    pub const fn has_more(&self) -> bool {
        self.head.left() > self.payload.len()
    }

    /// The length of the whole payload, for Size2.
    pub const fn total_len(&self) -> usize {
        self.head.total_len
    }

    /// The instance that a Create made, for Location-Path. Of several, it is the lowest.
    pub const fn location(&self) -> Option<Path> {
        match self.head.location {
            Path::ROOT => None,
            instance => Some(instance),
        }
    }

    /// The Observe option, while the observation goes on.
    pub const fn observe(&self) -> Option<u32> {
        self.head.observe
    }

    /// Whether it is 5.03 only because a hook has said "not yet". A CoAP stack may then send an empty
    /// Acknowledgement in its place, and hand the request in again later (RFC 7252, 5.2.2).
    pub const fn is_pending(&self) -> bool {
        self.head.is_pending
    }

    /// Why the request was refused, and where, for a log.
    pub const fn cause(&self) -> Option<Error> {
        self.head.cause
    }
}

/// A response to send to an observer. One that is not a success has ended its observation.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Notification<'b> {
    pub(super) observer: Observer,
    pub(super) is_confirmable: Option<bool>,
    pub(super) response: Response<'b>,
}

impl<'b> Notification<'b> {
    /// The observer's Short Server ID.
    pub const fn server(&self) -> u16 {
        self.observer.server
    }

    /// The token of its Observe request.
    pub fn token(&self) -> &[u8] {
        self.observer.token()
    }

    /// What the `con` attribute asks for, or else the server's Default Notification Mode, if either is
    /// set. A composite observation is confirmable if any of its paths is.
    pub const fn confirmable(&self) -> Option<bool> {
        self.is_confirmable
    }

    /// What to send.
    pub const fn response(&self) -> &Response<'b> {
        &self.response
    }
}
