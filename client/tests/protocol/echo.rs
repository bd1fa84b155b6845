//! Echo and Request-Tag on the client's own requests (RFC 9175).

use coap_lite::CoapOption;
use lwm2m_client::{Lwm2mVersion, MaybeFirmware};
use lwm2m_runtime::{ObjectSet, handler::Serves};

use crate::firmware::{self, image};
use crate::prelude::*;
use crate::pulls::{URI, block};
use crate::send::{SEND, SENDING, send_total};

const ECHO: CoapOption = Unknown(252);
const REQUEST_TAG: CoapOption = Unknown(292);

/// Of the greatest length that there is (2.2.1).
const LONG: &str = "0123456789012345678901234567890123456789";

fn challenge(request: &Message, echo: &str) -> Message {
    request.response("4.01").with_text(ECHO, echo)
}

/// Challenges a request, and gives its repetition.
#[track_caller]
fn repeated<S: ObjectSet + Serves<Board>, F: MaybeFirmware>(
    rig: &mut Rig<S, (), F>,
    request: &Message,
    echo: &str,
    is_separate: bool,
) -> Message {
    if is_separate {
        rig.tell(request.response("EMPTY"));
        rig.tell(
            challenge(request, echo)
                .of_kind(Confirmable)
                .with_id(request.id() ^ 0x8000),
        );
        let ack = rig.sent.iter().position(|it| it.line() == "EMPTY");
        assert_eq!(
            rig.sent.remove(ack.unwrap()).unwrap().kind(),
            Acknowledgement
        );
    } else {
        rig.tell(challenge(request, echo));
    }
    let again = rig.take().is(&request.line());
    assert!(again.id() != request.id() && again.token() != request.token());
    let mut expected = request
        .clone()
        .with_id(again.id())
        .with_token(again.token());
    expected.packet.set_option(ECHO, [echo.into()].into());
    assert_eq!(again.packet.to_bytes(), expected.packet.to_bytes());
    again
}

fn bootstrapping(version: Lwm2mVersion) -> Rig {
    Rig::new(
        CONFIG.version(version),
        Objects::with_servers(0).and_bootstrap(),
    )
}

/// For each operation, a client that is about to ask for it.
fn each_operation() -> [(Operation, Rig); 6] {
    let after = |call: fn(&mut Rig)| {
        let mut rig = Rig::registered_as(SENDING);
        call(&mut rig);
        rig
    };
    [
        (
            Operation::Register,
            Rig::new(CONFIG, Objects::with_servers(1)),
        ),
        (Operation::Update, after(|rig| rig.client.update())),
        (Operation::Deregister, after(|rig| rig.client.deregister())),
        (Operation::Send, after(|rig| send_total(rig, 1).unwrap())),
        (Operation::Bootstrap, bootstrapping(V1_1)),
        (Operation::BootstrapPack, bootstrapping(V1_2)),
    ]
}

#[test]
fn each_request_goes_again_with_the_echo() {
    for (echo, is_separate) in [("e", false), (LONG, false), (LONG, true)] {
        for (operation, mut rig) in each_operation() {
            let request = rig.take();
            let again = repeated(&mut rig, &request, echo, is_separate);
            assert_eq!(rig.next().packet, again.packet, "a copy has the Echo too");
            rig.tell(match operation {
                Operation::BootstrapPack => again
                    .response("2.05")
                    .body(SENML_JSON, crate::bootstrap::pack(1)),
                _ => again.success(),
            });
            assert!(!rig.has_failed(operation), "{:?}", rig.events);
            rig.has_said(match operation {
                Operation::Register => Event::Registered { server: 1 },
                Operation::Update => Event::Updated { server: 1 },
                Operation::Deregister => Event::Deregistered { server: 1 },
                Operation::Send => Event::Sent {
                    server: 1,
                    readings: 1,
                },
                Operation::BootstrapPack => Event::Bootstrapped,
                _ => Event::Bootstrapping,
            });
        }
    }
}

#[test]
fn a_second_challenge_is_a_failure() {
    for (operation, mut rig) in each_operation() {
        let request = rig.take();
        let again = repeated(&mut rig, &request, "one", false);
        rig.tell(challenge(&again, "two"));
        assert!(rig.has_failed(operation), "{operation}: {:?}", rig.events);
        assert!(rig.sent.iter().all(|it| it.line() != request.line()));
    }
}

#[test]
fn with_no_echo_it_is_a_failure_at_once() {
    for (operation, mut rig) in each_operation() {
        let request = rig.take();
        rig.tell(request.response("4.01"));
        assert!(rig.has_failed(operation), "{operation}: {:?}", rig.events);
        assert!(rig.sent.iter().all(|it| it.line() != request.line()));
    }
}

#[test]
fn an_echo_goes_to_no_other_server() {
    let mut rig = Rig::registered_with(CONFIG, Objects::with_servers(2));
    rig.client.update();
    let [first, second] = [(); 2].map(|()| rig.take());
    repeated(&mut rig, &first, "one", false);
    rig.tell(second.response("4.04"));
    let register = rig.take().is(REGISTER);
    assert_eq!((register.peer, register.number(ECHO)), (second.peer, None));
}

#[test]
fn each_block_of_a_send_may_be_challenged() {
    for block_size in [16, 1024] {
        let config = CONFIG.batch(4096, lwm2m_client::WhenFull::Refuse);
        let mut rig = Rig::registered_as(config.block_size(block_size));
        let note = "n".repeat(2 * block_size);
        rig.client
            .record(&rig.objects, Path::resource(33000, 0, 1), &*note, 0)
            .unwrap();
        rig.client.send(&rig.objects, 1).unwrap();
        let mut body = Vec::<u8>::new();
        while rig.client.batch_len() > 0 {
            let request = rig.take().is(SEND);
            let again = repeated(&mut rig, &request, LONG, false);
            body.extend(again.payload());
            rig.agree(&again);
        }
        assert_eq!(
            crate::senml::from_cbor(&body),
            format!(r#"/33000/0/1="{note}""#)
        );
    }
}

#[test]
fn each_block_of_a_pull_may_be_challenged() {
    let (mut rig, slot) = firmware::start();
    rig.set_uri(URI);
    for (echo, is_separate) in [("a", false), ("b", true), ("c", false), ("d", true)] {
        let request = rig.take();
        let again = repeated(&mut rig, &request, echo, is_separate);
        rig.tell(block(&again, &image(3)));
    }
    assert_eq!((rig.status(), &slot.borrow().image), ([2, 0], &image(3)));
}

fn begin_send(rig: &mut Rig) {
    rig.silence(SECOND);
    rig.client
        .sample(&rig.objects, Path::object(3), rig.now)
        .unwrap();
    rig.client.send(&rig.objects, 1).unwrap();
}

/// Takes one Send in blocks within so long, and gives the Request-Tag that they all have.
#[track_caller]
fn tag_of_send(rig: &mut Rig, time: u64) -> Option<Vec<u8>> {
    let messages = rig.run(time, Rig::agree);
    let tags: Vec<_> = (messages.iter().filter(|it| it.is_send()))
        .map(|it| it.packet.get_first_option(REQUEST_TAG).cloned())
        .collect();
    assert!(
        tags.len() > 1 && tags.iter().all(|it| *it == tags[0]),
        "{tags:?}"
    );
    assert_eq!(rig.client.batch_len(), 0);
    tags[0].clone()
}

fn tag_of_new_send(rig: &mut Rig) -> Option<Vec<u8>> {
    begin_send(rig);
    tag_of_send(rig, 0)
}

#[test]
fn bodies_whose_blocks_were_all_answered_at_once_need_no_tag() {
    let mut rig = Rig::registered_as(SENDING.block_size(16));
    assert_eq!(
        [(); 3].map(|()| tag_of_new_send(&mut rig)),
        [None, None, None]
    );
}

/// A block that may still be on its way must not join a later body. A tag whose blocks were all
/// answered at once may be used again (3.5.1).
#[test]
fn after_a_block_was_sent_twice_its_tag_is_not_used_again() {
    let mut rig = Rig::registered_as(SENDING.block_size(16));
    let mut used = Vec::new();
    for _ in 0..3 {
        begin_send(&mut rig);
        let first = rig.take();
        assert_eq!(rig.next().packet, first.packet);
        rig.agree(&first);
        used.push(tag_of_send(&mut rig, 0));
        assert!(!used.contains(&tag_of_new_send(&mut rig)), "{used:?}");
    }
    assert_eq!(used[0], None);
}

#[test]
fn after_a_block_got_no_response_its_tag_is_not_used_again() {
    let mut rig = Rig::registered_as(SENDING.block_size(16));
    begin_send(&mut rig);
    rig.answer(SEND, "EMPTY");
    assert_ne!(tag_of_send(&mut rig, 300 * SECOND), None);
    assert_ne!(tag_of_new_send(&mut rig), None);
}
