//! A CoAP message between the client and a peer, made and read with coap-lite.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use coap_lite::{CoapOption, CoapOption::*, MessageType, Packet};

use crate::senml;

pub(crate) const TEXT: u32 = 0;
pub(crate) const LINKS: u32 = 40;
pub(crate) const OPAQUE: u32 = 42;
pub(crate) const CBOR: u32 = 60;
pub(crate) const SENML_JSON: u32 = 110;
pub(crate) const SENML_CBOR: u32 = 112;
pub(crate) const ETCH_JSON: u32 = 320;
pub(crate) const ETCH_CBOR: u32 = 322;
pub(crate) const TLV: u32 = 11542;
pub(crate) const JSON: u32 = 11543;
pub(crate) const LWM2M_CBOR: u32 = 11544;

const METHODS: [&str; 8] = [
    "EMPTY", "GET", "POST", "PUT", "DELETE", "FETCH", "PATCH", "iPATCH",
];

/// Where a server is. Server 0 is the bootstrap server.
pub(crate) const fn address(server: u8) -> SocketAddr {
    SocketAddr::new(IpAddr::V4(Ipv4Addr::new(192, 0, 2, 100 + server)), 5683)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Message {
    pub(crate) packet: Packet,
    pub(crate) peer: SocketAddr,
    /// When the client sent it.
    pub(crate) at: u64,
}

/// A confirmable message of server 1's, from a line such as `PUT /3/0?pmin=1`, `2.04` or `EMPTY`.
pub(crate) fn message(line: &str) -> Message {
    let (code, uri) = line.split_once(' ').unwrap_or((line, ""));
    let (path, query) = uri.split_once('?').unwrap_or((uri, ""));
    let mut packet = Packet::new();
    match METHODS.iter().position(|&method| method == code) {
        Some(number) => packet.header.code = (number as u8).into(),
        None => packet.header.set_code(code),
    }
    for (option, text, separator) in [(UriPath, path, '/'), (UriQuery, query, '&')] {
        for part in text.split(separator).filter(|part| !part.is_empty()) {
            packet.add_option(option, part.into());
        }
    }
    Message {
        packet,
        peer: address(1),
        at: 0,
    }
    .of_kind(MessageType::Confirmable)
}

pub(crate) fn read(path: &str, format: u32) -> Message {
    message(&format!("GET {path}")).with(Accept, format)
}

pub(crate) fn write(path: &str, format: u32, payload: impl AsRef<[u8]>) -> Message {
    message(&format!("PUT {path}")).body(format, payload)
}

/// A Read-Composite of paths that have spaces between them.
pub(crate) fn read_composite(paths: &str) -> Message {
    let records: Vec<_> = paths
        .split(' ')
        .map(|path| format!(r#"{{"n":"{path}"}}"#))
        .collect();
    message("FETCH /")
        .body(SENML_JSON, format!("[{}]", records.join(",")))
        .with(Accept, SENML_JSON)
}

/// Bytes from pairs of hexadecimal digits and 'quoted' words.
pub(crate) fn bytes(text: &str) -> Vec<u8> {
    let word = |word: &str| match word.strip_prefix('\'') {
        Some(quoted) => quoted.trim_end_matches('\'').into(),
        None => vec![u8::from_str_radix(word, 16).unwrap()],
    };
    text.split_whitespace().flat_map(word).collect()
}

/// Making one.
impl Message {
    pub(crate) fn by(self, server: u8) -> Self {
        self.by_peer(address(server))
    }

    pub(crate) fn by_peer(self, peer: SocketAddr) -> Self {
        Self { peer, ..self }
    }

    pub(crate) fn of_kind(mut self, kind: MessageType) -> Self {
        self.packet.header.set_type(kind);
        self
    }

    pub(crate) fn with_id(mut self, id: u16) -> Self {
        self.packet.header.message_id = id;
        self
    }

    pub(crate) fn with_token(mut self, token: impl AsRef<[u8]>) -> Self {
        self.packet.set_token(token.as_ref().into());
        self
    }

    pub(crate) fn with(mut self, option: CoapOption, number: u32) -> Self {
        self.packet
            .add_option_as(option, coap_lite::option_value::OptionValueU32(number));
        self
    }

    pub(crate) fn with_text(mut self, option: CoapOption, text: &str) -> Self {
        self.packet.add_option(option, text.into());
        self
    }

    pub(crate) fn with_block(
        self,
        option: CoapOption,
        number: usize,
        has_more: bool,
        size: usize,
    ) -> Self {
        self.with(
            option,
            (number as u32) << 4 | u32::from(has_more) << 3 | (size.ilog2() - 4),
        )
    }

    pub(crate) fn body(mut self, format: u32, payload: impl AsRef<[u8]>) -> Self {
        self.packet.payload = payload.as_ref().into();
        self.with(ContentFormat, format)
    }

    /// The piggybacked response to it, or with `EMPTY` its bare Acknowledgement.
    pub(crate) fn response(&self, code: &str) -> Self {
        let token = if code == "EMPTY" { &[] } else { self.token() };
        message(code)
            .of_kind(MessageType::Acknowledgement)
            .with_id(self.id())
            .with_token(token)
            .by_peer(self.peer)
    }

    /// The 2.01 to a Register.
    pub(crate) fn created(&self) -> Self {
        self.response("2.01")
            .with_text(LocationPath, "rd")
            .with_text(LocationPath, "5a3f")
    }

    /// What a server that takes it answers.
    pub(crate) fn success(&self) -> Self {
        match self.block(Block1) {
            Some((number, true, size)) => {
                self.response("2.31").with_block(Block1, number, true, size)
            }
            _ if self.is_register() => self.created(),
            _ if self.line().starts_with("POST") => self.response("2.04"),
            _ if self.line().starts_with("DELETE") => self.response("2.02"),
            _ => self.response("EMPTY"),
        }
    }

    pub(crate) fn reset(&self) -> Self {
        self.response("EMPTY").of_kind(MessageType::Reset)
    }
}

/// Reading one.
impl Message {
    /// As [`message`] takes it.
    pub(crate) fn line(&self) -> String {
        let code = u8::from(self.packet.header.code);
        match (
            METHODS.get(usize::from(code)),
            self.joined(UriPath, "/"),
            self.joined(UriQuery, "&"),
        ) {
            (None, ..) => format!("{}.{:02}", code >> 5, code & 31),
            (Some(method), ..) if code == 0 => method.to_string(),
            (Some(method), path, query) if query.is_empty() => format!("{method} /{path}"),
            (Some(method), path, query) => format!("{method} /{path}?{query}"),
        }
    }

    #[track_caller]
    pub(crate) fn is(self, line: &str) -> Self {
        assert_eq!(self.line(), line, "with the payload {:?}", self.text());
        self
    }

    pub(crate) fn is_register(&self) -> bool {
        self.line().contains("/rd?")
    }

    pub(crate) fn is_update(&self) -> bool {
        self.line().starts_with("POST /rd/")
    }

    pub(crate) fn is_send(&self) -> bool {
        self.line() == "POST /dp"
    }

    pub(crate) fn joined(&self, option: CoapOption, separator: &str) -> String {
        let values = self.packet.get_option(option).into_iter().flatten();
        values
            .map(|it| String::from_utf8_lossy(it))
            .collect::<Vec<_>>()
            .join(separator)
    }

    pub(crate) fn number(&self, option: CoapOption) -> Option<u32> {
        let value = self.packet.get_first_option(option)?;
        Some(
            value
                .iter()
                .fold(0, |number, &byte| number << 8 | u32::from(byte)),
        )
    }

    /// Its number, whether more follow, and its size.
    pub(crate) fn block(&self, option: CoapOption) -> Option<(usize, bool, usize)> {
        self.number(option)
            .map(|it| (it as usize >> 4, it & 8 != 0, 16 << (it & 7)))
    }

    pub(crate) fn kind(&self) -> MessageType {
        self.packet.header.get_type()
    }

    pub(crate) fn id(&self) -> u16 {
        self.packet.header.message_id
    }

    pub(crate) fn token(&self) -> &[u8] {
        self.packet.get_token()
    }

    pub(crate) fn payload(&self) -> &[u8] {
        &self.packet.payload
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(self.payload()).into()
    }

    /// Its SenML records.
    #[track_caller]
    pub(crate) fn values(&self) -> String {
        match self.number(ContentFormat) {
            Some(SENML_JSON) => senml::from_json(self.payload()),
            Some(SENML_CBOR) => senml::from_cbor(self.payload()),
            _ => panic!("not SenML: {} {}", self.line(), self.text()),
        }
    }
}
