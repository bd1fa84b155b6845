//! Readings stay until their servers have acknowledged them.

use lwm2m_runtime::ErrorKind;

use crate::prelude::*;

#[test]
fn what_was_given_goes_again_after_a_restart_and_the_rest_waits() {
    let flash = Flash::small(8);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.deaf.insert(1);
    rig.record_all(0..20);
    rig.send(1);
    rig.record_all(20..25);

    let mut rig = Rig::boot(&flash, Refuse);
    assert_eq!(rig.client.batch_len(), 75);
    rig.run();
    assert_eq!(rig.numbers(1), of_minutes(0..20));
    assert!(rig.events.contains(&Event::Sent {
        server: 1,
        readings: 60
    }));

    let mut rig = Rig::boot(&flash, Refuse);
    rig.run();
    assert_eq!((rig.numbers(1), rig.client.batch_len()), (vec![], 15));
    rig.send(1);
    assert_eq!(rig.numbers(1), of_minutes(20..25));
    assert_eq!(Rig::boot(&flash, Refuse).client.batch_len(), 0);
}

#[test]
fn a_reading_waits_for_each_of_seven_servers() {
    let flash = Flash::new::<32, 256>(32, true);
    let boot = || Rig::boot_with(flash.clone(), Refuse, CONFIG, 7);
    let mut rig = boot();
    rig.deaf.extend(1..=7);
    for server in 1..=7 {
        rig.record(server - 1).unwrap();
        rig.send(server as u16);
    }
    for server in (1..=7).rev() {
        let mut rig = boot();
        assert_ne!(rig.client.batch_len(), 0);
        rig.deaf.extend(1..server);
        rig.run();
        assert_eq!(rig.sends.keys().collect::<Vec<_>>(), [&server]);
        assert_eq!(rig.numbers(server), of_minutes(0..server.into()));
    }
    assert_eq!(boot().client.batch_len(), 0);
}

#[test]
fn what_only_a_removed_server_waits_for_goes() {
    let flash = Flash::small(4);
    let mut rig = Rig::boot_with(flash.clone(), Refuse, CONFIG, 2);
    rig.deaf.insert(2);
    rig.record_all(0..5);
    rig.send(2);
    rig.send(1);
    assert_eq!(rig.client.batch_len(), 15);
    Rig::boot(&flash, Refuse).run();
    assert_eq!(Rig::boot(&flash, Refuse).client.batch_len(), 0);
}

#[test]
fn a_server_gets_only_what_it_may_read() {
    let mut rig = Rig::boot_with(Flash::usual(2), Refuse, CONFIG.block_size(64), 2);
    rig.objects.access.get_mut(&1).unwrap().rights.clear();
    rig.record_all(0..50);
    rig.send(2);
    let readable: Vec<_> = (0..150).filter(|it| it % 3 != 1).collect();
    assert_eq!((rig.numbers(2), rig.sends[&2].len()), (readable, 1));
    assert_eq!(rig.dropped(Cause::NotReadable), 50);
}

#[test]
fn any_number_of_instances_may_be_gone() {
    let mut rig = Rig::boot(&Flash::usual(2), Refuse);
    for at in [0, 1000] {
        (rig.client)
            .sample(&rig.objects, Path::object(3303), at)
            .unwrap();
    }
    rig.objects.probes.retain(|&id, _| id == 3);
    rig.send(1);
    let names: Vec<_> = rig.rows(1).into_iter().map(|it| it.0).collect();
    assert_eq!(names, ["/3303/3/5700"; 2]);
    assert_eq!(
        (rig.dropped(Cause::NotReadable), rig.client.batch_len()),
        (14, 0)
    );
}

#[test]
fn a_full_journal_refuses_and_can_still_be_emptied_across_restarts() {
    let flash = Flash::small(3);
    let mut next = 0;
    for _ in 0..4 {
        let (mut rig, first) = (Rig::boot(&flash, Refuse), next);
        while rig.record(next).is_ok() {
            next += 1;
        }
        assert_eq!(rig.record(next), Err(Error::BatchFull));
        assert!(next - first >= 12, "{first}..{next}");
        rig.deaf.insert(1);
        rig.send(1);

        let mut rig = Rig::boot(&flash, Refuse);
        rig.run();
        assert_eq!(rig.numbers(1), of_minutes(first..next));
        assert!(
            !rig.events
                .iter()
                .any(|it| matches!(it, Event::Dropped { .. }))
        );
    }
}

#[test]
fn send_fails_for_as_long_as_a_restart_would_forget_it() {
    let flash = Flash::small(2);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.record_all(0..2);
    rig.run();
    flash.cut_power_after(0, 1);
    for _ in 0..2 {
        assert_eq!(rig.client.send(&rig.objects, 1), Err(Error::JournalFailed));
    }
    flash.restore_power();
    assert_eq!(rig.client.send(&rig.objects, 1), Ok(()));

    let mut rig = Rig::boot(&flash, Refuse);
    rig.run();
    assert_eq!(rig.numbers(1), of_minutes(0..2));
}

#[test]
fn a_delivery_that_cannot_be_noted_outlasts_a_suspension() {
    let flash = Flash::small(2);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.record_all(0..2);
    rig.run();
    rig.client.send(&rig.objects, 1).unwrap();
    flash.cut_power_after(0, 1);
    rig.run();
    assert_eq!(rig.numbers(1), of_minutes(0..2));
    rig.client.set_online(false);
    let (retained, buffer) = (&mut [0; 512], &mut [0; 512]);
    let place = &mut lwm2m_client::Suspension::new(lwm2m_flash::RetainedRam::new(retained), "1");
    (rig.client)
        .suspend(&mut rig.objects, &mut (), place, buffer, rig.now)
        .unwrap();
    flash.restore_power();

    let mut next = Rig::boot(&flash, Refuse);
    assert_eq!(next.client.batch_len(), 6);
    assert!((next.client).resume(&mut next.objects, &mut (), place, buffer, rig.now));
    assert_eq!(next.client.batch_len(), 0);
}

#[test]
fn what_a_full_journal_drops_is_counted_once_even_if_no_poll_came_before_the_restart() {
    let flash = Flash::small(3);
    for minute in 0..100 {
        Rig::boot(&flash, DropOldest).record(minute).unwrap();
    }
    let mut rig = Rig::boot(&flash, DropOldest);
    rig.send(1);
    let dropped = rig.dropped(Cause::NoRoom) as u32;
    assert!(dropped > 200 && dropped < 270, "{dropped}");
    assert_eq!(rig.numbers(1), (dropped..300).collect::<Vec<_>>());

    let mut rig = Rig::boot(&flash, DropOldest);
    rig.run();
    assert_eq!(rig.dropped(Cause::NoRoom), 0);
}

#[test]
fn a_send_whose_page_is_dropped_between_two_blocks_starts_again() {
    let mut rig = Rig::boot_with(Flash::small(3), DropOldest, CONFIG.block_size(32), 1);
    rig.record_all(0..20);
    rig.run();
    rig.client.send(&rig.objects, 1).unwrap();
    assert!(rig.exchange() && rig.exchange());
    rig.record_all(20..30);
    rig.send(1);
    let dropped = rig.dropped(Cause::NoRoom) as u32;
    assert_ne!(dropped, 0);
    assert_eq!(rig.numbers(1), (dropped..90).collect::<Vec<_>>());
}

#[test]
fn a_backlog_goes_in_sends_that_fit() {
    for (limit, block_size) in [(usize::MAX, 1024), (1000, 256), (100, 16)] {
        let mut rig = Rig::boot_with(Flash::usual(4), Refuse, CONFIG.block_size(block_size), 1);
        rig.limit = limit;
        rig.record_all(0..400);
        rig.send(1);
        assert_eq!(rig.numbers(1), of_minutes(0..400));
        let longest = rig.sends[&1].iter().map(Vec::len).max().unwrap();
        assert!(
            (limit.min(4096) / 2..=limit.min(4096)).contains(&longest),
            "{longest}"
        );
    }
}

#[test]
fn clearing_outlasts_a_restart() {
    let flash = Flash::small(4);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.deaf.insert(1);
    rig.record_all(0..10);
    rig.send(1);
    rig.client.clear_batch();
    let mut rig = Rig::boot(&flash, Refuse);
    rig.record(10).unwrap();
    rig.send(1);
    assert_eq!(rig.numbers(1), of_minutes(10..11));
}

#[test]
fn what_can_never_be_kept_is_refused_and_costs_nothing() {
    let flash = Flash::small(2);
    let mut rig = Rig::boot(&flash, DropOldest);
    rig.record_all(0..10);
    let before = flash.bytes();
    let mut record = |len| (rig.client).record(&rig.objects, medley(6), &*"n".repeat(len), 0);
    assert_eq!(record(200), Err(Error::BatchFull));
    assert_eq!(
        record(257),
        Err(Error::InvalidReading(medley(6), ErrorKind::TooLong))
    );
    let one_is_wrong = [probes(0)[0], (probe(1), Value::Boolean(true))];
    assert_eq!(
        rig.client.record_all(&rig.objects, &one_is_wrong, 0),
        Err(Error::InvalidReading(probe(1), ErrorKind::WrongType))
    );
    assert!(flash.bytes() == before);
}
