//! What matters here of a CoAP message (RFC 7252).

use std::fmt::{self, Display};

use coap_lite::option_value::OptionValueU32;
use coap_lite::{CoapOption, MessageType, Packet};

pub(super) const GET: u8 = 1;
pub(super) const POST: u8 = 2;
pub(super) const PUT: u8 = 3;
pub(super) const DELETE: u8 = 4;
pub(super) const FETCH: u8 = 5;
pub(super) const PATCH: u8 = 6;
pub(super) const IPATCH: u8 = 7;

/// A request's path and query.
#[derive(Clone, Default)]
pub(crate) struct Uri {
    /// With a slash before each segment, so the root is empty.
    pub(super) path: String,
    pub(super) query: String,
}

impl Uri {
    /// What stands before the IDs, such as `/lwm2m`, and the IDs, such as `/3/0`.
    pub(crate) fn split(&self) -> (&str, &str) {
        let is_id = |it: &&str| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit());
        let ids = self.path.rsplit('/').take_while(is_id);
        let len: usize = ids.map(|id| id.len() + 1).sum();
        self.path.split_at(self.path.len() - len)
    }

    pub(super) fn parameter(&self, name: &str) -> Option<&str> {
        let mut parameters = self.query.split('&');
        parameters.find_map(|it| it.strip_prefix(name)?.strip_prefix('='))
    }

    pub(super) fn heap(&self) -> usize {
        self.path.len() + self.query.len()
    }
}

impl Display for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let root = if self.path.is_empty() { "/" } else { "" };
        let mark = if self.query.is_empty() { "" } else { "?" };
        write!(f, "{root}{}{mark}{}", self.path, self.query)
    }
}

/// A Block1 or Block2 option (RFC 7959, 2.2).
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) number: u32,
    pub(super) offset: u64,
    pub(super) has_more: bool,
}

pub(super) struct Message {
    packet: Packet,
    pub(super) code: u8,
    /// Whether it is unlikely to be another protocol's datagram that parses by chance.
    pub(super) is_usual: bool,
}

impl Message {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, String> {
        let &[first, code, _, _, ..] = bytes else {
            return Err("it is shorter than the header's 4 bytes".into());
        };
        let is_reply = first & 0x20 != 0;
        match code {
            _ if first >> 6 != 1 => return Err("its first byte does not say version 1".into()),
            0 if bytes.len() == 4 => {}
            GET..=IPATCH if !is_reply => {}
            0x41..=0x5F | 0x80..=0xBF if first & 0x30 != 0x30 => {}
            _ => return Err("its code does not fit its type or its length".into()),
        }
        let packet = Packet::from_bytes(bytes)
            .map_err(|cause| cause.to_string().replace("CoAP error: ", ""))?;
        // Option 0 is reserved, and few numbers between these two ranges are assigned.
        let is_usual = packet.options().all(|(&number, values)| {
            matches!(number, 1..=292 | 2048..)
                && values.iter().all(|it| number == 35 || it.len() <= 255)
        }) && packet
            .options()
            .filter(|(number, _)| matches!(CoapOption::from(**number), CoapOption::Unknown(_)))
            .count()
            <= 2;
        Ok(Self {
            packet,
            code,
            is_usual,
        })
    }

    pub(super) fn is_request(&self) -> bool {
        (GET..=IPATCH).contains(&self.code)
    }

    pub(super) fn kind(&self) -> MessageType {
        self.packet.header.get_type()
    }

    pub(super) fn id(&self) -> u16 {
        self.packet.header.message_id
    }

    /// The token's length, and then its bytes.
    pub(super) fn token(&self) -> Token {
        let bytes = self.packet.get_token();
        let number = bytes
            .iter()
            .fold(0, |all, &byte| all << 8 | u64::from(byte));
        (bytes.len() as u8, number)
    }

    pub(super) fn payload(&self) -> &[u8] {
        &self.packet.payload
    }

    pub(super) fn option(&self, option: CoapOption) -> Option<&[u8]> {
        self.packet.get_first_option(option).map(Vec::as_slice)
    }

    pub(super) fn number(&self, option: CoapOption) -> Option<u32> {
        let value = self.packet.get_first_option_as::<OptionValueU32>(option)?;
        Some(value.ok()?.0)
    }

    /// `None` also for a first block that is the last.
    pub(super) fn block(&self, option: CoapOption) -> Option<Block> {
        let value = self.number(option).filter(|&value| value >= 8)?;
        Some(Block {
            number: value >> 4,
            offset: u64::from(value >> 4) * (16 << (value & 7).min(6)),
            has_more: value & 8 != 0,
        })
    }

    pub(super) fn uri(&self) -> Uri {
        Uri {
            path: self.path(CoapOption::UriPath),
            query: Vec::from_iter(self.texts(CoapOption::UriQuery)).join("&"),
        }
    }

    pub(super) fn path(&self, option: CoapOption) -> String {
        let segments = self.texts(option).filter(|segment| !segment.is_empty());
        segments.flat_map(|segment| ["/".into(), segment]).collect()
    }

    fn texts(&self, option: CoapOption) -> impl Iterator<Item = std::borrow::Cow<'_, str>> {
        let values = self.packet.get_option(option).into_iter().flatten();
        values.map(|value| String::from_utf8_lossy(value))
    }
}

pub(super) type Token = (u8, u64);

/// How many encrypted records a datagram holds, if it is DTLS (RFC 6347, 4.1).
pub(super) fn dtls_records(datagram: &[u8]) -> Option<u64> {
    let (mut rest, mut encrypted) = (datagram, None);
    while let [
        kind @ 20..=25,
        0xFE,
        0xFD | 0xFF,
        high,
        low,
        _,
        _,
        _,
        _,
        _,
        _,
        a,
        b,
        after @ ..,
    ] = rest
    {
        *encrypted.get_or_insert(0) += u64::from([*high, *low] != [0, 0]);
        // Only the handshake tells how long a Connection ID is, and so where this record ends.
        let len = usize::from(u16::from_be_bytes([*a, *b]));
        rest = after.get(len..).filter(|_| *kind != 25).unwrap_or_default();
    }
    encrypted
}
