//! Each kind of request, compared with bytes that are written out here, and carried out by the client.

use std::collections::BTreeMap;

use lwm2m_backend::ContentFormat::{Json, Lwm2mCbor, Opaque, SenmlCbor, SenmlJson, Text, Tlv};
use lwm2m_backend::{Device, Path, Request, Store, Write, WriteError};
use lwm2m_client::Config;
use lwm2m_testing::__private::address;
use serde_json::json;

use crate::rig::{CONFIG, Rig};
use crate::support::{column, path, rows};

const ROOTED: Config = CONFIG.alternate_path("/lw/m");
const ROOTS: [(Config, &str); 2] = [(CONFIG, ""), (ROOTED, "/lw/m")];

/// The request, which must have this line and this body.
#[track_caller]
fn is(request: Result<Request, WriteError>, line: &str, body: Option<(u16, &[u8])>) -> Request {
    let request = request.unwrap();
    let shown = |bytes: &[u8]| bytes.escape_ascii().to_string();
    assert_eq!(
        (
            &*request.to_string(),
            request.content_format(),
            shown(request.payload())
        ),
        (line, body.map(|it| it.0), shown(body.unwrap_or_default().1))
    );
    request
}

#[test]
fn a_read_and_a_discover_give_rows() {
    for (config, root) in ROOTS {
        let (mut rig, device) = Rig::registered(config);
        let read = is(
            device.read(path("/3/0"), Some(SenmlCbor)),
            &format!("GET {root}/3/0"),
            None,
        );
        assert_eq!((read.accept(), read.cancellation()), (Some(112), None));
        let reply = rig.ask(&read, "2.05");
        assert_eq!(
            column(&rows(&device, SenmlCbor, "/3/0", reply.payload()), "value"),
            json!([80, "U"])
        );

        let form = json!({ "lt": 20.5, "pmin": "1e1" });
        let attributes = device.write_attributes(path("/3/0/9"), form.as_object().unwrap());
        rig.ask(
            &is(
                attributes,
                &format!("PUT {root}/3/0/9?lt=20.5&pmin=10"),
                None,
            ),
            "2.04",
        );
        let clear = device.write_attributes(path("/3/0/9"), [("pmin", json!(null))]);
        rig.ask(&is(clear, &format!("PUT {root}/3/0/9?pmin"), None), "2.04");
        let reply = rig.ask(&device.discover(path("/3/0/9"), None).unwrap(), "2.05");
        assert_eq!(
            json!(device.discovered(reply.payload()).rows()),
            json!([{ "path": "/3/0/9", "object": "Device", "resource": "Battery Level", "attributes": { "lt": 20.5 } }])
        );
        let shallow = is(
            device.discover(path("/19"), Some(1)),
            &format!("GET {root}/19?depth=1"),
            None,
        );
        assert_eq!(rig.ask(&shallow, "2.05").text(), "</19>,</19/0>");
    }
}

#[test]
fn an_observation_lasts_until_its_cancellation() {
    for (config, _) in ROOTS {
        let (mut rig, device) = Rig::registered(config);
        let battery = path("/3/0/9");
        let single = device.observe(battery, Some(SenmlJson)).unwrap();
        let composite = device.observe_composite(&[battery], SenmlJson).unwrap();
        for observe in [single, composite] {
            rig.ask(&observe, "2.05");
            rig.objects.meter.battery -= 1;
            let notification = rig.answer();
            let rows = rows(
                &device,
                SenmlJson,
                &observe.path().to_string(),
                notification.payload(),
            );
            assert_eq!(rows[0]["value"], rig.objects.meter.battery);
            let cancellation = observe.cancellation().unwrap();
            assert_eq!(
                (observe.observe(), cancellation.observe()),
                (Some(0), Some(1))
            );
            rig.ask(&cancellation, "2.05");
            rig.objects.meter.battery -= 1;
            assert_eq!(rig.next(), None);
        }
    }
}

#[test]
fn a_write_changes_what_is_given_unless_it_replaces() {
    let (mut rig, device) = Rig::registered(CONFIG);
    let data = |id| BTreeMap::from([(id, b"x")]);
    let write = |at| device.write(path(at));
    for (write, line, payload, ids, priority) in [
        (
            write("/19/0/1").value(2),
            "PUT /19/0/1",
            &b"\xC1\x01\x02"[..],
            &[0, 1][..],
            Some(2),
        ),
        (
            write("/19/0/0/1").value(b"x"),
            "PUT /19/0/0/1",
            b"\x41\x01x",
            &[0, 1],
            Some(2),
        ),
        (
            write("/19/0").set("Data", data(2)),
            "POST /19/0",
            b"\x83\x00\x41\x02x",
            &[0, 1, 2],
            Some(2),
        ),
        (
            write("/19/0/0").value(data(3)),
            "POST /19/0",
            b"\x83\x00\x41\x03x",
            &[0, 1, 2, 3],
            Some(2),
        ),
        (
            write("/19/0/0").value(data(4)).replace(),
            "PUT /19/0/0",
            b"\x83\x00\x41\x04x",
            &[4],
            Some(2),
        ),
        (
            write("/19/0").set("Data", data(5)).replace(),
            "PUT /19/0",
            b"\x83\x00\x41\x05x",
            &[5],
            None,
        ),
    ] {
        rig.ask(
            &is(write.to_request(Tlv), line, Some((11542, payload))),
            "2.04",
        );
        let container = &rig.objects.containers[&0];
        assert!(container.data.keys().eq(ids), "{line}: {container:?}");
        assert_eq!(container.priority, priority, "{line}");
    }
}

#[test]
fn only_senml_names_carry_the_alternate_path() {
    let payloads: [(_, &[u8]); 6] = [
        (SenmlJson, br#"[{"bn":"/lw/m/1/0/","n":"2","v":5}]"#),
        (SenmlCbor, b"\x81\xA3\x21\x6A/lw/m/1/0/\x00\x612\x02\x05"),
        (Json, br#"{"bn":"/1/0/","e":[{"n":"2","v":5}]}"#),
        (Lwm2mCbor, b"\xA1\x83\x01\x00\x02\x05"),
        (Tlv, b"\xC1\x02\x05"),
        (Text, b"5"),
    ];
    for (format, payload) in payloads {
        let (mut rig, device) = Rig::registered(ROOTED);
        let write = device.write(path("/1/0/2")).value(5);
        assert_eq!(write.to_vec(format).unwrap(), payload);
        rig.ask(
            &is(
                write.to_request(format),
                "PUT /lw/m/1/0/2",
                Some((format.number(), payload)),
            ),
            "2.04",
        );
        assert_eq!(rig.objects.servers[&0].pmin, Some(5));
    }

    let odd = Store::new().register("1.1", r#"</a"\>;rt="oma.lwm2m""#);
    let payload = odd
        .write(path("/1/0/2"))
        .value(5)
        .to_vec(SenmlJson)
        .unwrap();
    assert_eq!(payload, br#"[{"bn":"/a\"\\/1/0/","n":"2","v":5}]"#);
}

#[test]
fn an_execute_has_its_arguments() {
    let (mut rig, device) = Rig::registered(ROOTED);
    let reboot = |arguments| device.execute(path("/3/0/4"), arguments);
    rig.ask(&is(reboot(&[]), "POST /lw/m/3/0/4", None), "2.04");
    let request = reboot(&[(0, None), (2, Some("1,3")), (7, Some(""))]);
    rig.ask(
        &is(request, "POST /lw/m/3/0/4", Some((0, b"0,2='1,3',7=''"))),
        "2.04",
    );
    assert_eq!(
        rig.board.0,
        [
            vec![],
            vec![(0, None), (2, Some("1,3".into())), (7, Some(String::new()))]
        ]
    );
}

#[test]
fn the_updates_after_a_create_and_a_delete_change_the_device() {
    let (mut rig, mut device) = Rig::registered(ROOTED);
    let create = device
        .create(path("/19/4"))
        .set("Data/0", b"x")
        .to_request(SenmlJson);
    let payload = br#"[{"bn":"/lw/m/19/","n":"4/0/0","vd":"eA"}]"#;
    rig.ask(&is(create, "POST /lw/m/19", Some((110, payload))), "2.01");
    device.update(rig.answer().payload());
    assert!(device.paths().ends_with(&[path("/19/0"), path("/19/4")]));

    rig.ask(
        &is(device.delete(path("/19/0")), "DELETE /lw/m/19/0", None),
        "2.02",
    );
    device.update(rig.answer().payload());
    assert!(device.paths().ends_with(&[path("/3/0"), path("/19/4")]));

    let read = device.read(path("/19/4/0/0"), Some(Opaque)).unwrap();
    assert_eq!(rig.ask(&read, "2.05").payload(), b"x");
    rig.ask(
        &is(device.delete(read.path()), "DELETE /lw/m/19/4/0/0", None),
        "2.02",
    );
    assert!(rig.objects.containers[&4].data.is_empty());
}

#[test]
fn a_read_composite_lists_its_paths() {
    let (mut rig, device) = Rig::registered(ROOTED);
    let cbor = b"\x82\xA1\x00\x6B/lw/m/3/0/9\xA1\x00\x6C/lw/m/19/0/1";
    for (format, body) in [
        (
            SenmlJson,
            (110, &br#"[{"n":"/lw/m/3/0/9"},{"n":"/lw/m/19/0/1"}]"#[..]),
        ),
        (SenmlCbor, (112, cbor)),
        (Lwm2mCbor, (112, cbor)),
    ] {
        let request = device.read_composite(&[path("/3/0/9"), path("/19/0/1")], format);
        let reply = rig.ask(&is(request, "FETCH /lw/m", Some(body)), "2.05");
        assert_eq!(
            column(&rows(&device, format, "/", reply.payload()), "value"),
            json!([80, 1])
        );
    }
    let all = device.read_composite(&[Path::ROOT], SenmlJson);
    rig.ask(
        &is(all, "FETCH /lw/m", Some((110, br#"[{"n":"/lw/m"}]"#))),
        "2.05",
    );
}

#[test]
fn a_write_composite_deletes_by_null() {
    let (delete, set) = (("/19/0/Data", json!({ "1": null })), ("/1/0/2", json!(5)));
    let (both, delete, set) = ([set.clone(), delete.clone()], [delete], [set]);
    let cases: [(&[_], _, u16, &[u8]); 5] = [
        (
            &set,
            SenmlJson,
            110,
            br#"[{"bn":"/lw/m/","n":"1/0/2","v":5}]"#,
        ),
        (
            &delete,
            SenmlJson,
            320,
            br#"[{"n":"/lw/m/19/0/0/1","v":null}]"#,
        ),
        (
            &both,
            SenmlJson,
            320,
            br#"[{"n":"/lw/m/19/0/0/1","v":null},{"bn":"/lw/m/","n":"1/0/2","v":5}]"#,
        ),
        (
            &delete,
            SenmlCbor,
            322,
            b"\x81\xA2\x00\x6E/lw/m/19/0/0/1\x02\xF6",
        ),
        (
            &both,
            SenmlCbor,
            322,
            b"\x82\xA2\x00\x6E/lw/m/19/0/0/1\x02\xF6\xA3\x21\x66/lw/m/\x00\x651/0/2\x02\x05",
        ),
    ];
    for (pairs, format, number, payload) in cases {
        let (mut rig, device) = Rig::registered(ROOTED);
        let request = device
            .write_composite()
            .set_all(pairs.to_vec())
            .to_request(format);
        rig.ask(
            &is(request, "iPATCH /lw/m", Some((number, payload))),
            "2.04",
        );
        assert_eq!(
            rig.objects.containers[&0].data.contains_key(&1),
            pairs == set
        );
        assert_eq!(rig.objects.servers[&0].pmin.is_none(), pairs == delete);
    }
}

pub(crate) fn security(write: Write<'_>, instance: u16, server: u16) -> Write<'_> {
    let uri = format!("coap://{server}.example");
    let values = json!({ "0": uri, "Bootstrap-Server": false, "2": 3, "3": "", "4": "", "5": "+w==", "10": server });
    write.set_all(
        values
            .as_object()
            .unwrap()
            .iter()
            .map(|(key, value)| (format!("/0/{instance}/{key}"), value)),
    )
}

pub(crate) fn server(write: Write<'_>, instance: u16, server: u16) -> Write<'_> {
    let values = json!({ "Short Server ID": server, "Lifetime": 300, "6": true, "Binding": "U" });
    write.set_all(
        values
            .as_object()
            .unwrap()
            .iter()
            .map(|(key, value)| (format!("/1/{instance}/{key}"), value)),
    )
}

/// Its alternate path must count for nothing.
fn unprovisioned() -> (Rig, Device) {
    let device = Store::new().register("1.2", r#"</lw/m>;rt="oma.lwm2m""#);
    (Rig::new(ROOTED, 0), device)
}

#[track_caller]
fn registers_with_server_2(mut rig: Rig) {
    let register = rig.answer().is("POST /rd?ep=meter&lt=300&lwm2m=1.2&b=U");
    assert_eq!(
        (register.peer, &*rig.objects.security[&1].key),
        (address(2), &[0xFB][..])
    );
}

#[test]
fn a_bootstrap_server_writes_an_account() {
    let (mut rig, device) = unprovisioned();
    let pack_request = rig.next().unwrap();
    rig.tell(&pack_request.response("4.04"));
    rig.answer();
    let bootstrap = device.bootstrap();
    rig.ask(&is(bootstrap.delete(Path::ROOT), "DELETE /", None), "2.02");
    assert!(rig.objects.containers.is_empty());

    let write = security(bootstrap.write(path("/0/1")), 1, 2).to_request(Tlv);
    let payload = b"\xC8\x00\x10coap://2.example\xC1\x01\x00\xC1\x02\x03\xC0\x03\xC0\x04\xC1\x05\xFB\xC1\x0A\x02";
    rig.ask(&is(write, "PUT /0/1", Some((11542, payload))), "2.04");
    let write = server(bootstrap.write(path("/1")), 3, 2).to_request(Tlv);
    let payload = b"\x08\x03\x0D\xC1\x00\x02\xC2\x01\x01\x2C\xC1\x06\x01\xC1\x07U";
    rig.ask(&is(write, "PUT /1", Some((11542, payload))), "2.04");
    let write = bootstrap
        .write(path("/1/3/2"))
        .value(9)
        .to_request(SenmlJson);
    rig.ask(
        &is(
            write,
            "PUT /1/3/2",
            Some((110, br#"[{"bn":"/1/3/","n":"2","v":9}]"#)),
        ),
        "2.04",
    );

    let reply = rig.ask(
        &is(bootstrap.read(path("/1/3"), Some(Tlv)), "GET /1/3", None),
        "2.05",
    );
    assert_eq!(
        column(&rows(&device, Tlv, "/1/3", reply.payload()), "value"),
        json!([2, 300, 9, true, "U"])
    );
    let reply = rig.ask(&is(bootstrap.discover(path("/0")), "GET /0", None), "2.05");
    let discovery = device.discovered(reply.payload());
    assert_eq!(
        json!(discovery.rows().last().unwrap().attributes()),
        json!({ "ssid": 2, "uri": "coap://2.example" })
    );
    rig.ask(&is(Ok(bootstrap.finish()), "POST /bs", None), "2.04");
    registers_with_server_2(rig);
}

#[test]
fn a_bootstrap_pack_holds_an_account() {
    for format in [SenmlJson, SenmlCbor, Lwm2mCbor] {
        let (mut rig, device) = unprovisioned();
        let pack = server(security(device.bootstrap().pack(), 1, 2), 0, 2);
        let request = rig.next().unwrap().is("GET /bspack?ep=meter");
        rig.tell(
            &request
                .response("2.05")
                .body(format.number().into(), pack.to_vec(format).unwrap()),
        );
        registers_with_server_2(rig);
        assert_eq!(
            pack.to_vec(Lwm2mCbor).unwrap(),
            b"\xA2\x00\xA1\x01\xA7\x00\x70coap://2.example\x01\xF4\x02\x03\x03\x40\x04\x40\x05\x41\xFB\x0A\x02\
              \x01\xA1\x00\xA4\x00\x02\x01\x19\x01\x2C\x06\xF5\x07\x61U"
        );
    }
}
