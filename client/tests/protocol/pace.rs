//! Whatever a peer answers, tries grow further apart, and the radio sleeps in between.

use lwm2m_client::{Format, Retries};
use lwm2m_runtime::{Lwm2mObject, ObjectSet};

use crate::bootstrap::REQUEST;
use crate::prelude::*;
use crate::secure::{SEAL, secured, start};
use crate::send::{SENDING, send_total};

const HOUR: u64 = 3600 * SECOND;

fn refusal(request: &Message, code: &str) -> Message {
    match code {
        "Reset" => request.reset(),
        _ => request.response(code),
    }
}

/// One whose Update is due 15 s after each Register.
fn short_lived(config: Config<'_>) -> Rig {
    let mut rig = Rig::new(config, Objects::with_servers(1));
    rig.objects.server(1).lifetime = 30;
    rig
}

fn refuse_updates(rig: &mut Rig, time: u64, code: &str) -> Vec<Message> {
    rig.run(time, |rig, request| match request.is_update() {
        true => rig.tell(refusal(request, code)),
        false => rig.agree(request),
    })
}

#[test]
fn a_server_that_takes_only_registers_gets_few_datagrams() {
    let codes = ["5.03", "4.04", "Reset"];
    for (to_send, to_update) in codes
        .into_iter()
        .flat_map(|it| codes.map(|other| (it, other)))
    {
        let mut rig = Rig::registered_as(SENDING.queue_mode(20));
        send_total(&mut rig, 1).unwrap();
        let day = rig.run(DAY, |rig, request| match request {
            _ if request.is_send() => rig.tell(refusal(request, to_send)),
            _ if request.is_update() => rig.tell(refusal(request, to_update)),
            _ => rig.agree(request),
        });
        assert!(day.len() <= 100, "{to_send} and {to_update}: {}", day.len());
        assert!(rig.radio_time < HOUR, "{to_send} and {to_update}");

        rig.run(2 * DAY, Rig::agree);
        send_total(&mut rig, 2).unwrap();
        rig.run(HOUR, Rig::agree);
        assert_eq!((rig.client.batch_len(), rig.dropped()), (0, 0));
    }
}

#[test]
fn each_further_refused_update_doubles_the_wait_for_a_register() {
    for code in ["5.03", "4.04", "Reset"] {
        let messages = refuse_updates(&mut short_lived(CONFIG), HOUR, code);
        let registers = seconds(&messages, Message::is_register);
        assert_eq!(gaps(&registers), [15, 120, 240, 480, 960], "{code}");
    }
}

#[test]
fn each_further_unanswered_update_doubles_it_too() {
    let messages = short_lived(CONFIG).run(HOUR, |rig, request| {
        if request.is_register() {
            rig.agree(request);
        }
    });
    let gaps = gaps(&seconds(&messages, Message::is_register));
    assert!(gaps[0] <= 15 + 93, "{gaps:?}");
    assert_eq!(gaps[1..], [120, 240, 480, 960]);
}

/// Waits of 10 s, and the longest that each pause lets them grow.
fn capped_retries() -> [(Retries, u64); 2] {
    [(100, 640), (1000, 1000)].map(|(pause, longest)| {
        (
            Retries {
                wait: 10,
                pause,
                ..Retries::STANDARD
            },
            longest,
        )
    })
}

#[test]
fn the_wait_for_a_register_ends_at_the_pause_or_64_waits() {
    for (retries, longest) in capped_retries() {
        let messages = refuse_updates(&mut short_lived(CONFIG.retries(retries)), 2 * HOUR, "4.04");
        let gaps = gaps(&seconds(&messages, Message::is_register));
        assert_eq!(gaps[..9], [15, 20, 40, 80, 160, 320, 640, longest, longest]);
    }
}

#[test]
fn an_update_that_succeeds_starts_the_waits_anew() {
    let mut rig = short_lived(CONFIG);
    let messages = refuse_updates(&mut rig, 380 * SECOND, "4.04");
    assert_eq!(seconds(&messages, Message::is_register), [0, 15, 135, 375]);
    rig.run(15 * SECOND, Rig::agree);
    let messages = refuse_updates(&mut rig, 200 * SECOND, "4.04");
    assert_eq!(seconds(&messages, Message::is_register), [405, 525]);
}

#[test]
fn a_send_that_succeeds_does_not_make_up_for_a_refused_update() {
    let messages = short_lived(SENDING).run(HOUR, |rig, request| {
        match request.is_update() {
            true => rig.tell(request.response("4.04")),
            false => rig.agree(request),
        }
        if request.is_register() {
            send_total(rig, 1).unwrap();
        }
    });
    let registers = seconds(&messages, Message::is_register);
    assert_eq!(gaps(&registers), [15, 120, 240, 480, 960]);
    assert_eq!(seconds(&messages, Message::is_send), registers);
}

#[test]
fn a_server_that_observes_again_and_answers_no_notification_waits_longer_each_time() {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(1));
    let messages = rig.run(HOUR, |rig, request| {
        if request.is_update() {
            rig.agree(request);
        } else if request.is_register() {
            rig.agree(request);
            rig.ask(message("PUT /33000/0/0?pmax=10")).is("2.04");
            rig.observe(read("/33000/0/0", TEXT), "t");
            // Its success says nothing of notifications.
            rig.client.update();
        }
    });
    let gaps = gaps(&seconds(&messages, Message::is_register));
    assert!(gaps[0] <= 10 + 93, "{gaps:?}");
    assert_eq!(gaps[1..], [120, 240, 480, 960]);
}

#[test]
fn a_server_that_closes_each_connection_waits_longer_each_time() {
    let mut rig = start(secured(Objects::with_servers(1), 0));
    let messages = rig.run(HOUR, |rig, request| {
        if request.line() == "GET /hello" {
            rig.tell(request.response("2.05"));
        } else if request.is_register() {
            rig.tell(request.created().with(SEAL, 1));
            rig.deliver(request.peer, &[21, 0xFE, 0]);
        }
    });
    let registers = seconds(&messages, Message::is_register);
    assert_eq!(gaps(&registers), [2, 120, 240, 480, 960]);
}

#[test]
fn an_unanswered_send_goes_again_at_once_and_then_ever_later_asleep() {
    let mut rig = Rig::registered_as(SENDING.queue_mode(20));
    send_total(&mut rig, 1).unwrap();
    let day = rig.run(DAY, |rig, request| {
        if !request.is_send() {
            rig.agree(request);
        }
    });
    let gaps = gaps(&seconds(&day, Message::is_send));
    assert!(
        gaps[0] <= 93 && gaps[..8].is_sorted_by(|a, b| a < b),
        "{gaps:?}"
    );
    assert!(
        day.len() <= 150 && rig.radio_time < HOUR,
        "{} datagrams",
        day.len()
    );
    rig.run(2 * DAY, Rig::agree);
    rig.has_said(Event::Sent {
        server: 1,
        readings: 1,
    });
}

#[test]
fn a_send_that_is_refused_for_good_is_not_repeated_by_itself() {
    for code in ["4.00", "4.04", "Reset"] {
        let mut rig = Rig::registered_as(SENDING);
        send_total(&mut rig, 1).unwrap();
        let messages = rig.run(3 * DAY, |rig, request| match request.is_send() {
            true => rig.tell(refusal(request, code)),
            false => rig.agree(request),
        });
        assert_eq!(seconds(&messages, Message::is_send), [0], "{code}");
        rig.client.restart();
        rig.run(0, Rig::agree);
        rig.has_said(Event::Sent {
            server: 1,
            readings: 1,
        });
    }
}

#[test]
fn a_value_that_its_format_cannot_carry_lets_the_radio_sleep() {
    #[derive(Lwm2mObject)]
    #[lwm2m(id = 33001)]
    struct Gauge {
        #[lwm2m(id = 0)]
        level: f64,
    }
    #[derive(ObjectSet)]
    struct Gauges {
        gauge: Gauge,
    }

    for level in [f64::NAN, f64::INFINITY] {
        for request in [
            read("/33001/0/0", SENML_JSON),
            read("/33001/0", JSON),
            read_composite("/33001/0/0"),
        ] {
            let config = Config::with_server("meter", "coap://1.example").queue_mode(20);
            let client = client(config, &[Format::SENML_JSON, Format::JSON]);
            let mut rig = Rig::around(
                client,
                Gauges {
                    gauge: Gauge { level: 1.0 },
                },
            );
            rig.run(0, Rig::agree);
            rig.ask(message("PUT /33001/0?pmin=10&pmax=21600"))
                .is("2.04");
            rig.observe(request, "t");
            rig.objects.gauge.level = level;
            let day = rig.run(DAY, Rig::agree);
            assert!(day.len() <= 12, "{level}: {} datagrams", day.len());
            assert!(
                rig.radio_time < 300 * SECOND,
                "{level}: awake for {} ms",
                rig.radio_time
            );
        }
    }
}

#[test]
fn a_failed_bootstrap_does_not_cut_a_servers_pause_short() {
    for bootstraps_on_failure in [None, Some(true)] {
        for code in [None, Some("5.03"), Some("4.00"), Some("2.04")] {
            let mut rig = Rig::new(
                CONFIG.queue_mode(20),
                Objects::with_servers(1).and_bootstrap(),
            );
            rig.objects.server(1).bootstraps_on_failure = bootstraps_on_failure;
            let messages = rig.run(2 * DAY, |rig, request| {
                if let Some(code) = code.filter(|_| request.peer == address(0)) {
                    rig.tell(request.response(code));
                }
            });
            let registers = seconds(&messages, Message::is_register);
            assert_eq!(registers.len(), 10, "{code:?}");
            assert!(gaps(&registers)[4] >= 86_400, "{code:?}: {registers:?}");
            assert!(messages.iter().any(|it| it.line() == REQUEST));
            assert!(messages.len() <= 400, "{code:?}: {}", messages.len());
            assert!(rig.radio_time < 3 * HOUR, "{code:?}: {} ms", rig.radio_time);
        }
    }
}

#[test]
fn the_wait_between_bootstraps_ends_at_the_pause_or_64_waits() {
    for (retries, longest) in capped_retries() {
        let mut rig = Rig::new(
            CONFIG.retries(retries),
            Objects::with_servers(0).and_bootstrap(),
        );
        let messages = rig.run(2 * HOUR, |rig, request| rig.tell(request.response("4.03")));
        let gaps = gaps(&seconds(&messages, |_| true));
        assert_eq!(gaps[..9], [10, 20, 40, 80, 160, 320, 640, longest, longest]);
    }
}

#[test]
fn a_failed_save_is_tried_again_after_a_wait_that_doubles() {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(1));
    rig.load(&Memory::default());
    rig.answer(REGISTER, "2.01");
    rig.memory.is_broken = true;
    rig.ask(write("/33000/0/1", TEXT, "kept")).is("5.00");

    let mut tries = vec![0];
    while tries.len() < 6 {
        let saves = rig.memory.saves;
        rig.run(rig.deadline.unwrap() - rig.now, Rig::agree);
        tries.extend((rig.memory.saves > saves).then_some(rig.now));
        assert!(rig.now < DAY, "saves at {tries:?}");
    }
    assert!(gaps(&tries).is_sorted_by(|a, b| 2 * a == *b), "{tries:?}");
    rig.run(DAY - rig.now, Rig::agree);
    assert!(rig.memory.saves <= 50, "{} saves", rig.memory.saves);

    rig.memory.is_broken = false;
    rig.run(DAY, Rig::agree);
    let mut rebooted = Rig::new(CONFIG, Objects::with_servers(1));
    rebooted.load(&rig.memory);
    assert_eq!(rebooted.objects.meter.note, "kept");
}
