//! 5.xx and 4.29 ask for patience, and Max-Age says how much (RFC 7252, 5.9.3.4; RFC 8516).

use crate::bootstrap::REQUEST;
use crate::firmware::{self, image};
use crate::prelude::*;
use crate::pulls::{URI, block};
use crate::send::{SEND, SENDING, send_total};

/// A code, its Max-Age, and the seconds until the next try.
const CASES: [(&str, u32, u64); 4] = [
    ("5.03", 1000, 1000),
    ("4.29", 1000, 1000),
    ("5.03", 50_000, 50_000),
    ("4.29", u32::MAX, 86_400),
];

/// Refuses the next request, which must begin so.
#[track_caller]
fn put_off(rig: &mut Rig, start: &str, code: &str, max_age: u32) {
    let request = rig.take();
    assert!(request.line().starts_with(start), "{}", request.line());
    rig.tell(request.response(code).with(MaxAge, max_age));
}

/// Takes the network away and gives it back, which ends other waits.
fn reconnect(rig: &mut Rig) {
    rig.client.set_online(false);
    rig.poll();
    rig.client.set_online(true);
}

#[test]
fn a_register_waits_for_max_age() {
    for (code, max_age, wait) in CASES {
        let mut rig = Rig::new(CONFIG, Objects::with_servers(1));
        put_off(&mut rig, REGISTER, code, max_age);
        rig.silence(10 * SECOND);
        reconnect(&mut rig);
        assert_eq!(rig.next().is(REGISTER).at, wait * SECOND, "{code}");
    }
}

#[test]
fn a_short_max_age_does_not_shorten_the_retries() {
    for code in ["5.03", "4.29"] {
        let mut rig = Rig::new(CONFIG, Objects::with_servers(1));
        let messages = rig.run(1000 * SECOND, |rig, request| {
            rig.tell(request.response(code).with(MaxAge, 0))
        });
        assert_eq!(seconds(&messages, |_| true), [0, 60, 180, 420, 900]);
    }
}

#[test]
fn too_many_requests_is_no_reason_to_bootstrap() {
    for bootstraps_on_failure in [None, Some(true)] {
        let mut rig = Rig::new(CONFIG, Objects::with_servers(1).and_bootstrap());
        rig.objects.server(1).bootstraps_on_failure = bootstraps_on_failure;
        rig.answer(REGISTER, "4.29");
        assert_eq!(rig.next().is(REGISTER).at, 60 * SECOND);
        assert!(!rig.events.contains(&Event::Bootstrapping));
    }
}

#[test]
fn nothing_follows_an_update_before_max_age() {
    for (code, max_age, wait) in CASES {
        let mut rig = Rig::registered();
        rig.client.update();
        put_off(&mut rig, UPDATE, code, max_age);
        rig.silence(10 * SECOND);
        reconnect(&mut rig);
        let next = rig.next();
        assert!(next.is_register() || next.is_update());
        assert_eq!(next.at, wait * SECOND, "{code}");
    }
}

#[test]
fn a_bootstrap_request_waits_for_max_age() {
    for (code, max_age, wait) in CASES {
        let mut rig = Rig::new(CONFIG, Objects::with_servers(0).and_bootstrap());
        put_off(&mut rig, REQUEST, code, max_age);
        rig.silence(10 * SECOND);
        reconnect(&mut rig);
        assert_eq!(rig.next().is(REQUEST).at, wait * SECOND, "{code}");
    }
}

#[test]
fn a_send_goes_again_by_itself_after_max_age() {
    for config in [SENDING, SENDING.queue_mode(20)] {
        for (code, max_age, wait) in CASES {
            let mut rig = Rig::registered_as(config);
            send_total(&mut rig, 1).unwrap();
            put_off(&mut rig, SEND, code, max_age);
            let messages = rig.run(2 * DAY, Rig::agree);
            assert_eq!(seconds(&messages, Message::is_send), [wait], "{code}");
            assert_eq!(rig.client.batch_len(), 0);
        }
    }
}

#[test]
fn neither_a_new_send_nor_a_new_network_shortens_max_age() {
    let nudges: [fn(&mut Rig); 3] = [
        |rig| send_total(rig, 2).unwrap(),
        reconnect,
        |rig| rig.client.update(),
    ];
    for nudge in nudges {
        let mut rig = Rig::registered_as(SENDING);
        send_total(&mut rig, 1).unwrap();
        put_off(&mut rig, SEND, "5.03", 1000);
        let mut messages = rig.run(10 * SECOND, Rig::agree);
        nudge(&mut rig);
        messages.extend(rig.run(1000 * SECOND, Rig::agree));
        assert_eq!(seconds(&messages, Message::is_send).first(), Some(&1000));
        assert_eq!(rig.client.batch_len(), 0);
    }
}

#[test]
fn with_no_max_age_the_wait_of_a_send_doubles_until_one_is_taken() {
    for code in ["5.00", "5.03", "4.29"] {
        let mut rig = Rig::registered_as(SENDING);
        for total in [1, 2] {
            send_total(&mut rig, total).unwrap();
            let messages = rig.run(1000 * SECOND, |rig, request| match request.is_send() {
                true => rig.tell(request.response(code)),
                false => rig.agree(request),
            });
            let sends = seconds(&messages, Message::is_send);
            assert_eq!(gaps(&sends), [60, 120, 240, 480], "{code}");
            rig.run(1000 * SECOND, Rig::agree);
            assert_eq!(rig.client.batch_len(), 0);
        }
    }
}

#[test]
fn a_pull_goes_on_after_max_age() {
    for (code, max_age, wait) in CASES {
        for refused in [0, 2] {
            let (mut rig, slot) = firmware::start();
            rig.set_uri(URI);
            for _ in 0..refused {
                let request = rig.take();
                rig.tell(block(&request, &image(3)));
            }
            let request = rig.take();
            rig.tell(request.response(code).with(MaxAge, max_age));
            assert_eq!(rig.status(), [1, 0], "{code}");
            rig.client.set_online(false);
            rig.poll();
            rig.client.set_online(true);
            let messages = rig.run(2 * DAY, |rig, request| match request.peer == address(2) {
                true => rig.tell(block(request, &image(3))),
                false => rig.agree(request),
            });
            let requests = seconds(&messages, |it| it.peer == address(2));
            assert_eq!(requests, vec![wait; 4 - refused], "{code}");
            assert_eq!((rig.status(), &slot.borrow().image), ([2, 0], &image(3)));
        }
    }
}
