//! What is refused before it is sent, and how a form hears of it.

use lwm2m_backend::ContentFormat::{
    Cbor, LinkFormat, Lwm2mCbor, Opaque, SenmlCbor, SenmlJson, Text, Tlv,
};
use lwm2m_backend::{Device, ErrorKind, Path, Store, WriteError};
use serde_json::{Value as Json, json};

use crate::requests::{security, server};
use crate::support::{path, pump};

fn speaking(lwm2m: &str) -> Device {
    Store::new().register(lwm2m, "</1/0>,</3/0>,</19/0>,</34000/0>")
}

/// The key, or else the path, and the kind of each fault.
fn faults<T>(result: Result<T, WriteError>) -> String {
    let error = result.err();
    let faults = error.iter().flat_map(WriteError::faults).map(|fault| {
        let place = fault.key().map_or(fault.path().to_string(), Into::into);
        format!("{place} {:?}", fault.kind())
    });
    Vec::from_iter(faults).join(", ")
}

#[test]
fn a_form_hears_of_all_its_faults_at_once() {
    let device = pump();
    let form = [
        ("serial", json!("x")),
        ("On", json!(true)),
        ("Sped", json!(1)),
        ("limits", json!([true, 1, false])),
        ("7", json!(false)),
    ];
    let create = device
        .create(path("/33000/1"))
        .set_all(form)
        .set("Flow", f64::NAN);
    assert_eq!(
        faults(create.to_vec(SenmlJson)),
        "serial NotWritable, Sped NotFound, limits WrongType, limits WrongType, /33000/1/0 Missing, Flow NotFinite, 7 Duplicate"
    );
    let error = create.to_vec(Tlv).unwrap_err();
    assert_eq!(
        error.to_string(),
        "/33000/1/9 (Serial): not writable: its operations are R"
    );
    assert_eq!(
        json!(error)[0],
        json!({ "key": "serial", "path": "/33000/1/9", "name": "Serial", "kind": "NotWritable", "message": "not writable: its operations are R" })
    );
    // A refused value is not also missing.
    let create = device.create(path("/33000/1")).set("speed", 101);
    assert_eq!(faults(create.to_vec(SenmlJson)), "speed OutOfRange");
}

#[test]
fn an_instances_nulls_are_passed_over() {
    let device = pump();
    let form = json!({ "Speed": 5, "Flow": null, "Limits": null, "Serial": null });
    for write in [
        device.write(path("/33000/0")),
        device.create(path("/33000")),
    ] {
        let filled = write.clone().set_all(form.as_object().unwrap());
        assert_eq!(filled.to_vec(Tlv).unwrap(), b"\xC1\x00\x05");
        let wrong = filled.set_all([
            ("99", Json::Null),
            ("Limits/0", Json::Null),
            ("/1/0/1", Json::Null),
        ]);
        assert_eq!(
            faults(wrong.to_vec(Tlv)),
            "99 NotFound, Limits/0 WrongType, /1/0/1 OutsidePath"
        );
    }
    let create = device.create(path("/33000")).set("Speed", Json::Null);
    assert_eq!(faults(create.to_vec(Tlv)), "/33000/0/0 Missing");
    let write = device.write(path("/33000/0/0")).value(Json::Null);
    assert_eq!(faults(write.to_vec(Tlv)), "/33000/0/0 WrongType");
}

#[test]
fn attributes_are_checked() {
    let device = speaking("1.2");
    for (at, form, expected) in [
        (
            "/3/0/9",
            json!({ "gt": 0.81, "lt": 0.1, "st": 0.35, "pmax": 0, "pmin": 5 }),
            "",
        ),
        (
            "/3/0/9",
            json!({ "gt": 0.8, "lt": 0.1, "st": 0.35 }),
            "gt ConflictingAttributes",
        ),
        (
            "/3/0/9",
            json!({ "gt": 0, "lt": 0 }),
            "gt ConflictingAttributes",
        ),
        (
            "/3/0/9",
            json!({ "epmax": 5, "epmin": 5, "pmax": 4, "pmin": 5 }),
            "pmax ConflictingAttributes, epmax ConflictingAttributes",
        ),
        (
            "/3/0/9",
            json!({ "dim": 1, "edge": true, "st": -1 }),
            "dim InvalidAttribute, edge UnsuitedAttribute, st InvalidAttribute",
        ),
        (
            "/3/0/9",
            json!({ "gt": "NaN", "lt": 1e300 }),
            "gt InvalidAttribute, lt InvalidAttribute",
        ),
        (
            "/3",
            json!({ "con": 2, "pmax": true, "pmin": "1&gt=2" }),
            "con InvalidAttribute, pmax InvalidAttribute, pmin InvalidAttribute",
        ),
        (
            "/3/0",
            json!({ "gt": 1, "lt": null, "pmin": 1.5 }),
            "gt UnsuitedAttribute, pmin InvalidAttribute",
        ),
        ("/3/0/0", json!({ "st": 1 }), "st UnsuitedAttribute"),
        (
            "/1/0/6",
            json!({ "con": "true", "edge": false, "hqmax": 3 }),
            "",
        ),
        ("/3/0/4", json!({ "pmin": 1 }), "/3/0/4 NotReadable"),
        ("/3/0", json!({}), "/3/0 NoValue"),
    ] {
        assert_eq!(
            faults(device.write_attributes(path(at), form.as_object().unwrap())),
            expected,
            "{form}"
        );
    }
    assert_eq!(
        faults(device.write_attributes(path("/3"), [("pmin", 1), ("pmin", 1)])),
        "pmin Duplicate"
    );
}

#[test]
fn a_target_must_take_the_operation() {
    use ErrorKind::*;
    let device = speaking("1.2");
    let (bootstrap, null) = (device.bootstrap(), |at| {
        device.write_composite().set(at, Json::Null)
    });
    let read = |at, accept| device.read(path(at), accept);
    let cases = [
        (read("/", None), InvalidPath),
        (read("/0/0", None), HiddenObject),
        (read("/34001", None), NotFound),
        (read("/3/1", None), NotFound),
        (read("/3/0/99", None), NotFound),
        (read("/3/0/4", None), NotReadable),
        (read("/3/0/9/0", None), IsSingle),
        (read("/3/0/11", Some(Text)), NotOneValue),
        (read("/3/0/9", Some(Opaque)), UnsupportedFormat),
        (read("/3/0", Some(LinkFormat)), OnlyLinks),
        (device.read(Path::instance(3, u16::MAX), None), ReservedId),
        (
            device.read_composite(&[Path::object(u16::MAX)], SenmlCbor),
            ReservedId,
        ),
        (device.read_composite(&[], SenmlCbor), NoValue),
        (device.read_composite(&[path("/3")], Tlv), UnsupportedFormat),
        (device.discover(path("/3/0/11/0"), None), InvalidPath),
        (device.discover(path("/3"), Some(4)), InvalidDiscoverQuery),
        (device.execute(path("/3/0/9"), &[]), NotAllowed),
        (device.delete(path("/19")), InvalidPath),
        (device.delete(path("/3/0")), NotDeletable),
        (device.delete(path("/3/0/11/0")), NotWritable),
        (device.create(path("/0/1")).to_request(Tlv), HiddenObject),
        (
            device
                .write(path("/1/0"))
                .set(1, 60)
                .replace()
                .to_request(Tlv),
            Missing,
        ),
        (null("/1/0/2").to_request(SenmlJson), WrongType),
        (null("/19/0/0/0").to_request(Lwm2mCbor), UnsupportedFormat),
        (
            null("/19/0/0/0").replace().to_request(SenmlJson),
            NotAllowed,
        ),
        (
            null("/19/0/0/0")
                .set("/19/0/0/0", b"x")
                .to_request(SenmlJson),
            Duplicate,
        ),
        (bootstrap.read(path("/0"), None), NotBootstrapRead),
        (bootstrap.discover(path("/1/0")), InvalidPath),
        (bootstrap.delete(path("/3/0")), NotDeletable),
        (
            bootstrap.write(path("/1/0")).set(8, 1).to_request(Tlv),
            NotWritable,
        ),
        (
            bootstrap.write(path("/0/0")).set(2, 9).to_request(Tlv),
            OutOfRange,
        ),
        (
            server(bootstrap.pack(), 0, 1).to_request(SenmlCbor),
            NotAllowed,
        ),
    ];
    for (index, (result, kind)) in cases.into_iter().enumerate() {
        assert_eq!(
            result.map_err(|error| error.kind()),
            Err(kind),
            "case {index}"
        );
    }
    assert_eq!(
        faults(null("/19/0/0/0").to_vec(SenmlJson)),
        "/19/0/0/0 WrongType"
    );
    assert_eq!(
        read("/34000/0/1", None).unwrap().to_string(),
        "GET /34000/0/1"
    );
    let arguments = [
        (0, Some("a',1='b")),
        (2, Some("a b")),
        (3, None),
        (3, None),
        (10, None),
    ];
    assert_eq!(
        faults(device.execute(path("/3/0/4"), &arguments)),
        "0 InvalidArguments, 2 InvalidArguments, 3 InvalidArguments, 10 InvalidArguments"
    );
}

#[test]
fn a_request_needs_the_version_that_brought_it() {
    type Build = fn(&Device) -> Option<WriteError>;
    let cases: [(&str, Build); 13] = [
        ("1.1", |it| it.read(path("/3/0/9"), Some(Cbor)).err()),
        ("1.1", |it| it.read(path("/3/0/11/0"), None).err()),
        ("1.1", |it| {
            it.read_composite(&[path("/3")], SenmlCbor).err()
        }),
        ("1.1", |it| {
            it.write(path("/1/0/1"))
                .value(60)
                .to_request(SenmlJson)
                .err()
        }),
        ("1.1", |it| {
            it.write(path("/19/0/0/0"))
                .value(b"x")
                .to_request(Tlv)
                .err()
        }),
        ("1.1", |it| {
            it.write_attributes(path("/3"), [("epmin", 1)]).err()
        }),
        ("1.1", |it| it.bootstrap().read(path("/1"), None).err()),
        ("1.2", |it| it.read(path("/3"), Some(Lwm2mCbor)).err()),
        ("1.2", |it| it.discover(path("/3"), Some(1)).err()),
        ("1.2", |it| it.delete(path("/19/0/0/0")).err()),
        ("1.2", |it| {
            it.write_attributes(path("/3"), [("con", true)]).err()
        }),
        ("1.2", |it| {
            it.write_composite()
                .set("/19/0/0/0", Json::Null)
                .to_request(SenmlCbor)
                .err()
        }),
        ("1.2", |it| {
            server(it.bootstrap().pack(), 0, 1).to_vec(SenmlCbor).err()
        }),
    ];
    for (since, build) in cases {
        let before = if since == "1.1" { "1.0" } else { "1.1" };
        let error = build(&speaking(before)).expect(since).to_string();
        assert!(
            error.ends_with(&format!(
                "needs LwM2M {since}, but the device speaks {before}"
            )),
            "{error}"
        );
        assert_eq!(build(&speaking(since)), None);
    }
}

#[test]
fn a_packs_accounts_must_be_whole() {
    let device = speaking("1.2");
    let pack = || device.bootstrap().pack();
    for (pack, expected) in [
        (
            pack().set("/1/0/1", 60),
            "/1/0/0 Missing, /1/0/6 Missing, /1/0/7 Missing",
        ),
        (
            server(security(pack(), 1, 2), 0, 3),
            "/0/1/10 NoAccount, /1/0/Short Server ID NoAccount",
        ),
        (security(security(pack(), 1, 2), 2, 2), "/0/2/10 Duplicate"),
    ] {
        assert_eq!(faults(pack.to_vec(SenmlCbor)), expected);
    }
}
