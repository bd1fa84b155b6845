//! The codec against `coap-lite`.

use coap_lite::{MessageType, Packet};

use lwm2m_runtime::handler::Code;

use super::write::assemble;
use super::{Block, Header, Kind, Message, Token};
use std::vec::Vec;

const KINDS: [(Kind, MessageType); 2] = [
    (Kind::Confirmable, MessageType::Confirmable),
    (Kind::NonConfirmable, MessageType::NonConfirmable),
];

fn noise(random: &mut fastrand::Rng, len: usize) -> Vec<u8> {
    core::iter::repeat_with(|| random.u8(..))
        .take(len)
        .collect()
}

fn options_of(packet: &Packet) -> Vec<(u16, &[u8])> {
    let lists = packet.options();
    lists
        .flat_map(|(&number, values)| values.iter().map(move |value| (number, &value[..])))
        .collect()
}

/// Deltas and lengths lie on both sides of each step in their encoding.
fn random_packet(random: &mut fastrand::Rng) -> (Header, Packet) {
    let ((kind, their_kind), mut packet) = (KINDS[random.usize(..2)], Packet::new());
    let (code, id) = ([1, 2, 5, 0x44, 0x84][random.usize(..5)], random.u16(..));
    let token_len = random.usize(..=8);
    let token = noise(random, token_len);
    packet.header.set_type(their_kind);
    packet.header.code = code.into();
    packet.header.message_id = id;
    packet.set_token(token.clone());
    let mut number = 1;
    for _ in 0..random.u8(..4) {
        let edges = [0, 1, 12, 13, 14, 255, 268, 269, 270];
        number += edges[random.usize(..9)];
        let len = edges[random.usize(..9)].into();
        packet.add_option(number.into(), noise(random, len));
    }
    let len = random.usize(..3) * 100;
    packet.payload = noise(random, len);
    let token = Token::new(&token);
    (
        Header {
            kind,
            code: Code::from_byte(code),
            id,
            token,
        },
        packet,
    )
}

#[test]
fn writes_and_reads_what_coap_lite_does() {
    let random = &mut fastrand::Rng::with_seed(7252);
    for _ in 0..3000 {
        let (header, packet) = random_packet(random);
        let theirs = packet.to_bytes().unwrap();
        let (mut buffer, len) = ([0; 1280], packet.payload.len());
        buffer[1000..][..len].copy_from_slice(&packet.payload);
        let written = assemble(&mut buffer, (1000, len), &header, &|out| {
            for (number, value) in options_of(&packet) {
                out.bytes(number, value);
            }
        });
        assert_eq!(buffer[..written.unwrap()], theirs);

        let message = Message::parse(&theirs).unwrap();
        assert_eq!(
            (message.header, message.payload),
            (header, &packet.payload[..])
        );
        assert_eq!(Vec::from_iter(message.options()), options_of(&packet));
    }
}

#[test]
fn what_it_accepts_of_damaged_messages_coap_lite_reads_alike() {
    let (random, mut accepted) = (&mut fastrand::Rng::with_seed(7959), 0);
    for _ in 0..10_000 {
        let mut bytes = random_packet(random).1.to_bytes().unwrap();
        let at = random.usize(..bytes.len().min(20));
        bytes[at] = random.u8(..);
        bytes.truncate(random.usize(..3 * bytes.len()));
        // coap-lite overflows on a delta of 256 to 268, which only damage makes here.
        if let (Ok(ours), Ok(Ok(theirs))) = (
            Message::parse(&bytes),
            std::panic::catch_unwind(|| Packet::from_bytes(&bytes)),
        ) {
            assert_eq!(
                Vec::from_iter(ours.options()),
                options_of(&theirs),
                "{bytes:02X?}"
            );
            assert_eq!(
                (ours.header.token.bytes(), ours.payload),
                (theirs.get_token(), &theirs.payload[..])
            );
            accepted += 1;
        }
    }
    assert!(accepted > 3000, "{accepted}");
}

#[test]
fn options_that_do_not_fit_give_no_message() {
    let (header, _) = random_packet(&mut fastrand::Rng::with_seed(1));
    assert_eq!(
        assemble(&mut [0; 64], (32, 1), &header, &|out| out
            .bytes(11, &[0; 32])),
        None
    );
}

#[test]
fn blocks_are_those_of_rfc_7959() {
    // Its figure 2 has 0/1/128 and 2/0/128.
    for (value, offset, size, has_more) in [
        (0x0B, 0, 128, true),
        (0x23, 256, 128, false),
        (0xFF_FFF6, 0xF_FFFF << 10, 1024, false),
    ] {
        let block = Block {
            offset,
            size,
            has_more,
        };
        assert_eq!(
            (Block::from_option(value), block.to_option()),
            (Some(block), value)
        );
    }
    assert_eq!(Block::from_option(0x07), None);
}
