//! A registered device that is observed, and whose port then changes.

use coap_lite::MessageType;
use lwm2m_client::{Cause, Config, Event, Operation};

use crate::peers::dtls::MbedtlsServer;
use crate::peers::mock::{POST, receipt, reply};
use crate::rig::{APPLICATION_DATA, CONFIG, HANDSHAKE, Rig, SLEEPY, mbedtls_server};

/// The type of a record with a Connection ID (RFC 9146, 4).
const TLS12_CID: u8 = 25;
/// The one that the server asks for.
const CONNECTION_ID: [u8; 4] = [0xC1, 0xD0, 0x01, 0x02];
const TOTAL: &str = "/33000/0/0";

struct Observed {
    server: MbedtlsServer,
    rig: Rig,
    token: Vec<u8>,
}

impl Observed {
    fn start(config: Config<'_>, options: &[&str]) -> Option<Self> {
        let mut server = mbedtls_server(options)?;
        let rig = Rig::registered(config, &server);
        let token = server.coap.observe(TOTAL);
        Some(Self { server, rig, token })
    }

    #[track_caller]
    fn resumes(&self) {
        assert_eq!(self.server.report(), "resumed handshake");
        self.rig.says(Event::Secured { server: 1 });
    }

    #[track_caller]
    fn updates(&self) {
        let update = self.server.coap.expect(POST, "/rd/first");
        self.server.coap.send(&reply(&update, "2.04"));
        self.rig.says(Event::Updated { server: 1 });
    }

    #[track_caller]
    fn notifies(&self, total: u32) {
        self.rig.count(total);
        let notification = self.server.coap.receive();
        assert_eq!(notification.get_token(), self.token);
        assert_eq!(notification.payload, total.to_string().as_bytes());
        let acknowledgement = receipt(MessageType::Acknowledgement, &notification);
        self.rig.hears(|| self.server.coap.send(&acknowledgement));
    }

    /// Sleeps through two starts, of which the first has nothing to send.
    #[track_caller]
    fn sleeps_with_its_ram_off(&self) {
        self.rig.sleeps();
        for _ in 0..2 {
            self.rig.loses_its_ram(SLEEPY);
            self.rig.says(Event::Resumed);
            assert!(matches!(self.rig.event(), Event::Sleep { .. }));
        }
    }

    /// A notification would come ahead of the response.
    #[track_caller]
    fn is_no_longer_observed(&mut self) {
        self.rig.count(99);
        assert_eq!(self.server.coap.read_text(TOTAL), "99");
    }

    /// Has an Update and its four copies go unanswered.
    #[track_caller]
    fn updates_in_vain(&self, record_type: u8) {
        self.rig.sent();
        self.rig.order(|client| client.update());
        (0..4).for_each(|_| self.rig.advance());
        assert_eq!(self.rig.sent_types(), [record_type; 5]);
        self.rig.advance();
    }
}

#[test]
fn with_a_connection_id_a_wake_needs_no_handshake() {
    let Some(it) = Observed::start(SLEEPY, &["connection-id"]) else {
        return;
    };
    for total in 1..=3 {
        it.rig.sleeps();
        it.rig.rebind();
        it.rig.wakes_to_update();
        it.updates();
        it.notifies(total);
    }
    let sent = it.rig.sent();
    assert_eq!(sent.len(), 7, "a response, and 3 Updates and notifications");
    for record in sent {
        assert_eq!(
            (record[0], &record[11..15]),
            (TLS12_CID, &CONNECTION_ID[..])
        );
    }
}

#[test]
fn with_no_connection_id_a_wake_resumes_and_updates() {
    let Some(it) = Observed::start(SLEEPY, &[]) else {
        return;
    };
    for (total, has_new_port) in [(1, true), (2, false), (3, true)] {
        it.rig.sleeps();
        assert_eq!(it.server.report(), "close_notify");
        if has_new_port {
            it.rig.rebind();
        }
        it.rig.wakes_to_update();
        it.resumes();
        it.updates();
        it.notifies(total);
    }
    let sent = it.rig.sent_types();
    assert!(sent.contains(&HANDSHAKE) && !sent.contains(&TLS12_CID));
}

#[test]
#[cfg(any(feature = "certificates", feature = "large-build"))]
fn with_a_connection_id_a_new_client_needs_no_handshake() {
    let Some(it) = Observed::start(SLEEPY, &["connection-id"]) else {
        return;
    };
    for total in 1..=3 {
        it.sleeps_with_its_ram_off();
        it.rig.wakes_to_update();
        it.updates();
        it.notifies(total);
    }
    // A response, and 3 Updates and notifications. Finished was 0, and Register 1.
    let sent = Vec::from_iter(it.rig.sent().iter().map(|record| (record[0], record[10])));
    assert_eq!(sent, Vec::from_iter((2..9).map(|it| (TLS12_CID, it))));
}

#[test]
fn with_no_connection_id_a_new_client_resumes_and_updates() {
    let Some(it) = Observed::start(SLEEPY, &[]) else {
        return;
    };
    for total in 1..=2 {
        it.sleeps_with_its_ram_off();
        assert_eq!(it.server.report(), "close_notify");
        it.rig.wakes_to_update();
        it.resumes();
        it.updates();
        it.notifies(total);
    }
}

#[test]
fn a_new_client_registers_if_the_server_has_lost_the_session() {
    let Some(mut it) = Observed::start(SLEEPY, &[]) else {
        return;
    };
    it.sleeps_with_its_ram_off();
    assert_eq!(it.server.report(), "close_notify");
    it.server.forget();
    it.rig.wakes_to_update();
    it.rig.registers(&it.server, "second");
    it.is_no_longer_observed();
}

#[test]
fn a_declined_resumption_leads_to_a_register() {
    let Some(mut it) = Observed::start(SLEEPY, &[]) else {
        return;
    };
    it.rig.sleeps();
    assert_eq!(it.server.report(), "close_notify");
    it.server.forget();
    it.rig.rebind();
    it.rig.wakes_to_update();
    it.rig.registers(&it.server, "second");
    it.is_no_longer_observed();
}

#[test]
fn a_connection_that_is_closed_in_a_sleep_is_resumed() {
    let Some(mut it) = Observed::start(SLEEPY, &["connection-id"]) else {
        return;
    };
    it.rig.sleeps();
    it.rig.hears(|| it.server.close());
    it.rig.rebind();
    it.rig.wakes_to_update();
    it.resumes();
    it.updates();
    it.notifies(1);
    assert_eq!(it.rig.sent_types().last(), Some(&TLS12_CID));
}

#[test]
fn an_unanswered_update_is_tried_again_after_a_resumption() {
    let Some(it) = Observed::start(CONFIG, &[]) else {
        return;
    };
    it.rig.rebind();
    it.updates_in_vain(APPLICATION_DATA);
    it.resumes();
    it.updates();
    it.notifies(1);
}

#[test]
fn an_update_is_tried_again_only_once() {
    let Some(it) = Observed::start(CONFIG, &[]) else {
        return;
    };
    it.rig.rebind();
    it.updates_in_vain(APPLICATION_DATA);
    it.resumes();
    for _ in 0..5 {
        it.server.coap.expect(POST, "/rd/first");
        it.rig.advance();
    }
    it.rig.says(Event::Failed {
        server: 1,
        operation: Operation::Update,
        cause: Cause::NoAnswer,
    });
    it.server.coap.accept_registration("second");
}

#[test]
fn a_server_that_has_lost_the_connection_id_gets_a_register() {
    let Some(mut it) = Observed::start(CONFIG, &["connection-id"]) else {
        return;
    };
    it.server.forget();
    it.updates_in_vain(TLS12_CID);
    it.rig.registers(&it.server, "second");
    it.is_no_longer_observed();
}
