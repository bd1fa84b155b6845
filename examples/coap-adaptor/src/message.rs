//! Tells datagrams apart, and builds messages.

use coap_lite::option_value::OptionValueU32;
use coap_lite::{CoapOption, MessageClass, MessageType, Packet};

const PAYLOAD_MARKER: u8 = 0xFF;

/// A datagram, by what is to be done with it.
pub(crate) enum Incoming {
    Request(Packet),
    /// A response in a message of its own.
    Response(Packet),
    /// An Acknowledgement, which may carry a response, or a Reset.
    Receipt(Packet),
    /// A ping or a malformed confirmable message, with its ID. It gets a Reset.
    Rejected(u16),
    Ignored,
}

pub(crate) fn classify(datagram: &[u8]) -> Incoming {
    use MessageType::{Acknowledgement, Confirmable, NonConfirmable, Reset};

    let &[first @ 0x40..0x80, code, id_high, id_low, ..] = datagram else {
        return Incoming::Ignored; // Not version 1 of CoAP.
    };
    let unusable = match first >> 4 & 3 {
        0 => Incoming::Rejected(u16::from_be_bytes([id_high, id_low])),
        _ => Incoming::Ignored,
    };
    let Ok(packet) = Packet::from_bytes(datagram) else {
        return unusable;
    };
    // coap-lite takes a marker that no payload follows, and drops it.
    if datagram.ends_with(&[PAYLOAD_MARKER]) && encode(&packet).len() < datagram.len() {
        return unusable;
    }
    match (packet.header.get_type(), code) {
        (Acknowledgement | Reset, 0) if datagram.len() == 4 => Incoming::Receipt(packet),
        (Acknowledgement, 0x40..0xC0) => Incoming::Receipt(packet),
        (Confirmable | NonConfirmable, 1..0x20) => Incoming::Request(packet),
        (Confirmable | NonConfirmable, 0x40..0xC0) => Incoming::Response(packet),
        _ => unusable,
    }
}

pub(crate) fn encode(packet: &Packet) -> Vec<u8> {
    packet
        .to_bytes_unlimited()
        .expect("only a size limit can fail")
}

/// A confirmable message with this code, and no ID or token yet.
pub(crate) fn with_code(code: MessageClass) -> Packet {
    let mut packet = Packet::new();
    packet.header.code = code;
    packet
}

/// An empty Acknowledgement or a Reset.
pub(crate) fn empty(kind: MessageType, id: u16) -> Vec<u8> {
    let mut packet = with_code(MessageClass::Empty);
    packet.header.set_type(kind);
    packet.header.message_id = id;
    encode(&packet)
}

pub(crate) fn response(code: impl Into<u8>) -> Packet {
    with_code(code.into().into())
}

/// A response whose payload tells a person what was wrong.
pub(crate) fn refusal(code: impl Into<u8>, diagnostic: impl ToString) -> Packet {
    let mut packet = response(code);
    packet.payload = diagnostic.to_string().into_bytes();
    packet
}

pub(crate) fn add_number(packet: &mut Packet, option: CoapOption, value: impl TryInto<u32>) {
    packet.add_option_as(option, OptionValueU32(value.try_into().unwrap_or(u32::MAX)));
}

pub(crate) fn values(packet: &Packet, option: CoapOption) -> impl Iterator<Item = &Vec<u8>> {
    packet.get_option(option).into_iter().flatten()
}

pub(crate) fn is_confirmable(packet: &Packet) -> bool {
    packet.header.get_type() == MessageType::Confirmable
}
