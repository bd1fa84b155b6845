//! A Disable across restarts, whatever the clock then says.

use lwm2m_client::{Event, Output};

use crate::bench::{Bench, CONFIG, DATE, Memory};
use crate::objects::Objects;
use crate::parts::*;

/// 2000-01-01, where many clocks start, in seconds after `DATE`.
const YEAR_2000: i64 = 946_684_800 - DATE;

fn dated() -> Bench {
    Bench::off(CONFIG, Objects::default(), Memory::default())
        .dated(0)
        .started()
}

/// One that is disabled from `DATE` on, for 30 s.
fn disabled() -> Bench {
    let mut bench = dated();
    assert_eq!(bench.ask(POST, "/1/0/4", None), CHANGED);
    bench
}

fn rebooted_at(old: &Bench, seconds: i64) -> Bench {
    old.flashed(Objects::default()).dated(seconds).started()
}

fn is_registered_at(bench: &mut Bench, now: u64) -> bool {
    bench.now = now;
    bench.settle();
    bench.is_registered()
}

#[test]
fn it_is_saved_before_its_execute_is_answered() {
    let mut bench = dated();
    bench.receive(SERVER, &request(POST, "/1/0/4", None).to_bytes().unwrap());
    loop {
        match bench.client.poll(&mut bench.objects, &mut bench.app, 0) {
            Output::Event(_) => {}
            Output::Save => break,
            other => panic!("before the save: {other:?}"),
        }
    }
    let saved = (bench.client).save(
        &mut bench.objects,
        &mut bench.app,
        &mut bench.storage,
        &mut bench.buffer,
    );
    assert!(saved.is_ok());
    assert!(!rebooted_at(&bench, 1).is_registered());
    assert_eq!(bench.settle().as_ref().map(code), Some(CHANGED));
}

#[test]
fn a_restored_one_is_told_and_never_lasts_longer_than_it_was() {
    for (date, seconds) in [(10, 20), (0, 30), (-1, 30), (-86_400, 30), (YEAR_2000, 30)] {
        let mut bench = rebooted_at(&disabled(), date);
        let event = Event::Disabled { server: 1, seconds };
        assert!(bench.events.contains(&event), "{date}: {:?}", bench.events);
        let end = u64::from(seconds) * 1000;
        assert!(!is_registered_at(&mut bench, end - 1), "{date}");
        assert!(is_registered_at(&mut bench, end), "{date}");
    }
}

#[test]
fn one_that_has_ended_does_not_come_back_with_a_wrong_date() {
    let lasts = [
        disabled(),
        rebooted_at(&disabled(), 10),
        rebooted_at(&disabled(), 500),
        rebooted_at(&disabled(), YEAR_2000),
    ];
    for (index, mut last) in lasts.into_iter().enumerate() {
        assert!(is_registered_at(&mut last, 30_000), "{index}");
        for date in [5, YEAR_2000] {
            let bench = rebooted_at(&last, date);
            assert!(bench.is_registered(), "{index} at {date}");
            assert!(
                !bench
                    .events
                    .iter()
                    .any(|it| matches!(it, Event::Disabled { .. }))
            );
        }
    }
}
