//! A reading gets the right date, or none.

use std::ops::Range;

use lwm2m_client::Suspension;
use lwm2m_runtime::ErrorKind;
use lwm2m_testing::MemoryStorage;

use crate::prelude::*;

/// Records minutes with no date, on a clock that was zero at the first of them.
fn record_undated(rig: &mut Rig, minutes: Range<u32>) {
    for minute in minutes.clone() {
        rig.now = u64::from(minute - minutes.start) * MINUTE;
        (rig.client)
            .record_all(&rig.objects, &probes(minute), rig.now)
            .unwrap();
    }
}

fn start_clock_at(rig: &mut Rig, minute: u32) {
    (rig.client).set_date(Timestamp::unix(DATE + i64::from(minute) * 60), 0);
}

#[test]
fn a_suspension_is_no_restart() {
    let (flash, buffer) = (Flash::small(16), &mut [0; 512]);
    let place = &mut Suspension::new(MemoryStorage::default(), "1");
    for minute in 0..=5 {
        let mut rig = Rig::boot(&flash, Refuse);
        rig.now = u64::from(minute) * MINUTE;
        (rig.client).resume(&mut rig.objects, &mut (), place, buffer, rig.now);
        rig.client.spend_suspension(place);
        (rig.client)
            .record_all(&rig.objects, &probes(minute), rig.now)
            .unwrap();
        rig.client.set_online(minute == 5);
        rig.run();
        if minute == 5 {
            start_clock_at(&mut rig, 0);
            rig.send(1);
            assert_eq!(rig.numbers(1), of_minutes(0..6));
        } else {
            (rig.client)
                .suspend(&mut rig.objects, &mut (), place, buffer, rig.now)
                .unwrap();
        }
    }
}

#[test]
fn each_boot_dates_its_own_readings_and_no_others() {
    let flash = Flash::small(16);
    for (minutes, learns_date) in [
        (0..12, false),
        (12..30, true),
        (30..31, false),
        (31..35, true),
        (35..40, false),
    ] {
        let mut rig = Rig::boot(&flash, Refuse);
        record_undated(&mut rig, minutes.clone());
        if learns_date {
            start_clock_at(&mut rig, minutes.start);
            rig.run();
        }
    }
    let mut rig = Rig::boot_with(flash.clone(), Refuse, CONFIG, 2);
    record_undated(&mut rig, 40..42);
    start_clock_at(&mut rig, 40);
    rig.run();
    for server in [1, 2] {
        rig.client.send(&rig.objects, server).unwrap();
    }
    rig.run();
    let dated = [12..30, 31..35, 40..42].map(of_minutes).concat();
    assert_eq!((rig.numbers(1), rig.numbers(2)), (dated.clone(), dated));
    assert_eq!(
        (rig.dropped(Cause::Undated), rig.client.batch_len()),
        (54, 0)
    );
}

#[test]
fn what_only_one_server_has_had_by_its_age_is_counted_after_a_restart() {
    let flash = Flash::small(4);
    let mut rig = Rig::boot_with(flash.clone(), Refuse, CONFIG, 2);
    record_undated(&mut rig, 0..2);
    rig.deaf.insert(2);
    rig.send(2);
    rig.send(1);
    assert_eq!((rig.rows(1).len(), rig.client.batch_len()), (6, 6));

    let mut rig = Rig::boot_with(flash, Refuse, CONFIG, 2);
    rig.run();
    assert_eq!(
        (rig.dropped(Cause::Undated), rig.client.batch_len()),
        (6, 0)
    );
}

#[test]
fn a_later_date_does_not_move_readings() {
    let mut rig = Rig::boot(&Flash::small(4), Refuse);
    record_undated(&mut rig, 0..2);
    start_clock_at(&mut rig, 0);
    (rig.client)
        .record_all(&rig.objects, &probes(2), 2 * MINUTE)
        .unwrap();
    start_clock_at(&mut rig, 1000);
    rig.send(1);
    assert_eq!(rig.numbers(1), of_minutes(0..3));
}

#[test]
fn the_date_is_noted_with_no_network() {
    let flash = Flash::small(4);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.client.set_online(false);
    record_undated(&mut rig, 0..2);
    start_clock_at(&mut rig, 0);
    rig.run();
    let mut rig = Rig::boot(&flash, Refuse);
    rig.send(1);
    assert_eq!(rig.numbers(1), of_minutes(0..2));
}

#[test]
fn a_date_that_comes_between_two_blocks_starts_the_send_again() {
    let mut rig = Rig::boot_with(Flash::small(4), Refuse, CONFIG.block_size(32), 1);
    record_undated(&mut rig, 0..10);
    rig.run();
    rig.client.send(&rig.objects, 1).unwrap();
    assert!(rig.exchange() && rig.exchange());
    start_clock_at(&mut rig, 0);
    rig.run();
    assert_eq!(rig.numbers(1), of_minutes(0..10));
}

#[test]
fn a_date_that_senml_cannot_carry_is_refused() {
    let mut rig = Rig::boot(&Flash::small(2), Refuse);
    for date in [
        Timestamp::relative(-5),
        Timestamp::unix(1000),
        Timestamp::unix(1 << 33),
    ] {
        assert_eq!(
            rig.client.record_dated(&rig.objects, &probes(0), date),
            Err(Error::InvalidReading(probe(0), ErrorKind::TimeOutOfRange))
        );
    }
}
