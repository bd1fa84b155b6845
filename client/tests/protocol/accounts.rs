//! What a server may do to the accounts.

use std::collections::BTreeMap;

use lwm2m_client::Format;
use lwm2m_runtime::{Lwm2mObject, ObjectLink, ObjectSet};

use crate::bootstrap::{REQUEST, finish, pack, provision, started};
use crate::prelude::*;

#[test]
fn a_bootstrap_that_asks_for_oscore_is_refused_unless_the_link_is_null() {
    for (link, code) in [("21:0", "4.06"), ("65535:65535", "2.04")] {
        let mut rig = started(Objects::with_servers(0));
        provision(&mut rig, 1);
        rig.ask(write("/0/1/17", TEXT, link).by(0)).is("2.04");
        finish(&mut rig).is(code);
        assert_eq!(rig.next().line() == REGISTER, code == "2.04");
    }
}

#[test]
fn oscore_is_refused_where_the_struct_has_no_field_for_it() {
    #[derive(Lwm2mObject)]
    #[lwm2m(id = 0, multiple)]
    struct Plain {
        #[lwm2m(id = 0, ops = "")]
        uri: String,
        #[lwm2m(id = 1, ops = "")]
        is_bootstrap: bool,
        #[lwm2m(id = 2, ops = "")]
        mode: u8,
        #[lwm2m(id = 10, ops = "")]
        server: Option<u16>,
    }
    #[derive(ObjectSet)]
    struct Set {
        security: BTreeMap<u16, Plain>,
        servers: BTreeMap<u16, Server>,
    }
    let json = |link: &str| format!(r#"[{{"n":"/0/1/17","vlo":"{link}"}}]"#).into_bytes();
    for (format, payload, code) in [
        (TLV, bytes("C4 11 00 15 00 00"), "4.06"),
        (TLV, bytes("C4 11 FF FF FF FF"), "2.04"),
        (SENML_JSON, json("21:0"), "4.06"),
        (SENML_JSON, json("65535:65535"), "2.04"),
    ] {
        let uri = "coap://0.example".into();
        let account = Plain {
            uri,
            is_bootstrap: true,
            mode: 3,
            server: None,
        };
        let set = Set {
            security: [(0, account)].into(),
            servers: [].into(),
        };
        let mut rig = Rig::around(client(CONFIG, &[Format::TLV, Format::SENML_JSON]), set);
        rig.answer(REQUEST, "2.04");
        rig.ask(write("/", SENML_JSON, pack(1)).by(0)).is("2.04");
        rig.ask(write("/0/1", format, payload).by(0)).is("2.04");
        rig.ask(message("POST /bs").by(0)).is(code);
    }
}

#[test]
fn an_account_with_oscore_never_sends() {
    let mut rig = Rig::registered();
    rig.objects.account(1).oscore = Some(ObjectLink::new(21, 0));
    rig.is_deaf_to(read("/3/0/0", TEXT).by(2));
    rig.is_deaf_to(read("/3/0/0", TEXT));
    rig.silence(2 * DAY);
    rig.has_said(failed(
        1,
        Operation::Register,
        Cause::Inconsistent(Path::resource(0, 1, 17)),
    ));
}

#[test]
fn the_last_account_cannot_be_deleted() {
    let mut rig = Rig::registered();
    rig.ask(message("DELETE /1/0")).is("4.05");
    assert_eq!(rig.objects, Objects::with_servers(1));

    let in_code = Config::with_server("meter", "coap://1.example");
    Rig::registered_as(in_code)
        .ask(message("DELETE /1/0"))
        .is("4.05");

    let mut objects = Objects::with_servers(2);
    objects.grant([1, 0], 1, &[]);
    objects.grant([1, 1], 1, &[]);
    let mut rig = Rig::registered_with(CONFIG, objects);
    rig.ask(message("DELETE /1/1")).is("2.02");
    rig.answer(UPDATE, "2.04");
    rig.ask(message("DELETE /1/0")).is("4.05");

    let mut rig = Rig::registered_with(CONFIG, Objects::with_servers(1).and_bootstrap());
    rig.ask(message("DELETE /1/0")).is("2.02");
    rig.take().is(REQUEST);
}

#[test]
fn a_binding_without_udp_and_a_negative_time_are_refused() {
    let bindings = ["T", "u", "S", "Q", "UU", "UX", "U Q"].map(|text| ("/1/0/7", text));
    let times = [("/1/0/1", "-5"), ("/1/0/1", "4294967296"), ("/1/0/5", "-1")];
    for (path, text) in bindings.into_iter().chain(times) {
        let mut rig = Rig::registered();
        rig.ask(write(path, TEXT, text)).is("4.00");
        rig.silence(SECOND);
        assert_eq!(rig.objects, Objects::with_servers(1));
        started(Objects::with_servers(1))
            .ask(write(path, TEXT, text).by(0))
            .is("4.00");
    }
    let composite = r#"[{"n":"/33000/0/1","vs":"new"},{"n":"/1/0/7","vs":"\u0054"}]"#;
    let mut rig = Rig::registered();
    rig.ask(message("iPATCH /").body(SENML_JSON, composite))
        .is("4.00");
    assert_eq!(rig.objects, Objects::with_servers(1));
}

#[test]
fn a_negative_lifetime_in_the_struct_does_not_mean_for_ever() {
    let mut objects = Objects::with_servers(1);
    objects.server(1).lifetime = -5;
    Rig::new(CONFIG, objects).take().is(REGISTER);
}

#[test]
fn no_server_can_lengthen_its_rights_until_a_bootstrap_or_a_write_has_no_room() {
    let mut objects = Objects::with_servers(2).and_bootstrap();
    objects.grant([16, 0], 2, &[]);
    objects.grant([1, 0], 1, &[]);
    let mut rig = Rig::registered_with(CONFIG, objects);
    let entry = |id: u16| format!(r#"[{{"n":"/2/0/2/{id}","v":1}}]"#);
    let mut lengthen = |id| {
        rig.ask(message("POST /2/0/2").body(SENML_JSON, entry(id)).by(2))
            .line()
    };
    let refused = (100..300).find(|&id| lengthen(id) == "5.00").unwrap();
    let rights = rig.objects.access[&0].rights.as_ref().unwrap();
    assert!(refused > 110 && !rights.contains_key(&refused));
    rig.ask(message("PUT /16/0?pmin=1&pmax=2").by(2)).is("5.00");
    rig.ask(write("/1/0/5", TEXT, "4000000000")).is("2.04");
    rig.client.bootstrap();
    rig.take().is(REQUEST);
}

#[test]
fn accounts_that_the_next_bootstrap_could_not_copy_are_refused() {
    let mut rig = started(Objects::with_servers(1));
    rig.ask(write("/0/1/5", OPAQUE, [7; 750]).by(0)).is("2.04");
    finish(&mut rig).is("4.06");
    rig.has_said(Event::Refused {
        server: 0,
        code: 0x86,
        cause: Cause::NoRoom,
    });
    rig.next().is(REGISTER);
    assert_eq!(rig.objects, Objects::with_servers(1).and_bootstrap());
}

#[test]
fn an_account_stays_if_the_end_of_its_instances_could_not_be_saved() {
    for (saved_paths, code) in [(0, "5.00"), (1, "2.02")] {
        let mut objects = Objects::with_servers(2).and_bootstrap();
        objects.grant([16, 0], 2, &[]);
        let mut rig = Rig::new(CONFIG.saved_paths(saved_paths), objects.clone());
        rig.load(&Memory::default());
        rig.client.bootstrap();
        rig.answer(REQUEST, "2.04");
        rig.ask(message("DELETE /0/2").by(0)).is(code);
        assert_eq!(rig.objects == objects, code == "5.00");
        finish(&mut rig).is("2.04");
    }
}
