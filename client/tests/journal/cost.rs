//! What a reading, a start and a backlog cost in flash, by counting bytes.

use crate::prelude::*;

#[test]
fn a_reading_takes_8_bytes_with_a_restart_each_minute_and_a_send_each_hour() {
    let flash = Flash::usual(4);
    for minute in 0..1440 {
        let mut rig = Rig::boot(&flash, Refuse);
        rig.record(minute).unwrap();
        if minute % 60 == 59 {
            rig.send(1);
            assert_eq!(rig.numbers(1), of_minutes(minute - 59..minute + 1));
        }
    }
    let counts = flash.counts();
    println!("a day of 4,320 readings: {counts:?}");
    assert!(counts.written <= 8 * 4320 && counts.erases <= 9);
}

#[test]
fn a_reading_that_is_recorded_alone_takes_under_24_bytes() {
    let flash = Flash::usual(8);
    let mut rig = Rig::boot_with(
        flash.clone(),
        Refuse,
        lwm2m_client::Config::without_bootstrap("tracker"),
        1,
    );
    rig.client.set_date(Timestamp::unix(DATE), 0);
    for minute in 0..300 {
        for (at, reading) in (u64::from(minute) * MINUTE + 7..).zip(probes(minute)) {
            rig.client.record_all(&rig.objects, &[reading], at).unwrap();
        }
    }
    println!("900 readings: {:?}", flash.counts());
    assert!(flash.counts().written < 24 * 900);
}

#[test]
fn a_start_reads_about_one_page_and_writes_nothing() {
    let flash = Flash::usual(32);
    Rig::boot(&flash, Refuse).record_all(0..5000);
    let before = flash.counts();
    Rig::boot(&flash, Refuse).run();
    let after = flash.counts();
    println!("a start reads {}", after.read - before.read);
    assert_eq!(
        (after.written, after.erases),
        (before.written, before.erases)
    );
    assert!(after.read - before.read < 2 * 4096 + 32 * 48);
}

#[test]
fn ten_times_the_backlog_costs_ten_times_as_much() {
    for (servers, is_dated) in [(1, true), (2, true), (1, false)] {
        let [short, long] = [288, 2880].map(|minutes| {
            let flash = Flash::usual(20);
            let mut rig = Rig::boot_with(flash.clone(), Refuse, CONFIG, servers);
            for minute in 0..minutes {
                match is_dated {
                    true => rig.record(minute),
                    false => (rig.client).record_all(
                        &rig.objects,
                        &probes(minute),
                        u64::from(minute) * MINUTE,
                    ),
                }
                .unwrap();
            }
            rig.client.set_date(Timestamp::unix(DATE), 0);
            rig.run();
            let before = flash.counts().read;
            for server in 1..=servers {
                rig.client.send(&rig.objects, server).unwrap();
            }
            rig.run();
            assert!(rig.numbers(1) == of_minutes(0..minutes));
            flash.counts().read - before
        });
        println!("{servers} servers, dated {is_dated}: {short} and {long} bytes read");
        assert!(long <= 13 * short, "{short} and {long}");
    }
}
