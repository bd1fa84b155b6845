//! The start of a message (RFC 7252, 3).

use lwm2m_runtime::handler::Code;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Confirmable,
    NonConfirmable,
    Acknowledgement,
    Reset,
}

/// Up to eight bytes: a token, an ETag or a Request-Tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    len: u8,
    bytes: [u8; 8],
}

impl Token {
    pub(crate) const EMPTY: Self = Self {
        len: 0,
        bytes: [0; 8],
    };

    pub(crate) fn new(bytes: &[u8]) -> Self {
        let mut token = Self::EMPTY;
        for (slot, &byte) in token.bytes.iter_mut().zip(bytes) {
            *slot = byte;
            token.len += 1;
        }
        token
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) kind: Kind,
    pub(crate) code: Code,
    pub(crate) id: u16,
    pub(crate) token: Token,
}

/// An empty Acknowledgement or a Reset.
pub(crate) fn empty_message(kind: Kind, id: u16) -> [u8; 4] {
    let [high, low] = id.to_be_bytes();
    [VERSION | (kind as u8) << 4, Code::EMPTY.into(), high, low]
}

/// Leaves a response only its header and token, with another code, and gives its new length.
pub(crate) fn replace_with_code(message: &mut [u8], new: Code) -> usize {
    let [first, code, ..] = message else {
        return 0;
    };
    *code = new.into();
    4 + usize::from(*first & 15)
}

pub(super) const VERSION: u8 = 1 << 6;
pub(super) const PAYLOAD_MARKER: u8 = 0xFF;
