//! The version, queue mode, the forms of a server's address, and bad options.

use std::net::UdpSocket;

use coap_lite::MessageType;

use crate::mock::{Mock, POST, created, receipt, reply};
use crate::process::Process;
use crate::registration::REGISTER;

#[test]
fn registers_in_the_words_of_each_version() {
    for (arguments, query) in [
        (&["--lwm2m", "1.0"][..], "lwm2m=1.0&b=U"),
        (&["--lwm2m", "1.2"], "lwm2m=1.2&b=U"),
        (&["--lwm2m", "1.0", "--queue", "9"], "lwm2m=1.0&b=UQ"),
        (&["--queue", "9"], "lwm2m=1.1&b=U&Q"),
    ] {
        let (server, _meter) = Mock::serving(arguments);
        server.expect(POST, &format!("/rd?ep=water-meter&lt=300&{query}"));
    }
}

#[test]
fn wakes_for_a_notification_in_queue_mode() {
    let (mut server, meter) = Mock::registered(&["--queue", "2", "--interval", "5"]);
    let token = server.observe("/19/0/0/0");
    meter.after("the radio may sleep");
    meter.after("the radio must wake");

    server.send(&reply(&server.expect(POST, "/rd/first"), "2.04"));
    let notification = server.receive();
    assert_eq!(notification.get_token(), token);
    assert_eq!(notification.payload, b"litres=20");
    server.send(&receipt(MessageType::Acknowledgement, &notification));
    assert_eq!(server.read_text("/3/0/9"), "87");
}

#[test]
fn looks_up_a_host_name() {
    let mut server = Mock::new();
    let uri = format!("coap://localhost:{}", server.address().port());
    let meter = server.start(&["--server", &uri]);
    let register = server.expect(POST, REGISTER);
    server.send(&created(&register, "named"));
    assert_eq!(meter.after("registered as "), "/rd/named");
}

#[test]
fn speaks_ipv6() {
    // No package brings IPv6 to a machine that lacks it, so this is no failure in CI.
    let Ok(socket) = UdpSocket::bind("[::1]:0") else {
        return eprintln!("skipped: there is no IPv6 loopback");
    };
    let mut server = Mock::on(socket);
    for address in [server.address().to_string(), server.uri()] {
        let _meter = server.start(&["--listen", "[::1]:0", "--server", &address]);
        server.accept_registration("six");
        assert_eq!(server.read_text("/4/0/4/0"), "::1");
    }
}

#[test]
fn keeps_running_if_its_socket_cannot_reach_the_server() {
    let (meter, _) = Process::meter(&["--server", "coap://[::1]:1"]);
    for _ in 0..2 {
        assert_eq!(
            meter.after("Register failed: "),
            "the host has no address that can be reached"
        );
    }
}

#[test]
fn refuses_bad_options() {
    let taken = Mock::new();
    let (address, uri) = (taken.address().to_string(), taken.uri());
    for (arguments, status, hint) in [
        (&["--server", "localhost"][..], 2, "coap://HOST:PORT"),
        (&["--server", "http://localhost"], 2, "coap://HOST:PORT"),
        (
            &["--bootstrap", "coap://localhost:65536"],
            2,
            "coap://HOST:PORT",
        ),
        (
            &["--server", &uri, "--bootstrap", &uri],
            2,
            "cannot be used with",
        ),
        (&["--lwm2m", "2.0"], 2, "give 1.0, 1.1 or 1.2"),
        (&["--queue", "soon"], 2, "--queue"),
        (&["--suspend", "a", "--state", "b"], 2, "--queue"),
        (&["--suspend", "a", "--queue", "1"], 2, "--state"),
        (
            &["--journal", "a", "--state", "./a"],
            2,
            "a file of its own",
        ),
        (&["--interval", "0"], 2, "1..=3600"),
        (&["--server", &uri, "--name", ""], 1, "1 to 252 bytes"),
        (&["--listen", &address], 1, "cannot listen on"),
    ] {
        let mut meter = Process::failing_meter(arguments);
        assert_eq!(meter.exit_status().code(), Some(status), "{arguments:?}");
        let errors = meter.errors();
        assert!(errors.contains(hint), "{arguments:?}: {errors}");
    }
}
