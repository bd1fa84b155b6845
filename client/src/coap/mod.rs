//! CoAP messages (RFC 7252), read in place and written into a buffer.

mod block;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use block::Block;
pub(crate) use read::Message;
pub(crate) use write::{Options, assemble};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Confirmable,
    NonConfirmable,
    Acknowledgement,
    Reset,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
        let mut token = Self::default();
        for (slot, &byte) in token.bytes.iter_mut().zip(bytes) {
            (*slot, token.len) = (byte, token.len + 1);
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
    pub(crate) code: u8,
    pub(crate) id: u16,
    pub(crate) token: Token,
}

/// An empty Acknowledgement or a Reset.
pub(crate) fn empty_message(kind: Kind, id: u16) -> [u8; 4] {
    let [high, low] = id.to_be_bytes();
    [VERSION | (kind as u8) << 4, code::EMPTY, high, low]
}

/// Leaves a response only its header and token, with another code, and gives its new length.
pub(crate) fn replace_with_code(message: &mut [u8], new: u8) -> usize {
    let [first, code, ..] = message else {
        return 0;
    };
    *code = new;
    4 + usize::from(*first & 15)
}

const VERSION: u8 = 1 << 6;
const PAYLOAD_MARKER: u8 = 0xFF;

pub(crate) mod code {
    pub(crate) const EMPTY: u8 = 0;
    pub(crate) const GET: u8 = 1;
    pub(crate) const POST: u8 = 2;
    pub(crate) const DELETE: u8 = 4;
    pub(crate) const CHANGED: u8 = 0x44;
    pub(crate) const CONTENT: u8 = 0x45;
    pub(crate) const CONTINUE: u8 = 0x5F;
    pub(crate) const BAD_REQUEST: u8 = 0x80;
    pub(crate) const BAD_OPTION: u8 = 0x82;
    pub(crate) const NOT_FOUND: u8 = 0x84;
    pub(crate) const METHOD_NOT_ALLOWED: u8 = 0x85;
    pub(crate) const NOT_ACCEPTABLE: u8 = 0x86;
    pub(crate) const INCOMPLETE: u8 = 0x88;
    pub(crate) const PRECONDITION_FAILED: u8 = 0x8C;
    pub(crate) const TOO_LARGE: u8 = 0x8D;
    pub(crate) const UNSUPPORTED_FORMAT: u8 = 0x8F;
    pub(crate) const INTERNAL: u8 = 0xA0;
    pub(crate) const UNAVAILABLE: u8 = 0xA3;
    pub(crate) const NO_PROXY: u8 = 0xA5;

    pub(crate) const fn class(code: u8) -> u8 {
        code >> 5
    }

    pub(crate) const fn is_success(code: u8) -> bool {
        class(code) == 2
    }
}

pub(crate) mod option {
    pub(crate) const URI_HOST: u16 = 3;
    pub(crate) const ETAG: u16 = 4;
    pub(crate) const OBSERVE: u16 = 6;
    pub(crate) const URI_PORT: u16 = 7;
    pub(crate) const LOCATION_PATH: u16 = 8;
    pub(crate) const URI_PATH: u16 = 11;
    pub(crate) const CONTENT_FORMAT: u16 = 12;
    pub(crate) const MAX_AGE: u16 = 14;
    pub(crate) const URI_QUERY: u16 = 15;
    pub(crate) const ACCEPT: u16 = 17;
    pub(crate) const BLOCK2: u16 = 23;
    pub(crate) const BLOCK1: u16 = 27;
    pub(crate) const SIZE2: u16 = 28;
    pub(crate) const PROXY_URI: u16 = 35;
    pub(crate) const PROXY_SCHEME: u16 = 39;
    pub(crate) const SIZE1: u16 = 60;
    pub(crate) const REQUEST_TAG: u16 = 292;
}

/// Content-Format numbers.
pub(crate) mod format {
    pub(crate) const TEXT: u16 = 0;
    pub(crate) const LINKS: u16 = 40;
    pub(crate) const OPAQUE: u16 = 42;
    pub(crate) const SENML_JSON: u16 = 110;
    pub(crate) const SENML_CBOR: u16 = 112;
    pub(crate) const ETCH_JSON: u16 = 320;
    pub(crate) const ETCH_CBOR: u16 = 322;
    pub(crate) const TLV: u16 = 11542;
    pub(crate) const JSON: u16 = 11543;
    pub(crate) const LWM2M_CBOR: u16 = 11544;
}
