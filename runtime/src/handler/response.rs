//! What a CoAP stack is to send.

use core::fmt;

use super::observe::Token;
use crate::{Error, Path, Refusal};

/// A CoAP response code. It displays as `2.05`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code(u8);

macro_rules! codes {
    ($($name:ident = $code:expr, $doc:literal;)*) => {
        impl Code {$(
            #[doc = $doc]
            pub const $name: Self = Self($code as u8);
        )*}
    };
}

codes! {
    CREATED = 0x41u8, "2.01";
    DELETED = 0x42u8, "2.02";
    CHANGED = 0x44u8, "2.04";
    CONTENT = 0x45u8, "2.05";
    CONTINUE = 0x5Fu8, "2.31: a piece was taken, and the next may follow.";
    BAD_REQUEST = Refusal::BadRequest, "4.00";
    UNAUTHORIZED = Refusal::Unauthorized, "4.01";
    NOT_FOUND = Refusal::NotFound, "4.04";
    METHOD_NOT_ALLOWED = Refusal::MethodNotAllowed, "4.05";
    NOT_ACCEPTABLE = Refusal::NotAcceptable, "4.06";
    INCOMPLETE = Refusal::Incomplete, "4.08";
    TOO_LARGE = Refusal::TooLarge, "4.13";
    UNSUPPORTED_FORMAT = Refusal::UnsupportedFormat, "4.15";
    INTERNAL = Refusal::Internal, "5.00";
    UNAVAILABLE = Refusal::Unavailable, "5.03";
}

impl Code {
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

/// As CoAP's header carries it.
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

/// What a response has besides its code and its payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Head {
    pub(super) content_format: Option<u16>,
    pub(super) total_len: usize,
    pub(super) location: Option<Path>,
    pub(super) observe: Option<u32>,
    pub(super) cause: Option<Error>,
}

impl Head {
    pub(super) const EMPTY: Self = Self {
        content_format: None,
        total_len: 0,
        location: None,
        observe: None,
        cause: None,
    };

    /// The response whose payload, from byte `window` on, is in `buffer`.
    pub(super) fn respond(
        self,
        outcome: Result<Code, Refusal>,
        window: usize,
        buffer: &[u8],
    ) -> Response<'_> {
        let (code, head) = match outcome {
            Ok(code) => (
                code,
                Self {
                    cause: None,
                    ..self
                },
            ),
            Err(refusal) => (
                refusal.into(),
                Self {
                    cause: self.cause,
                    ..Self::EMPTY
                },
            ),
        };
        let left = head.total_len.saturating_sub(window);
        Response {
            code,
            head,
            payload: buffer.get(..left).unwrap_or(buffer),
            has_more: left > buffer.len(),
        }
    }
}

/// The answer to a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Response<'b> {
    code: Code,
    head: Head,
    payload: &'b [u8],
    has_more: bool,
}

impl<'b> Response<'b> {
    /// Its code.
    pub const fn code(&self) -> Code {
        self.code
    }

    /// The Content-Format option, which every 2.05 has.
    pub const fn content_format(&self) -> Option<u16> {
        self.head.content_format
    }

    /// The part of the payload that fitted the buffer.
    pub const fn payload(&self) -> &'b [u8] {
        self.payload
    }

    /// Whether the payload goes on: Block2's More flag. [`Request::window`](super::Request::window) gets the rest.
    pub const fn has_more(&self) -> bool {
        self.has_more
    }

    /// The length of the whole payload, for Size2.
    pub const fn total_len(&self) -> usize {
        self.head.total_len
    }

    /// The instance that a Create made, for Location-Path. Of several, it is the lowest.
    pub const fn location(&self) -> Option<Path> {
        self.head.location
    }

    /// The Observe option, while the observation goes on.
    pub const fn observe(&self) -> Option<u32> {
        self.head.observe
    }

    /// What was wrong with a refused payload, and where, for a log.
    pub const fn cause(&self) -> Option<Error> {
        self.head.cause
    }
}

/// A response to send to an observer. One that is not a success has ended its observation.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Notification<'b> {
    pub(super) server: u16,
    pub(super) token: Token,
    pub(super) is_confirmable: Option<bool>,
    pub(super) response: Response<'b>,
}

impl<'b> Notification<'b> {
    /// The observer's Short Server ID.
    pub const fn server(&self) -> u16 {
        self.server
    }

    /// The token of its Observe request.
    pub fn token(&self) -> &[u8] {
        self.token.as_slice()
    }

    /// What the `con` attribute asks for, if it is set.
    pub const fn confirmable(&self) -> Option<bool> {
        self.is_confirmable
    }

    /// What to send.
    pub const fn response(&self) -> &Response<'b> {
        &self.response
    }
}
