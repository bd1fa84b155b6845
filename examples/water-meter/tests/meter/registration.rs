//! The life of a registration, against a mock server.

use std::time::Duration;

use coap_lite::{CoapOption, MessageType};

use crate::mock::{DELETE, GET, Mock, POST, created, receipt, reply};

pub const REGISTER: &str = "/rd?ep=water-meter&lt=300&lwm2m=1.1&b=U";
pub const LINKS: &str = r#"</>;rt="oma.lwm2m";ct="110 112 11542 11543 60 11544",</1>;ver=1.1,</1/0>,</2>;ver=1.0,</2/0>,</3>;ver=1.0,</3/0>,</4>;ver=1.0,</4/0>,</5>;ver=1.1,</19/0>,</19/1>,</19/2>,</33001/0>"#;

#[test]
fn retransmits_until_it_is_answered() {
    let (server, meter) = Mock::serving(&[]);
    let register = server.expect(POST, REGISTER);
    assert_eq!(String::from_utf8_lossy(&register.payload), LINKS);
    assert_eq!(
        register
            .get_first_option(CoapOption::ContentFormat)
            .unwrap(),
        &[40]
    );

    assert_eq!(server.receive(), register);
    server.send(&created(&register, "late"));
    assert_eq!(meter.after("registered as "), "/rd/late");
}

#[test]
fn takes_a_response_that_follows_its_acknowledgement() {
    let (server, meter) = Mock::serving(&[]);
    let register = server.expect(POST, REGISTER);
    server.send(&receipt(MessageType::Acknowledgement, &register));
    let mut response = created(&register, "apart");
    response.header.set_type(MessageType::Confirmable);
    response.header.message_id = 0x7777;
    for _copy in 0..2 {
        server.send(&response);
        assert_eq!(server.receive_bytes(), [0x60, 0, 0x77, 0x77]);
    }
    assert_eq!(meter.after("registered as "), "/rd/apart");
}

#[test]
fn updates_before_the_lifetime_ends() {
    let (server, _meter) = Mock::registered(&["--lifetime", "4"]);
    for _ in 0..2 {
        let datagram = server
            .receive_within(Duration::from_secs(4))
            .expect("an Update in time");
        let update = coap_lite::Packet::from_bytes(&datagram).unwrap();
        assert_eq!(datagram[1], 2, "POST");
        assert_eq!(
            &datagram[12..],
            b"\xB2rd\x05first",
            "a path, and nothing else"
        );
        server.send(&reply(&update, "2.04"));
    }
}

#[test]
fn tells_of_a_new_lifetime_and_of_a_deleted_instance() {
    let (mut server, _meter) = Mock::registered(&[]);
    server.write_text("/1/0/1", "900");
    let update = server.expect(POST, "/rd/first?lt=900");
    assert_eq!(update.payload, b"");
    server.send(&reply(&update, "2.04"));

    server.ask(DELETE, "/19/2", "2.02");
    let update = server.expect(POST, "/rd/first");
    assert_eq!(update.payload, LINKS.replace("</19/2>,", "").as_bytes());
}

#[test]
fn registers_again_after_not_found_and_drops_observations() {
    let (mut server, _meter) = Mock::registered(&[]);
    server.observe("/1/0/6");
    server.ask(POST, "/1/0/8", "2.04");
    server.send(&reply(&server.expect(POST, "/rd/first"), "4.04"));
    server.send(&created(&server.expect(POST, REGISTER), "second"));

    // A notification of this would come ahead of the next response.
    server.write_text("/1/0/6", "1");
    server.ask(POST, "/1/0/8", "2.04");
    server.expect(POST, "/rd/second");
}

#[test]
fn registers_again_after_a_reboot_and_after_a_refusal() {
    let (mut server, meter) = Mock::registered(&[]);
    server.ask(POST, "/3/0/4", "2.04");
    server.send(&reply(&server.expect(POST, REGISTER), "4.03"));
    assert_eq!(meter.after("Register failed: "), "4.03 Forbidden");
    server.expect(POST, REGISTER);
}

#[test]
#[cfg(unix)]
fn deregisters_on_ctrl_c() {
    let (server, mut meter) = Mock::registered(&[]);
    meter.after("registered as ");
    meter.interrupt();
    server.send(&reply(&server.expect(DELETE, "/rd/first"), "2.02"));
    meter.after("de-registered");
    assert!(meter.exit_status().success());
}

#[test]
#[cfg(unix)]
fn stops_though_the_server_is_silent() {
    let (_server, mut meter) = Mock::registered(&[]);
    meter.after("registered as ");
    meter.interrupt();
    assert_eq!(meter.after("De-register failed: "), "no answer");
    assert!(meter.exit_status().success());
}

#[test]
fn answers_only_its_server() {
    let (mut server, _meter) = Mock::registered(&["--interval", "3600"]);
    let mut stranger = server.another();
    let reset_volume = stranger.request(POST, "/33001/0/4");
    stranger.send(&reset_volume);
    stranger.send_bytes(&[0x40, 0, 0, 9]);

    // The meter works in order, so by this response it has seen both.
    assert_eq!(server.ask(GET, "/33001/0/0", "2.05").payload, b"10");
    assert_eq!(stranger.receive_within(Duration::from_millis(100)), None);
}
