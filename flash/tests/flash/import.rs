//! A state that earlier firmware has kept with `sequential-storage`.

use embassy_embedded_hal::adapter::BlockingAsync;
use embassy_futures::block_on;
use lwm2m_client::Storage;
use lwm2m_flash::nor_flash::NorFlash;
use lwm2m_flash::{Error, FlashState};
use sequential_storage::cache::Cache;
use sequential_storage::map::{MapConfig, MapStorage};

use crate::rig::*;

fn store<F: NorFlash>(flash: F, state: &[u8]) -> bool {
    let config = MapConfig::new(0..2 * F::ERASE_SIZE as u32);
    let mut map =
        MapStorage::<(), _, _>::new(BlockingAsync::new(flash), config, Cache::new_uncached());
    block_on(map.store_item(&mut [0; 768], &(), &state)).is_ok()
}

fn import(flash: impl NorFlash) -> Result<bool, Error> {
    FlashState::new(flash).import_sequential_storage(&mut [0; 768])
}

#[test]
fn the_last_state_is_taken_over_once() {
    fn test<const W: usize, const E: usize, const R: usize>(mut old: Flash<W, E, R>) {
        assert_eq!(import(&mut old), Ok(false));
        // With so many, some checksums have a lowest byte that is adjusted.
        for seed in 0..400 {
            let state = bytes(seed, 1 + seed * 5 % (E / 4).min(700));
            assert!(store(&mut old, &state));
            let mut flash = old.clone();
            assert_eq!(import(&mut flash), Ok(true));
            assert_eq!(load(FlashState::new(&mut flash)), Ok(Some(state)), "{seed}");

            FlashState::new(&mut flash).save(b"later").unwrap();
            assert_eq!(import(&mut flash), Ok(false));
            assert_eq!(load(FlashState::new(&mut flash)), Ok(Some(b"later".into())));
            FlashState::new(&mut flash).erase().unwrap();
            assert_eq!(import(&mut flash), Ok(false));
        }
    }
    test(flash::<4, 4096, 1>(2));
    test(flash::<1, 256, 1>(4));
    test(flash::<32, 1024, 32>(3).with_ecc());
}

#[test]
fn a_power_cut_in_the_import_loses_nothing() {
    let mut old = flash::<4, 256, 1>(2).with_ecc();
    for seed in 0..7 {
        assert!(store(&mut old, &bytes(seed, 50)));
        let check = |flash: &mut Flash<4, 256>| {
            import(&mut *flash).unwrap();
            assert_eq!(load(FlashState::new(flash)), Ok(Some(bytes(seed, 50))));
        };
        with_each_cut(&mut old.clone(), |it| import(it).is_ok(), check);
    }
}

#[test]
fn an_item_that_the_earlier_firmware_left_half_written_is_passed_over() {
    let mut flash = flash::<4, 256, 1>(2);
    assert!(store(&mut flash, &bytes(0, 50)));
    for seed in 1..9 {
        let erases = flash.counts().erases;
        let check = |flash: &mut Flash<4, 256>| {
            // In that format, a page that is half erased may look like the newer.
            if flash.counts().erases != erases {
                return;
            }
            assert_eq!(import(&mut *flash), Ok(true));
            let found = load(FlashState::new(flash)).unwrap().unwrap();
            assert!(found == bytes(seed - 1, 50) || found == bytes(seed, 50));
        };
        with_each_cut(&mut flash, |it| store(it, &bytes(seed, 50)), check);
    }
}

#[test]
fn a_short_buffer_changes_nothing() {
    let mut state = FlashState::new(flash::<4, 256, 1>(2));
    assert!(store(state.flash_mut(), b"state"));
    assert_eq!(
        state.import_sequential_storage(&mut [0; 4]),
        Err(Error::TooLong)
    );
    assert_eq!(state.import_sequential_storage(&mut [0; 5]), Ok(true));
}
