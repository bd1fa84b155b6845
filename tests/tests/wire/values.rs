//! Each data type in TLV, plain text, opaque and LwM2M JSON.

use lwm2m_runtime::ErrorKind::{self, *};
use lwm2m_runtime::{Lwm2mObject, Mode, ObjectLink, Path, Time, json, opaque, text, tlv};
use lwm2m_tests::hex;

use crate::support::{Sample, assert_fails, path, sample, utf8};

fn entry(id: u16, member: &str) -> String {
    format!(r#"{{"bn":"/99/0/","e":[{{"n":"{id}",{member}}}]}}"#)
}

fn from_text(id: u16, payload: impl AsRef<[u8]>) -> Result<Sample, lwm2m_runtime::Error> {
    let mut read = Sample::default();
    text::write(
        &mut read,
        Path::resource(99, 0, id),
        payload.as_ref(),
        Mode::Report,
    )
    .map(|()| read)
}

/// Asserts a value's one encoding in TLV, text and JSON, and that each reads back.
#[track_caller]
fn assert_canonical(value: Sample, in_tlv: &str, in_text: &str, member: &str) {
    let in_tlv = hex(in_tlv);
    let id = in_tlv[1].into();
    assert_eq!(tlv::to_vec(&value).unwrap(), in_tlv);
    assert_eq!(utf8(text::to_vec(&value.resource(id))), in_text);
    assert_eq!(utf8(json::to_vec(&value)), entry(id, member));
    assert_eq!(tlv::from_slice(&in_tlv).as_ref(), Ok(&value));
    assert_eq!(from_text(id, in_text).as_ref(), Ok(&value));
    assert_eq!(json::from_slice(entry(id, member).as_bytes()), Ok(value));
}

#[test]
fn integers_take_the_shortest_legal_width() {
    for (number, in_tlv) in [
        (0, "C100 00"),
        (127, "C100 7F"),
        (128, "C200 0080"),
        (-128, "C100 80"),
        (-129, "C200 FF7F"),
        (32767, "C200 7FFF"),
        (32768, "C400 00008000"),
        (-32768, "C200 8000"),
        (-32769, "C400 FFFF7FFF"),
        (2147483647, "C400 7FFFFFFF"),
        (2147483648, "C80008 0000000080000000"),
        (-2147483648, "C400 80000000"),
        (-2147483649, "C80008 FFFFFFFF7FFFFFFF"),
        (i64::MAX, "C80008 7FFFFFFFFFFFFFFF"),
        (i64::MIN, "C80008 8000000000000000"),
    ] {
        let member = format!(r#""v":{number}"#);
        assert_canonical(
            sample!(integer: number),
            in_tlv,
            &number.to_string(),
            &member,
        );
    }
}

#[test]
fn unsigned_integers_keep_their_top_bit_clear() {
    for (number, in_tlv) in [
        (127, "C101 7F"),
        (200, "C201 00C8"),
        (32768, "C401 00008000"),
        (1 << 31, "C80108 0000000080000000"),
        (u64::MAX, "C80108 FFFFFFFFFFFFFFFF"),
    ] {
        let member = format!(r#""v":{number}"#);
        assert_canonical(
            sample!(unsigned: number),
            in_tlv,
            &number.to_string(),
            &member,
        );
    }
}

#[test]
fn floats_take_four_bytes_only_when_nothing_is_lost() {
    assert_canonical(sample!(float: 1.5), "C402 3FC00000", "1.5", r#""v":1.5"#);
    assert_canonical(sample!(float: 5.0), "C402 40A00000", "5", r#""v":5"#);
    assert_canonical(sample!(float: -0.0), "C402 80000000", "-0", r#""v":-0"#);
    assert_canonical(
        sample!(float: -0.05),
        "C80208 BFA999999999999A",
        "-0.05",
        r#""v":-0.05"#,
    );
    assert_canonical(
        sample!(float: 1e-7),
        "C80208 3E7AD7F29ABCAF48",
        "0.0000001",
        r#""v":1e-7"#,
    );
}

#[test]
fn the_other_types() {
    assert_canonical(sample!(boolean: false), "C103 00", "0", r#""bv":false"#);
    assert_canonical(sample!(boolean: true), "C103 01", "1", r#""bv":true"#);
    assert_canonical(
        sample!(string: "é€".into()),
        "C504 C3A9E282AC",
        "é€",
        r#""sv":"é€""#,
    );
    assert_canonical(
        sample!(opaque: hex("FBFF")),
        "C205 FBFF",
        "+/8=",
        r#""sv":"+/8=""#,
    );
    assert_canonical(
        sample!(time: Time::from_unix(-750)),
        "C207 FD12",
        "-750",
        r#""v":-750"#,
    );
    assert_canonical(
        sample!(core_link: "</3>".into()),
        "C409 3C2F333E",
        "</3>",
        r#""sv":"</3>""#,
    );
    for (link, in_tlv, in_text) in [
        (ObjectLink::new(3, 0), "C408 00030000", "3:0"),
        (ObjectLink::new(3, 65535), "C408 0003FFFF", "3:65535"),
        (ObjectLink::NULL, "C408 FFFFFFFF", "65535:65535"),
    ] {
        assert_canonical(
            sample!(link: link),
            in_tlv,
            in_text,
            &format!(r#""ov":"{in_text}""#),
        );
    }
}

#[test]
fn only_text_and_bytes_can_be_empty() {
    assert_canonical(sample!(string: String::new()), "C004", "", r#""sv":"""#);
    assert_canonical(sample!(opaque: Vec::new()), "C005", "", r#""sv":"""#);
    assert_canonical(sample!(core_link: String::new()), "C009", "", r#""sv":"""#);
    let number = InvalidNumber;
    for (id, kind) in [
        (0, number),
        (1, number),
        (2, number),
        (3, InvalidBoolean),
        (7, number),
        (8, InvalidLink),
    ] {
        let place = format!("/99/0/{id}");
        assert_fails(
            tlv::from_slice::<Sample>(&[0xC0, id]),
            InvalidLength,
            &place,
            0,
        );
        assert_fails(from_text(id.into(), ""), kind, &place, 0);
    }
}

#[test]
fn tlv_accepts_any_width_that_is_unambiguous() {
    for (payload, value) in [
        ("C80008 0000000000000001", sample!(integer: 1)),
        ("C300 FFFFFE", sample!(integer: -2)),
        ("C500 0100000000", sample!(integer: 1 << 32)),
        ("C600 800000000000", sample!(integer: -1 << 47)),
        ("C700 00000000000080", sample!(integer: 128)),
        ("C101 C8", sample!(unsigned: 200)),
        ("C301 FFFFFF", sample!(unsigned: 0xFF_FFFF)),
        ("C80208 3FF8000000000000", sample!(float: 1.5)),
    ] {
        assert_eq!(tlv::from_slice(&hex(payload)), Ok(value), "{payload}");
    }
}

#[test]
fn tlv_rejects_bad_values() {
    for (payload, kind, place) in [
        ("C80009 000000000000000001", InvalidLength, "/99/0/0"),
        ("C202 3E00", InvalidLength, "/99/0/2"),
        ("C103 02", InvalidBoolean, "/99/0/3"),
        ("C203 0001", InvalidLength, "/99/0/3"),
        ("C204 C328", InvalidUtf8, "/99/0/4"),
        ("C308 000300", InvalidLength, "/99/0/8"),
        ("C508 0003000000", InvalidLength, "/99/0/8"),
        ("E20100 0100", Overflow, "/99/0/256"),
        ("E10100 FF", Overflow, "/99/0/256"),
    ] {
        assert_fails(tlv::from_slice::<Sample>(&hex(payload)), kind, place, 0);
    }
}

#[test]
fn text_and_json_accept_other_spellings() {
    for (id, key, spellings, value) in [
        (
            2,
            "v",
            &["1500", "1.5e3", "1.5E+3", "15000e-1"][..],
            sample!(float: 1500.0),
        ),
        (
            5,
            "sv",
            &["+/8=", "+/8", "-_8=", "-_8"],
            sample!(opaque: hex("FBFF")),
        ),
        (
            8,
            "ov",
            &["00003:007"],
            sample!(link: ObjectLink::new(3, 7)),
        ),
        (
            8,
            "ov",
            &["FFFF:FFFF", "FFFFFFFF"],
            sample!(link: ObjectLink::NULL),
        ),
        (8, "sv", &["3:7"], sample!(link: ObjectLink::new(3, 7))),
    ] {
        for spelling in spellings {
            assert_eq!(from_text(id, spelling).as_ref(), Ok(&value), "{spelling}");
            let payload = entry(id, &format!(r#""{key}":"{spelling}""#));
            assert_eq!(
                json::from_slice(payload.as_bytes()).as_ref(),
                Ok(&value),
                "{payload}"
            );
        }
    }
}

#[test]
fn text_rejects_bad_values() {
    let cases: [(u16, &[&str], ErrorKind); 8] = [
        (0, &["5.5", "-", "0x10", " 1", "1\n"], InvalidNumber),
        (
            0,
            &["9223372036854775808", "-9223372036854775809"],
            Overflow,
        ),
        (1, &["-1", "18446744073709551616"], Overflow),
        (
            2,
            &["nan", "NaN", "inf", "-inf", "Infinity", "1e", "1,5"],
            InvalidNumber,
        ),
        (2, &["1e999"], Overflow),
        (3, &["true", "false", "2", "01"], InvalidBoolean),
        (
            5,
            &["A", "AA=A", "AAAA=", "AA A", "=", "AA==="],
            InvalidBase64,
        ),
        (
            8,
            &["3", "3:", ":0", "3:0:0", "65536:0", "A:B", "-1:0"],
            InvalidLink,
        ),
    ];
    for (id, payloads, kind) in cases {
        for payload in payloads {
            assert_fails(from_text(id, payload), kind, &format!("/99/0/{id}"), 0);
        }
    }
    assert_fails(from_text(4, [0xFF]), InvalidUtf8, "/99/0/4", 0);
}

#[test]
fn json_integers_are_exact() {
    for (spelling, number) in [
        ("05", 5),
        ("5.0", 5),
        ("5e0", 5),
        ("50E-1", 5),
        ("-0.5e1", -5),
        ("0e999999999999", 0),
        ("9007199254740993", (1 << 53) + 1),
        ("9.223372036854775807e18", i64::MAX),
    ] {
        let payload = entry(0, &format!(r#""v":{spelling}"#));
        assert_eq!(
            json::from_slice(payload.as_bytes()),
            Ok(sample!(integer: number))
        );
    }
}

#[test]
fn json_rejects_bad_values() {
    for (id, member, kind) in [
        (0, r#""v":5.5"#, InvalidNumber),
        (0, r#""v":1e-999"#, InvalidNumber),
        (0, r#""v":9223372036854775808"#, Overflow),
        (0, r#""v":1e30"#, Overflow),
        (1, r#""v":-1"#, Overflow),
        (1, r#""v":18446744073709551616"#, Overflow),
        (2, r#""v":"NaN""#, InvalidNumber),
        (2, r#""v":1e999"#, Overflow),
        (0, r#""sv":"1""#, WrongType),
        (0, r#""v":null"#, WrongType),
        (0, r#""v":[1]"#, WrongType),
        (3, r#""v":1"#, WrongType),
        (3, r#""bv":1"#, WrongType),
        (4, r#""v":1"#, WrongType),
        (4, r#""ov":"3:0""#, WrongType),
        (5, r#""sv":"*""#, InvalidBase64),
        (8, r#""ov":"3""#, InvalidLink),
    ] {
        let read = json::from_slice::<Sample>(entry(id, member).as_bytes());
        assert_fails(read, kind, &format!("/99/0/{id}"), 20);
    }
}

#[test]
fn tlv_carries_nan_and_infinities_but_text_and_json_do_not() {
    for (number, payload) in [
        (f64::NAN, "C402 7FC00000"),
        (f64::INFINITY, "C402 7F800000"),
        (f64::NEG_INFINITY, "C402 FF800000"),
    ] {
        let value = sample!(float: number);
        assert_eq!(tlv::to_vec(&value).unwrap(), hex(payload));
        let read: Sample = tlv::from_slice(&hex(payload)).unwrap();
        assert_eq!(read.float.map(f64::to_bits), Some(number.to_bits()));
        assert_fails(json::to_vec(&value), NotFinite, "/99/0/2", None);
        assert_fails(json::encoded_len(&value), NotFinite, "/99/0/2", None);
        assert_fails(text::to_vec(&value.resource(2)), NotFinite, "/99/0/2", None);
    }
}

#[test]
fn opaque_is_for_opaque_resources_only() {
    let mut value = sample!(opaque: hex("00FF"), string: "a".into());
    assert_eq!(opaque::to_vec(&value.resource(5)).unwrap(), hex("00FF"));
    assert_fails(
        opaque::to_vec(&value.resource(4)),
        WrongType,
        "/99/0/4",
        None,
    );
    let mut write = |place| opaque::write(&mut value, path(place), b"b", Mode::Replace);
    assert_fails(write("/99/0/4"), WrongType, "/99/0/4", 0);
    assert_fails(write("/99/0"), NotOneValue, "/99/0", 0);
}

#[test]
fn a_borrowed_field_points_into_the_payload() {
    #[derive(Debug, Lwm2mObject)]
    #[lwm2m(id = 99)]
    struct Borrowed<'a> {
        #[lwm2m(id = 4)]
        string: Option<&'a str>,
        #[lwm2m(id = 5)]
        opaque: Option<&'a [u8]>,
    }

    let payload = hex("C104 61 C105 FF");
    let read: Borrowed = tlv::from_slice(&payload).unwrap();
    assert!(std::ptr::eq(
        read.string.unwrap().as_bytes(),
        &payload[2..3]
    ));
    assert!(std::ptr::eq(read.opaque.unwrap(), &payload[5..]));
    for (id, member) in [(4, r#""sv":"a\n""#), (5, r#""sv":"AA==""#)] {
        let payload = entry(id, member);
        let read = json::from_slice::<Borrowed>(payload.as_bytes());
        assert_fails(read, CannotBorrow, &format!("/99/0/{id}"), 20);
    }
}

#[test]
fn time_displays_as_a_date() {
    for (seconds, shown) in [
        (0, "1970-01-01T00:00:00Z"),
        (-1, "1969-12-31T23:59:59Z"),
        (951_782_400, "2000-02-29T00:00:00Z"),
        (1_367_491_215, "2013-05-02T10:40:15Z"),
        (1 << 31, "2038-01-19T03:14:08Z"),
        (4_107_542_400, "2100-03-01T00:00:00Z"),
        (-62_167_219_200, "0000-01-01T00:00:00Z"),
        (253_402_300_799, "9999-12-31T23:59:59Z"),
        (253_402_300_800, "253402300800"),
        (i64::MIN, "-9223372036854775808"),
        (i64::MAX, "9223372036854775807"),
    ] {
        assert_eq!(Time::from_unix(seconds).to_string(), shown);
    }
}
