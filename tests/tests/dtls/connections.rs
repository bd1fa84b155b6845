//! How a connection is kept, ended and begun again, with every back end.

use coap_lite::{MessageType, Packet};
use lwm2m_client::{Cause, DtlsError, Event, Operation};

use crate::device::Security;
use crate::peers::dtls::{Directory, MbedtlsServer};
use crate::peers::mock::{DELETE, GET, Mock, POST, created, receipt, reply};
use crate::program;
use crate::rig::{ALERT, APPLICATION_DATA, CONFIG, Rig, SLEEPY, account, mbedtls_server};

const NOT_FOUND: Event = failed_register(Cause::Code(0x84));
const CLOSED: Event = Event::Disconnected {
    server: 1,
    cause: Cause::Dtls(DtlsError::Closed),
};

pub(crate) const fn failed_register(cause: Cause) -> Event {
    Event::Failed {
        server: 1,
        operation: Operation::Register,
        cause,
    }
}

fn libcoap(name: &str) -> Option<Directory> {
    let server = Directory::start(&program(name)?, &["-k", "key"]);
    server.wait_until_listening();
    Some(server)
}

/// libcoap's example server has no `/rd`.
fn refused_by(server: &Directory) -> Rig {
    let rig = Rig::start(CONFIG, [account(server.address)]);
    rig.says(Event::Secured { server: 1 });
    rig.says(NOT_FOUND);
    rig.sent();
    rig
}

/// A device in a bootstrap. Its other account, `/0/1`, is for `other`, which never answers.
pub(crate) fn bootstrapping(server: &MbedtlsServer, other: &Mock) -> Rig {
    let bootstrap = Security {
        is_bootstrap: true,
        ..account(server.address)
    };
    let rig = Rig::start(CONFIG, [bootstrap, account(other.address())]);
    rig.says(Event::Bootstrapping);
    assert_eq!(server.report(), "full handshake");
    rig.says(Event::Secured { server: 0 });
    let request = server.coap.receive();
    server.coap.send(&reply(&request, "2.04"));
    rig
}

#[test]
fn a_server_that_is_not_there_is_told_from_a_wrong_key() {
    let silent = Mock::new();
    let rig = Rig::start(CONFIG, [account(silent.address())]);
    let mut hellos = 0;
    while let [hello] = &rig.sent()[..] {
        // ClientHello, which offers TLS_PSK_WITH_AES_128_CCM_8 first.
        assert_eq!(
            (hello[0], hello[13], &hello[63..65]),
            (22, 1, &[0xC0, 0xA8][..])
        );
        hellos += 1;
        rig.advance();
    }
    assert!(hellos >= 3, "{hellos}");
    rig.says(failed_register(Cause::Dtls(DtlsError::NoAnswer)));
}

#[test]
fn a_refused_register_is_tried_again_on_the_same_connection() {
    let Some(server) = libcoap("coap-server-openssl") else {
        return;
    };
    let rig = refused_by(&server);
    for _ in 0..2 {
        rig.advance();
        assert_eq!(rig.sent_types(), [APPLICATION_DATA]);
        rig.says(NOT_FOUND);
    }
}

#[test]
fn a_kept_connection_that_has_gone_stale_is_replaced() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::start(CONFIG, [account(server.address)]);
    assert_eq!(server.report(), "full handshake");
    rig.says(Event::Secured { server: 1 });
    let register = server.coap.receive();
    server.coap.send(&reply(&register, "4.04"));
    rig.says(NOT_FOUND);

    server.forget();
    // The retry, its four copies, and the wait for the last.
    (0..6).for_each(|_| rig.advance());
    rig.says(failed_register(Cause::NoAnswer));
    rig.advance();
    rig.registers(&server, "first");
}

/// It ignores a ClientHello from a port whose connection it takes to be alive.
#[test]
fn after_close_notify_libcoap_shakes_hands_on_the_same_port() {
    let Some(server) = libcoap("coap-server-openssl") else {
        return;
    };
    let rig = refused_by(&server);
    rig.order(|client| client.deregister());
    assert_eq!(rig.sent_types(), [ALERT]);
    rig.order(|client| client.restart());
    rig.says(Event::Secured { server: 1 });
    rig.says(NOT_FOUND);
}

#[test]
fn close_notify_follows_a_deregister() {
    let Some(server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::registered(CONFIG, &server);
    rig.order(|client| client.deregister());
    let request = server.coap.expect(DELETE, "/rd/first");
    server.coap.send(&reply(&request, "2.02"));
    rig.says(Event::Deregistered { server: 1 });
    assert_eq!(rig.sent_types(), [APPLICATION_DATA, ALERT]);
    assert_eq!(server.report(), "close_notify");
}

#[test]
fn close_notify_follows_a_disable() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::registered(CONFIG, &server);
    server.coap.ask(POST, "/1/0/4", "2.04");
    let request = server.coap.expect(DELETE, "/rd/first");
    server.coap.send(&reply(&request, "2.02"));
    assert_eq!(server.report(), "close_notify");
    rig.says(Event::Deregistered { server: 1 });
    rig.says(Event::Disabled {
        server: 1,
        seconds: 600,
    });

    server.forget();
    rig.advance();
    rig.registers(&server, "second");
}

#[test]
fn a_wake_on_the_same_port_reaches_libcoap() {
    let Some(server) = libcoap("coap-rd-openssl") else {
        return;
    };
    let rig = Rig::start(SLEEPY, [account(server.address)]);
    rig.says(Event::Secured { server: 1 });
    rig.says(Event::Registered { server: 1 });
    rig.sleeps();
    rig.wakes_to_update();
    // A back end may resume first. This directory takes no Update, but its refusal is an answer.
    let mut event = rig.event();
    if event == (Event::Secured { server: 1 }) {
        event = rig.event();
    }
    let refused = Event::Failed {
        server: 1,
        operation: Operation::Update,
        cause: Cause::Code(0x85),
    };
    assert_eq!(event, refused);
}

#[test]
fn an_empty_ack_and_its_response_may_share_a_datagram() {
    let Some(server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::start(CONFIG, [account(server.address)]);
    rig.says(Event::Secured { server: 1 });
    let register = server.coap.receive();
    let mut response = created(&register, "first");
    response.header.set_type(MessageType::Confirmable);
    response.header.message_id = 7;

    rig.join(2);
    let acknowledgement = |of| receipt(MessageType::Acknowledgement, of);
    server.coap.send(&acknowledgement(&register));
    server.coap.send(&response);
    rig.says(Event::Registered { server: 1 });
    assert_eq!(server.coap.receive(), acknowledgement(&response));
}

#[test]
fn each_request_of_a_datagram_is_answered() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::registered(CONFIG, &server);
    let requests: [Packet; 10] = std::array::from_fn(|_| server.coap.request(GET, "/1/0/5"));
    rig.join(requests.len());
    requests.iter().for_each(|it| server.coap.send(it));
    for request in &requests {
        let response = server.coap.receive();
        assert_eq!(response.header, reply(request, "2.05").header);
        assert_eq!(response.payload, b"600");
    }
}

#[test]
fn messages_ahead_of_close_notify_in_a_datagram_are_read() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::registered(CONFIG, &server);
    rig.order(|client| client.update());
    let update = server.coap.expect(POST, "/rd/first");
    let mut response = reply(&update, "2.04");
    response.header.set_type(MessageType::NonConfirmable);

    rig.join(3);
    let acknowledgement = receipt(MessageType::Acknowledgement, &update);
    server.coap.send(&acknowledgement);
    server.coap.send(&response);
    server.close();
    rig.says(Event::Updated { server: 1 });
    rig.says(CLOSED);
}

/// RFC 5246, 7.2.1.
#[test]
fn close_notify_is_answered_in_kind() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let rig = Rig::registered(CONFIG, &server);
    server.close();
    rig.says(CLOSED);
    assert_eq!(rig.sent_types(), [ALERT]);
}

#[test]
fn after_a_close_in_its_sleep_and_a_full_handshake_it_registers() {
    let Some(mut server) = mbedtls_server(&["connection-id"]) else {
        return;
    };
    let rig = Rig::registered(SLEEPY, &server);
    server.coap.observe("/33000/0/0");
    rig.sleeps();
    rig.hears(|| server.close());
    server.forget();

    rig.wakes_to_update();
    rig.registers(&server, "second");
    // The observation has ended, or its notification would come ahead of this response.
    rig.count(7);
    assert_eq!(server.coap.read_text("/33000/0/0"), "7");
}

#[test]
fn a_new_client_registers_if_its_suspension_has_nothing_to_resume() {
    let Some(mut server) = mbedtls_server(&["connection-id"]) else {
        return;
    };
    let rig = Rig::registered(SLEEPY, &server);
    rig.sleeps();
    rig.hears(|| server.close());
    server.forget();

    rig.loses_its_ram(SLEEPY);
    rig.says(Event::Resumed);
    assert!(matches!(rig.event(), Event::Sleep { .. }));
    rig.wakes_to_update();
    rig.registers(&server, "second");
}

#[test]
fn a_copy_of_bootstrap_finish_is_answered() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let other = Mock::new();
    let rig = bootstrapping(&server, &other);
    let finish = server.coap.request(POST, "/bs");
    server.coap.exchange(&finish, "2.04");
    rig.says(Event::Bootstrapped);
    rig.advance();
    server.coap.exchange(&finish, "2.04");
}

#[test]
fn a_bootstrap_server_may_share_its_address_with_the_server() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let other = Mock::new();
    let rig = bootstrapping(&server, &other);
    let uri = format!("coaps://{}", server.address);
    server.coap.write_text("/0/1/0", &uri);
    server.coap.ask(POST, "/bs", "2.04");
    rig.says(Event::Bootstrapped);
    assert_eq!(server.report(), "close_notify");
    rig.says(Event::Secured { server: 1 });
    server.coap.accept_registration("first");
    rig.says(Event::Registered { server: 1 });
}

#[test]
fn a_bootstrap_to_a_raw_public_key_is_refused() {
    let Some(mut server) = mbedtls_server(&[]) else {
        return;
    };
    let other = Mock::new();
    let _rig = bootstrapping(&server, &other);
    server.coap.write_text("/0/1/2", "1");
    server.coap.write_text("/0/1/4", "a2V5");
    server.coap.ask(POST, "/bs", "4.06");
}
