//! Flash that has changed or fails by itself.

use crate::prelude::*;

const DAMAGE: Event = Event::Failed {
    server: 0,
    operation: Operation::Journal,
    cause: Cause::Damaged,
};

fn filled(minutes: u32) -> Flash {
    let flash = Flash::new::<4, 512>(4, false);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.record_all(0..minutes);
    rig.deaf.insert(1);
    rig.send(1);
    flash
}

#[test]
fn a_flipped_bit_anywhere_is_counted_exactly_and_the_rest_is_sent() {
    let (sound, mut costs) = (filled(45).bytes(), Vec::new());
    for at in 0..=sound.iter().rposition(|&it| it != 0xFF).unwrap() {
        let flash = Flash::new::<4, 512>(4, false);
        flash.edit(|bytes| {
            bytes.copy_from_slice(&sound);
            bytes[at] ^= 1 << (at % 8);
        });
        let mut rig = Rig::boot(&flash, Refuse);
        rig.send(1);
        let lost = 135 - rig.numbers(1).len();
        assert_eq!(rig.dropped(Cause::Damaged), lost, "byte {at}");
        costs.push(lost);
    }
    // A leader takes its 15 followers with it.
    assert_eq!(costs.iter().max(), Some(&48));
    assert!(costs.iter().filter(|&&it| it > 3).count() < costs.len() / 4);
}

#[test]
fn a_page_that_is_wiped_is_counted() {
    for (page, byte) in [(0, 0), (1, 0), (1, 0xFF)] {
        let flash = filled(45);
        flash.edit(|bytes| bytes[page * 512..][..512].fill(byte));
        let mut rig = Rig::boot(&flash, Refuse);
        rig.run();
        let lost = 135 - rig.numbers(1).len();
        assert!((30..70).contains(&lost), "{lost}");
        assert_eq!(
            (rig.dropped(Cause::Damaged), rig.client.batch_len()),
            (lost, 0)
        );
    }
}

#[test]
fn a_newest_page_that_has_lost_both_headers_is_reported() {
    let flash = filled(45);
    flash.edit(|bytes| {
        let newest = bytes.chunks_mut(512).rfind(|it| it.starts_with(b"LwJ"));
        newest.unwrap()[..48].fill(0);
    });
    let mut rig = Rig::boot(&flash, Refuse);
    rig.run();
    assert!(rig.events.contains(&DAMAGE), "{:?}", rig.events);
}

#[test]
fn more_readings_than_the_pages_could_hold_are_not_passed_one_by_one() {
    let flash = filled(45);
    flash.edit(|bytes| {
        let mut pages = bytes.chunks_mut(512);
        let newest = pages.rfind(|it| it.starts_with(b"LwJ")).unwrap();
        for header in newest[..48].chunks_mut(24) {
            // The number of its first reading grows by 2^48.
            header[14] = 1;
            let check = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&header[..20]);
            header[20..].copy_from_slice(&check.to_le_bytes());
        }
    });
    let mut rig = Rig::boot(&flash, Refuse);
    rig.record_all(45..46);
    rig.send(1);
    assert!(rig.numbers(1).ends_with(&of_minutes(45..46)));
    assert_eq!(rig.client.batch_len(), 0);
}

#[test]
fn damage_to_the_newest_entry_is_reported() {
    let flash = Flash::usual(2);
    Rig::boot(&flash, Refuse).record_all(0..3);
    flash.edit(|bytes| *bytes.iter_mut().rfind(|it| **it != 0xFF).unwrap() ^= 1);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.send(1);
    assert_eq!(rig.numbers(1), of_minutes(0..2));
    assert!(rig.events.contains(&DAMAGE));
}

#[test]
fn damage_between_two_blocks_never_gives_a_broken_payload() {
    let flash = filled(45);
    let mut rig = Rig::boot_with(flash.clone(), Refuse, CONFIG.block_size(256), 1);
    while !rig.events.contains(&Event::Registered { server: 1 }) {
        rig.exchange();
    }
    flash.edit(|bytes| bytes[200] ^= 1);
    rig.run();
    assert!(rig.sends.is_empty());
    rig.now += 2 * MINUTE;
    rig.run();
    assert_eq!(
        (rig.numbers(1).len(), rig.dropped(Cause::Damaged)),
        (132, 3)
    );
}

#[test]
fn memory_that_fails_for_a_while_costs_no_reading() {
    let flash = Flash::small(6);
    let mut rig = Rig::boot(&flash, Refuse);
    rig.record_all(0..10);
    rig.run();
    flash.cut_power_after(0, 1);
    assert_eq!(rig.record(10), Err(Error::JournalFailed));
    assert_eq!(rig.client.send(&rig.objects, 1), Err(Error::JournalFailed));
    assert_eq!(
        Journal::open(flash.clone(), Refuse).err(),
        Some(JournalError::Storage)
    );
    rig.run();
    assert!(rig.events.contains(&Event::Failed {
        server: 1,
        operation: Operation::Send,
        cause: Cause::Storage
    }));

    flash.restore_power();
    rig.now += 2 * MINUTE;
    rig.record(10).unwrap();
    rig.send(1);
    assert_eq!(rig.numbers(1), of_minutes(0..11));
    assert_eq!(
        (rig.dropped(Cause::Damaged), flash.counts().refused),
        (0, 0)
    );
}
