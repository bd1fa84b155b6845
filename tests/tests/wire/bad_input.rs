//! What every format must refuse or withstand, with the cause and the place.

use lwm2m_runtime::ContentFormat::{self, *};
use lwm2m_runtime::ErrorKind::*;
use lwm2m_runtime::untyped::Records;
use lwm2m_runtime::{Error, Mode, Timestamp};
use lwm2m_tests::hex;

use crate::support::{ANY_DEPTH, Sample, assert_fails, decode, path, sample, written};

fn bytes(format: ContentFormat, payload: &str) -> Vec<u8> {
    if format.is_binary() {
        hex(payload)
    } else {
        payload.into()
    }
}

fn write(format: ContentFormat, place: &str, payload: &str) -> Result<Sample, Error> {
    written(format, place, &bytes(format, payload), Mode::PartialUpdate)
}

#[test]
fn nesting_stops_at_16_levels() {
    let (json, cbor) = (["[", "]"], ["81", ""]);
    for (format, before, [open, close], after, place, offset) in [
        (
            Json,
            r#"{"e":[{"n":"0","v":1,"x":"#,
            json,
            "}]}",
            "/99/0",
            42,
        ),
        (
            Json,
            r#"{"bn":"","e":[{"n":"0","v":1,"x":"#,
            json,
            "}]}",
            "/99/0",
            50,
        ),
        (
            SenmlJson,
            r#"[{"n":"/99/0/0","v":1,"x":"#,
            json,
            "}]",
            "/99/0",
            43,
        ),
        (
            SenmlCbor,
            "81 A3 00672F39392F302F30 0201 09",
            cbor,
            "",
            "/99/0",
            30,
        ),
        (
            SenmlCbor,
            "81 A3 00672F39392F302F30 0201 09",
            ["C6", ""],
            "",
            "/99/0",
            30,
        ),
        (
            Lwm2mCbor,
            "A1 82186300 A2 0001 17",
            cbor,
            "",
            "/99/0/23",
            25,
        ),
    ] {
        let read = |levels| {
            let payload = [
                before,
                &open.repeat(levels),
                "10",
                &close.repeat(levels),
                after,
            ];
            decode(format, &bytes(format, &payload.concat()))
        };
        assert_eq!(read(16), Ok(sample!(integer: 1)), "{before}");
        assert_fails(read(17), TooDeep, place, offset);
        assert_fails(read(100_000), TooDeep, place, offset);
    }
    assert_fails(
        write(Cbor, "/99/0/0", &"9F".repeat(100_000)),
        TooDeep,
        "/99/0/0",
        16,
    );
    assert_fails(
        write(Lwm2mCbor, "/99/0", &"A100".repeat(100_000)),
        Nesting,
        "/0/0/0/0",
        8,
    );
    assert_fails(write(Tlv, "/99/0", "0400 0200 0000"), Nesting, "/99/0", 2);
}

#[test]
fn deep_nesting_does_not_hide_a_base_time_that_follows() {
    let deep = format!("{}{}", "[".repeat(16), "]".repeat(16));
    let payload = format!(r#"{{"bn":"/99/0/","e":[{{"n":"0","v":1,"x":{deep}}}],"bt":50}}"#);
    let record = Records::new(Json, path("/99/0"), payload.as_bytes()).next();
    assert_eq!(record.unwrap().unwrap().time(), Timestamp::unix(50));
}

#[test]
fn a_length_cannot_exceed_the_payload() {
    for (format, payload, place, offset) in [
        (Tlv, "D804 FFFFFF 61", "/99/0/4", 0),
        (Cbor, "7B FFFFFFFFFFFFFFFF 61", "/99/0/4", 0),
        (Cbor, "7F 7A FFFFFFFF 61 FF", "/99/0/4", 1),
        (Cbor, "62 61", "/99/0/4", 0),
        (SenmlCbor, "9B FFFFFFFFFFFFFFFF A0", "/99/0/4", 0),
        (SenmlCbor, "81 BB FFFFFFFFFFFFFFFF FF", "/99/0/4", 1),
        (
            SenmlCbor,
            "81 A2 00672F39392F302F34 03 7A FFFFFFFF 61",
            "/99/0/4",
            12,
        ),
        (Lwm2mCbor, "BB FFFFFFFFFFFFFFFF FF", "/99/0/4", 0),
        (Lwm2mCbor, "A1 9A FFFFFFFF 00", "/", 1),
        (
            Lwm2mCbor,
            "A1 8318630004 7B 7FFFFFFFFFFFFFFF 61",
            "/99/0/4",
            6,
        ),
        (Json, r#"{"e":[{"sv":"a"#, "/99/0/4", 14),
        (SenmlJson, r#"[{"vs":"a"#, "/99/0/4", 9),
    ] {
        assert_fails(write(format, "/99/0/4", payload), Truncated, place, offset);
    }
}

#[test]
fn a_write_stays_inside_its_path_but_a_report_may_bring_linked_instances() {
    for (format, payload, offset) in [
        (
            Json,
            r#"{"bn":"/99/","e":[{"n":"0/0","v":1},{"n":"1/0","v":2}]}"#,
            36,
        ),
        (
            SenmlJson,
            r#"[{"bn":"/99/","n":"0/0","v":1},{"n":"1/0","v":2}]"#,
            31,
        ),
        (
            SenmlCbor,
            "82 A2 00672F39392F302F30 0201 A2 00672F39392F312F30 0202",
            13,
        ),
        (Lwm2mCbor, "A2 8318630000 01 8318630100 02", 7),
    ] {
        assert_fails(
            write(format, "/99/0", payload),
            OutsidePath,
            "/99/1/0",
            offset,
        );
        assert_eq!(
            decode(format, &bytes(format, payload)),
            Ok(sample!(integer: 1))
        );
        let error = write(format, "/99/0/1", payload).unwrap_err();
        assert_eq!((error.kind(), error.path()), (OutsidePath, path("/99/0/0")));
    }
    assert_fails(
        write(Tlv, "/99/0", "0300 C10001 0301 C10002"),
        OutsidePath,
        "/99/1",
        5,
    );
}

#[test]
fn a_record_has_one_value() {
    for (format, payload, offset) in [
        (Json, r#"{"e":[{"n":"0","v":1,"bv":true}]}"#, 6),
        (Json, r#"{"e":[{"n":"0","v":1,"v":1}]}"#, 6),
        (SenmlJson, r#"[{"n":"/99/0/0","v":1,"vs":"1"}]"#, 1),
        (SenmlJson, r#"[{"n":"/99/0/0","v":1,"v":1}]"#, 1),
        (SenmlCbor, "81 A3 00672F39392F302F30 0201 04F5", 1),
        (SenmlCbor, "81 A3 00672F39392F302F30 0201 0201", 1),
    ] {
        assert_fails(
            write(format, "/99/0", payload),
            SeveralValues,
            "/99/0/0",
            offset,
        );
    }
}

/// Resource 6 with each of these instances, whose value is its ID.
fn list(format: ContentFormat, ids: impl Iterator<Item = u16>) -> Vec<u8> {
    let record = |id: u16| match format {
        Tlv => format!("64{id:04X} 0000{id:04X}"),
        Lwm2mCbor => format!("19{id:04X} 19{id:04X}"),
        SenmlCbor => {
            let name: String = format!("/99/0/6/{id:05}")
                .bytes()
                .map(|byte| format!("{byte:02X}"))
                .collect();
            format!("A2 006D{name} 0219{id:04X}")
        }
        _ => format!(r#"{{"n":"/99/0/6/{id}","v":{id}}}"#),
    };
    let records: Vec<String> = ids.map(record).collect();
    let payload = match format {
        Tlv => format!("9806 {:06X} {}", records.len() * 7, records.concat()),
        Lwm2mCbor => format!("A1 8318630006 BF {} FF", records.concat()),
        SenmlCbor => format!("9F {} FF", records.concat()),
        SenmlJson => format!("[{}]", records.join(",")),
        _ => format!(r#"{{"e":[{}]}}"#, records.join(",")),
    };
    bytes(format, &payload)
}

#[test]
fn sixty_thousand_instances_may_come_in_descending_order() {
    let expected = Ok(sample!(list: (0..60_000).map(|id| (id, id.into())).collect()));
    for format in ANY_DEPTH {
        let payload = list(format, (0..60_000).rev());
        assert!(decode(format, &payload) == expected, "{format}");
        assert!(
            written(format, "/99/0", &payload, Mode::PartialUpdate) == expected,
            "{format}"
        );
    }
}

#[test]
fn a_resource_instance_cannot_come_twice() {
    for format in ANY_DEPTH {
        let payload = list(format, [7, 3, 7].into_iter());
        for read in [
            decode(format, &payload),
            written(format, "/99/0", &payload, Mode::PartialUpdate),
        ] {
            let error = read.unwrap_err();
            assert_eq!((error.kind(), error.path()), (Duplicate, path("/99/0/6/7")));
        }
    }
}
