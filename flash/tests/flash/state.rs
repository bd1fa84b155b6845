//! The saved state.

use lwm2m_client::Storage;
use lwm2m_flash::nor_flash::NorFlash;
use lwm2m_flash::{Error, FlashState};

use crate::rig::*;

fn change(flash: &mut impl NorFlash, state: &Option<Vec<u8>>) -> bool {
    match state {
        Some(state) => FlashState::new(flash).save(state).is_ok(),
        None => FlashState::new(flash).erase().is_ok(),
    }
}

#[test]
fn a_power_cut_at_any_byte_leaves_the_old_state_or_the_new() {
    fn test<const W: usize, const E: usize, const R: usize>(mut flash: Flash<W, E, R>) {
        let mut old = None;
        for (seed, len) in [41, 9, 150, 60, 0, 30, 190, 170].into_iter().enumerate() {
            let new = (len != 0).then(|| bytes(seed, len));
            let check = |flash: &mut Flash<W, E, R>| {
                let found = load(FlashState::new(&mut *flash)).unwrap();
                assert!(found == old || found == new, "{found:?} in save {seed}");

                // The power may fail again in the next save.
                let next = Some(bytes(99, 20));
                let noise = flash.counts().written + flash.counts().read;
                flash.cut_power_after(noise as usize % (E + 80), noise);
                change(flash, &next);
                flash.restore_power();
                let then = load(FlashState::new(&mut *flash)).unwrap();
                assert!(then == found || then == next, "{then:?} after save {seed}");

                assert!(change(flash, &old));
                assert_eq!(load(FlashState::new(&mut *flash)).unwrap(), old);
                assert_eq!(flash.counts().refused, 0);
            };
            with_each_cut(&mut flash, |it| change(it, &new), check);
            assert_eq!(load(FlashState::new(&mut flash)).unwrap(), new);
            old = new;
        }
    }
    on_each_flash!(test);
}

#[test]
fn pages_with_other_data_are_erased_and_used() {
    let fillers: [fn(usize) -> u8; 3] = [|_| 0, |at| (at * at / 3) as u8, |at| !u8::from(at > 40)];
    for filler in fillers {
        let mut flash = flash::<4, 4096, 1>(2);
        (flash.bytes_mut().iter_mut().enumerate()).for_each(|(at, it)| *it = filler(at));
        assert_eq!(load(FlashState::new(&mut flash)), Ok(None));
        for seed in 0..20 {
            FlashState::new(&mut flash).save(&bytes(seed, 700)).unwrap();
            assert_eq!(
                load(FlashState::new(&mut flash)),
                Ok(Some(bytes(seed, 700)))
            );
        }
        assert_eq!(flash.counts().refused, 0);
    }
}

#[test]
fn a_word_that_only_looks_erased_does_not_fail_a_save() {
    let mut flash = flash::<4, 256, 1>(2);
    FlashState::new(&mut flash).save(b"old!").unwrap();
    flash.write(32, &[0xFF; 4]).unwrap();
    FlashState::new(&mut flash).save(b"new").unwrap();
    assert_eq!(load(FlashState::new(&mut flash)), Ok(Some(b"new".into())));
    assert_eq!(flash.counts().refused, 1);
}

#[test]
fn all_pages_wear_alike() {
    let mut flash = flash::<8, 1024, 1>(7);
    for seed in 0..260 {
        FlashState::new(&mut flash).save(&bytes(seed, 280)).unwrap();
    }
    // The halves take 9 and 13 records of 312 bytes.
    assert_eq!(flash.erases().collect::<Vec<_>>(), [12; 7]);
}

#[test]
fn the_capacity_is_what_it_can_hold() {
    fn test<const W: usize, const E: usize, const R: usize>(mut flash: Flash<W, E, R>) {
        let capacity = FlashState::new(&mut flash).capacity();
        assert!(capacity >= flash.erases().count() / 2 * E - 64);
        for seed in 0..3 {
            let mut state = FlashState::new(&mut flash);
            state.save(&bytes(seed, capacity)).unwrap();
            assert_eq!(state.save(&bytes(9, capacity + 1)), Err(Error::TooLong));
            assert_eq!(load(state), Ok(Some(bytes(seed, capacity))));
        }
        assert_eq!(flash.counts().refused, 0);
    }
    on_each_flash!(test);
    test(flash::<32, { 128 << 10 }, 1>(2));
}

#[test]
fn a_short_buffer_gets_the_start_and_the_whole_length() {
    let mut state = FlashState::new(flash::<4, 4096, 1>(2));
    state.save(&bytes(1, 300)).unwrap();
    let mut buffer = [0; 70];
    assert_eq!(state.load(&mut buffer), Ok(Some(300)));
    assert_eq!(buffer[..], bytes(1, 70));
    state.save(&[]).unwrap();
    assert_eq!(state.load(&mut buffer), Ok(Some(0)));
}

#[test]
fn erasing_destroys_the_keys_of_all_states() {
    let mut state = FlashState::new(flash::<4, 256, 1>(4));
    for _ in 0..20 {
        state.save(b"a secret key").unwrap();
    }
    let (first, second) = state.flash_mut().bytes().split_at(512);
    assert!(contains(first, b"secret") && contains(second, b"secret"));
    state.erase().unwrap();
    assert!(!contains(state.flash_mut().bytes(), b"secret"));
    assert_eq!(load(state), Ok(None));
}

#[test]
fn later_damage_is_an_error_until_the_next_save() {
    let mut whole = flash::<4, 256, 1>(2);
    FlashState::new(&mut whole).save(b"old!").unwrap();
    FlashState::new(&mut whole).save(b"new!").unwrap();
    for at in 32..64 {
        let mut flash = whole.clone();
        flash.bytes_mut()[at] ^= 0x10;
        let expected = match at {
            // The mark is not needed while the body is whole.
            52..60 => Ok(Some(b"new!".into())),
            _ => Err(Error::Damaged),
        };
        assert_eq!(load(FlashState::new(&mut flash)), expected, "{at}");
        FlashState::new(&mut flash).save(b"next").unwrap();
        assert_eq!(load(FlashState::new(flash)), Ok(Some(b"next".into())));
    }
}

#[test]
fn a_flash_that_is_dead_or_too_small_is_an_error() {
    let mut dead = flash::<4, 256, 1>(2);
    dead.cut_power_after(0, 0);
    assert_eq!(FlashState::new(&mut dead).save(b"a"), Err(Error::Flash));
    assert_eq!(load(FlashState::new(dead)), Err(Error::Flash));

    for pages in [0, 1] {
        let mut state = FlashState::new(flash::<4, 256, 1>(pages));
        assert_eq!(state.capacity(), 0);
        assert_eq!(state.save(b"a"), Err(Error::TooFewPages(2)));
        assert_eq!(load(state), Err(Error::TooFewPages(2)));
    }
}
