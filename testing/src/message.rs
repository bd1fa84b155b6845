//! A CoAP message between a device and a peer, made and read with coap-lite.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use coap_lite::{CoapOption, CoapOption::*, MessageType, Packet};

const METHODS: [&str; 8] = [
    "EMPTY", "GET", "POST", "PUT", "DELETE", "FETCH", "PATCH", "iPATCH",
];

/// Where a server is. Server 0 is the bootstrap server.
pub const fn address(server: u8) -> SocketAddr {
    SocketAddr::new(IpAddr::V4(Ipv4Addr::new(192, 0, 2, 100 + server)), 5683)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub packet: Packet,
    pub peer: SocketAddr,
    /// When the client sent it.
    pub at: u64,
}

/// A confirmable message of server 1's, from a line such as `PUT /3/0?pmin=1`, `2.04` or `EMPTY`.
pub fn message(line: &str) -> Message {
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

/// Making one.
impl Message {
    pub fn by(self, server: u8) -> Self {
        self.by_peer(address(server))
    }

    pub fn by_peer(self, peer: SocketAddr) -> Self {
        Self { peer, ..self }
    }

    pub fn of_kind(mut self, kind: MessageType) -> Self {
        self.packet.header.set_type(kind);
        self
    }

    pub fn with_id(mut self, id: u16) -> Self {
        self.packet.header.message_id = id;
        self
    }

    pub fn with_token(mut self, token: impl AsRef<[u8]>) -> Self {
        self.packet.set_token(token.as_ref().into());
        self
    }

    pub fn with(mut self, option: CoapOption, number: u32) -> Self {
        self.packet
            .add_option_as(option, coap_lite::option_value::OptionValueU32(number));
        self
    }

    pub fn with_text(mut self, option: CoapOption, text: &str) -> Self {
        self.packet.add_option(option, text.into());
        self
    }

    pub fn with_block(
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

    pub fn body(mut self, format: u32, payload: impl AsRef<[u8]>) -> Self {
        self.packet.payload = payload.as_ref().into();
        self.with(ContentFormat, format)
    }

    /// The piggybacked response to it, or with `EMPTY` its bare Acknowledgement.
    pub fn response(&self, code: &str) -> Self {
        let token = if code == "EMPTY" { &[] } else { self.token() };
        message(code)
            .of_kind(MessageType::Acknowledgement)
            .with_id(self.id())
            .with_token(token)
            .by_peer(self.peer)
    }

    /// The 2.01 to a Register.
    pub fn created(&self) -> Self {
        self.response("2.01")
            .with_text(LocationPath, "rd")
            .with_text(LocationPath, "5a3f")
    }

    /// What a server that takes it answers.
    pub fn success(&self) -> Self {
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

    pub fn reset(&self) -> Self {
        self.response("EMPTY").of_kind(MessageType::Reset)
    }
}

/// Reading one.
impl Message {
    /// As [`message`] takes it.
    pub fn line(&self) -> String {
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
    pub fn is(self, line: &str) -> Self {
        assert_eq!(self.line(), line, "with the payload {:?}", self.text());
        self
    }

    pub fn is_register(&self) -> bool {
        self.line().contains("/rd?")
    }

    pub fn is_update(&self) -> bool {
        self.line().starts_with("POST /rd/")
    }

    pub fn is_send(&self) -> bool {
        self.line() == "POST /dp"
    }

    pub fn joined(&self, option: CoapOption, separator: &str) -> String {
        let values = self.packet.get_option(option).into_iter().flatten();
        values
            .map(|it| String::from_utf8_lossy(it))
            .collect::<Vec<_>>()
            .join(separator)
    }

    pub fn number(&self, option: CoapOption) -> Option<u32> {
        let value = self.packet.get_first_option(option)?;
        Some(
            value
                .iter()
                .fold(0, |number, &byte| number << 8 | u32::from(byte)),
        )
    }

    /// Its number, whether more follow, and its size.
    pub fn block(&self, option: CoapOption) -> Option<(usize, bool, usize)> {
        self.number(option)
            .map(|it| (it as usize >> 4, it & 8 != 0, 16 << (it & 7)))
    }

    pub fn kind(&self) -> MessageType {
        self.packet.header.get_type()
    }

    pub fn id(&self) -> u16 {
        self.packet.header.message_id
    }

    pub fn token(&self) -> &[u8] {
        self.packet.get_token()
    }

    pub fn payload(&self) -> &[u8] {
        &self.packet.payload
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(self.payload()).into()
    }
}
