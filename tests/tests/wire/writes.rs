//! Writing into an existing value, in each mode.

use lwm2m_runtime::ErrorKind::{self, *};
use lwm2m_runtime::Mode::{self, Bootstrap, PartialUpdate, Replace, Report};
use lwm2m_runtime::{Error, FixedMap, FixedString, Lwm2mObject, json, text, tlv};
use lwm2m_tests::hex;

use crate::support::{assert_fails, path};

const MODES: [Mode; 4] = [Replace, PartialUpdate, Bootstrap, Report];

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 99, execute(id = 5))]
struct Pump {
    #[lwm2m(id = 0)]
    hours: Option<u8>,
    #[lwm2m(id = 1, ops = "RW", range = 1..=100)]
    speed: u8,
    #[lwm2m(id = 2, ops = "RW")]
    label: Option<FixedString<2>>,
    #[lwm2m(id = 3, ops = "RW", range = 0..=100)]
    steps: Option<FixedMap<u8, 3>>,
    #[lwm2m(id = 4, ops = "")]
    secret: Option<u8>,
}

fn pump() -> Pump {
    Pump {
        hours: Some(7),
        speed: 50,
        label: Some(FixedString::literal("a")),
        steps: Some([(0, 10), (1, 11)].into()),
        secret: Some(9),
    }
}

fn with_steps<const N: usize>(steps: [(u16, u8); N]) -> Pump {
    Pump {
        steps: Some(steps.into()),
        ..pump()
    }
}

/// The pump after a write, which must have changed nothing if it failed.
fn after(write: impl FnOnce(&mut Pump) -> Result<(), Error>) -> Result<Pump, Error> {
    let mut written = pump();
    write(&mut written).inspect_err(|_| assert_eq!(written, pump()))?;
    Ok(written)
}

fn by_tlv(mode: Mode, place: &str, payload: &str) -> Result<Pump, Error> {
    after(|pump| tlv::write(pump, path(place), &hex(payload), mode))
}

fn by_json(mode: Mode, place: &str, entries: &str) -> Result<Pump, Error> {
    let payload = format!(r#"{{"e":[{entries}]}}"#);
    after(|pump| json::write(pump, path(place), payload.as_bytes(), mode))
}

#[test]
fn only_replace_removes_what_is_left_out_and_only_if_writable() {
    let updated = Pump { speed: 1, ..pump() };
    let replaced = Pump {
        label: None,
        steps: None,
        ..updated.clone()
    };
    for mode in MODES {
        let expected = if mode == Replace { &replaced } else { &updated };
        assert_eq!(
            by_tlv(mode, "/99/0", "C10101 C16300").as_ref(),
            Ok(expected)
        );
        assert_eq!(
            by_json(mode, "/99/0", r#"{"n":"1","v":1}"#).as_ref(),
            Ok(expected)
        );
        assert_eq!(by_tlv(mode, "/99/0/1", "C10101").as_ref(), Ok(&updated));
    }
}

#[test]
fn only_replace_needs_the_mandatory_resources() {
    assert_fails(by_tlv(Replace, "/99/0", "C10262"), Missing, "/99/0/1", 3);
    for mode in [PartialUpdate, Bootstrap, Report] {
        assert_eq!(by_tlv(mode, "/99/0", ""), Ok(pump()));
        assert_fails(by_tlv(mode, "/99/0/1", ""), Missing, "/99/0/1", 0);
    }
}

#[test]
fn only_a_partial_update_merges_a_multiple_resource() {
    for mode in MODES {
        let (expected, emptied) = match mode {
            PartialUpdate => (with_steps([(0, 10), (1, 1), (3, 3)]), pump()),
            _ => (with_steps([(1, 1), (3, 3)]), with_steps([])),
        };
        for written in [
            by_tlv(mode, "/99/0/3", "8603 410101 410303"),
            by_tlv(mode, "/99/0/3", "410303 410101"),
            by_tlv(mode, "/99/0", "C10132 C10261 8603 410101 410303"),
            by_json(mode, "/99/0/3", r#"{"n":"1","v":1},{"n":"3","v":3}"#),
            by_json(
                mode,
                "/99/0",
                r#"{"n":"3/3","v":3},{"n":"1","v":50},{"n":"2","sv":"a"},{"n":"3/1","v":1}"#,
            ),
        ] {
            assert_eq!(written.as_ref(), Ok(&expected), "{mode:?}");
        }
        assert_eq!(by_tlv(mode, "/99/0/3", "8003"), Ok(emptied));
    }
    assert_eq!(
        by_json(Replace, "/99/0/3", ""),
        Ok(Pump {
            steps: None,
            ..pump()
        })
    );
    assert_eq!(by_json(PartialUpdate, "/99/0/3", ""), Ok(pump()));
}

#[test]
fn a_resource_instance_must_exist_for_a_server_to_write_it() {
    for mode in MODES {
        let changed = Ok(with_steps([(0, 10), (1, 5)]));
        assert_eq!(by_tlv(mode, "/99/0/3/1", "410105"), changed);
        assert_eq!(by_tlv(mode, "/99/0/3/1", "0500 8303 410105"), changed);
        assert_eq!(
            after(|pump| text::write(pump, path("/99/0/3/1"), b"5", mode)),
            changed
        );
        let added = by_tlv(mode, "/99/0/3/2", "410205");
        match mode {
            Replace | PartialUpdate => assert_fails(added, NotFound, "/99/0/3/2", None),
            _ => assert_eq!(added, Ok(with_steps([(0, 10), (1, 11), (2, 5)]))),
        }
    }
}

#[test]
fn operations_bind_only_an_ordinary_server() {
    for mode in [Replace, PartialUpdate] {
        for id in [0, 4, 5] {
            let (place, entry) = (format!("/99/0/{id}"), format!("C10{id}01"));
            assert_fails(by_tlv(mode, &place, &entry), NotWritable, &place, None);
            // It outranks the speed of 0 before it.
            assert_fails(
                by_tlv(mode, "/99/0", &format!("C10100 {entry}")),
                NotWritable,
                &place,
                3,
            );
        }
    }
    for mode in [Bootstrap, Report] {
        let expected = Pump {
            hours: Some(1),
            secret: Some(2),
            ..pump()
        };
        assert_eq!(by_tlv(mode, "/99/0", "C10001 C10402"), Ok(expected));
    }
}

#[test]
fn only_a_report_may_be_out_of_range_or_bring_linked_instances() {
    let linked = r#"{"n":"1","v":1},{"n":"/3/0/9","v":1}"#;
    for mode in [Replace, PartialUpdate, Bootstrap] {
        assert_fails(
            by_tlv(mode, "/99/0", "C10262 C10165"),
            OutOfRange,
            "/99/0/1",
            3,
        );
        assert_fails(
            by_tlv(mode, "/99/0", "C10101 8303410065"),
            OutOfRange,
            "/99/0/3/0",
            5,
        );
        assert_fails(by_json(mode, "/99/0", linked), OutsidePath, "/3/0/9", 22);
    }
    assert_eq!(
        by_tlv(Report, "/99/0", "C10165"),
        Ok(Pump {
            speed: 101,
            ..pump()
        })
    );
    assert_eq!(
        by_json(Report, "/99/0", linked),
        Ok(Pump { speed: 1, ..pump() })
    );
}

#[test]
fn a_late_fault_changes_nothing() {
    let cases: [(&str, ErrorKind, &str, usize); 7] = [
        ("C302 616263", TooLong, "/99/0/2", 3),
        ("C102 FF", InvalidUtf8, "/99/0/2", 3),
        ("C202 61", Truncated, "/99/0/2", 3),
        ("C101 02", Duplicate, "/99/0/1", 3),
        ("C103 02", IsMultiple, "/99/0/3", 3),
        ("8603 410001 410002", Duplicate, "/99/0/3/0", 8),
        (
            "88030C 410001 410101 410201 410301",
            TooManyInstances,
            "/99/0/3/3",
            15,
        ),
    ];
    for mode in MODES {
        for (tail, kind, place, offset) in cases {
            assert_fails(
                by_tlv(mode, "/99/0", &format!("C10101 {tail}")),
                kind,
                place,
                offset,
            );
        }
    }
    let crowded = by_tlv(PartialUpdate, "/99/0", "C10101 8603 410201 410301");
    assert_fails(crowded, TooManyInstances, "/99/0/3", 3);
}

#[test]
fn the_path_must_name_something_in_the_struct() {
    for mode in MODES {
        assert_fails(by_tlv(mode, "/99", "C10101"), InvalidPath, "/99", None);
        assert_fails(by_tlv(mode, "/98/0", "C10101"), WrongObject, "/98/0", None);
        assert_fails(by_tlv(mode, "/99/0/9", "C10901"), NotFound, "/99/0/9", None);
        assert_fails(
            by_tlv(mode, "/99/0/1/0", "410001"),
            IsSingle,
            "/99/0/1/0",
            None,
        );
        assert_fails(
            by_tlv(mode, "/99/0", "0301 C10101"),
            OutsidePath,
            "/99/1",
            0,
        );
        assert_fails(
            by_tlv(mode, "/99/0/1", "C10101 C10262"),
            OutsidePath,
            "/99/0/2",
            3,
        );
    }
}
