//! When a DTLS connection is kept, ended and made again, on a back end that only pretends.

use lwm2m_client::{Client, DtlsError, Output};

use crate::bootstrap::{REQUEST, pack, provision};
use crate::prelude::*;
use crate::secure::{NEXT_RECORD, Pretence, SEAL, SecureRig, secured, start};

const KEYS: &str = "PreSharedKey me,,key1 1.example";
const CLOSE: &str = "GET /close";
const QUEUED_REGISTER: &str = "POST /rd?ep=meter&lt=86400&lwm2m=1.1&b=U&Q";

impl SecureRig {
    /// Ends the next handshake as `session`, `resumed` or `full`.
    #[track_caller]
    fn accept(&mut self, outcome: &str) {
        let hello = self.next().is("GET /hello");
        self.tell(hello.response("2.05").body(TEXT, outcome));
    }

    /// One that can resume, is registered, and has its total observed.
    fn observed(config: Config<'_>, register: &str) -> Self {
        let client = client(config, FORMATS).with_dtls(Default::default());
        let mut rig = Rig::around(client, secured(Objects::with_servers(1), 0));
        rig.accept("session");
        rig.answer_sealed(register, Message::created);
        rig.observe(read("/33000/0/0", TEXT).with(SEAL, 1), "t");
        rig
    }

    /// Whether a change is still notified.
    fn notifies(&mut self) -> bool {
        self.objects.meter.total += 1;
        self.wait(SECOND);
        !self.sent.is_empty() && self.take().is("2.05").token() == b"t"
    }
}

#[test]
fn a_refused_register_is_tried_again_on_its_connection() {
    for code in ["4.04", "5.03"] {
        let mut rig = start(secured(Objects::with_servers(1), 0));
        rig.shake_hands(1, KEYS);
        let register = rig.take();
        rig.tell(register.response(code).with(SEAL, 1));
        rig.silence(60 * SECOND - 1);
        rig.wait(1);
        rig.answer_sealed(REGISTER, Message::created);
    }
}

#[test]
fn a_refused_update_leads_to_a_register_on_its_connection() {
    let mut rig = SecureRig::with_a_server();
    rig.client.update();
    rig.answer_sealed(UPDATE, |it| it.response("4.04"));
    rig.answer_sealed(REGISTER, Message::created);
}

#[test]
fn a_restart_makes_a_new_connection() {
    let mut rig = SecureRig::with_a_server();
    rig.client.restart();
    rig.take().is(CLOSE);
    rig.shake_hands(1, KEYS);
    rig.answer_sealed(REGISTER, Message::created);
}

#[test]
fn close_notify_follows_a_de_register_and_a_disable() {
    for is_disabled in [false, true] {
        let mut rig = SecureRig::with_a_server();
        match is_disabled {
            true => drop(rig.ask_sealed(message("POST /1/0/4")).is("2.04")),
            false => rig.client.deregister(),
        }
        rig.answer_sealed("DELETE /rd/5a3f", |it| it.response("2.02"));
        assert_eq!(rig.take().is(CLOSE).peer, address(1));
        rig.silence(1000 * SECOND);
    }
}

#[test]
fn close_notify_goes_out_before_the_radio_sleeps() {
    let mut rig = SecureRig::observed(CONFIG.queue_mode(5), QUEUED_REGISTER);
    rig.silence(5 * SECOND - 1);
    rig.now += 1;
    let mut poll = || match rig.client.poll(&mut rig.objects, &mut rig.board, rig.now) {
        Output::Transmit { datagram, .. } => datagram.ends_with(b"close").to_string(),
        Output::Event(event) => event.to_string(),
        other => panic!("{other:?}"),
    };
    assert_eq!([poll(), poll()], ["true", "the radio may sleep"]);
}

#[test]
fn a_wake_updates_after_a_resumed_handshake_and_registers_after_a_full_one() {
    for (outcome, line) in [("resumed", UPDATE), ("full", QUEUED_REGISTER)] {
        let mut rig = SecureRig::observed(CONFIG.queue_mode(20), QUEUED_REGISTER);
        rig.next().is(CLOSE);
        rig.client.update();
        rig.accept(outcome);
        rig.answer_sealed(line, Message::created);
        assert_eq!(rig.notifies(), outcome == "resumed");
    }
}

#[test]
fn an_unanswered_update_is_tried_once_more_after_resuming() {
    for is_answered in [true, false] {
        let mut rig = SecureRig::observed(CONFIG, REGISTER);
        rig.client.update();
        let first = rig.take().is(UPDATE);
        rig.ignore(&first);
        rig.take().is(CLOSE);
        rig.accept("resumed");
        let second = rig.take().is(UPDATE);
        if is_answered {
            rig.tell(second.response("2.04").with(SEAL, 1));
            assert!(rig.notifies());
        } else {
            rig.ignore(&second);
            rig.take().is(CLOSE);
            rig.accept("resumed");
            rig.take().is(REGISTER);
        }
    }
}

fn two_records(first: &Message, second: &Message) -> Vec<u8> {
    let [first, second] =
        [first, second].map(|it| it.clone().with(SEAL, 1).packet.to_bytes().unwrap());
    [&[NEXT_RECORD, first.len() as u8], &first[..], &second].concat()
}

#[test]
fn each_request_in_a_datagram_is_answered() {
    let mut rig = SecureRig::with_a_server();
    let [first, second] = ["/3/0/0", "/3/0/9"].map(|path| rig.numbered(read(path, TEXT)));
    rig.deliver(address(1), &two_records(&first, &second));
    assert_eq!([rig.take().text(), rig.take().text()], ["Acme", "80"]);
}

/// Runs a secure bootstrap up to its Finish, which it gives. The new account has this mode.
fn up_to_finish(rig: &mut SecureRig, mode: u8, server_key: &str) -> Message {
    rig.shake_hands(0, "PreSharedKey me,,key0 0.example");
    rig.answer_sealed(REQUEST, |it| it.response("2.04"));
    rig.ask_sealed(write("/", SENML_JSON, pack(1)).by(0))
        .is("2.04");
    let keys = format!(
        r#"[{{"bn":"/0/1/","n":"0","vs":"coaps://1.example"}},{{"n":"2","v":{mode}}},{{"n":"3","vd":"bWU"}},
        {{"n":"4","vd":"{server_key}"}},{{"n":"5","vd":"a2V5MQ"}}]"#
    );
    rig.ask_sealed(write("/0/1", SENML_JSON, keys).by(0))
        .is("2.04");
    rig.numbered(message("POST /bs").by(0).with(SEAL, 1))
}

#[test]
fn a_copy_of_finish_is_answered_while_the_client_registers() {
    let mut rig = start(secured(Objects::with_servers(0).and_bootstrap(), 0));
    let finish = up_to_finish(&mut rig, 0, "");
    rig.tell(finish.clone());
    rig.take().is("2.04");
    rig.shake_hands(1, KEYS);
    rig.answer_sealed(REGISTER, Message::created);
    rig.silence(44 * SECOND);
    rig.tell(finish);
    assert!(rig.take().is("2.04").number(SEAL).is_some());
    rig.is_deaf_to(message("DELETE /").by(0).with(SEAL, 1));
    assert_eq!(rig.next().is(CLOSE).peer, address(0));
}

#[test]
fn a_client_with_one_connection_waits_for_copies_of_finish_before_it_registers() {
    let (random, memory) = (Random::with_seed(7), vec![0; CONFIG.memory(1)]);
    let client: Client<_, _, _> = Client::new(&CONFIG, FORMATS, random, memory).unwrap();
    let objects = secured(Objects::with_servers(0).and_bootstrap(), 0);
    let mut rig = Rig::around(client.with_dtls([Pretence::default()]), objects);
    let hello = rig.take();
    rig.tell(hello.response("2.05"));
    let request = rig.take();
    rig.tell(request.response("2.04").with(SEAL, 1));
    rig.ask(write("/", SENML_JSON, pack(1)).by(0).with(SEAL, 1))
        .is("2.04");
    let finish = rig.numbered(message("POST /bs").by(0).with(SEAL, 1));
    for wait in [0, 3, 6] {
        rig.silence(wait * SECOND);
        rig.tell(finish.clone());
        rig.take().is("2.04");
    }
    assert_eq!(rig.next().is(CLOSE).at, 10 * SECOND);
    rig.take().is(REGISTER);
}

#[test]
fn an_account_that_the_back_end_cannot_use_is_refused_at_finish() {
    for (mode, server_key, cause) in [
        (1, "c3J2", Cause::Dtls(DtlsError::UnsupportedMode)),
        (4, "c3J2", Cause::Inconsistent(Path::resource(0, 1, 2))),
        (2, "", Cause::Inconsistent(Path::resource(0, 1, 4))),
    ] {
        let objects = secured(Objects::with_servers(0).and_bootstrap(), 0);
        let mut rig = start(objects.clone());
        rig.load(&Memory::default());
        let finish = up_to_finish(&mut rig, mode, server_key);
        for _copy in 0..2 {
            rig.tell(finish.clone());
            rig.take().is("4.06");
        }
        rig.has_said(Event::Refused {
            server: 0,
            code: 0x86,
            cause,
        });
        rig.next().is(CLOSE);
        assert_eq!((rig.objects, rig.memory.saves), (objects, 0));
    }
}

#[test]
fn a_client_with_no_back_end_refuses_a_secure_account_for_the_bootstrap_server_too() {
    let mut rig = crate::bootstrap::started(Objects::with_servers(0));
    provision(&mut rig, 1);
    let keys = r#"[{"bn":"/0/0/","n":"0","vs":"coaps://0.example"},{"n":"2","v":0},{"n":"3","vd":"bWU"},{"n":"5","vd":"bWU"}]"#;
    rig.ask(write("/0/0", SENML_JSON, keys).by(0)).is("2.04");
    rig.ask(message("POST /bs").by(0)).is("4.06");
    rig.next().is(REQUEST);
}
