//! From payloads to rows.

use lwm2m_backend::ContentFormat::{self, Cbor, Json, Lwm2mCbor, SenmlCbor, SenmlJson, Text, Tlv};
use lwm2m_backend::{ErrorKind, Note, Path, Store, Time, Value};
use serde_json::json;

use crate::support::{column, path, pump, rows};

#[test]
fn every_format_gives_the_same_row() {
    let expected = json!({"path": "/3/0/9", "object": "Device", "resource": "Battery Level", "value": 100, "units": "%"});
    let payloads: [(ContentFormat, &[u8]); 7] = [
        (Tlv, b"\xC1\x09\x64"),
        (Text, b"100"),
        (Cbor, b"\x18\x64"),
        (Json, br#"{"bn":"/3/0/","e":[{"n":"9","v":100}]}"#),
        (SenmlJson, br#"[{"n":"/3/0/9","v":100}]"#),
        (SenmlCbor, b"\x81\xA2\x00\x66/3/0/9\x02\x18\x64"),
        (Lwm2mCbor, b"\xA1\x03\xA1\x00\xA1\x09\x18\x64"),
    ];
    for (format, payload) in payloads {
        assert_eq!(
            json!(rows(&pump(), format, "/3/0/9", payload)),
            json!([expected]),
            "{format}"
        );
    }
}

#[test]
fn each_type_has_its_json() {
    let payload = b"\xC1\x00\xFF\xC4\x01\x7F\xC0\x00\x00\xC8\x02\x08\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xC3\x03\"\n\x00\
        \xC2\x04\xFB\xFF\xC1\x05\x3C\xC4\x06\x00\x03\x00\x00\xC1\x07\x01\x83\x08\x41\x07\x02";
    let rows = rows(&pump(), Tlv, "/33000/0", payload);
    assert_eq!(
        column(&rows, "value"),
        json!([-1, "NaN", u64::MAX, "\"\n\0", "+/8=", 60, "3:0", true, 2])
    );
    assert_eq!(rows[0]["notes"], json!(["out of range (0..100)"]));
    assert_eq!(rows[8]["path"], "/33000/0/8/7");
}

#[test]
fn a_float_keeps_the_digits_of_its_width() {
    let cases: [(ContentFormat, &[u8], f64); 5] = [
        (Tlv, b"\xC4\x01\x41\xAA\x66\x66", 21.3),
        (
            Tlv,
            b"\xC8\x01\x08\x40\x35\x4C\xCC\xC0\x00\x00\x00",
            21.299999237060547,
        ),
        (Cbor, b"\xFA\x41\xAA\x66\x66", 21.3),
        // An integer is exact, although 1073741800 would give the same `f32`.
        (Cbor, b"\x1A\x40\x00\x00\x00", 1073741824.0),
        (Text, b"0.30000001192092896", 0.30000001192092896),
    ];
    for (format, payload, number) in cases {
        assert_eq!(
            rows(&pump(), format, "/33000/0/1", payload)[0]["value"],
            number,
            "{payload:?}"
        );
    }
    let device = pump();
    let report = device.decode(Tlv, path("/33000/0"), cases[0].1);
    let as_sent = report.rows().next().unwrap().value_as_sent();
    assert!(matches!(as_sent, Some(Value::Float(21.299999237060547))));
}

#[test]
fn senml_gives_units_and_times() {
    let payload = br#"[{"bn":"/3/0/","bu":"mV","n":"9","v":1,"u":"/"},{"n":"9","v":2,"t":-30},{"n":"9","v":3,"t":1700000000.5}]"#;
    let device = pump();
    let all = rows(&device, SenmlJson, "/", payload);
    assert_eq!(column(&all, "units"), json!(["/", "mV", "mV"]));
    assert_eq!(column(&all, "time"), json!([null, null, 1_700_000_000.5]));
    assert_eq!(column(&all, "relative_time"), json!([null, -30, null]));

    let report = device
        .decode(SenmlJson, Path::ROOT, payload)
        .received_at(Time::from_unix(1_800_000_000));
    let all = Vec::from_iter(report.rows().map(|row| json!(row)));
    assert_eq!(
        column(&all, "time"),
        json!([1_800_000_000, 1_799_999_970, 1_700_000_000.5])
    );

    let cbor =
        b"\x82\xA4\x23\x61K\x00\x66/3/0/9\x02\x01\x06\x20\xA3\x00\x66/3/0/9\x01\x61W\x02\x02";
    assert_eq!(
        column(&rows(&device, SenmlCbor, "/", cbor), "units"),
        json!(["K", "W"])
    );
}

#[test]
fn a_value_has_its_label() {
    assert_eq!(
        rows(&pump(), Text, "/5/0/3", b"1")[0]["label"],
        "Downloading"
    );
    assert_eq!(rows(&pump(), Text, "/5/0/3", b"9")[0].get("label"), None);
}

#[test]
fn a_bad_value_is_an_error_in_its_row_alone() {
    let device = pump();
    let payload = b"\xC1\x07\x02\xC1\x00\x05\xC1\x00\x06\xC1\x08\x01\xC1\x02\x07\xC4\x01\x00";
    let report = device.decode(Tlv, path("/33000/0"), payload);
    let found = Vec::from_iter(
        report
            .rows()
            .map(|row| (row.value().is_some(), row.offset().unwrap())),
    );
    assert_eq!(
        found,
        [
            (false, 0),
            (true, 3),
            (false, 6),
            (false, 9),
            (true, 12),
            (false, 15)
        ]
    );
    let kinds = Vec::from_iter(report.rows().filter_map(|row| row.error()));
    assert_eq!(
        kinds[1..],
        [
            ErrorKind::Duplicate,
            ErrorKind::IsMultiple,
            ErrorKind::Truncated
        ]
    );
    let first = json!(report.rows().next());
    assert_eq!(
        (&first["value"], &first["error"]),
        (&json!(null), &json!("a Boolean must be 0 or 1, at byte 0"))
    );
    assert!(rows(&device, Tlv, "/33000/0/0", b"")[0]["error"].is_string());
}

#[test]
fn a_record_with_no_usable_path_or_value_loses_no_other() {
    let values = |format, payload: &[u8]| column(&rows(&pump(), format, "/", payload), "value");
    for bad in [
        r#"{"n":"/3/0/0"}"#,
        r#"{"n":"/3/0/x","v":1}"#,
        r#"{"n":"/3/0","v":1}"#,
        r#"{"n":"/3/0/0","v":1,"vs":""}"#,
    ] {
        // The last is a duplicate of the second.
        let list = format!(
            r#"[{bad},{{"n":"/3/0/9","v":5}},{bad},{{"n":"/3/0/10","v":7}},{{"n":"/3/0/9","v":6}}]"#
        );
        let expected = json!([null, 5, null, 7, null]);
        assert_eq!(values(SenmlJson, list.as_bytes()), expected, "{bad}");
        assert_eq!(
            values(
                Json,
                format!(r#"{{"e":{}}}"#, list.replace("vs", "sv")).as_bytes()
            ),
            expected,
            "{bad}"
        );
    }
    assert_eq!(
        values(
            SenmlCbor,
            b"\x82\xA1\x00\x66/3/0/0\xA2\x00\x66/3/0/9\x02\x05"
        ),
        json!([null, 5])
    );
    // These end the payload, with one row.
    assert_eq!(
        values(SenmlCbor, b"\x82\xA1\x00\xA2\x00\x66/3/0/9\x02\x05"),
        json!([null])
    );
    for payload in [r#"[{"bn":"/3/0/9"}]"#, r#"[{"bn":"/3/0/9","n":""}]"#] {
        assert_eq!(
            values(SenmlJson, payload.as_bytes()),
            json!([null]),
            "{payload}"
        );
    }
    let (device, reserved) = (pump(), Path::object(u16::MAX));
    assert_eq!(
        device
            .decode(SenmlJson, reserved, b"[]")
            .rows()
            .take(9)
            .count(),
        1
    );
}

#[test]
fn a_duplicate_is_found_in_any_order() {
    let device = pump();
    for number in 0..4_u32.pow(5) {
        let ids = Vec::from_iter((0..5).map(|place| (number >> (2 * place) & 3) as u8));
        let entries = ids.iter().flat_map(|&id| [0x41, id, 1]);
        let payload = Vec::from_iter([0x88, 8, 15].into_iter().chain(entries));
        let report = device.decode(Tlv, path("/33000/0"), &payload);
        let expected = (0..5).map(|place| ids[..place].contains(&ids[place]));
        assert!(
            report.rows().map(|row| row.error().is_some()).eq(expected),
            "{ids:?}"
        );
    }
}

#[test]
fn each_row_has_its_own_objects_definition() {
    // These IDs are equal modulo 8.
    let payload = br#"[{"n":"/3/0/9","v":1},{"n":"/3323/0/5700","v":1},{"n":"/11/0/0","v":1},{"n":"/3/0/10","v":1}]"#;
    let all = rows(&pump(), SenmlJson, "/", payload);
    assert_eq!(
        column(&all, "object"),
        json!(["Device", "Pressure", null, "Device"])
    );
    assert_eq!(all[2]["notes"], json!(["unknown object"]));
}

#[test]
fn what_is_odd_is_a_note() {
    let device = Store::new().device();
    let all = rows(&device, Tlv, "/3303", b"\x04\x00\xE1\x15\x8E\x01\x00\x01");
    assert_eq!(
        column(&all, "notes"),
        json!([["unknown in 3303@1.0, but known in 3303@1.1"], ["empty"]])
    );
    assert_eq!(all[0]["value"], "AQ==");
    let report = device.decode(Tlv, path("/3303/2"), b"");
    assert_eq!(report.missing(), [path("/3303/2/5700")]);

    let linked = br#"[{"n":"/33000/0/6","vlo":"3:0"},{"n":"/3/0/9","v":1},{"n":"/1/0/1","v":1}]"#;
    assert_eq!(
        column(&rows(&pump(), SenmlJson, "/33000/0", linked), "notes"),
        json!([null, ["linked from /33000/0/6"], ["outside /33000/0"]])
    );
}

#[test]
fn any_damage_gives_rows_that_end() {
    let device = pump();
    let payloads: [(ContentFormat, &[u8]); 3] = [
        (
            Tlv,
            b"\x08\x00\x0B\xC1\x00\x05\x86\x08\x41\x00\x01\x41\x01\x02",
        ),
        (
            SenmlCbor,
            b"\x81\xA3\x00\x6A/33000/0/1\x01\x61K\x02\xF9\x3C\x00",
        ),
        (
            Lwm2mCbor,
            b"\xA1\x19\x80\xE8\xA1\x00\xA2\x00\x05\x08\xA1\x00\x01",
        ),
    ];
    for (format, sound) in payloads {
        assert!(
            rows(&device, format, "/33000", sound)
                .iter()
                .all(|row| row.get("error").is_none())
        );
        for (place, byte) in
            (0..sound.len()).flat_map(|place| (0..=255).map(move |byte| (place, byte)))
        {
            let mut payload = sound.to_vec();
            payload[place] = byte;
            assert!(rows(&device, format, "/33000", &payload).len() <= payload.len());
        }
    }
}

#[test]
fn a_name_with_a_prefix_gives_its_value() {
    let payload = br#"[{"bn":"/lwm2m/3/0/","bt":1700000000,"n":"9","v":50},{"v":51,"n":"9","t":1},
        {"bn":"\/d01\/","n":"3/0/9","v":52},{"bn":"/","n":"lwm2m/d02/3/0/9","v":53},
        {"n":"3/0/9","v":54},{"bn":"/d0","n":"1/3/0/9","v":55}]"#;
    let all = rows(&pump(), SenmlJson, "/", payload);
    assert_eq!(column(&all, "path"), json!(vec!["/3/0/9"; 6]));
    assert_eq!(column(&all, "value"), json!([50, 51, 52, 53, 54, null]));
    assert_eq!(
        column(&all, "prefix"),
        json!(["/lwm2m", "/lwm2m", "/d01", "/lwm2m/d02", null, "/d01"])
    );
    assert_eq!(all[1]["time"], 1_700_000_001);
    assert!(all[5]["error"].as_str().unwrap().starts_with("duplicate"));

    let rooted = Store::new().register("1.1", r#"</lwm2m>;rt="oma.lwm2m",</lwm2m/3/0>"#);
    assert_eq!(
        column(&rows(&rooted, SenmlJson, "/", payload)[..4], "prefix"),
        json!([null, null, "/d01", "/d02"])
    );
    assert_eq!(
        rows(
            &pump(),
            SenmlCbor,
            "/3303",
            b"\x81\xA2\x21\x70/d01/3303/0/5700\x02\x15"
        ),
        [
            json!({"prefix": "/d01", "path": "/3303/0/5700", "object": "Temperature", "resource": "Sensor Value", "value": 21.0})
        ]
    );
}

#[test]
fn a_prefix_excuses_no_other_fault() {
    let long = format!(r#""bn":"/{}/3/0/9","v":1"#, "d".repeat(122));
    for fields in [
        r#""n":"/d01/3/0","v":1"#,
        r#""n":"/3/x/3/0/9","v":1"#,
        r#""n":"//3/0/9","v":1"#,
        r#""n":"/d01/3/0/65535","v":1"#,
        r#""n":"/d01/3/0/9""#,
        r#""n":"/d01/3/0/9","v":1,"vs":"""#,
        &long,
    ] {
        let payload =
            format!(r#"[{{"n":"/3/0/10","v":7}},{{{fields}}},{{"bn":"","n":"/3/0/9","v":8}}]"#);
        let all = rows(&pump(), SenmlJson, "/", payload.as_bytes());
        assert_eq!(column(&all, "value"), json!([7, null, 8]), "{fields}");
        assert_eq!(all[1].get("prefix"), None, "{fields}");
    }
}

#[test]
fn a_long_unit_is_left_out() {
    let row = |unit: String| {
        let payload = format!(r#"[{{"bu":"{unit}","n":"/3/0/9","v":1}}]"#);
        rows(&pump(), SenmlJson, "/", payload.as_bytes()).remove(0)
    };
    assert_eq!(row(r"\u0041".repeat(64))["units"], "A".repeat(64));
    for len in [65, 100_000] {
        let row = row("A".repeat(len));
        assert_eq!((&row["value"], &row["units"]), (&json!(1), &json!("%")));
        assert_eq!(
            row["notes"],
            json!(["unit left out: it is not text of at most 64 bytes"])
        );
    }
}

#[test]
fn a_time_in_the_future_has_a_note() {
    let device = pump();
    for (time, note) in [
        (-30_i64, None),
        (1_700_050_000, None),
        (3600, Some(Note::TimeInFuture)),
        (1_700_100_000, Some(Note::TimeInFuture)),
        (1_700_000_000_000, Some(Note::TimeInMilliseconds)),
    ] {
        let payload = format!(r#"[{{"n":"/3/0/9","v":1,"t":{time}}}]"#);
        let report = device.decode(SenmlJson, Path::ROOT, payload.as_bytes());
        let report = report.received_at(1_700_000_000);
        assert_eq!(
            report.rows().next().unwrap().notes(),
            Vec::from_iter(note),
            "{time}"
        );
    }
}

#[test]
fn a_relative_time_is_read_in_every_width() {
    let times: [(&[u8], i64); 6] = [
        (b"\x20", -1),
        (b"\x37", -24),
        (b"\x38\xFF", -256),
        (b"\x39\x01\x00", -257),
        (b"\x3A\xFF\xFF\xFF\xFF", -4_294_967_296),
        (b"\x3B\x00\x00\x00\x10\x00\x00\x00\x00", -68_719_476_737),
    ];
    for (time, seconds) in times {
        let cbor = [b"\x81\xA3\x00\x66/3/0/9\x02\x01\x06", time].concat();
        let json = format!(r#"[{{"n":"/3/0/9","v":1,"t":{seconds}}}]"#);
        for (format, payload) in [(SenmlCbor, cbor), (SenmlJson, json.into())] {
            assert_eq!(
                rows(&pump(), format, "/", &payload)[0]["relative_time"],
                seconds
            );
        }
    }
}

#[test]
fn other_keys_and_forms_come_on_request() {
    let payload =
        br#"[{"bn":"/33000/0/","n":"2","v":9007199254740991,"t":-1},{"n":"2","v":9007199254740992},
        {"n":"8/0","v":-9007199254740992},{"n":"5","v":951782400,"t":1700000000.25},
        {"n":"5","v":253402300800},{"n":"99","v":1}]"#;
    let device = pump();
    let report = device.decode(SenmlJson, Path::ROOT, payload);
    let all = Vec::from_iter(report.rows().map(|row| {
        let json = row.json().with_type().with_version();
        json!(json.large_integers_as_strings().times_as_rfc3339())
    }));
    assert_eq!(
        column(&all, "value"),
        json!([
            9_007_199_254_740_991_u64,
            "9007199254740992",
            "-9007199254740992",
            "2000-02-29T00:00:00Z",
            253_402_300_800_u64,
            1
        ])
    );
    assert_eq!(
        column(&all, "type"),
        json!([
            "Unsigned Integer",
            "Unsigned Integer",
            "Integer",
            "Time",
            "Time",
            null
        ])
    );
    assert_eq!(column(&all, "version"), json!(vec!["1.0"; 6]));
    assert_eq!(all[0]["relative_time"], -1);
    assert_eq!(all[3]["time"], "2023-11-14T22:13:20.25Z");
}

#[test]
fn decoded_values_give_the_rows_of_a_payload() {
    let payload = br#"[{"bn":"/33000/0/","bt":1700000000,"n":"0","v":101},{"n":"1","v":1e10},{"n":"2","v":18446744073709551615},
        {"n":"3","vs":"12"},{"n":"4","vd":"AP8"},{"n":"5","v":951782400},{"n":"6","vlo":"3:0"},{"n":"7","vb":true},
        {"n":"8/0","v":5},{"n":"8/1","v":-6},{"n":"99","v":1.5}]"#;
    let device = pump();
    let expected = rows(&device, SenmlJson, "/", payload);
    let as_text = json!({"0": "101", "1": "1.0E10", "2": "18446744073709551615", "3": "12", "4": "00fF",
        "5": "2000-02-29T01:00:00+01:00", "6": "3:0", "7": "true", "8": {"0": "5", "1": "-6"}, "99": 1.5});
    let mut as_json = json!({"0": 101.0, "1": 10_000_000_000_u64, "2": u64::MAX, "3": "12", "4": "AP8=",
        "5": 951_782_400, "6": "3:0", "7": true, "8": [5, -6], "99": 1.5});
    let check = |is_hex: bool, instance: &serde_json::Value| {
        let mut values = device.decoded();
        if is_hex {
            values = values.opaque_as_hex();
        }
        values.add_at(
            path("/33000/0"),
            Time::from_unix(1_700_000_000),
            instance.clone(),
        );
        assert_eq!(
            Vec::from_iter(values.rows().map(|row| json!(row))),
            expected
        );
    };
    check(true, &as_text);
    check(false, &as_json);
    as_json["4"] = json!([0, 255]);
    check(false, &as_json);
}

#[test]
fn a_bad_decoded_value_is_an_error_in_its_row_alone() {
    use ErrorKind::*;
    let device = pump();
    for (at, value, kind) in [
        ("/33000/0/0", json!("1.5"), InvalidNumber),
        ("/33000/0/0", json!("1.00000000000000000001"), InvalidNumber),
        ("/33000/0/0", json!("9223372036854775808"), Overflow),
        ("/33000/0/0", json!(9_007_199_254_740_994.0), Overflow),
        ("/33000/0/0", json!(null), NoValue),
        ("/33000/0/0", json!([1]), IsSingle),
        ("/33000/0/0/0", json!(1), IsSingle),
        ("/33000/0/1", json!("1e999"), Overflow),
        ("/33000/0/2", json!(-1), Overflow),
        ("/33000/0/3", json!(1), WrongType),
        ("/33000/0/4", json!("abc"), InvalidValue),
        ("/33000/0/4", json!([256]), InvalidValue),
        ("/33000/0/5", json!("12:00"), InvalidDate),
        ("/33000/0/6", json!("3"), InvalidLink),
        ("/33000/0/7", json!(2), InvalidBoolean),
        ("/33000/0/8", json!(1), IsMultiple),
        ("/33000/0/8", json!({"x": 1}), InvalidPath),
        ("/33000/0/8", json!({"65535": 1}), ReservedId),
        ("/33000/0", json!(1), InvalidPath),
        ("/3/0/9", json!(1), Duplicate),
    ] {
        let mut values = device.decoded().opaque_as_hex();
        values.add(path("/3/0/9"), 5);
        values.add(path(at), value.clone());
        let found = Vec::from_iter(
            values
                .rows()
                .map(|row| (row.value().is_some(), row.error())),
        );
        assert_eq!(found, [(true, None), (false, Some(kind))], "{at}: {value}");
    }
    let mut values = device.decoded().received_at(1_700_000_000);
    values.add(path("/33000/0/8"), json!([]));
    let row = json!(values.rows().next());
    assert_eq!(
        (&row["notes"], &row["time"]),
        (&json!(["empty"]), &json!(1_700_000_000))
    );
}
