//! Each reading and stored notification is delivered, still held, or counted in a `Dropped`.

use lwm2m_client::{Error, WhenFull};

use crate::bootstrap::{REQUEST, finish};
use crate::prelude::*;
use crate::send::{SEND, SENDING, send_total};

#[test]
fn of_readings_with_one_path_and_time_the_newest_is_kept_and_the_rest_are_counted() {
    for count in [2, 5, 20] {
        let mut rig = Rig::registered_as(SENDING);
        for total in 1..=count {
            rig.client.record(&rig.objects, TOTAL, total, 0).unwrap();
        }
        rig.client.send(&rig.objects, 1).unwrap();
        assert_eq!(
            rig.answer(SEND, "2.04").values(),
            format!("/33000/0/0={count}")
        );
        rig.has_said(Event::Sent {
            server: 1,
            readings: 1,
        });
        assert_eq!(
            (rig.dropped(), rig.client.batch_len()),
            (count as usize - 1, 0)
        );
    }
}

#[test]
fn a_sample_replaces_only_what_has_its_paths_and_its_time() {
    let mut rig = Rig::registered_as(SENDING);
    let battery = Path::resource(3, 0, 9);
    rig.silence(SECOND);
    for (path, at) in [(battery, 0), (battery, SECOND), (TOTAL, SECOND)] {
        rig.client.record(&rig.objects, path, 7, at).unwrap();
    }
    rig.client
        .sample(&rig.objects, Path::object(3), SECOND)
        .unwrap();
    rig.client.send(&rig.objects, 1).unwrap();
    let values = rig.answer(SEND, "2.04").values();
    let mut values: Vec<_> = values.split(' ').collect();
    values.sort_unstable();
    assert_eq!(
        values.join(" "),
        r#"/3/0/0="Acme" /3/0/11/0=0 /3/0/16="U" /3/0/9=7@-1 /3/0/9=80 /33000/0/0=7"#
    );
    assert_eq!(rig.dropped(), 1);
}

#[test]
fn the_twin_of_a_reading_that_is_on_its_way_arrives_too() {
    let mut rig = Rig::registered_as(SENDING);
    send_total(&mut rig, 1).unwrap();
    let first = rig.take();
    send_total(&mut rig, 2).unwrap();
    rig.agree(&first);
    assert_eq!(rig.answer(SEND, "2.04").values(), "/33000/0/0=2");
    assert_eq!(
        (first.values().as_str(), rig.client.batch_len()),
        ("/33000/0/0=1", 0)
    );
}

#[test]
fn all_that_a_full_batch_drops_between_two_polls_is_counted() {
    let mut rig = Rig::registered_as(CONFIG.batch(100, WhenFull::DropOldest));
    rig.silence(SECOND);
    for at in 0..50 {
        rig.client.record(&rig.objects, TOTAL, 7, at).unwrap();
    }
    rig.poll();
    assert!(rig.client.batch_len() < 10);
    assert_eq!(rig.dropped() + rig.client.batch_len(), 50);
}

/// Has so many observations of the total miss so many changes.
fn after_an_outage(config: Config<'_>, query: &str, observations: usize, changes: u32) -> Rig {
    let mut rig = Rig::registered_as(config);
    for token in 0..observations {
        rig.observe(
            read(&format!("/33000/0/0?{query}"), TEXT),
            &token.to_string(),
        );
    }
    rig.client.set_online(false);
    (1..=changes).for_each(|total| rig.count(total));
    rig.client.set_online(true);
    rig
}

fn delivered(rig: &mut Rig) -> usize {
    let messages = rig.run(100 * SECOND, Rig::agree);
    messages.iter().filter(|it| it.line() == "2.05").count()
}

#[test]
fn all_that_a_full_history_drops_is_counted() {
    let mut rig = after_an_outage(CONFIG.history(1024), "", 8, 100);
    let delivered = delivered(&mut rig);
    assert!((8..100).contains(&delivered));
    assert_eq!(delivered + rig.dropped(), 800);
}

#[test]
fn what_hqmax_drops_is_counted() {
    for observations in [1, 4] {
        let config = CONFIG.history(4096).version(V1_2);
        let mut rig = after_an_outage(config, "hqmax=2", observations, 10);
        assert_eq!(
            (delivered(&mut rig), rig.dropped()),
            (2 * observations, 8 * observations)
        );
    }
}

#[test]
fn many_drops_in_one_step_crowd_out_no_other_event() {
    let mut rig = after_an_outage(CONFIG.history(4096), "", 8, 3);
    rig.answer(UPDATE, "4.04");
    rig.answer(REGISTER, "2.01");
    assert_eq!((delivered(&mut rig), rig.dropped()), (0, 24));
    rig.has_said(failed(1, Operation::Update, Cause::Code(0x84)));
    rig.has_said(Event::Registered { server: 1 });
}

#[test]
fn drops_that_wait_for_a_poll_crowd_out_no_other_event() {
    let mut rig = Rig::registered_as(CONFIG.batch(100, WhenFull::DropOldest));
    rig.silence(SECOND);
    rig.client.update();
    let update = rig.take();
    for at in 0..50 {
        rig.client.record(&rig.objects, TOTAL, 7, at).unwrap();
    }
    rig.agree(&update);
    rig.has_said(Event::Updated { server: 1 });
}

/// A batch that is full of what server 2 has acknowledged, and server 1 has not.
fn owing_to_a_dead_server() -> Rig {
    let mut objects = Objects::with_servers(2).and_bootstrap();
    objects.grant([33000, 0], 2, &[(1, 1)]);
    let mut rig = Rig::registered_with(CONFIG.batch(100, WhenFull::Refuse), objects);
    while send_total(&mut rig, 7).is_ok() {
        rig.client.send(&rig.objects, 2).unwrap();
        rig.run(SECOND, |rig, request| {
            if request.peer == address(2) {
                rig.agree(request);
            }
        });
    }
    assert_eq!(
        rig.client.record(&rig.objects, TOTAL, 7, rig.now),
        Err(Error::BatchFull)
    );
    rig
}

#[track_caller]
fn has_room_and_repeats_nothing(rig: &mut Rig) {
    rig.run(SECOND, Rig::agree);
    assert_eq!(rig.client.batch_len(), 0);
    rig.client.record(&rig.objects, TOTAL, 8, rig.now).unwrap();
    rig.client.send(&rig.objects, 2).unwrap();
    assert_eq!(rig.answer(SEND, "2.04").values(), "/33000/0/0=8");
}

#[test]
fn what_is_owed_only_to_a_server_that_a_bootstrap_removes_goes() {
    let mut rig = owing_to_a_dead_server();
    rig.client.bootstrap();
    rig.answer(REQUEST, "2.04");
    rig.ask(message("DELETE /0/1").by(0)).is("2.02");
    finish(&mut rig).is("2.04");
    has_room_and_repeats_nothing(&mut rig);
}

#[test]
fn what_is_owed_only_to_a_server_that_the_application_removes_goes() {
    let mut rig = owing_to_a_dead_server();
    rig.objects.security.remove(&1);
    rig.objects.servers.remove(&0);
    has_room_and_repeats_nothing(&mut rig);
}

#[test]
fn what_is_owed_to_a_server_outlasts_a_failed_bootstrap_that_had_removed_it() {
    let mut rig = owing_to_a_dead_server();
    let owed = rig.client.batch_len();
    rig.client.bootstrap();
    rig.answer(REQUEST, "2.04");
    rig.ask(message("DELETE /0/1").by(0)).is("2.02");
    let messages = rig.run(300 * SECOND, |rig, request| {
        if request.peer != address(0) {
            rig.agree(request);
        }
    });
    let sends: Vec<_> = messages.iter().filter(|it| it.is_send()).collect();
    assert!(sends.iter().all(|it| it.peer == address(1)));
    let readings = sends.iter().map(|it| it.values().split(' ').count());
    assert_eq!((readings.sum(), rig.client.batch_len()), (owed, 0));
}
