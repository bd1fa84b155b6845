//! Accounts with DTLS, on a back end that only pretends. The real ones meet real servers elsewhere.

use std::collections::VecDeque;

use coap_lite::Packet;
use lwm2m_client::{Credentials, Dtls, DtlsError, Progress, SecurityMode};

use crate::bootstrap::REQUEST;
use crate::prelude::*;

/// Its handshake is a `GET /hello` with the credentials, and any answer. A record is a message with
/// `SEAL` as one more option, so the rig reads it like any other.
#[derive(Default)]
pub(crate) struct Pretence {
    is_connected: bool,
    /// Whether the server has offered a session, with the payload `session`, or has `resumed` it.
    has_session: bool,
    is_resumed: bool,
    queued: Option<Vec<u8>>,
    datagram: Vec<u8>,
    further: VecDeque<Vec<u8>>,
}

/// Starts a datagram of two records, ahead of the length of the first.
pub(crate) const NEXT_RECORD: u8 = 0xFD;

/// An elective option, which the client itself passes over.
pub(crate) const SEAL: coap_lite::CoapOption = Unknown(65_000);

impl Dtls for Pretence {
    fn check_credentials(&mut self, keys: &Credentials<'_>) -> Result<(), DtlsError> {
        match keys.mode {
            SecurityMode::RawPublicKey => Err(DtlsError::UnsupportedMode),
            _ => Ok(()),
        }
    }

    fn connect(&mut self, keys: &Credentials<'_>, _: u64) -> Result<(), DtlsError> {
        self.check_credentials(keys)?;
        let parts = [keys.identity, keys.server_key, keys.secret_key].map(String::from_utf8_lossy);
        let text = format!("{:?} {} {}", keys.mode, parts.join(","), keys.server_name);
        self.close();
        self.queued = message("GET /hello")
            .body(TEXT, text)
            .packet
            .to_bytes()
            .ok();
        Ok(())
    }

    fn receive(&mut self, datagram: &[u8], _: u64) -> Result<Option<&[u8]>, DtlsError> {
        if let [21, 0xFE, alert] = *datagram {
            return Err(DtlsError::Alert(alert));
        } else if !std::mem::replace(&mut self.is_connected, true) {
            self.is_resumed = datagram.ends_with(b"resumed");
            self.has_session = self.is_resumed || datagram.ends_with(b"session");
            return Ok(None);
        }
        let mut datagram = datagram;
        if let [NEXT_RECORD, len, rest @ ..] = datagram {
            let second;
            (datagram, second) = rest.split_at(usize::from(*len));
            self.further = [second.into()].into();
        }
        self.datagram = datagram.into();
        let is_sealed = Packet::from_bytes(datagram)
            .unwrap()
            .get_option(SEAL)
            .is_some();
        Ok(is_sealed.then_some(&self.datagram))
    }

    fn send(&mut self, message: &[u8], _: u64) -> Result<(), DtlsError> {
        assert!(self.is_connected && self.queued.is_none());
        let mut packet = Packet::from_bytes(message).unwrap();
        packet.add_option(SEAL, vec![1]);
        self.queued = packet.to_bytes().ok();
        Ok(())
    }

    fn poll(&mut self, _: u64) -> Result<Progress, DtlsError> {
        Ok(match self.queued.take() {
            Some(datagram) => {
                self.datagram = datagram;
                Progress::Transmit
            }
            None if self.is_connected => Progress::Connected,
            None => Progress::Waiting(u64::MAX),
        })
    }

    fn datagram(&self) -> &[u8] {
        &self.datagram
    }

    fn next_message(&mut self) -> Option<&[u8]> {
        self.datagram = self.further.pop_front()?;
        Some(&self.datagram)
    }

    fn send_close_notify(&mut self, _: u64) {
        assert!(self.is_connected && self.queued.is_none());
        self.queued = message("GET /close").packet.to_bytes().ok();
    }

    fn close(&mut self) {
        *self = Self {
            has_session: self.has_session,
            ..Self::default()
        };
    }

    fn resumes_after_sleep(&self) -> bool {
        self.has_session
    }

    fn is_resumed(&self) -> bool {
        self.is_resumed
    }
}

pub(crate) type SecureRig = Rig<Objects, [Pretence; 3]>;

pub(crate) fn secured(mut objects: Objects, mode: u8) -> Objects {
    for (id, account) in &mut objects.security {
        account.uri = format!("coaps://{id}.example");
        (account.mode, account.identity, account.key) =
            (mode, b"me".into(), format!("key{id}").into());
        account.server_key = (mode != 0).then(|| b"them".into());
    }
    objects
}

pub(crate) fn start(objects: Objects) -> SecureRig {
    Rig::around(
        client(CONFIG, FORMATS).with_dtls(Default::default()),
        objects,
    )
}

impl SecureRig {
    #[track_caller]
    pub(crate) fn shake_hands(&mut self, server: u8, credentials: &str) {
        let hello = self.next().is("GET /hello");
        assert_eq!((hello.peer, &*hello.text()), (address(server), credentials));
        self.silence(0);
        self.tell(hello.response("2.05"));
    }

    #[track_caller]
    pub(crate) fn answer_sealed(&mut self, line: &str, answer: fn(&Message) -> Message) {
        let request = self.take().is(line);
        assert!(request.number(SEAL).is_some());
        self.tell(answer(&request).with(SEAL, 1));
    }

    #[track_caller]
    pub(crate) fn ask_sealed(&mut self, request: Message) -> Message {
        let response = self.ask(request.with(SEAL, 1));
        assert!(response.number(SEAL).is_some());
        response
    }

    pub(crate) fn with_a_server() -> Self {
        let mut rig = start(secured(Objects::with_servers(1), 0));
        rig.shake_hands(1, "PreSharedKey me,,key1 1.example");
        rig.answer_sealed(REGISTER, Message::created);
        rig
    }
}

/// The new account has the identity `new`, the server's key `srv` and the key `sec`.
fn bootstrap(mode: u8, before: &str, after: &str) {
    let mut rig = start(secured(Objects::with_servers(0).and_bootstrap(), mode));
    rig.shake_hands(0, before);
    rig.answer_sealed(REQUEST, |it| it.response("2.04"));
    let security = format!(
        r#"[{{"bn":"/0/1/","n":"0","vs":"coaps://1.example"}},{{"n":"1","vb":false}},{{"n":"2","v":{mode}}},
        {{"n":"3","vd":"bmV3"}},{{"n":"4","vd":"c3J2"}},{{"n":"5","vd":"c2Vj"}},{{"n":"10","v":1}}]"#
    );
    let server = r#"[{"bn":"/1/0/","n":"0","v":1},{"n":"1","v":86400},{"n":"6","vb":true},{"n":"7","vs":"U"}]"#;
    rig.is_deaf_to(write("/0", SENML_JSON, &security).by(0));
    for (path, records) in [("/0", &*security), ("/1", server)] {
        rig.ask_sealed(write(path, SENML_JSON, records).by(0))
            .is("2.04");
    }
    rig.ask_sealed(message("POST /bs").by(0)).is("2.04");
    rig.shake_hands(1, after);
    rig.answer_sealed(REGISTER, Message::created);
    rig.has_said(Event::Registered { server: 1 });
}

#[test]
fn int_1_bootstrap_with_a_pre_shared_key() {
    bootstrap(
        0,
        "PreSharedKey me,,key0 0.example",
        "PreSharedKey new,srv,sec 1.example",
    );
}

#[test]
fn int_2_bootstrap_with_certificates() {
    bootstrap(
        2,
        "Certificate me,them,key0 0.example",
        "Certificate new,srv,sec 1.example",
    );
}

#[test]
fn only_what_the_back_end_vouches_for_is_heard() {
    let mut rig = SecureRig::with_a_server();
    rig.is_deaf_to(message("POST /3/0/4"));
    rig.is_deaf_to(message("EMPTY"));
    assert_eq!(rig.board.reboots, 0);
    rig.ask_sealed(message("POST /3/0/4")).is("2.04");
    assert_eq!(rig.board.reboots, 1);
}

#[test]
fn an_account_that_cannot_be_secured_sends_nothing() {
    let account = |mode| secured(Objects::with_servers(1), mode);
    let mut bare = Rig::new(CONFIG, account(0));
    bare.silence(DAY);
    bare.has_said(failed(1, Operation::Register, Cause::NoDtls));

    let mut keyless = account(0);
    keyless.account(1).key.clear();
    let mut plain_uri = account(0);
    plain_uri.account(1).uri = "coap://1.example".into();
    for (objects, word) in [
        (account(1), "mode"),
        (account(3), "/0/1/2"),
        (account(4), "mode"),
        (plain_uri, "/0/1/2"),
        (keyless, "a key or a certificate of the account is missing"),
    ] {
        let mut rig = start(objects);
        rig.silence(DAY);
        rig.is_deaf_to(read("/3/0/0", TEXT));
        assert!(matches!(rig.events[0], Event::Failed { .. }));
        assert!(
            rig.events[0].to_string().contains(word),
            "{}",
            rig.events[0]
        );
    }
}

#[test]
fn a_final_alert_leads_to_a_bootstrap_and_another_to_a_retry() {
    for (alert, next) in [(115, 0), (40, 1)] {
        let mut rig = start(secured(Objects::with_servers(1).and_bootstrap(), 0));
        rig.take().is("GET /hello");
        rig.deliver(address(1), &[21, 0xFE, alert]);
        rig.has_said(failed(
            1,
            Operation::Register,
            Cause::Dtls(DtlsError::Alert(alert)),
        ));
        assert_eq!(rig.next().is("GET /hello").peer, address(next));
    }
}

#[test]
fn a_connection_that_ends_is_made_again() {
    let mut rig = SecureRig::with_a_server();
    rig.deliver(address(1), &[21, 0xFE, 80]);
    rig.is_deaf_to(read("/3/0/0", TEXT));
    rig.is_deaf_to(read("/3/0/0", TEXT).with(SEAL, 1));
    rig.shake_hands(1, "PreSharedKey me,,key1 1.example");
    rig.answer_sealed(REGISTER, Message::created);
}

#[test]
fn a_server_that_has_forgotten_the_connection_gets_a_new_one() {
    let mut rig = SecureRig::with_a_server();
    let update = rig.next().is(UPDATE);
    rig.ignore(&update);
    rig.take().is("GET /close");
    rig.shake_hands(1, "PreSharedKey me,,key1 1.example");
    rig.answer_sealed(REGISTER, Message::created);
}

#[test]
fn a_key_that_the_application_changes_is_used() {
    let mut rig = SecureRig::with_a_server();
    rig.objects.account(1).key = b"other".into();
    rig.client.restart();
    rig.take().is("GET /close");
    rig.shake_hands(1, "PreSharedKey me,,other 1.example");
}
