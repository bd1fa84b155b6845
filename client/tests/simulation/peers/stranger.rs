//! Somebody with no account and no key, who hears what passes and can use any address.

use crate::dtls::{Content, Record};
use crate::network::{Datagram, Network, Peer};
use crate::parts::{GET, PUT, TEXT, request};
use crate::setup::Setup;

/// It leaves plain accounts' addresses alone: nothing could tell it from their servers.
pub(crate) fn forge(net: &mut Network, setup: &Setup) -> Option<Datagram> {
    let mut datagram = net.overheard()?;
    let is_secure = setup.is_secure(datagram.peer);
    match (net.dice.u32(..4), Record::all(&datagram.bytes).pop()) {
        // It has guessed what a record holds, and says that in the clear.
        (
            0 | 1,
            Some(Record {
                content: Content::Message(plain),
                ..
            }),
        ) => datagram.bytes = plain,
        (2, _) => {
            let read = request(GET, "/33001/1", None);
            let write = request(PUT, "/33000/0/1", Some((TEXT, b"666")));
            let mut packet = net.pick(&[read, write]);
            packet.header.message_id = net.dice.u16(..);
            datagram.bytes = packet.to_bytes().unwrap();
            datagram.promise = None;
        }
        _ => {}
    }
    if !is_secure || net.chance(30) {
        datagram.peer = Peer::Stranger;
    } else if net.chance(25) {
        datagram.peer = net.pick(&setup.secure_peers);
    }
    net.note("a stranger speaks");
    Some(datagram)
}
