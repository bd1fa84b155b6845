//! A device that wakes in queue mode resumes its session.

use lwm2m_client::{Dtls, DtlsError, Event, Progress};

use crate::device::{Device, Security};
use crate::link::{Link, account, with_credentials};
use crate::peers::dtls::Directory;
use crate::peers::mock::Mock;
use crate::peers::relay::Relay;
use crate::{connection, program};

const CLIENT_KEY_EXCHANGE: u8 = 16;

/// The types of the handshake's messages that are in the clear.
fn handshake(datagrams: &[Vec<u8>]) -> Vec<u8> {
    let mut types = Vec::new();
    for mut rest in datagrams.iter().map(Vec::as_slice) {
        while let [kind, _, _, _, epoch, _, _, _, _, _, _, high, low, first, ..] = *rest {
            types.extend((kind == 22 && epoch == 0).then_some(first));
            rest = &rest[13 + usize::from(u16::from_be_bytes([high, low]))..];
        }
    }
    types
}

#[test]
fn after_a_sleep_and_a_new_port_no_keys_are_exchanged() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    let directory = Directory::start(&libcoap, &["-k", "key"]);
    let relay = Relay::to(directory.address);
    let account = Security::pre_shared_key(relay.address(), "valve", b"key");
    let device = Device::start_with(Device::CONFIG.queue_mode(1), account);
    device.registers();
    assert!(matches!(device.event(), Event::Sleep { .. }));
    assert!(handshake(&relay.take()[0]).contains(&CLIENT_KEY_EXCHANGE));

    relay.rebind();
    device.order(|client| client.update());
    assert_eq!(device.event(), Event::Wake);
    assert_eq!(device.event(), Event::Secured { server: 1 });
    let types = handshake(&relay.take()[0]);
    assert!(
        !types.is_empty() && !types.contains(&CLIENT_KEY_EXCHANGE),
        "{types:?}"
    );
}

#[test]
fn a_session_counts_as_resumed_only_if_the_server_resumes_it() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    with_credentials(account(b"key"), move |credentials| {
        let [first, second] = [(); 2].map(|()| Directory::start(&libcoap, &["-k", "key"]));
        let mut link = Link::new(connection(), first.address);
        assert!(!link.dtls.can_resume());
        for (server, is_resumed) in [
            (&first, false),
            (&first, true),
            (&second, false),
            (&second, true),
        ] {
            link.socket = Mock::calling(server.address);
            link.shake_hands(credentials).unwrap();
            assert_eq!(link.dtls.is_resumed(), is_resumed);
            link.ask(1);
            link.dtls.close();
            assert!(link.dtls.can_resume() && !link.dtls.is_resumed());
        }
    });
}

/// While it has a connection from a port, libcoap ignores a ClientHello from there.
#[test]
fn after_close_notify_the_same_port_can_resume() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    with_credentials(account(b"key"), move |credentials| {
        let directory = Directory::start(&libcoap, &["-k", "key"]);
        let mut link = Link::new(connection(), directory.address);
        link.shake_hands(credentials).unwrap();
        link.dtls.send_close_notify(link.now);
        link.flush().unwrap();
        // The server answers with its own (RFC 5246, 7.2.1).
        let mut datagrams = std::iter::repeat_with(|| link.socket.receive_bytes());
        let alert = datagrams.find(|it| it[0] == 21).unwrap();
        assert_eq!(link.dtls.receive(&alert, link.now), Ok(None));
        assert_eq!(link.flush(), Err(DtlsError::Closed));
        link.shake_hands(credentials).unwrap();
        assert!(link.dtls.is_resumed());
        link.ask(1);
    });
}

#[test]
fn a_long_message_is_sent_after_a_resumption_with_timeouts() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    with_credentials(account(b"key"), move |credentials| {
        let directory = Directory::start(&libcoap, &["-k", "key"]);
        let mut link = Link::new(connection(), directory.address);
        link.shake_hands(credentials).unwrap();
        // Each is lost three times: the first ClientHello, and the one with the cookie.
        link.socket = link.socket.another();
        link.dtls.connect(credentials, link.now).unwrap();
        for _ in 0..2 {
            for timeout in [1, 2, 4].map(|it| it * u64::from(credentials.first_timeout)) {
                assert_eq!(link.dtls.poll(link.now), Ok(Progress::Transmit));
                let until = link.now + timeout;
                assert_eq!(link.dtls.poll(link.now), Ok(Progress::Waiting(until)));
                link.now = until;
            }
            link.flush().unwrap();
            let answer = link.socket.receive_bytes();
            assert_eq!(link.dtls.receive(&answer, link.now), Ok(None));
        }
        link.finish_handshake().unwrap();
        assert!(link.dtls.is_resumed());
        link.ask(1024);
    });
}
