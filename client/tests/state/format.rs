//! The bytes of a state.

use lwm2m_client::Event;
use lwm2m_client::StateError;
use lwm2m_runtime::{ObjectLink, Time};

use crate::bench::{Bench, CONFIG, Memory};
use crate::objects::{Objects, Values, Valve};
use crate::parts::*;

/// Every release must load it. Never make it anew.
const VERSION_1: &[u8] = include_bytes!("version-1.bin");

/// The CRC-32 of IEEE 802.3, bit by bit.
fn crc32(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
    !bytes
        .iter()
        .fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32(bytes).to_be_bytes()].concat()
}

/// A device on which a server has left every kind of entry, and every type of value.
fn managed() -> Bench {
    let mut bench = Bench::off(CONFIG, Objects::default(), Memory::default())
        .dated(0)
        .started();
    bench.write("/1/0/1", "90");
    let values = [
        tlv(0, &(-2i64).to_be_bytes()),
        tlv(1, &[0xFF; 8]),
        tlv(2, &[0x01, 0x2C]),
        tlv(3, &[1]),
        tlv(4, &1.5f32.to_be_bytes()),
        tlv(5, &0.1f64.to_be_bytes()),
        tlv(6, &[0, 3, 0, 0]),
        tlv(7, "é".as_bytes()),
        tlv(8, &[0, 0xFF]),
        vec![0x83, 9, 0x41, 7, 70],
    ];
    assert_eq!(
        bench.ask(PUT, "/200/0", Some((TLV, &values.concat()))),
        CHANGED
    );
    bench.delete("/201/0");
    bench.create(5, 50);
    bench.set_attributes("/200/0/0?pmin=5");
    assert_eq!(bench.ask(POST, "/1/0/4", None), CHANGED);
    bench
}

/// Its state. An entry is a kind, a depth, IDs, a stamp, a type, and bits.
#[rustfmt::skip]
const BY_HAND: &[&[u8]] = &[
    b"LwMS\x01",
    &[0, 1, 1, 0, 0, 0, 0],
    &[0, 2, 2, 0, 0, 0, 0, 0],
    &[0, 6, 3, 0, 0, 0, 0, 7, 13], b"coap://b:5783",
    &[0, 6, 3, 0, 0, 1, 0, 3, 1],
    &[0, 6, 3, 0, 0, 2, 0, 0, 3],
    &[0, 4, 3, 0, 0, 5, 0, 0, 0],
    &[0, 4, 3, 0, 0, 10, 0, 0, 0],
    &[0, 2, 2, 0, 1, 0, 0, 0],
    &[0, 6, 3, 0, 1, 0, 0, 7, 8], b"coap://s",
    &[0, 6, 3, 0, 1, 1, 0, 3, 0],
    &[0, 6, 3, 0, 1, 2, 0, 0, 3],
    &[0, 6, 3, 0, 1, 5, 0, 8, 4, 0, 0, 0, 0],
    &[0, 6, 3, 0, 1, 10, 0, 0, 1],
    &[0, 1, 1, 1, 0, 0, 0],
    &[0, 2, 2, 1, 0, 0, 0, 0],
    &[0, 6, 3, 1, 0, 0, 0, 0, 1],
    &[0, 6, 3, 1, 0, 1, 0, 0, 90],
    &[0, 6, 3, 1, 0, 5, 0, 0, 30],
    &[0, 6, 3, 1, 0, 23, 0, 3, 0],
    // In LEB128, 200 is C8 01.
    &[0, 7, 3, 0xC8, 1, 0, 0, 1, 8, 7], b";pmin=5",
    &[0, 3, 2, 0xC9, 1, 0, 0, 0, 0],
    &[0, 6, 3, 0xC8, 1, 0, 0, 0, 0, 0xFE, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 1],
    &[0, 6, 3, 0xC8, 1, 0, 1, 0, 1, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 1],
    &[0, 6, 3, 0xC8, 1, 0, 2, 0, 2, 0xAC, 2],
    &[0, 6, 3, 0xC8, 1, 0, 3, 0, 3, 1],
    &[0, 6, 3, 0xC8, 1, 0, 4, 0, 4, 0x80, 0x80, 0x80, 0xFE, 0x03],
    &[0, 6, 3, 0xC8, 1, 0, 5, 0, 5, 0x9A, 0xB3, 0xE6, 0xCC, 0x99, 0xB3, 0xE6, 0xDC, 0x3F],
    &[0, 6, 3, 0xC8, 1, 0, 6, 0, 6, 0x80, 0x80, 0x0C],
    &[0, 6, 3, 0xC8, 1, 0, 7, 0, 7, 2, 0xC3, 0xA9],
    &[0, 6, 3, 0xC8, 1, 0, 8, 0, 8, 2, 0, 0xFF],
    &[0, 5, 3, 0xC8, 1, 0, 9, 0, 0, 0],
    &[0, 6, 4, 0xC8, 1, 0, 9, 7, 0, 0, 70],
    &[0, 4, 3, 0xC8, 1, 0, 10, 0, 0, 0],
    &[0, 2, 2, 0xC9, 1, 5, 0, 0, 0],
    &[0, 6, 3, 0xC9, 1, 5, 0, 0, 0, 50],
    &[0, 4, 3, 0xC9, 1, 5, 2, 0, 0, 0],
    // 1,700,000,030,000,000 microseconds.
    &[0, 8, 0, 1, 0, 0x80, 0x87, 0xA0, 0xCF, 0xC1, 0xC4, 0x82, 0x03],
];

#[test]
fn a_state_is_as_the_manual_spells_it() {
    assert_eq!(crc32(b"123456789"), 0xCBF4_3926);
    assert_eq!(managed().storage.state.unwrap(), sealed(&BY_HAND.concat()));
    assert_eq!(VERSION_1, sealed(&BY_HAND.concat()));
}

#[test]
fn version_1_loads_whole() {
    let mut expected = Objects {
        values: Values {
            integer: -2,
            unsigned: u64::MAX,
            time: Time::from_unix(300),
            flag: true,
            single: 1.5,
            double: 0.1,
            link: Some(ObjectLink::new(3, 0)),
            text: "é".into(),
            bytes: vec![0, 0xFF],
            list: [(7, 70)].into(),
            optional: None,
        },
        valves: [
            (1, Valve::default()),
            (
                5,
                Valve {
                    setting: 50,
                    ..Valve::default()
                },
            ),
        ]
        .into(),
        ..Objects::default()
    };
    expected.servers.get_mut(&0).unwrap().lifetime = 90;
    let defaults = Objects {
        security: Security::defaults(false),
        servers: Server::defaults(false),
        ..Objects::default()
    };
    let mut bench = Bench::off(CONFIG, defaults, Memory::holding(VERSION_1))
        .dated(0)
        .started();
    assert_eq!(bench.objects, expected);
    assert_eq!(
        bench.events,
        [Event::Disabled {
            server: 1,
            seconds: 30
        }],
        "all is restored, and the server is disabled"
    );
    bench.now = 30_000;
    bench.settle();
    assert_eq!(bench.discover("/200/0/0"), "</200/0/0>;pmin=5");
}

#[track_caller]
fn assert_refused(state: &[u8], error: StateError<crate::bench::Broken>) -> Bench {
    let mut bench = Bench::off(CONFIG, Objects::default(), Memory::holding(state));
    assert_eq!(bench.load(), Err(error));
    assert_eq!(bench.objects, Objects::default());
    bench
}

#[test]
fn every_truncation_and_extension_is_damaged() {
    for len in 0..VERSION_1.len() {
        assert_refused(&VERSION_1[..len], StateError::Damaged);
    }
    for byte in [0, 0xFF] {
        assert_refused(&[VERSION_1, &[byte]].concat(), StateError::Damaged);
    }
}

#[test]
fn every_flipped_bit_is_damaged() {
    for bit in 0..8 * VERSION_1.len() {
        let mut state = VERSION_1.to_vec();
        state[bit / 8] ^= 1 << (bit % 8);
        assert_refused(&state, StateError::Damaged);
    }
}

#[test]
fn a_bad_last_entry_with_a_good_checksum_is_damaged() {
    let entries: [&[u8]; 9] = [
        &[0],
        &[0, 1, 1, 0xC9, 1, 0, 0, 0], // The whole of an object that holds no accounts.
        &[0, 99, 0, 0, 0, 0],         // No such kind.
        &[0, 6, 2, 3, 0, 0, 0, 0],    // A value of an instance.
        &[0, 6, 5, 3, 0, 1, 1, 1, 0, 0, 0], // Too deep.
        &[0, 6, 3, 3, 0, 0x80, 0x80, 4, 0, 0, 0], // An ID of 65,536.
        &[0, 6, 3, 3, 0, 14, 0, 9, 0], // No such type.
        &[0, 6, 3, 3, 0, 14, 0, 7, 1, 0xFF], // Not UTF-8.
        &[0, 6, 3, 3, 0, 14, 0, 7, 2, b'a'], // Too short.
    ];
    for entry in entries {
        assert_refused(
            &sealed(&[&BY_HAND.concat(), entry].concat()),
            StateError::Damaged,
        );
    }
    assert_refused(&sealed(b"LwMX\x01"), StateError::Damaged);
    assert_refused(&sealed(b"LwMS"), StateError::Damaged);
}

#[test]
fn a_later_version_is_named() {
    assert_refused(&sealed(b"LwMS\x02anything"), StateError::UnknownVersion(2));
}

#[test]
fn a_damaged_state_stays_until_a_server_changes_something() {
    let mut bench = assert_refused(&VERSION_1[1..], StateError::Damaged);
    bench.settle();
    assert!(bench.is_registered() && bench.storage.writes == 0);
    bench.write("/3/0/14", "+02");
    assert_eq!(bench.rebooted().objects.device.offset, "+02");
}

#[test]
fn a_value_is_saved_again_even_if_its_instance_is_listed_twice() {
    let state = sealed(
        &[
            &b"LwMS\x01"[..],
            &[0, 2, 2, 0xC9, 1, 5, 1, 0, 0],
            &[0, 2, 2, 0xC9, 1, 5, 0, 0, 0],
            &[0, 6, 3, 0xC9, 1, 5, 0, 0, 0, 50],
        ]
        .concat(),
    );
    let mut bench = Bench::off(CONFIG, Objects::default(), Memory::holding(&state)).started();
    bench.write("/3/0/14", "+02");
    assert_eq!(bench.rebooted().objects.valves.get(&5).unwrap().setting, 50);
}
