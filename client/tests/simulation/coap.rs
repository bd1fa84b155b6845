//! Reading and writing CoAP messages, with a codec that is not the client's.

use coap_lite::{CoapOption, MessageType, Packet};

use crate::parts::{DELETE, GET, code, is_request, path, texts};

pub(crate) const FETCH: u8 = 5;
pub(crate) const CONTINUE: u8 = 0x5F;
pub(crate) const BAD_OPTION: u8 = 0x82;
pub(crate) const INCOMPLETE: u8 = 0x88;

pub(crate) const LINKS: u16 = 40;
pub(crate) const OPAQUE: u16 = 42;
pub(crate) const SENML_JSON: u16 = 110;

/// What the device sends of its own accord.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Purpose {
    Handshake,
    Register,
    Update,
    Deregister,
    Send,
    Notify,
    Bootstrap,
    BootstrapPack,
    Download,
}

impl Purpose {
    /// An Acknowledgement or a Reset has none.
    pub(crate) fn of(packet: &Packet) -> Option<Self> {
        if !is_request(packet) {
            return (!is_acknowledgement_or_reset(packet)).then_some(Self::Notify);
        }
        Some(match (code(packet), path(packet).as_str()) {
            (_, "rd") => Self::Register,
            (_, "dp") => Self::Send,
            (_, "bs") => Self::Bootstrap,
            (_, "bspack") => Self::BootstrapPack,
            (GET, _) => Self::Download,
            (DELETE, _) => Self::Deregister,
            _ => Self::Update,
        })
    }
}

/// RFC 7959, 2.2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Block {
    pub(crate) offset: usize,
    pub(crate) size: usize,
    pub(crate) has_more: bool,
}

impl Block {
    pub(crate) fn of(packet: &Packet, option: CoapOption) -> Option<Self> {
        let value = number(packet, option)?;
        let size = 16 << (value & 7);
        Some(Self {
            offset: (value >> 4) * size,
            size,
            has_more: value & 8 != 0,
        })
    }

    pub(crate) fn add_to(self, packet: &mut Packet, option: CoapOption) {
        let exponent = self.size.ilog2() as usize - 4;
        let value = (self.offset / self.size) << 4 | usize::from(self.has_more) << 3 | exponent;
        add_number(packet, option, value);
    }

    pub(crate) fn end(self) -> usize {
        self.offset + self.size
    }
}

pub(crate) fn number(packet: &Packet, option: CoapOption) -> Option<usize> {
    let bytes = packet.get_first_option(option)?.iter();
    Some(bytes.fold(0, |all, &byte| all << 8 | usize::from(byte)))
}

pub(crate) fn add_number(packet: &mut Packet, option: CoapOption, value: usize) {
    let bytes = value.to_be_bytes().into_iter();
    packet.add_option(option, bytes.skip_while(|&byte| byte == 0).collect());
}

/// The value of a parameter such as `lt=`.
pub(crate) fn parameter(packet: &Packet, name: &str) -> Option<String> {
    let query = texts(packet, CoapOption::UriQuery);
    query
        .iter()
        .find_map(|it| it.strip_prefix(name).map(String::from))
}

pub(crate) fn is_success(packet: &Packet) -> bool {
    code(packet) >> 5 == 2
}

pub(crate) fn is_confirmable(packet: &Packet) -> bool {
    packet.header.get_type() == MessageType::Confirmable
}

pub(crate) fn is_reset(packet: &Packet) -> bool {
    packet.header.get_type() == MessageType::Reset
}

pub(crate) fn is_acknowledgement_or_reset(packet: &Packet) -> bool {
    is_reset(packet) || packet.header.get_type() == MessageType::Acknowledgement
}

pub(crate) fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|it| it == part)
}

/// The whole numbers in a pack of SenML JSON, or the one in plain text.
pub(crate) fn values(payload: &[u8]) -> Vec<u32> {
    let text = String::from_utf8_lossy(payload);
    text.split("\"v\":")
        .filter_map(|rest| rest.split([',', '}']).next()?.parse().ok())
        .collect()
}

pub(crate) fn code_text(code: u8) -> String {
    match code {
        0 => "empty".into(),
        1..6 => ["GET", "POST", "PUT", "DELETE", "FETCH"][usize::from(code) - 1].into(),
        _ => format!("{}.{:02}", code >> 5, code & 31),
    }
}

pub(crate) fn describe(packet: &Packet) -> String {
    let kind = match packet.header.get_type() {
        MessageType::Confirmable => "CON",
        MessageType::NonConfirmable => "NON",
        MessageType::Acknowledgement => "ACK",
        MessageType::Reset => "RST",
    };
    let id = packet.header.message_id;
    let mut line = format!("{kind} {id} {}", code_text(code(packet)));
    if is_request(packet) {
        let query = texts(packet, CoapOption::UriQuery).join("&");
        let mark = if query.is_empty() { "" } else { "?" };
        line += &format!(" /{}{mark}{query}", path(packet));
    }
    for option in [CoapOption::Block1, CoapOption::Block2] {
        if let Some(block) = Block::of(packet, option) {
            let more = if block.has_more { ", more" } else { "" };
            line += &format!(" ({option:?} from {}{more})", block.offset);
        }
    }
    if let Some(observe) = number(packet, CoapOption::Observe) {
        line += &format!(" (Observe {observe}, token {:?})", packet.get_token());
    }
    match str::from_utf8(&packet.payload) {
        Ok("") => line,
        Ok(text) if !text.contains(char::is_control) => format!("{line} {text:.70}"),
        _ => format!("{line} [{} bytes]", packet.payload.len()),
    }
}
