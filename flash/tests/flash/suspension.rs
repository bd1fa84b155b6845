//! The suspension in flash.

use lwm2m_client::Storage;
use lwm2m_flash::nor_flash::NorFlash;
use lwm2m_flash::{Error, FlashSuspension};

use crate::rig::*;

fn found(flash: &mut impl NorFlash) -> Option<Vec<u8>> {
    load(FlashSuspension::new(flash)).ok().flatten()
}

#[test]
fn no_power_cut_brings_back_one_that_was_erased_or_replaced() {
    fn test<const W: usize, const E: usize, const R: usize>(mut flash: Flash<W, E, R>) {
        let recovers = |flash: &mut Flash<W, E, R>, allowed: [&Option<Vec<u8>>; 2]| {
            let left = found(flash);
            assert!(left.is_none() || allowed.contains(&&left), "{left:?}");

            // The power may fail again while the next start clears up.
            let noise = flash.counts().written + flash.counts().read;
            flash.cut_power_after(noise as usize % (2 * E), noise);
            _ = FlashSuspension::new(&mut *flash).erase();
            flash.restore_power();
            assert!(found(flash).is_none_or(|it| Some(it) == left));

            FlashSuspension::new(&mut *flash).erase().unwrap();
            assert_eq!(load(FlashSuspension::new(&mut *flash)), Ok(None));
            FlashSuspension::new(&mut *flash).save(b"next").unwrap();
            assert_eq!(found(flash), Some(b"next".into()));
            assert_eq!(flash.counts().refused, 0);
        };
        let mut live = None;
        for (seed, len) in [41, 300, 9, 250, 420, 30].into_iter().enumerate() {
            let new = Some(bytes(seed, len));
            with_each_cut(
                &mut flash,
                |it| FlashSuspension::new(it).save(&bytes(seed, len)).is_ok(),
                |it| recovers(it, [&live, &new]),
            );
            assert_eq!(found(&mut flash), new);
            live = new;
            if seed % 3 != 1 {
                with_each_cut(
                    &mut flash,
                    |it| FlashSuspension::new(it).erase().is_ok(),
                    |it| recovers(it, [&live, &None]),
                );
                live = None;
                assert_eq!(load(FlashSuspension::new(&mut flash)), Ok(None));
            }
        }
    }
    on_each_flash!(test);
}

#[test]
fn no_damage_brings_back_one_that_was_erased_or_replaced() {
    for is_used in [false, true] {
        let mut whole = FlashSuspension::new(flash::<4, 256, 1>(2));
        for seed in 0..3 {
            whole.save(&bytes(seed, 100)).unwrap();
        }
        if is_used {
            whole.erase().unwrap();
        }
        for (start, len, byte) in (0..512)
            .flat_map(|start| [1, 4, 20, 128, 512].map(|len| (start, len)))
            .flat_map(|(start, len)| [0, 0x5A, 0xFF].map(|byte| (start, len, byte)))
        {
            let mut flash = whole.flash_mut().clone();
            flash.bytes_mut()[start..512.min(start + len)].fill(byte);
            let left = found(&mut flash);
            assert!(
                left.is_none() || (!is_used && left == Some(bytes(2, 100))),
                "{len} times {byte} at {start}"
            );
        }
    }
}

#[test]
fn a_flipped_bit_in_the_newest_is_an_error() {
    let mut whole = FlashSuspension::new(flash::<4, 256, 1>(1));
    whole.save(b"old!").unwrap();
    whole.save(b"new!").unwrap();
    for bit in 32 * 8..64 * 8 {
        let mut flash = whole.flash_mut().clone();
        flash.bytes_mut()[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(load(FlashSuspension::new(&mut flash)), Err(Error::Damaged));
        FlashSuspension::new(&mut flash).erase().unwrap();
        assert_eq!(load(FlashSuspension::new(&mut flash)), Ok(None));
    }
}

#[test]
fn a_wake_costs_few_writes_and_seldom_an_erase() {
    let mut storage = FlashSuspension::new(flash::<4, 4096, 1>(2));
    for seed in 0..130 {
        storage.save(&bytes(seed, 600)).unwrap();
        let before = storage.flash_mut().counts();
        assert_eq!(storage.load(&mut [0; 600]), Ok(Some(600)));
        assert_eq!(storage.flash_mut().counts().written, before.written);
        storage.erase().unwrap();
        storage.erase().unwrap();
        let after = storage.flash_mut().counts();
        assert_eq!(
            (after.written - before.written, after.erases),
            (8, before.erases)
        );
    }
    // 13 records of 628 bytes fill the pages.
    assert_eq!(storage.flash_mut().erases().collect::<Vec<_>>(), [10, 10]);
}

#[test]
fn a_mark_that_cannot_be_written_has_the_pages_erased() {
    let mut storage = FlashSuspension::new(flash::<4, 256, 1>(1));
    storage.save(b"keys").unwrap();
    storage.flash_mut().write(20, &[0xFF; 4]).unwrap();
    storage.erase().unwrap();
    assert_eq!(storage.flash_mut().bytes(), [0xFF; 256]);
}

#[test]
fn one_that_is_too_long_still_ends_the_one_before() {
    let mut storage = FlashSuspension::new(flash::<32, { 128 << 10 }, 1>(1));
    let capacity = storage.capacity();
    assert_eq!(capacity, (128 << 10) - 64);
    storage.save(&bytes(1, capacity)).unwrap();
    assert_eq!(storage.load(&mut []), Ok(Some(capacity)));
    assert_eq!(storage.save(&bytes(2, capacity + 1)), Err(Error::TooLong));
    assert_eq!(load(storage), Ok(None));
}

#[test]
fn other_data_is_erased_and_wiping_destroys_the_keys() {
    let mut storage = FlashSuspension::new(flash::<4, 256, 1>(2));
    storage.flash_mut().bytes_mut().fill(0);
    assert_eq!(storage.load(&mut []), Err(Error::Damaged));
    storage.save(b"a secret key").unwrap();
    storage.erase().unwrap();
    assert!(contains(storage.flash_mut().bytes(), b"secret"));
    storage.wipe().unwrap();
    assert_eq!(storage.flash_mut().bytes(), [0xFF; 512]);
}
