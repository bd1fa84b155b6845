//! Definitions that arrive while the program runs.

use std::{fs, thread};

use lwm2m_backend::definitions::{Object, Operations, Resource, Type};
use lwm2m_backend::{ContentFormat, Correction, Corrections, Device, Store};
use serde_json::{Value as Json, json};
use tempfile::tempdir;

use crate::support::{rows, xml};

fn level(ty: &str) -> String {
    xml("1.0", &[("Level", "R", ty, "")])
}

/// What the four bytes of 21.5 are read as.
fn value(device: &Device) -> Json {
    rows(
        device,
        ContentFormat::Tlv,
        "/33000/0",
        b"\xC4\x00\x41\xAC\x00\x00",
    )[0]["value"]
        .clone()
}

#[test]
fn each_way_in_counts_for_a_device_that_registered_earlier() {
    let dir = tempdir().unwrap();
    let file = dir.path().join("pump.xml");
    fs::write(&file, level("Float")).unwrap();
    let resource = Resource::new(0, "Level")
        .with_operations(Operations::Read)
        .with_data_type(Type::Float);
    let ways: [&dyn Fn(&Store); 5] = [
        &|store| drop(store.add_file(&file).unwrap()),
        &|store| drop(store.add_folder(&dir).unwrap()),
        &|store| {
            drop(
                store
                    .add_bytes("upload", level("Float").as_bytes())
                    .unwrap(),
            )
        },
        &|store| {
            store
                .add(Object::new(33000, "Pump").with_resource(resource.clone()))
                .unwrap()
        },
        &|store| store.add_registry(&dir).unwrap(),
    ];
    for add in ways {
        let store = Store::new();
        let device = store.register("1.1", "</33000/0>");
        assert_eq!(value(&device), "QawAAA==");
        add(&store);
        assert_eq!(value(&device), 21.5);
    }
}

#[test]
fn a_registrys_new_file_counts_after_a_refresh() {
    let (dir, store) = (tempdir().unwrap(), Store::new());
    store.add_registry(&dir).unwrap();
    assert!(
        store
            .device()
            .object(33000)
            .unwrap_err()
            .to_string()
            .contains("unknown object 33000")
    );
    fs::write(dir.path().join("pump.xml"), level("Float")).unwrap();
    store.refresh().unwrap();
    assert_eq!(value(&store.device()), 21.5);
    assert!(store.add_registry(dir.path().join("absent")).is_err());
}

#[test]
fn devices_of_two_versions_share_a_store() {
    let store = Store::new();
    store.add_bytes("old", level("Integer").as_bytes()).unwrap();
    store
        .add_bytes("new", xml("2.0", &[("Level", "R", "Float", "")]).as_bytes())
        .unwrap();
    let values =
        ["</33000/0>", "</33000>;ver=2.0"].map(|links| value(&store.register("1.1", links)));
    assert_eq!(values, [json!(1101791232), json!(21.5)]);
}

#[test]
fn a_correction_counts_before_and_after_its_definition() {
    let float = || Correction::new(33000, 0).data_type(Type::Float);
    let store = Store::new();
    let error = store
        .add_bytes("pump.xml", level("Double").as_bytes())
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("pump.xml:2:") && error.contains("Double"),
        "{error}"
    );
    store.correct(float()).unwrap();
    store
        .add_bytes("pump.xml", level("Double").as_bytes())
        .unwrap();
    assert_eq!(value(&store.device()), 21.5);

    let store = Store::new();
    store
        .add_bytes("pump.xml", level("Integer").as_bytes())
        .unwrap();
    store.correct(float()).unwrap();
    assert_eq!(value(&store.device()), 21.5);
}

#[test]
fn a_call_that_fails_changes_nothing() {
    let (dir, store) = (tempdir().unwrap(), Store::new());
    store
        .add_bytes("pump.xml", level("Integer").as_bytes())
        .unwrap();
    let config = dir.path().join("lwm2m.toml");
    fs::write(
        &config,
        "[\"33000/0\"]\ntype = \"Float\"\n[\"33000/7\"]\nunits = \"m\"\n",
    )
    .unwrap();
    let error = store.add_config(&config).unwrap_err().to_string();
    assert!(
        error.contains("lwm2m.toml:3:") && error.contains("no resource 7"),
        "{error}"
    );
    assert!(
        store
            .add_bytes("cut.xml", &level("Float").as_bytes()[..300])
            .is_err()
    );
    assert_eq!(value(&store.device()), 1101791232);
}

#[test]
fn a_mistaken_correction_is_told_and_can_be_taken_back() {
    let (dir, store) = (tempdir().unwrap(), Store::new());
    fs::write(dir.path().join("pump.xml"), level("Integer")).unwrap();
    store.correct(Correction::new(33000, 9).units("K")).unwrap();
    assert!(
        store
            .add_registry(&dir)
            .unwrap_err()
            .to_string()
            .contains("no resource 9")
    );
    store.set_corrections(Corrections::new()).unwrap();
    store.add_registry(&dir).unwrap();
    store
        .correct(Correction::new(33000, 0).data_type(Type::Float))
        .unwrap();
    assert_eq!(value(&store.device()), 21.5);
    store.set_corrections(Corrections::new()).unwrap();
    assert_eq!(value(&store.device()), 1101791232);
}

#[test]
fn a_stand_in_for_an_implied_version_is_noted() {
    let store = Store::new();
    store
        .add_bytes(
            "new",
            xml("2.0", &[("Level", "R", "Integer", "")]).as_bytes(),
        )
        .unwrap();
    let notes = |device| rows(&device, ContentFormat::Text, "/33000/0/0", b"1")[0]["notes"].clone();
    assert_eq!(
        notes(store.register("1.1", "</33000/0>")),
        json!(["read as 33000@2.0: version 1.0 is unknown"])
    );
    assert_eq!(notes(store.device()), json!(null));
}

#[test]
fn threads_read_while_another_adds() {
    let store = Store::new();
    let device = store.device();
    thread::scope(|scope| {
        for id in 0..4 {
            let (store, device) = (store.clone(), &device);
            scope.spawn(move || {
                for id in (id * 25..).take(25) {
                    store.add(Object::new(40000 + id, "Added")).unwrap();
                    assert_eq!(
                        rows(device, ContentFormat::Text, "/3/0/9", b"5")[0]["value"],
                        5
                    );
                }
            });
        }
    });
    assert!((40000..40100).all(|id| device.object(id).is_ok()));
}

#[test]
fn a_config_extends_each_version_that_has_room() {
    let dir = tempdir().unwrap();
    let config = dir.path().join("lwm2m.toml");
    let extend = |id: u16, name: &str| {
        let added = xml("1.0", &[(name, "R", "Double", "")]);
        let added = added.replace("ID=\"0\"", &format!("ID=\"{id}\""));
        fs::write(dir.path().join("added.xml"), added).unwrap();
        let text = format!("33000.extend = 'added.xml'\n'33000/{id}'.type = 'Float'");
        fs::write(&config, text).unwrap();
    };
    let store = Store::new();
    let add = |xml: String| store.add_bytes("pump.xml", xml.as_bytes()).unwrap();
    let device = |version| store.register("1.1", format!("</33000>;ver={version},</33000/0>"));
    add(level("Float"));

    extend(0, "Flow");
    let error = store.add_config(&config).unwrap_err().to_string();
    assert!(error.contains("already has as \"Level\""), "{error}");

    extend(1, "Flow");
    store.add_config(&config).unwrap();
    add(level("Float"));
    add(xml(
        "1.1",
        &[("Level", "R", "Float", ""), ("Tag", "R", "String", "")],
    ));
    let flow = b"\xC4\x01\x41\xAC\x00\x00";
    let row = &rows(&device("1.0"), ContentFormat::Tlv, "/33000/0/1", flow)[0];
    assert_eq!(
        (&row["resource"], &row["value"]),
        (&json!("Flow"), &json!(21.5))
    );
    assert_eq!(value(&device("1.0")), 21.5);
    assert!(device("1.1").object(33000).is_err());

    extend(2, "Flow");
    store
        .set_corrections(Corrections::from_config(&config).unwrap())
        .unwrap();
    let object = device("1.0").object(33000).unwrap();
    assert_eq!(
        Vec::from_iter(object.resources().iter().map(Resource::id)),
        [0, 2]
    );
}
