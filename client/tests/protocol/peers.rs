//! What is one peer's stays its own, also where another makes its messages look alike to a CRC.

use std::net::{IpAddr, SocketAddr};

use crate::prelude::*;
use crate::secure::{SEAL, SecureRig};

const NOTE: &str = "/33000/0/1";
const POLYNOMIAL: u32 = 0xEDB8_8320;

fn crc_register(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { POLYNOMIAL } else { 0 };
    (bytes.iter()).fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

/// The four bytes that, after `start`, give the CRC-32 of `other`.
fn collision(start: &[u8], other: &[u8]) -> [u8; 4] {
    let back = |crc: u32, _| {
        if crc >> 31 == 1 {
            (crc ^ POLYNOMIAL) << 1 | 1
        } else {
            crc << 1
        }
    };
    let end = ((0..32).fold(crc_register(other), back) ^ crc_register(start)).to_le_bytes();
    assert_eq!(crc_register(&[start, &end].concat()), crc_register(other));
    end
}

/// An address, and then numbers of four bytes each.
fn named(address: SocketAddr, numbers: &[u32]) -> Vec<u8> {
    let IpAddr::V4(ip) = address.ip() else {
        unreachable!()
    };
    let head = [ip.to_bits(), address.port().into()];
    head.iter()
        .chain(numbers)
        .flat_map(|it| it.to_be_bytes())
        .collect()
}

/// Server 1 owns the meter, and server 2 may only read the Device.
fn two_servers(config: Config<'_>) -> Rig {
    let mut objects = Objects::with_servers(2);
    objects.grant([33000, 0], 1, &[]);
    objects.grant([3, 0], 1, &[(2, 1)]);
    Rig::registered_with(config, objects)
}

fn block(request: Message, number: usize, has_more: bool) -> Message {
    request.with_block(Block1, number, has_more, 16)
}

#[test]
fn a_plain_message_is_never_a_copy_of_one_that_came_through_dtls() {
    let mut rig = SecureRig::with_a_server();
    let secret = rig.numbered(read("/3/0/0", TEXT).with(SEAL, 1));
    rig.tell(secret.clone());
    rig.take().is("2.05");
    let (stranger, header) = (
        SocketAddr::new(address(1).ip(), 40_000),
        u32::from(secret.id()) << 8 | 1,
    );
    let original = [&named(address(1), &[1 << 24 | header]), secret.token()].concat();
    for token in [
        &collision(&named(stranger, &[header]), &original)[..],
        secret.token(),
    ] {
        rig.tell(
            message("GET /")
                .with_id(secret.id())
                .with_token(token)
                .by_peer(stranger),
        );
        rig.silence(0);
    }
}

#[test]
fn a_stranger_does_not_displace_an_answer_that_waits_for_a_poll() {
    let mut rig = SecureRig::with_a_server();
    let request = rig.numbered(read("/3/0/0", TEXT).with(SEAL, 1));
    let datagram = request.packet.to_bytes().unwrap();
    for from in [address(1), address(9)] {
        (rig.client).handle_datagram(&mut rig.objects, &mut rig.board, from, &datagram, rig.now);
    }
    assert_eq!(rig.take().is("2.05").peer, address(1));
    rig.silence(0);
}

#[test]
fn a_fetch_never_gets_a_block_of_another_servers_response() {
    let mut rig = two_servers(CONFIG);
    rig.objects.meter.note = "secret ".repeat(40);
    rig.ask(read(NOTE, TEXT).with_block(Block2, 0, false, 16))
        .is("2.05");
    let original = named(address(1), &[33000, 0, 1, u32::MAX, TEXT]);
    // One path, and a label that nobody knows, whose four bytes are free.
    let body = bytes("81 A2 00 62 '/3' 61 'x' 44");
    let start = [named(address(2), &[u32::MAX, SENML_JSON]), body.clone()].concat();
    let body = [&body[..], &collision(&start, &original)].concat();
    let fetch = message("FETCH /")
        .body(SENML_CBOR, body)
        .with(Accept, SENML_JSON)
        .by(2);
    let whole = rig.ask(fetch.clone()).text();
    rig.ask(read(NOTE, TEXT).with_block(Block2, 0, false, 16))
        .is("2.05");
    let second = rig.ask(fetch.with_block(Block2, 1, false, 16)).is("2.05");
    assert_eq!(second.text(), whole[16..32]);
}

#[test]
fn a_block_never_joins_another_servers_write() {
    let mut rig = two_servers(CONFIG);
    let original = named(address(1), &[33000, 0, 1, u32::MAX, 2]);
    let query = (0u32..).find_map(|number| {
        let start = format!("{number:04}").into_bytes();
        let end = collision(
            &[named(address(2), &[u32::MAX, 4, 8]), start.clone()].concat(),
            &original,
        );
        String::from_utf8([&start[..], &end].concat()).ok()
    });
    rig.ask(block(write(NOTE, TEXT, [b'a'; 16]), 0, true))
        .is("2.31");
    let intruder = message("FETCH /")
        .with_text(UriQuery, &query.unwrap())
        .body(TEXT, [b'b'; 16]);
    rig.ask(block(intruder.by(2), 1, true)).is("4.08");
    rig.ask(block(write(NOTE, TEXT, "c"), 1, false)).is("2.04");
    assert_eq!(rig.objects.meter.note, "aaaaaaaaaaaaaaaac");
}

#[test]
fn two_servers_gather_at_once_in_any_order() {
    let note = "abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKL";
    let paths = br#"[{"n":"/3/0/0"},{"n":"/3/0/9"},{"n":"/3/0/16"}] "#;
    for order in [
        [1, 2, 1, 2, 1, 2],
        [2, 1, 2, 1, 2, 1],
        [2, 2, 1, 1, 1, 2],
        [1, 2, 2, 2, 1, 1],
    ] {
        let (mut rig, mut counts) = (two_servers(CONFIG), [0; 3]);
        for server in order {
            let number = counts[server];
            counts[server] += 1;
            let request = match server {
                1 => write(NOTE, TEXT, &note[16 * number..][..16]),
                _ => message("FETCH /")
                    .body(SENML_JSON, &paths[16 * number..][..16])
                    .by(2),
            };
            let response = rig.ask(block(request, number, number < 2));
            match (number, server) {
                (2, 1) => assert_eq!(rig.objects.meter.note, note),
                (2, _) => assert_eq!(response.values(), r#"/3/0/0="Acme" /3/0/9=80 /3/0/16="U""#),
                _ => drop(response.is("2.31")),
            }
        }
    }
}

#[test]
fn a_server_that_finds_the_buffer_taken_is_told_when_to_return() {
    let mut rig = two_servers(CONFIG.request_size(40));
    let fetch = |number| {
        block(
            message("FETCH /").body(SENML_JSON, [b' '; 16]).by(2),
            number,
            true,
        )
    };
    for number in 0..2 {
        rig.ask(block(write(NOTE, TEXT, [b'a'; 16]), number, true))
            .is("2.31");
    }
    let refused = rig.numbered(fetch(0));
    for _copy in 0..2 {
        rig.tell(refused.clone());
        assert_eq!(rig.take().is("5.03").number(MaxAge), Some(30));
        rig.ask(read("/3/0/0", TEXT)).is("2.05");
    }
    rig.ask(block(write(NOTE, TEXT, "b"), 2, false)).is("2.04");
    rig.ask(fetch(0)).is("2.31");
}

#[test]
fn a_stream_goes_on_whatever_another_server_sends() {
    for rights in [0, 15] {
        let mut rig = two_servers(CONFIG);
        rig.objects.access.get_mut(&0).unwrap().rights = Some([(2, rights)].into());
        let piece = |byte, number, has_more| {
            block(write("/33000/0/2", OPAQUE, [byte; 16]), number, has_more)
        };
        let refusal = if rights == 0 { "4.01" } else { "5.03" };
        rig.ask(piece(1, 0, true)).is("2.31");
        rig.ask(piece(9, 0, true).by(2)).is(refusal);
        rig.ask(piece(9, 1, true).by(2)).is("4.08");
        rig.ask(write("/33000/0/2", OPAQUE, [9]).by(2)).is(refusal);
        rig.ask(block(
            message("iPATCH /").body(SENML_JSON, [b' '; 16]).by(2),
            0,
            true,
        ))
        .is("2.31");
        rig.ask(piece(2, 1, false)).is("2.04");
        assert_eq!(rig.board.image, [[1; 16], [2; 16]].concat());
    }
}

#[test]
fn a_fetch_keeps_its_body_while_another_server_fetches() {
    let mut rig = two_servers(CONFIG);
    let whole = rig.ask(read_composite("/33000 /3/0/9")).text();
    rig.ask(read_composite("/33000 /3/0/9").with_block(Block2, 0, false, 16))
        .is("2.05");
    rig.ask(read_composite("/3").by(2).with_block(Block2, 0, false, 16))
        .is("2.05");
    let next = message("FETCH /")
        .with(Accept, SENML_JSON)
        .with_block(Block2, 1, false, 16);
    assert_eq!(rig.ask(next).is("2.05").text(), whole[16..32]);
}

#[test]
fn transfers_with_different_request_tags_stay_apart() {
    let mut rig = Rig::registered();
    let tagged = |tag, byte, number, has_more| {
        block(
            write(NOTE, TEXT, [byte; 16]).with_text(Unknown(292), tag),
            number,
            has_more,
        )
    };
    rig.ask(tagged("a", b'a', 0, true)).is("2.31");
    rig.ask(tagged("b", b'b', 0, true)).is("2.31");
    rig.ask(tagged("a", b'a', 1, false)).is("4.08");
    rig.ask(tagged("b", b'c', 1, false)).is("2.04");
    assert_eq!(rig.objects.meter.note, "b".repeat(16) + &"c".repeat(16));
}

#[test]
fn a_value_that_leaves_the_states_checksum_as_it_was_is_saved() {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(1));
    rig.load(&Memory::default());
    rig.answer(REGISTER, "2.01");
    // Bytes that differ by a multiple of the polynomial have one CRC.
    let notes = (0u32..).find_map(|number| {
        let start = format!("{number:04}").into_bytes();
        String::from_utf8([&start[..], &collision(&start, b"abcdefgh")].concat()).ok()
    });
    for note in ["abcdefgh", &notes.unwrap()] {
        rig.ask(write(NOTE, TEXT, note)).is("2.04");
        let mut rebooted = Rig::new(CONFIG, Objects::with_servers(1));
        rebooted.load(&rig.memory);
        assert_eq!(rebooted.objects.meter.note, note);
    }
}
