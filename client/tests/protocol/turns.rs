//! Nothing that is unfinished holds up the rest, or goes without a deadline.

use std::collections::VecDeque;

use lwm2m_client::WhenFull;

use crate::bootstrap::REQUEST;
use crate::prelude::*;
use crate::send::{SEND, send_total};

const SENDING: Config = CONFIG.batch(4096, WhenFull::Refuse);

fn registered(config: Config<'_>, lifetime: i64) -> Rig {
    let mut objects = Objects::with_servers(1);
    objects.server(1).lifetime = lifetime;
    Rig::registered_with(config, objects)
}

/// Takes everything for 400 s, with each answer so many seconds late.
fn answer_late(rig: &mut Rig, round_trip: u64) -> Vec<Message> {
    let mut all = Vec::<Message>::new();
    let mut waiting = VecDeque::new();
    while rig.now < 400 * SECOND {
        rig.wait(SECOND / 2);
        for request in rig.sent.drain(..) {
            if all.iter().all(|it| it.packet != request.packet) {
                waiting.push_back(request.clone());
                all.push(request);
            }
        }
        while waiting
            .front()
            .is_some_and(|it| it.at + round_trip * SECOND <= rig.now)
        {
            rig.agree(&waiting.pop_front().unwrap());
        }
    }
    all
}

#[track_caller]
fn stays_registered(messages: &[Message], lifetime: u64, now: u64) {
    let updates = [
        &[0],
        &*seconds(messages, Message::is_update),
        &[now / SECOND],
    ]
    .concat();
    assert!(
        gaps(&updates).iter().all(|&gap| gap < lifetime),
        "Updates at {updates:?}"
    );
    assert!(!messages.iter().any(Message::is_register));
}

#[test]
fn a_send_goes_between_updates_that_are_always_due() {
    let mut rig = registered(SENDING, 30);
    rig.silence(15 * SECOND - 1);
    rig.wait(1);
    send_total(&mut rig, 1).unwrap();
    let messages = answer_late(&mut rig, 16);
    let lines: Vec<_> = messages[..3].iter().map(Message::line).collect();
    assert_eq!(lines, [UPDATE, SEND, UPDATE]);
    rig.has_said(Event::Sent {
        server: 1,
        readings: 1,
    });
}

#[test]
fn updates_go_between_the_blocks_of_a_send() {
    let mut rig = registered(SENDING.block_size(32), 30);
    rig.silence(SECOND);
    for at in 0..40 {
        rig.client.record(&rig.objects, TOTAL, 7, at).unwrap();
    }
    rig.client.send(&rig.objects, 1).unwrap();
    let messages = answer_late(&mut rig, 5);
    stays_registered(&messages, 30, rig.now);
    let blocks: Vec<_> = messages.iter().filter(|it| it.is_send()).collect();
    assert!(blocks.len() > 10);
    assert!(
        blocks
            .iter()
            .map(|it| it.block(Block1).unwrap().0)
            .eq(0..blocks.len())
    );
    let body: Vec<_> = blocks.iter().flat_map(|it| it.payload().to_vec()).collect();
    assert_eq!(crate::senml::from_cbor(&body).split(' ').count(), 40);
    rig.has_said(Event::Sent {
        server: 1,
        readings: 40,
    });
}

#[test]
fn updates_go_between_sends_that_never_end() {
    let mut rig = registered(SENDING, 30);
    for total in 0..40 {
        send_total(&mut rig, total).unwrap();
        rig.now += 1;
    }
    let messages = answer_late(&mut rig, 5);
    stays_registered(&messages, 30, rig.now);
    assert_eq!(rig.client.batch_len(), 0);
}

fn separate(request: &Message) -> Message {
    request.success().of_kind(Confirmable).with_id(0x7000)
}

#[test]
fn updates_go_on_while_the_response_to_a_send_is_awaited() {
    let mut rig = registered(SENDING, 60);
    send_total(&mut rig, 1).unwrap();
    let send = rig.answer(SEND, "EMPTY");
    let messages = rig.run(200 * SECOND, Rig::agree);
    stays_registered(&messages, 60, rig.now);
    assert!(!messages.iter().any(Message::is_send));
    rig.tell(separate(&send));
    rig.take().is("EMPTY");
    rig.has_said(Event::Sent {
        server: 1,
        readings: 1,
    });
}

#[test]
fn a_send_whose_response_never_comes_goes_again_and_the_registration_lasts() {
    let mut rig = registered(SENDING, 60);
    send_total(&mut rig, 1).unwrap();
    rig.answer(SEND, "EMPTY");
    let messages = rig.run(400 * SECOND, Rig::agree);
    stays_registered(&messages, 60, rig.now);
    assert_eq!(seconds(&messages, Message::is_send), [247]);
    assert_eq!(rig.client.batch_len(), 0);
}

#[test]
fn a_send_goes_while_the_response_to_an_update_is_awaited() {
    let mut rig = Rig::registered_as(SENDING);
    rig.client.update();
    let update = rig.answer(UPDATE, "EMPTY");
    send_total(&mut rig, 1).unwrap();
    rig.run(10 * SECOND, Rig::agree);
    assert_eq!(
        rig.events,
        [Event::Sent {
            server: 1,
            readings: 1
        }]
    );
    rig.tell(separate(&update));
    rig.has_said(Event::Updated { server: 1 });
}

#[test]
fn a_bootstrap_server_that_falls_silent_fails_whatever_became_of_the_request() {
    for answer in [None, Some("EMPTY"), Some("2.04")] {
        let mut rig = Rig::new(CONFIG, Objects::with_servers(0).and_bootstrap());
        let request = rig.take().is(REQUEST);
        if let Some(code) = answer {
            rig.tell(request.response(code));
        }
        rig.silence(SECOND);
        rig.ask(message("DELETE /1").by(0)).is("2.02");
        while !rig.has_failed(Operation::Bootstrap) {
            rig.now = rig.deadline.expect("a deadline, while it bootstraps");
            rig.poll();
        }
        assert_eq!(rig.now, (1 + 247) * SECOND, "{answer:?}");
        rig.sent.clear();
        assert_ne!(rig.next().is(REQUEST).id(), request.id());
    }
}
