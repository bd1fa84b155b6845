//! A write takes back the JSON that a row or a generated struct prints.

use std::fs;

use lwm2m_backend::{ContentFormat, Device, ErrorKind, Path, Store, WriteError};
use serde_json::{Value as Json, json};

use crate::support::{pump, rows, xml};

const PUMP: Path = Path::instance(33000, 0);

fn tlv(device: &Device, resource: &str, value: Json) -> Result<Vec<u8>, WriteError> {
    device
        .write(PUMP)
        .set(resource, value)
        .to_vec(ContentFormat::Tlv)
}

fn store(resources: &[(&str, &str, &str, &str)]) -> Store {
    let store = Store::new();
    store
        .add_bytes("pump.xml", xml("1.0", resources).as_bytes())
        .unwrap();
    store
}

#[test]
fn each_spelling_gives_the_same_bytes() {
    let device = pump();
    let due = b"\xC4\x05\x65\x53\xF1\x00";
    for (resource, value, expected) in [
        (
            "Total",
            json!("18446744073709551615"),
            &b"\xC8\x02\x08\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"[..],
        ),
        ("Limits", json!(["-2"]), b"\x83\x08\x41\x00\xFE"),
        ("Key", json!([0, 255]), b"\xC2\x04\x00\xFF"),
        ("Key", json!([]), b"\xC0\x04"),
        ("Due", json!("2023-11-14T22:13:20Z"), due),
        ("Due", json!("2023-11-14T23:13:20.000+01:00"), due),
        ("Due", json!("2023-11-14 22:13:20Z"), due),
        ("Due", json!("1700000000"), due),
        ("Flow", json!("-inf"), b"\xC4\x01\xFF\x80\x00\x00"),
    ] {
        assert_eq!(
            tlv(&device, resource, value.clone()).as_deref(),
            Ok(expected),
            "{value}"
        );
    }
}

#[test]
fn the_text_of_a_form_stands_for_floats_and_booleans() {
    let device = store(&[("Flow", "RW", "Float", ""), ("Open", "RW", "Boolean", "")]).device();
    for (resource, text, expected) in [
        ("Flow", "1.5", &b"\xC4\x00\x3F\xC0\x00\x00"[..]),
        ("Flow", "-2", b"\xC4\x00\xC0\x00\x00\x00"),
        ("Open", "true", b"\xC1\x01\x01"),
        ("Open", "on", b"\xC1\x01\x01"),
        ("Open", "1", b"\xC1\x01\x01"),
        ("Open", "false", b"\xC1\x01\x00"),
        ("Open", "off", b"\xC1\x01\x00"),
        ("Open", "0", b"\xC1\x01\x00"),
    ] {
        let payload = tlv(&device, resource, json!(text));
        assert_eq!(payload.as_deref(), Ok(expected), "{text}");
    }
    for (resource, text, cause) in [
        ("Flow", "", "the value is empty text"),
        ("Flow", "1,5", "the value is text of 3 bytes"),
        ("Flow", "1e999", "the value is text of 5 bytes"),
        ("Flow", "9007199254740993", "cannot hold the integer"),
        ("Open", "2", "the value is text of 1 byte"),
    ] {
        let error = tlv(&device, resource, json!(text)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn nothing_is_guessed_or_rounded() {
    let device = pump();
    for (resource, value, kind) in [
        ("Speed", json!("010"), ErrorKind::WrongType),
        ("Speed", json!("1,000"), ErrorKind::WrongType),
        ("Speed", json!(""), ErrorKind::WrongType),
        ("Speed", json!("101"), ErrorKind::OutOfRange),
        ("Total", json!("18446744073709551616"), ErrorKind::Overflow),
        ("Total", json!("9".repeat(50)), ErrorKind::Overflow),
        ("Key", json!([256]), ErrorKind::WrongType),
        ("Key", json!({"1": 0}), ErrorKind::WrongType),
        ("Due", json!("2023-11-14T22:13:20.5Z"), ErrorKind::WrongType),
        ("Due", json!("2023-11-14T22:13:20"), ErrorKind::WrongType),
    ] {
        assert_eq!(
            tlv(&device, resource, value.clone()).map_err(|it| it.kind()),
            Err(kind),
            "{value}"
        );
    }
}

#[test]
fn a_label_and_a_variant_stand_for_their_number() {
    let labels = "0: Off\n1: Low power (at night)\n2: 5 minutes\n3: Other\n4: Spare\n5: Spare";
    let device = store(&[("Mode", "RW", "Integer", labels)]).device();
    let row = &rows(&device, ContentFormat::Tlv, "/33000/0", b"\xC1\x00\x01")[0];
    for (value, number) in [
        (row["label"].clone(), 1),
        (json!("LowPower"), 1),
        (json!("OFF"), 0),
        (json!("Value5Minutes"), 2),
        (json!("Other3"), 3),
        (json!("Spare5"), 5),
        (json!({"Other": 4}), 4),
    ] {
        assert_eq!(
            tlv(&device, "mode", value.clone()),
            Ok(vec![0xC1, 0, number]),
            "{value}"
        );
    }
    for (text, problem) in [("Spare", "more than one"), ("Fast", "none")] {
        let error = tlv(&device, "mode", json!(text)).unwrap_err().to_string();
        assert!(
            error.contains(&format!(
                "{problem} of its labels: give a number, or one of Off, LowPower,"
            )),
            "{error}"
        );
    }
}

#[test]
fn a_field_stands_for_its_resource() {
    let names = ["3-Phase", "Température", "Twin", "Twin", "Self", "Plain"];
    let store = store(&names.map(|name| (name, "RW", "Integer", "")));
    let dir = tempfile::tempdir().unwrap();
    fs::write(
        dir.path().join("lwm2m.toml"),
        "[\"33000/5\"]\nrename = \"fancy\"",
    )
    .unwrap();
    store.add_config(dir.path().join("lwm2m.toml")).unwrap();
    let device = store.tenant().device();
    for (id, field) in (0..).zip([
        "resource_3_phase",
        "temperature",
        "twin_2",
        "twin_3",
        "self_",
        "fancy",
    ]) {
        assert_eq!(
            tlv(&device, field, json!(7)),
            Ok(vec![0xC1, id, 7]),
            "{field}"
        );
    }
}
