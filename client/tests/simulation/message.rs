//! What a datagram says, to one who has every key.

use coap_lite::Packet;

use crate::coap::{Purpose, describe};
use crate::dtls::{Content, Record};
use crate::network::Peer;

/// A plain datagram or a record, to or from the device.
#[derive(Clone)]
pub(crate) struct Message {
    pub(crate) peer: Peer,
    /// The DTLS connection, unless it is in the clear.
    pub(crate) connection: Option<u32>,
    /// The number of its record in that connection.
    pub(crate) record: u32,
    /// Either a CoAP message, or what DTLS itself has to say.
    pub(crate) packet: Option<Packet>,
    pub(crate) control: Option<Content>,
    /// Why the device has sent it, unless it is an answer.
    pub(crate) purpose: Option<Purpose>,
}

impl Message {
    pub(crate) fn all(peer: Peer, datagram: &[u8]) -> Vec<Self> {
        let records = Record::all(datagram);
        match records.is_empty() {
            true => vec![Self::coap(peer, None, datagram)],
            false => records.into_iter().map(|it| Self::of(peer, it)).collect(),
        }
    }

    pub(crate) fn of(peer: Peer, record: Record) -> Self {
        let connection = Some(record.connection);
        match record.content {
            Content::Message(bytes) => Self {
                record: record.number,
                ..Self::coap(peer, connection, &bytes)
            },
            control => Self {
                peer,
                connection,
                record: record.number,
                packet: None,
                purpose: matches!(control, Content::ClientHello { .. })
                    .then_some(Purpose::Handshake),
                control: Some(control),
            },
        }
    }

    fn coap(peer: Peer, connection: Option<u32>, bytes: &[u8]) -> Self {
        let packet = Packet::from_bytes(bytes).expect("a message is malformed");
        Self {
            peer,
            connection,
            record: 0,
            purpose: Purpose::of(&packet),
            packet: Some(packet),
            control: None,
        }
    }

    pub(crate) fn describe(&self) -> String {
        let text = match &self.control {
            Some(Content::ClientHello { session, .. }) => format!("ClientHello, session {session}"),
            Some(control) => format!("{control:?}"),
            None => self.packet.as_ref().map(describe).unwrap_or_default(),
        };
        match self.connection {
            Some(connection) => format!("[DTLS {connection}.{}] {text}", self.record),
            None => text,
        }
    }
}
