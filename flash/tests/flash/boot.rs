//! The slot with `embassy-boot`, whose bootloader swaps the images on one chip.

#[path = "../../examples/embassy_boot/installer.rs"]
mod installer;

use std::cell::RefCell;

use crc::{CRC_32_ISO_HDLC, Crc};
use embassy_boot::{BlockingFirmwareState, BootLoader, BootLoaderConfig, State};
use lwm2m_client::{Firmware, FirmwareError};
use lwm2m_flash::{FlashSlot, Partition};

use self::installer::EmbassyBoot;
use crate::rig::*;
use crate::slot::download;

type Chip = RefCell<Flash<8, 1024>>;

fn signed(seed: usize) -> Vec<u8> {
    let body = bytes(seed, 2501);
    let checksum = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&body);
    [&body[..], &checksum.to_le_bytes()].concat()
}

fn running(image: &[u8]) -> Chip {
    let mut flash = flash(8).with_ecc();
    flash.bytes_mut()[..image.len()].copy_from_slice(image);
    RefCell::new(flash)
}

/// Runs the bootloader, and gives the slot of the firmware that it starts.
fn boot(chip: &Chip) -> impl Firmware {
    let config = BootLoaderConfig {
        active: Partition::new(chip, 0..3),
        dfu: Partition::new(chip, 3..7),
        state: Partition::new(chip, 7..8),
    };
    BootLoader::new(config).prepare_boot(&mut [0; 256]).unwrap();
    let installer = EmbassyBoot {
        state: BlockingFirmwareState::new(Partition::new(chip, 7..8), vec![0; 8].leak()),
        reset: || {},
    };
    FlashSlot::new(Partition::new(chip, 3..6), installer)
}

fn mark_booted(chip: &Chip) {
    let mut word = [0; 8];
    let mut state = BlockingFirmwareState::new(Partition::new(chip, 7..8), &mut word);
    state.mark_booted().unwrap();
    assert_eq!(state.get_state().unwrap(), State::Boot);
}

fn update(chip: &Chip, image: &[u8]) {
    let mut slot = boot(chip);
    download(&mut slot, image, 0, 512).unwrap();
    slot.check(image.len()).unwrap();
    // The reset returns here.
    assert_eq!(slot.install(false), Err(FirmwareError::Failed));
}

#[track_caller]
fn runs(chip: &Chip, image: &[u8]) {
    assert!(chip.borrow().bytes().starts_with(image));
    assert_eq!(chip.borrow().counts().refused, 0);
}

#[test]
fn each_image_is_swapped_in() {
    let chip = running(&signed(0));
    for seed in 1..3 {
        update(&chip, &signed(seed));
        runs(&chip, &signed(seed - 1));
        let mut slot = boot(&chip);
        assert!(slot.is_installed());
        // The slot has the firmware to fall back on.
        assert_eq!(slot.write(0, b"early"), Err(FirmwareError::Failed));
        mark_booted(&chip);
        boot(&chip);
        runs(&chip, &signed(seed));
    }
}

#[test]
fn an_image_that_was_rolled_back_can_be_installed_again() {
    let chip = running(&signed(0));
    update(&chip, &signed(1));
    boot(&chip);
    let mut slot = boot(&chip);
    assert!(!slot.is_installed());
    runs(&chip, &signed(0));

    for _ in 0..2 {
        assert_eq!(slot.install(false), Err(FirmwareError::Failed));
    }
    assert!(boot(&chip).is_installed());
    runs(&chip, &signed(1));
}

#[test]
fn an_image_that_fails_its_check_or_is_too_long_is_not_swapped_in() {
    let chip = running(&signed(0));
    let mut slot = boot(&chip);
    download(&mut slot, &bytes(1, 3072), 0, 512).unwrap();
    assert_eq!(slot.check(3072), Err(FirmwareError::Integrity));
    assert_eq!(
        download(&mut slot, &[0; 3073], 0, 512),
        Err(FirmwareError::NoFlash)
    );
    assert!(!boot(&chip).is_installed());
    runs(&chip, &signed(0));
}
