//! Which versions a registration picks.

use lwm2m_backend::{ContentFormat, Device, Store};
use serde_json::json;

use crate::support::{path, rows};

fn versions(device: &Device) -> [String; 3] {
    [1, 3, 3303].map(|id| device.object(id).unwrap().version().to_string())
}

#[test]
fn the_protocol_gives_the_core_objects_their_versions() {
    let store = Store::new();
    for (lwm2m, expected) in [
        ("", ["1.0", "1.0", "1.0"]),
        ("1.0", ["1.0", "1.0", "1.0"]),
        ("1.1", ["1.1", "1.1", "1.0"]),
        ("1.2.1", ["1.2", "1.2", "1.0"]),
    ] {
        let device = store.register(lwm2m, "</1/0>,</3/0>,</3303/0>");
        assert_eq!(
            (versions(&device), device.notes()),
            (expected.map(String::from), &[][..]),
            "{lwm2m}"
        );
    }
    let stated = store.register("1.1", r#"</1>;ver=1.0,</3303>;ver="1.1",</3303/0>"#);
    assert_eq!(versions(&stated), ["1.0", "1.1", "1.1"]);
    assert_eq!(versions(&store.register("1.3", "")), ["1.2", "1.2", "1.0"]);
    assert_eq!(
        json!(store.register("3", "").notes()),
        json!([r#"unknown LwM2M version "3""#])
    );
}

#[test]
fn one_odd_link_is_a_note_and_loses_nothing() {
    for links in [
        "</3>;ver=1,</3303>;ver=1.1",
        "</3>;ver=1.0,</3303>;ver=1.1,",
        "</3>;ver=1.0,,</3303>;ver=1.1",
        "</3>;ver=1.0</3303>;ver=1.1",
        "</3>;ver=1.0;dim=x,</3303>;ver=1.1",
        "</3>;ver=1.0,</4/70000>,</3303>;ver=1.1",
        "</3>;ver=1.0,<4/0>,</3303>;ver=1.1",
        "</3>;ver=1.0,</4,</3303>;ver=1.1",
        "</3>;ver=1.0,</3303>;ver=1.1\0",
    ] {
        let device = Store::new().register("1.1", links);
        assert_eq!(versions(&device), ["1.1", "1.0", "1.1"], "{links}");
        assert_eq!(device.paths(), [path("/3"), path("/3303")], "{links}");
        assert_eq!(device.notes().len(), 1, "{links}: {:?}", device.notes());
    }
}

#[test]
fn an_unknown_version_is_read_as_the_nearest() {
    let device = Store::new().register("1.1", "</3>;ver=1.9");
    let row = &rows(&device, ContentFormat::Text, "/3/0/9", b"5")[0];
    assert_eq!(
        (&row["value"], &row["notes"]),
        (&json!(5), &json!(["read as 3@1.2: version 1.9 is unknown"]))
    );
}

#[test]
fn names_may_start_with_the_alternate_path() {
    let device = Store::new().register("1.1", r#"</lw>;rt="oma.lwm2m",</lw/3/0>"#);
    assert_eq!(
        (device.alternate_path(), device.notes()),
        (Some("lw"), &[][..])
    );
    assert_eq!(device.paths(), [path("/3/0")]);
    let row = &rows(
        &device,
        ContentFormat::SenmlJson,
        "/",
        br#"[{"n":"/lw/3/0/9","v":5}]"#,
    )[0];
    assert_eq!((&row["path"], &row["value"]), (&json!("/3/0/9"), &json!(5)));
}

#[test]
fn an_update_replaces_the_list_and_keeps_the_rest() {
    let links = r#"</lw>;rt="oma.lwm2m",</lw/3>;ver=1.0,</lw/3303>;ver=1.1,"#;
    let mut device = Store::new()
        .register("1.1", links)
        .with_version(1, "1.2".parse().unwrap());
    device.update("");
    assert_eq!(versions(&device), ["1.2", "1.0", "1.1"]);
    assert_eq!(device.notes().len(), 1);

    device.update("</lw/1>;ver=1.0,</lw/3/0>");
    assert_eq!(versions(&device), ["1.2", "1.1", "1.0"]);
    assert_eq!(device.paths(), [path("/1"), path("/3/0")]);
    assert_eq!(
        (device.alternate_path(), device.notes()),
        (Some("lw"), &[][..])
    );
}

#[test]
fn a_discovers_reply_is_read_past_an_odd_link() {
    let device = Store::new().register("1.0", r#"</lw>;rt="oma.lwm2m""#);
    let discovery =
        device.discovered(r#"lwm2m="1.0",</lw/3/0/7>;dim=2;pmin=x;obs,</x>,</34000>;ver=1.10"#);
    assert_eq!(
        json!(discovery.rows()),
        json!([
            { "path": "/", "object": null, "resource": null, "attributes": { "lwm2m": "1.0" } },
            { "path": "/3/0/7", "object": "Device", "resource": "Power Source Voltage", "attributes": { "dim": 2, "obs": true } },
            { "path": "/34000", "object": null, "resource": null, "attributes": { "ver": "1.10" } },
        ])
    );
    assert_eq!(discovery.notes().len(), 2, "{discovery:?}");
}
