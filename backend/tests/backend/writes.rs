//! Writes, Creates and Write-Composites.

use std::collections::BTreeMap;

use lwm2m_backend::ContentFormat::{
    self, Cbor, Json, Lwm2mCbor, Opaque, SenmlCbor, SenmlJson, Text, Tlv,
};
use lwm2m_backend::{ErrorKind, Input, ObjectLink, Time, Write};
use serde_json::json;

use crate::support::{path, pump};

#[track_caller]
fn refused(write: Write<'_>, format: ContentFormat) -> String {
    write.to_vec(format).unwrap_err().to_string()
}

#[test]
fn one_resource_is_written_in_every_format() {
    let device = pump();
    let payloads: [(ContentFormat, &[u8]); 7] = [
        (Tlv, b"\xC2\x01\x01\x2C"),
        (Text, b"300"),
        (Cbor, b"\x19\x01\x2C"),
        (Json, br#"{"bn":"/1/0/","e":[{"n":"1","v":300}]}"#),
        (SenmlJson, br#"[{"bn":"/1/0/","n":"1","v":300}]"#),
        (SenmlCbor, b"\x81\xA3\x21\x65/1/0/\x00\x611\x02\x19\x01\x2C"),
        (Lwm2mCbor, b"\xA1\x83\x01\x00\x01\x19\x01\x2C"),
    ];
    for (format, payload) in payloads {
        assert_eq!(
            device
                .write(path("/1/0/1"))
                .value(300)
                .to_vec(format)
                .unwrap(),
            payload,
            "{format}"
        );
    }
    assert_eq!(
        device
            .write(path("/33000/0/4"))
            .value(b"\0\xFF")
            .to_vec(Opaque)
            .unwrap(),
        b"\0\xFF"
    );
}

#[test]
fn rusts_values_and_jsons_give_the_same_bytes() {
    let expected =
        b"\xC1\x00\x05\xC4\x01\x40\x00\x00\x00\xC2\x02\x00\xFF\xC2\x03ab\xC2\x04\xFB\xFF\xC1\x05\x3C\
        \xC4\x06\x00\x03\x00\x00\xC1\x07\x01\x86\x08\x41\x00\x07\x41\x01\x08";
    let device = pump();
    let write = device.write(path("/33000/0"));
    let typed = (write
        .clone()
        .set("on", true)
        .set(0, 5)
        .set("Flow", 2)
        .set("/33000/0/Total", 255_u8))
    .set("/Pump/0/3", "ab")
    .set(path("/33000/0/4"), [0xFB, 0xFF].as_slice())
    .set("Due", Time::from_unix(60))
    .set("Peer", "3:0".parse::<ObjectLink>().unwrap())
    .set("Limits", BTreeMap::from([(0, 7)]))
    .set("Limits/1", 8);
    assert_eq!(typed.to_vec(Tlv).unwrap(), expected);
    let json = json!({
        "Speed": 5.0, "Flow": 2, "Total": 255, "Tag": "ab", "Key": "+/8=", "Due": 60, "Peer": "3:0", "On": true, "Limits": [7, 8]
    });
    assert_eq!(
        write
            .set_all(json.as_object().unwrap())
            .to_vec(Tlv)
            .unwrap(),
        expected
    );
}

#[test]
fn a_wrong_value_is_refused_with_its_cause() {
    let cases: [(&str, Input, &str); 16] = [
        (
            "Speed",
            50.0.into(),
            "/33000/0/0 (Speed): its type is Integer, but the value is the float 50.0",
        ),
        ("Speed", json!(1.5).into(), "the value is the float 1.5"),
        ("Speed", "5".into(), "the value is text of 1 byte"),
        ("Limits/0", json!(null).into(), "the value is null"),
        ("Speed", json!([1]).into(), "the value is a list"),
        (
            "Speed",
            101.into(),
            "/33000/0/0 (Speed): out of range (0..100): the integer 101",
        ),
        (
            "Tag",
            "too long by far".into(),
            "length out of range (1..8 bytes)",
        ),
        ("Total", (-1).into(), "cannot hold the integer -1"),
        (
            "Flow",
            (i64::MAX - 1).into(),
            "its type, Float, cannot hold",
        ),
        ("Key", json!("*").into(), "base64"),
        (
            "Serial",
            "x".into(),
            "/33000/0/9 (Serial): not writable: its operations are R",
        ),
        ("Reset", 1.into(), "not writable: its operations are E"),
        ("Limits", 1.into(), "it is a multiple resource"),
        ("Speed/0", 1.into(), "it is a single resource"),
        (
            "Sped",
            1.into(),
            r#"no resource of 33000@1.0 is named "Sped""#,
        ),
        (
            "/1/0/1",
            1.into(),
            "/1/0/1 (Lifetime): it lies outside /33000/0",
        ),
    ];
    let device = pump();
    for (resource, value, cause) in cases {
        let error = refused(
            device
                .write(path("/33000/0"))
                .set(resource, value)
                .set("On", true),
            Tlv,
        );
        assert!(error.contains(cause), "{resource}: {error}");
    }
    let error = device
        .write(path("/1/0/1"))
        .value(300.0)
        .to_vec(Tlv)
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.path()),
        (ErrorKind::WrongType, path("/1/0/1"))
    );
}

#[test]
fn a_wrong_request_is_refused_with_its_cause() {
    let device = pump();
    let write = |at| device.write(path(at));
    for (write, format, cause) in [
        (write("/1/0"), Tlv, "no value was given"),
        (
            write("/33000/0").set(8, json!([1])).set(8, json!([])),
            Tlv,
            "twice",
        ),
        (write("/1").set(1, 60), Tlv, "a Write is for an instance"),
        (write("/1/0").set(1, 60).set("Lifetime", 61), Tlv, "twice"),
        (write("/1/0").set(1, 60).set(2, 1), Text, "one"),
        (write("/1/0").set(99, 1), Tlv, "unknown in 1@1.1"),
        (
            write("/3/1").set(14, "Z"),
            Tlv,
            "Device has only instance 0",
        ),
        (
            write("/0/0").set(0, "coap://a"),
            Tlv,
            "only a bootstrap server",
        ),
        (write("/34000/0").set(0, 1), Tlv, "unknown object 34000"),
        (
            write("/33000/0").set("Limits", json!([])),
            SenmlJson,
            "use tlv",
        ),
        (
            write("/33000/0").set("Flow", f64::NAN),
            SenmlJson,
            "/33000/0/1 (Flow)",
        ),
        (
            device.write_composite().set("/1/0/1", 60),
            Tlv,
            "a Write-Composite is in senml-json",
        ),
        (
            device.write_composite().set("Lifetime", 60),
            SenmlJson,
            "is not the path of a resource",
        ),
        (
            device.create(path("/33000/1")).set("On", true),
            Tlv,
            "/33000/1/0 (Speed): mandatory",
        ),
        (
            device.create(path("/33000")).set(0, 1),
            SenmlCbor,
            "only tlv can carry a Create with no instance ID",
        ),
    ] {
        let error = refused(write, format);
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn a_create_goes_to_the_object() {
    let device = pump();
    let create = |at| device.create(path(at)).set("Speed", 5);
    assert_eq!(create("/33000/2").path(), path("/33000"));
    assert_eq!(
        create("/33000/2").to_vec(Tlv).unwrap(),
        b"\x03\x02\xC1\x00\x05"
    );
    assert_eq!(create("/33000").to_vec(Tlv).unwrap(), b"\xC1\x00\x05");
    assert_eq!(
        create("/33000/2").to_vec(SenmlJson).unwrap(),
        br#"[{"bn":"/33000/","n":"2/0","v":5}]"#
    );
}

#[test]
fn a_composite_holds_several_objects() {
    let device = pump();
    let write = device
        .write_composite()
        .set("/33000/1/On", true)
        .set("/LwM2M Server/0/Lifetime", 60);
    let payload = String::from_utf8(write.to_vec(SenmlJson).unwrap()).unwrap();
    assert_eq!(
        payload,
        r#"[{"bn":"/","n":"1/0/1","v":60},{"n":"33000/1/7","vb":true}]"#
    );
}
