//! What every back end does with a pre-shared key.

use lwm2m_client::{Cause, DtlsError, Event};

use crate::device::{Device, Security};
use crate::peers::dtls::{Directory, free_address, terminator};
use crate::peers::mock::{PUT, with_body};
use crate::peers::relay::Relay;
use crate::program;

/// A record of DTLS has one of these types, and a CoAP message never starts with one.
fn is_record(datagram: &[u8]) -> bool {
    matches!(datagram, [20..=25, 0xFE, ..])
}

#[test]
fn registers_with_libcoap() {
    for name in ["coap-rd-openssl", "coap-rd-gnutls"] {
        let Some(libcoap) = program(name) else {
            return;
        };
        let directory = Directory::start(&libcoap, &["-k", "the right key"]);
        Device::start(Security::pre_shared_key(
            directory.address,
            "valve",
            b"the right key",
        ))
        .registers();
    }
}

#[test]
fn a_wrong_key_is_named_and_nothing_goes_in_the_clear() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    let directory = Directory::start(&libcoap, &["-k", "the right key"]);
    let relay = Relay::to(directory.address);
    let device = Device::start(Security::pre_shared_key(
        relay.address(),
        "valve",
        b"the wrong key",
    ));
    let cause = device.failure();
    assert!(
        matches!(
            cause,
            Cause::Dtls(DtlsError::Unfinished | DtlsError::Alert(20 | 51))
        ),
        "{cause}"
    );
    assert!(cause.to_string().contains("the key"), "{cause}");
    let [sent, _] = relay.take();
    assert!(sent.len() >= 3 && sent.iter().all(|it| is_record(it)));
}

#[test]
fn int_401_the_longest_identity_and_key_work() {
    let Some(openssl) = program("openssl") else {
        return;
    };
    let (address, identity, key) = (free_address(), "i".repeat(128), Vec::from_iter(0..64));
    let (mut server, _openssl) = terminator(&openssl, address, &identity, &key);
    let relay = Relay::to(address);
    let device = Device::start(Security::pre_shared_key(relay.address(), &identity, &key));
    server.accept_registration("first");
    device.registers();
    server.write_text("/1/0/2", "77");
    assert_eq!(server.read_text("/1/0/2"), "77");
    let [sent, _] = relay.take();
    assert!(
        sent.iter()
            .any(|it| it.windows(128).any(|part| part == identity.as_bytes()))
    );
}

#[test]
fn what_is_plain_forged_or_replayed_is_ignored() {
    let Some(openssl) = program("openssl") else {
        return;
    };
    let address = free_address();
    let (mut server, _openssl) = terminator(&openssl, address, "valve", b"key");
    let relay = Relay::to(address);
    let device = Device::start(Security::pre_shared_key(relay.address(), "valve", b"key"));
    server.accept_registration("first");
    device.registers();
    server.write_text("/1/0/2", "1");
    server.write_text("/1/0/2", "2");

    let [_, heard] = relay.take();
    let mut forged = vec![
        with_body(server.request(PUT, "/1/0/2"), 0, b"3")
            .to_bytes()
            .unwrap(),
        // A fatal alert, and a close_notify, both unprotected.
        vec![21, 0xFE, 0xFD, 0, 0, 0, 0, 0, 0, 0, 99, 0, 2, 2, 40],
        vec![21, 0xFE, 0xFD, 0, 0, 0, 0, 0, 0, 0, 98, 0, 2, 1, 0],
    ];
    let last = heard.last().unwrap();
    for index in 0..last.len() {
        // With a sequence number that has not come yet.
        let mut damaged = last.clone();
        damaged[10] += 9;
        damaged[index] ^= 1;
        forged.extend([damaged, last[..index].into()]);
    }
    forged.extend(heard.iter().filter(|it| it[0] == 23).cloned());
    for datagram in &forged {
        relay.forge(datagram);
        assert_eq!(server.read_text("/1/0/2"), "2", "after {datagram:02x?}");
    }
    assert_eq!(
        relay.take()[0].len(),
        forged.len(),
        "it has answered more than the reads"
    );

    device.order(|client| client.deregister());
    let request = server.expect("0.04", "/rd/first");
    server.send(&crate::peers::mock::reply(&request, "2.02"));
    assert_eq!(device.event(), Event::Deregistered { server: 1 });
}
