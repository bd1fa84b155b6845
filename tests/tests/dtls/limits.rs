//! What `dimpl` lacks, and what the client does then.

use std::thread;
use std::time::{Duration, Instant};

use lwm2m_client::{Cause, DtlsError, Event, Operation};

use crate::connections::{bootstrapping, failed_register};
use crate::device::{Device, Security};
use crate::peers::mock::{Mock, POST, reply};
use crate::peers::process::PATIENCE;
use crate::rig::{APPLICATION_DATA, CONFIG, HANDSHAKE, Rig, SLEEPY, account, mbedtls_server};

#[test]
fn a_certificate_is_an_unsupported_mode() {
    let silent = Mock::new();
    let account = Security {
        mode: 2,
        server_key: b"c".into(),
        ..account(silent.address())
    };
    assert_eq!(
        Device::start(account).failure(),
        Cause::Dtls(DtlsError::UnsupportedMode)
    );
}

#[test]
fn a_bootstrap_to_a_certificate_is_refused() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let other = Mock::new();
    let _rig = bootstrapping(&server, &other);
    server.coap.write_text("/0/1/2", "2");
    server.coap.write_text("/0/1/4", "a2V5");
    server.coap.ask(POST, "/bs", "4.06");
}

#[test]
fn an_identity_or_a_key_has_at_most_65535_bytes() {
    let Some(server) = mbedtls_server(&[]) else {
        return;
    };
    let start = |identity: usize, key: usize| {
        let account =
            Security::pre_shared_key(server.address, &"i".repeat(identity), &vec![1; key]);
        Rig::start(CONFIG, [account])
    };
    start(65_536, 1).says(failed_register(Cause::Dtls(DtlsError::InvalidKeys)));
    start(1, 65_536).says(failed_register(Cause::Dtls(DtlsError::InvalidKeys)));

    // No server takes such an identity, but all of it is sent.
    let rig = start(65_535, 65_535);
    let since = Instant::now();
    let mut sent = 0;
    while sent < 65_535 {
        assert!(since.elapsed() < PATIENCE, "only {sent} bytes are sent");
        thread::sleep(Duration::from_millis(1));
        sent += rig.sent().concat().len();
    }
}

/// This server's ServerHello then has no extensions at all.
#[test]
fn a_missing_extended_master_secret_is_named() {
    let Some(server) = mbedtls_server(&["no-extended-master-secret"]) else {
        return;
    };
    Rig::start(CONFIG, [account(server.address)]).says(failed_register(Cause::Dtls(
        DtlsError::NoExtendedMasterSecret,
    )));
}

#[test]
fn a_wake_on_the_same_port_needs_no_handshake() {
    let Some(server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::registered(SLEEPY, &server);
    rig.sleeps();
    rig.wakes_to_update();
    let update = server.coap.expect(POST, "/rd/first");
    server.coap.send(&reply(&update, "2.04"));
    rig.says(Event::Updated { server: 1 });
    assert_eq!(rig.sent_types(), [APPLICATION_DATA]);
}

#[test]
fn a_wake_on_a_new_port_leads_to_a_register() {
    let Some(server) = mbedtls_server(&["connection-id"]) else {
        return;
    };
    let rig = Rig::registered(SLEEPY, &server);
    rig.sleeps();
    rig.rebind();
    rig.wakes_to_update();
    (0..5).for_each(|_| rig.advance());
    rig.says(Event::Failed {
        server: 1,
        operation: Operation::Update,
        cause: Cause::NoAnswer,
    });
    rig.registers(&server, "second");
    let sent = rig.sent_types();
    assert_eq!(sent[..5], [APPLICATION_DATA; 5]);
    assert!(sent[5..].contains(&HANDSHAKE));
}
