//! The stored bytes, which every later release must read.

use lwm2m_client::Config;
use lwm2m_runtime::{Bytes, ObjectLink, Text, Time};
use serde_json::json;

use crate::prelude::*;

/// Two pages of 256 bytes in words of 4, with each kind of entry and each type of value.
const VERSION_1: &[u8] = include_bytes!("version-1.journal");
const EXACT: Config = Config::without_bootstrap("tracker");

fn fixture() -> Flash {
    let flash = Flash::small(2);
    flash.edit(|bytes| bytes.copy_from_slice(VERSION_1));
    flash
}

#[test]
fn version_1_is_read() {
    let mut rig = Rig::boot_with(fixture(), Refuse, EXACT, 1);
    rig.run();
    let rows = [
        ("/3303/0/5700", 0.0, json!(0.25)),
        ("/3303/0/5700", 60.0, json!(3.25)),
        ("/3303/1/5700", 0.0, json!(1.25)),
        ("/3303/1/5700", 60.0, json!(4.25)),
        ("/3303/2/5700", 0.0, json!(2.25)),
        ("/3303/2/5700", 60.0, json!(5.25)),
        ("/33000/0/0", 61.5, json!(-2)),
        ("/33000/0/1", 105.0, json!(u64::MAX)),
        ("/33000/0/2", 105.0, json!(86_400)),
        ("/33000/0/3", 105.0, json!(true)),
        ("/33000/0/4", 105.0, json!(0.1)),
        ("/33000/0/5", 105.0, json!("3303:1")),
        ("/33000/0/6", 105.0, json!("5 °C")),
        ("/33000/0/7", 105.0, json!([0, 255])),
        ("/33000/0/8/300", 105.0, json!(7)),
    ];
    let rows = rows.map(|(name, time, value)| (name.to_string(), DATE as f64 + time, value));
    assert_eq!(rig.rows(1), rows);

    rig.sends.clear();
    rig.send(1);
    assert_eq!(rig.numbers(1), of_minutes(2..3));
}

#[test]
fn version_1_is_written() {
    let flash = Flash::small(2);
    let mut rig = Rig::boot_with(flash.clone(), Refuse, EXACT, 1);
    rig.record_all(0..2);
    let date = Timestamp::unix_micros(DATE * 1_000_000 + 61_500_000);
    (rig.client)
        .record_dated(&rig.objects, &[(medley(0), Value::Integer(-2))], date)
        .unwrap();
    let each_type = [
        (medley(1), Value::Unsigned(u64::MAX)),
        (medley(2), Value::Time(Time::from_unix(86_400))),
        (medley(3), Value::Boolean(true)),
        (medley(4), Value::Float(0.1)),
        (medley(5), Value::ObjectLink(ObjectLink::new(3303, 1))),
        (medley(6), Value::String(Text::new("5 °C"))),
        (medley(7), Value::Opaque(Bytes::new(&[0, 255]))),
        (Path::resource_instance(33000, 0, 8, 300), Value::Integer(7)),
    ];
    rig.client
        .record_all(&rig.objects, &each_type, 5000)
        .unwrap();
    rig.client.set_date(Timestamp::unix(DATE + 100), 0);
    rig.deaf.insert(1);
    rig.send(1);
    rig.record(2).unwrap();
    assert_eq!(flash.bytes(), VERSION_1);
}

#[test]
fn a_later_version_is_an_error_and_is_left_alone() {
    let flash = fixture();
    flash.edit(|bytes| {
        for header in bytes[256..304].chunks_mut(24) {
            header[3] = 2;
            let check = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&header[..20]);
            header[20..].copy_from_slice(&check.to_le_bytes());
        }
    });
    assert_eq!(
        Journal::open(flash.clone(), DropOldest).err(),
        Some(JournalError::UnknownVersion(2))
    );
    assert_eq!((flash.counts().written, flash.counts().erases), (0, 0));
}

#[test]
fn another_layout_is_an_error_until_the_pages_are_erased() {
    for mut flash in [
        Flash::small(3),
        Flash::new::<8, 256>(2, false),
        Flash::usual(2),
    ] {
        flash.edit(|bytes| bytes[..512].copy_from_slice(VERSION_1));
        assert_eq!(
            Journal::open(&mut flash, Refuse).err(),
            Some(JournalError::OtherLayout)
        );
        (0..flash.page_count()).for_each(|page| flash.erase(page).unwrap());
        assert!(Journal::open(flash, Refuse).is_ok());
    }
    for flash in [Flash::small(1), Flash::new::<4, 128>(8, false)] {
        assert_eq!(
            Journal::open(flash, Refuse).err(),
            Some(JournalError::InvalidLayout)
        );
    }
}
