//! The edges of ranges, lengths and field types.

use lwm2m_runtime::ErrorKind::{OutOfRange, Overflow};
use lwm2m_runtime::{Lwm2mObject, Mode, Path, text, tlv};
use lwm2m_tests::hex;

use crate::support::{assert_fails, path};

#[derive(Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 99)]
struct Limited {
    #[lwm2m(id = 0, ops = "RW", range = -140..=-44 | 0)]
    signed: Option<i16>,
    #[lwm2m(id = 1, ops = "RW", range = 9223372036854775807..18446744073709551615)]
    unsigned: Option<u64>,
    #[lwm2m(id = 2, ops = "RW", range = 0.0..1.5)]
    double: Option<f64>,
    #[lwm2m(id = 3, ops = "RW", range = -0.1..=0.1)]
    single: Option<f32>,
    #[lwm2m(id = 4, ops = "RW", length = 1..=2)]
    string: Option<String>,
    #[lwm2m(id = 5, ops = "RW", length = ..=2)]
    opaque: Option<Vec<u8>>,
    #[lwm2m(id = 6, ops = "RW", range = "ON" | "OFF")]
    choice: Option<String>,
    #[lwm2m(id = 7, ops = "RW", type = "Integer")]
    count: Option<u64>,
}

#[test]
fn a_write_and_validate_agree_on_each_edge_and_a_report_ignores_it() {
    let cases: [(u16, &[&str], &[&str]); 7] = [
        (0, &["-140", "-44", "0"], &["-141", "-43", "-1", "1"]),
        (
            1,
            &[
                "9223372036854775807",
                "9223372036854775808",
                "18446744073709551614",
            ],
            &["0", "9223372036854775806", "18446744073709551615"],
        ),
        (2, &["0", "-0", "1.4999999999999998"], &["-5e-324", "1.5"]),
        (3, &["-0.1", "0.1"], &["-0.1000001", "0.1000001"]),
        (4, &["a", "é"], &["", "aé"]),
        (5, &["", "AAA="], &["AAAA"]),
        (6, &["ON", "OFF"], &["", "on", "OF", "ONE"]),
    ];
    for (id, inside, outside) in cases {
        let place = Path::resource(99, 0, id);
        let written = |payload: &str, mode| {
            let mut value = Limited::default();
            text::write(&mut value, place, payload.as_bytes(), mode).map(|()| value)
        };
        for payload in inside {
            assert_eq!(
                written(payload, Mode::Replace).unwrap().validate(),
                Ok(()),
                "{payload}"
            );
        }
        for payload in outside {
            assert_fails(
                written(payload, Mode::Replace),
                OutOfRange,
                &place.to_string(),
                0,
            );
            let reported = written(payload, Mode::Report).unwrap();
            assert_fails(reported.validate(), OutOfRange, &place.to_string(), None);
        }
    }
}

#[test]
fn nan_and_infinities_are_outside_a_range() {
    for payload in [
        "C402 7FC00000",
        "C402 FFC00000",
        "C402 7F800000",
        "C402 FF800000",
    ] {
        let written = tlv::write(
            &mut Limited::default(),
            path("/99/0"),
            &hex(payload),
            Mode::Replace,
        );
        assert_fails(written, OutOfRange, "/99/0/2", 0);
    }
}

#[test]
fn a_number_is_never_wrapped_to_fit() {
    for (payload, place) in [
        ("C400 00008000", "/99/0/0"),
        ("C80308 7FEFFFFFFFFFFFFF", "/99/0/3"),
        ("C107 FF", "/99/0/7"),
    ] {
        assert_fails(
            tlv::from_slice::<Limited>(&hex(payload)),
            Overflow,
            place,
            0,
        );
    }
    let value = Limited {
        count: Some(1 << 63),
        ..Limited::default()
    };
    assert_fails(tlv::to_vec(&value), Overflow, "/99/0/7", None);
}
