//! ECDSA certificates on P-256, against libcoap's directory.

use lwm2m_client::{Cause, DtlsError};

use crate::authority::Authority;
use crate::device::{Device, Security};

const UNTRUSTED: Cause = Cause::Dtls(DtlsError::UntrustedCertificate);

#[test]
fn by_default_only_the_very_certificate_is_trusted() {
    let Some(ca) = Authority::new() else { return };
    let directory = ca.directory("server");
    Device::start(ca.account(directory.address, "server", None)).registers();
    ca.issue("sibling", "ca", 9);
    for wrong in ["sibling", "ca", "stranger"] {
        assert_eq!(
            Device::start(ca.account(directory.address, wrong, None)).failure(),
            UNTRUSTED,
            "{wrong}"
        );
    }
}

#[test]
fn a_trust_anchor_needs_the_right_issuer_and_name() {
    let Some(ca) = Authority::new() else { return };
    let directory = ca.directory("server");
    let start = |anchor, name: Option<&str>| {
        Device::start(Security {
            server_name: name.map(String::from),
            ..ca.account(directory.address, anchor, Some(2))
        })
    };
    start("ca", None).registers();
    start("ca", Some("lwm2m.example")).registers();
    assert_eq!(start("stranger", None).failure(), UNTRUSTED);
    assert_eq!(start("ca", Some("other.example")).failure(), UNTRUSTED);
    assert_eq!(start("ca", Some("127.0.0.2")).failure(), UNTRUSTED);
    // Mbed TLS would read before the start of this one.
    assert_eq!(start("ca", Some("1.2:")).failure(), UNTRUSTED);
}

#[test]
fn an_expired_certificate_is_taken_only_if_it_is_pinned() {
    let Some(ca) = Authority::new() else { return };
    ca.issue("old", "ca", -1);
    let directory = ca.directory("old");
    let start = |trusted, usage| Device::start(ca.account(directory.address, trusted, usage));
    start("old", Some(3)).registers();
    start("old", None).registers();
    assert_eq!(start("ca", Some(2)).failure(), UNTRUSTED);
    assert_eq!(start("old", Some(2)).failure(), UNTRUSTED);
}

#[test]
fn a_device_that_the_server_does_not_trust_is_told_so() {
    let Some(ca) = Authority::new() else { return };
    ca.issue("device", "stranger", 9);
    let directory = ca.directory("server");
    let cause = Device::start(ca.account(directory.address, "server", None)).failure();
    assert!(
        cause
            .to_string()
            .contains("refuses the device's certificate"),
        "{cause}"
    );
}

#[test]
fn an_account_that_cannot_work_fails_at_once() {
    let Some(ca) = Authority::new() else { return };
    let directory = ca.directory("server");
    let account = || ca.account(directory.address, "server", None);
    for (account, error) in [
        (
            Security {
                key: ca.key("server"),
                ..account()
            },
            DtlsError::InvalidKeys,
        ),
        (
            Security {
                identity: b"no DER".into(),
                ..account()
            },
            DtlsError::InvalidKeys,
        ),
        (
            Security {
                usage: Some(0),
                ..account()
            },
            DtlsError::UnsupportedMode,
        ),
        (
            Security {
                mode: 1,
                ..account()
            },
            DtlsError::UnsupportedMode,
        ),
    ] {
        assert_eq!(Device::start(account).failure(), Cause::Dtls(error));
    }
}
