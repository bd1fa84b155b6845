//! Bootstrap, by Request and by Pack.

use lwm2m_runtime::{Time, Timestamp};

use crate::prelude::*;

pub(crate) const REQUEST: &str = "POST /bs?ep=meter&pct=11542";
const PACK_REQUEST: &str = "GET /bspack?ep=meter";
const REGISTER_1_2: &str = "POST /rd?ep=meter&lt=86400&lwm2m=1.2&b=U";

fn security(id: u16) -> String {
    format!(
        r#"{{"bn":"/0/{id}/","n":"0","vs":"coap://{id}.example"}},{{"n":"1","vb":false}},{{"n":"2","v":3}},{{"n":"10","v":{id}}}"#
    )
}

fn server(id: u16) -> String {
    format!(
        r#"{{"bn":"/1/{}/","n":"0","v":{id}}},{{"n":"1","v":86400}},{{"n":"6","vb":true}},{{"n":"7","vs":"U"}}"#,
        id - 1
    )
}

pub(crate) fn pack(id: u16) -> String {
    format!("[{},{}]", security(id), server(id))
}

/// A client whose Bootstrap-Request has been taken.
pub(crate) fn started(objects: Objects) -> Rig {
    let mut rig = Rig::new(CONFIG, objects.and_bootstrap());
    rig.client.bootstrap();
    rig.answer(REQUEST, "2.04");
    rig
}

#[track_caller]
pub(crate) fn provision(rig: &mut Rig, id: u16) {
    for (path, records) in [("/0", security(id)), ("/1", server(id))] {
        rig.ask(write(path, SENML_JSON, format!("[{records}]")).by(0))
            .is("2.04");
    }
}

#[track_caller]
pub(crate) fn finish(rig: &mut Rig) -> Message {
    rig.ask(message("POST /bs").by(0))
}

#[test]
fn the_request_waits_for_the_hold_off() {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(0).and_bootstrap());
    rig.objects.account(0).hold_off = Some(30);
    assert_eq!(rig.next().is(REQUEST).at, 30 * SECOND);
}

#[test]
fn in_1_0_the_server_may_start_by_itself_and_no_format_is_named() {
    let start = || {
        Rig::new(
            CONFIG.version(V1_0),
            Objects::with_servers(0).and_bootstrap(),
        )
    };
    start().take().is("POST /bs?ep=meter");
    let mut rig = start();
    rig.objects.account(0).hold_off = Some(30);
    rig.silence(10 * SECOND);
    assert!(
        rig.ask(read("/", LINKS).by(0))
            .text()
            .starts_with(r#"lwm2m="1.0","#)
    );
    provision(&mut rig, 1);
    rig.silence(60 * SECOND);
    finish(&mut rig).is("2.04");
    assert_eq!(rig.take().peer, address(1));
}

#[test]
fn a_refused_preference_is_left_out() {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(0).and_bootstrap());
    rig.answer(REQUEST, "4.15");
    rig.take().is("POST /bs?ep=meter");
}

#[test]
fn discover_names_each_account() {
    let links = started(Objects::with_servers(1))
        .ask(read("/", LINKS).by(0))
        .text();
    assert_eq!(
        links,
        r#"</>;lwm2m=1.1,</0>;ver=1.1,</0/0>,</0/1>;ssid=1;uri="coap://1.example",</1>;ver=1.1,</1/0>;ssid=1,</2>;ver=1.0,</3>;ver=1.1,</3/0>,</16/0>,</33000/0>"#
    );
}

#[test]
fn an_instance_may_come_in_several_writes_and_must_be_whole_at_finish() {
    let mut rig = started(Objects::with_servers(0));
    rig.ask(write("/0/1", SENML_JSON, format!("[{}]", security(1))).by(0))
        .is("2.04");
    // Resource 99 is unknown.
    rig.ask(write("/1/0", TLV, bytes("C1 00 01 C1 01 3C C1 06 01 C1 63 00")).by(0))
        .is("2.04");
    finish(&mut rig).is("4.06");
    rig.has_said(Event::Refused {
        server: 0,
        code: 0x86,
        cause: Cause::Inconsistent(Path::resource(1, 0, 7)),
    });
    rig.ask(write("/1/0/7", TEXT, "U").by(0)).is("2.04");
    finish(&mut rig).is("2.04");
    rig.take().is("POST /rd?ep=meter&lt=60&lwm2m=1.1&b=U");
}

#[test]
fn accounts_that_disagree_are_refused_and_rolled_back() {
    for (path, value) in [
        ("/0/1/0", "coaps://1.example"),
        ("/0/1/0", "1.example"),
        ("/0/1/2", "0"),
        ("/0/1/1", "1"),
        ("/0/2/10", "1"),
        ("/1/1/0", "1"),
    ] {
        let mut rig = started(Objects::with_servers(2));
        rig.ask(write(path, TEXT, value).by(0)).is("2.04");
        finish(&mut rig).is("4.06");
        assert_eq!(rig.next().is(REGISTER).at, 10 * SECOND);
        assert_eq!(
            rig.objects,
            Objects::with_servers(2).and_bootstrap(),
            "{path}"
        );
    }
}

#[test]
fn with_no_finish_the_old_accounts_and_rights_come_back() {
    let mut objects = Objects::with_servers(1).and_bootstrap();
    objects.grant([3, 0], 1, &[(0, 1)]);
    let mut rig = started(objects.clone());
    for path in ["/0", "/1", "/2"] {
        rig.ask(message(&format!("DELETE {path}")).by(0)).is("2.02");
    }
    rig.ask(write("/0/0/0", TEXT, "coap://9.example").by(0))
        .is("2.04");
    rig.silence(200 * SECOND);
    provision(&mut rig, 2);
    let register = rig.next().is(REGISTER);
    assert_eq!((register.peer, register.at), (address(1), 447 * SECOND));
    rig.has_said(failed(0, Operation::Bootstrap, Cause::NoFinish));
    assert_eq!(rig.objects, objects);
}

#[test]
fn the_wait_after_a_failure_doubles() {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(0).and_bootstrap());
    for seconds in [0, 60, 180, 420] {
        let request = rig.next().is(REQUEST);
        assert_eq!(request.at, seconds * SECOND);
        rig.tell(request.response("5.03"));
    }
}

#[test]
fn a_copy_of_finish_is_answered_after_the_bootstrap_is_over() {
    let mut rig = started(Objects::with_servers(1));
    let finish = rig.numbered(message("POST /bs").by(0));
    rig.tell(finish.clone());
    rig.take().is("2.04");
    rig.answer(REGISTER, "2.01");
    rig.tell(finish);
    rig.take().is("2.04");
    rig.is_deaf_to(message("DELETE /").by(0));
}

#[test]
fn success_is_dated_and_the_account_is_purged_after_its_timeout() {
    for (timeout, stays) in [(None, true), (Some(0), true), (Some(100), false)] {
        let mut rig = started(Objects::with_servers(0));
        rig.objects.account(0).timeout = timeout;
        rig.client.set_date(Timestamp::unix(1_700_000_000), 0);
        rig.silence(5 * SECOND);
        provision(&mut rig, 1);
        finish(&mut rig).is("2.04");
        rig.answer(REGISTER, "2.01");
        assert_eq!(
            rig.objects.server(1).last_bootstrapped,
            Some(Time::from_unix(1_700_000_005))
        );
        rig.silence(100 * SECOND - 1);
        assert!(rig.objects.security.contains_key(&0));
        rig.silence(1);
        assert_eq!(rig.objects.security.contains_key(&0), stays);
    }
}

fn asking_for_a_pack(config: Config<'_>) -> Rig {
    let mut rig = Rig::new(
        config.version(V1_2),
        Objects::with_servers(1).and_bootstrap(),
    );
    rig.client.bootstrap();
    rig
}

#[test]
fn a_pack_replaces_the_objects_in_it_and_needs_no_finish() {
    let mut rig = asking_for_a_pack(CONFIG);
    let request = rig.take().is(PACK_REQUEST);
    assert_eq!(request.number(Accept), Some(SENML_CBOR));
    rig.tell(request.response("2.05").body(SENML_JSON, pack(2)));
    assert_eq!(rig.take().is(REGISTER_1_2).peer, address(2));
    assert!(rig.objects.security.keys().eq(&[0, 2]) && rig.objects.servers.keys().eq(&[1]));
    assert_eq!(rig.objects.portfolios.len(), 1);
}

#[test]
fn a_pack_in_blocks_starts_again_when_its_etag_changes() {
    let mut rig = asking_for_a_pack(CONFIG.block_size(128));
    for (number, id) in [(0, 2), (1, 3), (0, 3), (1, 3)] {
        let request = rig.take().is(PACK_REQUEST);
        assert_eq!(request.block(Block2), Some((number, false, 128)));
        let response = request.response("2.05").with(ETag, id.into()).with_block(
            Block2,
            number,
            number == 0,
            128,
        );
        rig.tell(response.body(
            SENML_JSON,
            pack(id).as_bytes().chunks(128).nth(number).unwrap(),
        ));
    }
    assert_eq!(rig.take().is(REGISTER_1_2).peer, address(3));
}

#[test]
fn a_pack_that_is_refused_broken_or_inconsistent_gives_way_to_a_request() {
    let with_portfolio = format!(r#"[{},{{"bn":"/16/3/","n":"0/0","vs":"c"}}]"#, security(2));
    for (code, body) in [
        ("4.04", String::new()),
        ("2.05", "[{".into()),
        ("2.05", "[]x".into()),
        ("2.05", format!("[{}]", security(2))),
        ("2.05", with_portfolio),
    ] {
        let mut rig = asking_for_a_pack(CONFIG);
        let request = rig.take();
        rig.tell(request.response(code).body(SENML_JSON, &body));
        rig.take().is(REQUEST);
        let old = Objects::with_servers(1).and_bootstrap();
        assert_eq!(
            (rig.objects.security, rig.objects.servers),
            (old.security, old.servers),
            "{body}"
        );
    }
}

#[test]
fn none_begins_if_the_old_accounts_cannot_be_kept() {
    let mut rig = Rig::registered_with(
        CONFIG.accounts_size(64),
        Objects::with_servers(1).and_bootstrap(),
    );
    rig.client.bootstrap();
    rig.silence(100 * SECOND);
    assert_eq!(rig.events, [failed(0, Operation::Bootstrap, Cause::NoRoom)]);
    rig.ask(read("/3/0/0", TEXT)).is("2.05");
}

#[test]
fn a_deleted_account_takes_its_rights_and_what_only_it_could_reach() {
    let mut objects = Objects::with_servers(2);
    objects.grant([3, 0], 2, &[(1, 3), (2, 15)]);
    objects.grant([16, 0], 2, &[]);
    let mut rig = started(objects);
    rig.ask(message("DELETE /0/2").by(0)).is("2.02");
    finish(&mut rig).is("2.04");
    assert_eq!(rig.answer(REGISTER, "2.01").peer, address(1));
    rig.silence(100 * SECOND);
    let mut expected = Objects::with_servers(1).and_bootstrap();
    expected.grant([3, 0], 1, &[(1, 3)]);
    expected.portfolios.clear();
    assert_eq!(rig.objects, expected);
}
