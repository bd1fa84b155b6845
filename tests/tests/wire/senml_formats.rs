//! SenML's names, labels and base fields, in JSON and CBOR.

use lwm2m_runtime::ContentFormat::{self, SenmlCbor, SenmlJson};
use lwm2m_runtime::ErrorKind::{self, *};
use lwm2m_runtime::untyped::Records;
use lwm2m_runtime::{Error, ObjectLink, Time, Timestamp};
use lwm2m_tests::hex;
use serde_json::Value;

use crate::support::{
    List, Sample, Samples, assert_fails, decode, encode, encode_at, filled, path, sample, utf8,
};

/// A pack in both syntaxes. Its CBOR has indefinite lengths, and 64 bits for each number.
fn both(pack: &str) -> [(ContentFormat, Vec<u8>); 2] {
    let cbor = to_cbor(&serde_json::from_str(pack).unwrap());
    [(SenmlJson, pack.into()), (SenmlCbor, cbor)]
}

fn to_cbor(value: &Value) -> Vec<u8> {
    const LABELS: [&str; 15] = [
        "bs", "bv", "bu", "bt", "bn", "bver", "n", "u", "v", "vs", "vb", "s", "t", "ut", "vd",
    ];
    let long = |first: u8, argument: u64| [&[first][..], &argument.to_be_bytes()].concat();
    let nested =
        |first: u8, items: Vec<Vec<u8>>| [vec![first], items.concat(), vec![0xFF]].concat();
    match value {
        Value::Null => vec![0xF6],
        Value::Bool(flag) => vec![0xF4 + u8::from(*flag)],
        Value::Number(number) => match (number.as_u64(), number.as_i64()) {
            (Some(number), _) => long(0x1B, number),
            (_, Some(number)) => long(0x3B, (!number).cast_unsigned()),
            _ => long(0xFB, number.as_f64().unwrap().to_bits()),
        },
        Value::String(text) => [long(0x7B, text.len() as u64), text.clone().into()].concat(),
        Value::Array(items) => nested(0x9F, items.iter().map(to_cbor).collect()),
        Value::Object(fields) => {
            let pair = |(key, value): (&String, &Value)| {
                let number = (-6..).zip(LABELS).find(|(_, label)| label == key);
                let key = number.map_or(Value::from(key.as_str()), |(number, _)| number.into());
                [to_cbor(&key), to_cbor(value)].concat()
            };
            nested(0xBF, fields.iter().map(pair).collect())
        }
    }
}

#[track_caller]
fn assert_reads(pack: &str, expected: Sample) {
    for (format, payload) in both(pack) {
        assert_eq!(
            decode(format, &payload).as_ref(),
            Ok(&expected),
            "{format} {pack}"
        );
    }
}

/// The fault is in a pack's only record, which starts at byte 1.
#[track_caller]
fn assert_rejects(record: &str, kind: ErrorKind, place: &str) {
    for (format, payload) in both(&format!("[{record}]")) {
        assert_fails(decode(format, &payload), kind, place, 1);
    }
}

#[test]
fn emits_each_depth_with_a_base_name_and_no_empty_name() {
    let object = Samples::from([
        (1, sample!(list: List::new())),
        (2, sample!(integer: 100, list: [(3, 1)].into())),
    ]);
    let list = (
        r#"[{"bn":"/99/2/6/","n":"3","v":1}]"#,
        "81 A3 21682F39392F322F362F 006133 0201",
    );
    for (place, (json, cbor)) in [
        (
            "/99",
            (
                r#"[{"bn":"/99/","n":"2/0","v":100},{"n":"2/6/3","v":1}]"#,
                "82 A3 21642F39392F 0063322F30 021864 A2 0065322F362F33 0201",
            ),
        ),
        (
            "/99/2",
            (
                r#"[{"bn":"/99/2/","n":"0","v":100},{"n":"6/3","v":1}]"#,
                "82 A3 21662F39392F322F 006130 021864 A2 0063362F33 0201",
            ),
        ),
        (
            "/99/2/0",
            (
                r#"[{"bn":"/99/2/","n":"0","v":100}]"#,
                "81 A3 21662F39392F322F 006130 021864",
            ),
        ),
        ("/99/2/6", list),
        ("/99/2/6/3", list),
        ("/99/1", ("[]", "80")),
        ("/99/1/6", ("[]", "80")),
    ] {
        assert_eq!(utf8(encode_at(SenmlJson, place, object.clone())), json);
        assert_eq!(
            encode_at(SenmlCbor, place, object.clone()),
            Ok(hex(cbor)),
            "{place}"
        );
    }
}

#[test]
fn json_has_a_key_for_each_kind_of_value() {
    let pack = concat!(
        r#"[{"bn":"/99/0/","n":"0","v":-750},{"n":"1","v":18446744073709551615},{"n":"2","v":0.1},"#,
        r#"{"n":"3","vb":true},{"n":"4","vs":"\"é\""},{"n":"5","vd":"-_8"},{"n":"6/0","v":1},"#,
        r#"{"n":"6/300","v":5},{"n":"7","v":1700000000},{"n":"8","vlo":"3:0"},"#,
        r#"{"n":"9","vs":"</3>"},{"n":"256","v":7}]"#
    );
    assert_eq!(utf8(encode(SenmlJson, &filled())), pack);
    assert_eq!(decode(SenmlJson, pack.as_bytes()), Ok(filled()));
    assert_eq!(
        decode(SenmlJson, pack.replace("-_8", "+/8=").as_bytes()),
        Ok(filled())
    );
    let tiny = encode(SenmlJson, &sample!(float: 1e-7));
    assert_eq!(utf8(tiny), r#"[{"bn":"/99/0/","n":"2","v":1e-7}]"#);
    assert_fails(
        encode(SenmlJson, &sample!(float: f64::NAN)),
        NotFinite,
        "/99/0/2",
        None,
    );
}

#[test]
fn a_base_name_lasts_until_it_is_replaced_and_a_name_does_not() {
    for pack in [
        r#"[{"n":"/99/0/0","v":1},{"n":"/99/0/1","v":2}]"#,
        r#"[{"v":1,"n":"/0","bn":"/99/0"},{"n":"/1","v":2}]"#,
        r#"[{"bn":"/99/0/","n":"0","v":1},{"bn":"/99/0/1","v":2}]"#,
        r#"[{"bn":"/9","n":"9/0/0","v":1},{"bn":"","n":"/99/0/1","v":2}]"#,
        " [ {\"n\" : \"/99/0/0\",\n\"v\": 1.0} , {\"n\":\"\\/99\\/0\\/1\",\"v\":2e0} ] ",
    ] {
        assert_reads(pack, sample!(integer: 1, unsigned: 2));
    }
    assert_reads(
        r#"[{"n":"/99/0/8","vs":"3:0"}]"#,
        sample!(link: ObjectLink::new(3, 0)),
    );
    assert_reads("[]", Sample::default());
    for format in [SenmlJson, SenmlCbor] {
        assert_eq!(decode(format, b""), Ok(Sample::default()));
    }
}

#[test]
fn a_base_value_is_added_to_each_later_number() {
    assert_reads(
        r#"[{"bn":"/99/0/","n":"0","v":-1,"bv":100},{"n":"1","v":-100},{"n":"2","v":0.5},
            {"n":"3","vb":true},{"n":"7","v":1},{"bv":0,"n":"6/0","v":1}]"#,
        sample!(
            integer: 99, unsigned: 0, float: 100.5, boolean: true, time: Time::from_unix(101),
            list: [(0, 1)].into()
        ),
    );
    assert_reads(
        r#"[{"n":"/99/0/1","bv":18446744073709551615,"v":-1}]"#,
        sample!(unsigned: u64::MAX - 1),
    );
    assert_rejects(
        r#"{"n":"/99/0/0","bv":9223372036854775807,"v":1}"#,
        Overflow,
        "/99/0/0",
    );
    assert_rejects(
        r#"{"n":"/99/0/2","bv":1e308,"v":1e308}"#,
        Overflow,
        "/99/0/2",
    );
    assert_rejects(
        r#"{"n":"/99/0/0","bv":0.5,"v":1}"#,
        InvalidNumber,
        "/99/0/0",
    );
    assert_rejects(r#"{"n":"/99/0/0","bv":true,"v":1}"#, WrongType, "/99/0/0");
}

#[test]
fn an_unknown_label_is_ignored_unless_it_ends_in_an_underscore() {
    let pack = |fields: &str| format!(r#"[{{"n":"/99/0/0","v":1,{fields}}}]"#);
    for fields in [
        r#""u":"m","bu":"m","s":1,"bs":2,"ut":3"#,
        r#""_x":[{"y_":null}],"":1,"xbver":11,"xvlo":"""#,
        r#""bver":10"#,
        r#""bver":5"#,
    ] {
        assert_reads(&pack(fields), sample!(integer: 1));
    }
    for (fields, kind) in [
        (r#""_":1"#, UnknownLabel),
        (r#""a_long_one_":1"#, UnknownLabel),
        (r#""bver":11"#, UnknownVersion),
        (r#""bver":1e30"#, UnknownVersion),
        (r#""bver":"10""#, UnknownVersion),
        (r#""t":"1""#, InvalidTime),
        (r#""bt":1e30"#, InvalidTime),
    ] {
        for (format, payload) in both(&pack(fields)) {
            assert_eq!(
                decode(format, &payload).unwrap_err().kind(),
                kind,
                "{format} {fields}"
            );
        }
    }
    let labelled = |label| {
        decode(
            SenmlCbor,
            &hex(&format!("81 A3 00672F39392F302F30 0201 {label} 01")),
        )
    };
    for label in ["09", "1840", "3840", "415F", "7F 615F 6178 FF"] {
        assert_eq!(labelled(label), Ok(sample!(integer: 1)), "{label}");
    }
    assert_fails(labelled("7F 62785F 60 FF"), UnknownLabel, "/99/0", 19);
}

#[test]
fn a_time_is_a_moment_from_2_to_the_28_up() {
    let times = |format, payload: &[u8]| -> Result<Vec<Timestamp>, Error> {
        Records::new(format, path("/99/0/0"), payload)
            .map(|record| Ok(record?.time()))
            .collect()
    };
    let pack = r#"[{"bn":"/99/0/0","v":1},{"v":1,"t":-1.5},{"v":1,"t":-1,"bt":268435456},
                   {"v":1},{"v":1,"t":0.25}]"#;
    let expected = vec![
        Timestamp::NOW,
        Timestamp::relative_micros(-1_500_000),
        Timestamp::relative((1 << 28) - 1),
        Timestamp::unix(1 << 28),
        Timestamp::unix_micros(268_435_456_250_000),
    ];
    for (format, payload) in both(pack) {
        assert_eq!(times(format, &payload).as_ref(), Ok(&expected), "{format}");
    }
    // Tag 1 on the base time, and a decimal fraction for the time.
    let payload = hex("81 A4 22 C11A6553F100 06 C4822005 00672F39392F302F30 0201");
    assert_eq!(
        times(SenmlCbor, &payload),
        Ok(vec![Timestamp::unix_micros(1_700_000_000_500_000)])
    );
}

#[test]
fn rejects_bad_records() {
    for name in [
        "0",
        "99/0/0",
        "/99/0/0/",
        "/99/0",
        "/99//0",
        "/99/0/6/1/1",
        "/99/0/a",
        "/99/0/65536",
        "",
    ] {
        assert_rejects(&format!(r#"{{"n":"{name}","v":1}}"#), InvalidPath, "/99/0");
    }
    assert_rejects(r#"{"n":"/99/0/6/65535","v":1}"#, ReservedId, "/99/0");
    for (name, fields, kind) in [
        ("0", r#""s":1"#, NoValue),
        ("3", r#""bv":true"#, NoValue),
        ("4", r#""sv":"a""#, NoValue),
        ("0", r#""v":"1""#, WrongType),
        ("0", r#""v":null"#, WrongType),
        ("0", r#""vs":1"#, WrongType),
        ("3", r#""v":true"#, WrongType),
        ("4", r#""vd":"AA""#, WrongType),
        ("4", r#""vlo":"3:0""#, WrongType),
        ("5", r#""vs":"AA""#, WrongType),
        ("0", r#""v":5.5"#, InvalidNumber),
        ("6", r#""v":1"#, IsMultiple),
        ("0/0", r#""v":1"#, IsSingle),
    ] {
        let place = format!("/99/0/{name}");
        assert_rejects(&format!(r#"{{"n":"{place}",{fields}}}"#), kind, &place);
    }
    let [_, (_, base64)] = both(r#"[{"n":"/99/0/5","vd":"AA"}]"#);
    assert_fails(decode(SenmlCbor, &base64), WrongType, "/99/0/5", 1);
    for (format, payload) in both(r#"[{"bn":"/99/0/0","v":1},{"v":2}]"#) {
        let error = decode(format, &payload).unwrap_err();
        assert_eq!((error.kind(), error.path()), (Duplicate, path("/99/0/0")));
    }
}

#[test]
fn rejects_bad_syntax() {
    for (payload, kind, offset) in [
        ("{}", Syntax, 0),
        ("[1]", Syntax, 1),
        ("[", Truncated, 1),
        ("[]]", TrailingBytes, 2),
        (r#"[{"n":"/99/0/0","v":1},]"#, Syntax, 23),
        (r#"[{"bn":"","bn":""}]"#, DuplicateKey, 15),
    ] {
        assert_fails(decode(SenmlJson, payload.as_bytes()), kind, "/99/0", offset);
    }
    for (payload, kind, offset) in [
        ("A0", Syntax, 0),
        ("81 01", Syntax, 1),
        ("9F", Truncated, 1),
        ("80 00", TrailingBytes, 1),
        ("81 BF 00 FF", Syntax, 3),
        ("81 A2 0060 0060", DuplicateKey, 5),
        ("81 A1 0001", InvalidPath, 3),
    ] {
        assert_fails(decode(SenmlCbor, &hex(payload)), kind, "/99/0", offset);
    }
}
