//! The slot for an image.

use lwm2m_client::{CHECKPOINT, Firmware, FirmwareError};
use lwm2m_flash::nor_flash::NorFlash;
use lwm2m_flash::{FlashSlot, Image, Installer};

use crate::rig::*;

/// It passes only this image.
struct Expects<'a>(&'a [u8]);

impl Installer for Expects<'_> {
    fn check(&mut self, image: &mut Image<'_>) -> Result<(), FirmwareError> {
        let (mut found, mut last) = (Vec::new(), [0]);
        image.feed(image.len() - 1, |it| found.extend_from_slice(it))?;
        image.read(image.len() - 1, &mut last)?;
        found.extend(last);
        assert!(image.read(image.len(), &mut last).is_err());
        assert!(image.feed(image.len() + 1, |_| {}).is_err());
        (found == self.0)
            .then_some(())
            .ok_or(FirmwareError::Integrity)
    }

    fn install(&mut self, _: bool) -> Result<(), FirmwareError> {
        Err(FirmwareError::Failed)
    }

    fn is_installed(&mut self) -> bool {
        false
    }
}

pub(crate) fn download(
    slot: &mut impl Firmware,
    image: &[u8],
    from: usize,
    size: usize,
) -> Result<(), FirmwareError> {
    let mut pieces = (from..).step_by(size).zip(image[from..].chunks(size));
    pieces.try_for_each(|(offset, piece)| slot.write(offset, piece))
}

/// Finishes a download after a restart, and says where it went on.
fn resume(flash: impl NorFlash, image: &[u8], written: usize) -> usize {
    let mut slot = FlashSlot::new(flash, Expects(image));
    let offset = slot.resume_at(written);
    download(&mut slot, image, offset, 512).unwrap();
    slot.check(image.len()).unwrap();
    offset
}

#[test]
fn pieces_of_any_length_make_the_image_and_no_word_is_written_twice() {
    fn test<const W: usize, const E: usize, const R: usize>(mut flash: Flash<W, E, R>) {
        for (size, len) in [
            (1, 300),
            (7, 257),
            (16, 256),
            (61, 511),
            (64, 1),
            (1024, 512),
        ] {
            let image = bytes(size, len);
            let mut slot = FlashSlot::new(&mut flash, Expects(&image));
            download(&mut slot, &bytes(0, 45), 0, size).unwrap();
            download(&mut slot, &image, 0, size).unwrap();
            assert_eq!((slot.check(len), slot.check(len)), (Ok(()), Ok(())));
            assert!(flash.bytes().starts_with(&image));
            assert_eq!(flash.counts().refused, 0);
        }
    }
    on_each_flash!(test);
}

#[test]
fn an_image_that_is_too_long_or_has_a_gap_is_refused() {
    let mut slot = FlashSlot::new(flash::<4, 256, 1>(2), Expects(&[]));
    assert_eq!(
        download(&mut slot, &[0; 513], 0, 64),
        Err(FirmwareError::NoFlash)
    );
    slot.write(0, &[0; 64]).unwrap();
    assert_eq!(slot.write(128, &[0; 64]), Err(FirmwareError::Failed));
}

#[test]
fn a_pull_on_long_sectors_goes_back_to_the_start_of_one_unless_it_was_paused() {
    const SECTOR: usize = 128 << 10;
    let (image, saved) = (bytes(1, 2 * SECTOR - 5), SECTOR + CHECKPOINT);
    for (written, expected) in [(saved + 512, SECTOR), (saved, saved)] {
        let mut flash = flash::<32, SECTOR, 1>(2).with_ecc();
        let mut slot = FlashSlot::new(&mut flash, Expects(&[]));
        download(&mut slot, &image[..written], 0, 512).unwrap();
        assert_eq!(resume(&mut flash, &image, saved), expected);
        assert_eq!(flash.counts().refused, 0);
    }
}

#[test]
fn a_pull_goes_on_after_a_power_cut_at_any_byte() {
    fn test<const W: usize, const E: usize, const R: usize>(mut flash: Flash<W, E, R>) {
        let image = bytes(1, 2 * E - 3);
        flash.bytes_mut().fill(0);
        // At 32 the next bytes look erased, and 48 is inside the longest word.
        for saved in [32, 48, E] {
            let mut slot = FlashSlot::new(&mut flash, Expects(&[]));
            download(&mut slot, &image[..saved], 0, 16).unwrap();
            // The client saves where it has gone back to, before it goes on.
            let saved = slot.resume_at(saved);
            let go_on = |flash: &mut Flash<W, E, R>| {
                let mut slot = FlashSlot::new(flash, Expects(&image));
                assert_eq!(slot.resume_at(saved), saved);
                download(&mut slot, &image, saved, 16).is_ok() && slot.check(image.len()).is_ok()
            };
            with_each_cut(&mut flash, go_on, |flash| {
                resume(&mut *flash, &image, saved);
                assert_eq!(flash.counts().refused, 0);
            });
        }
    }
    on_each_flash!(test);
}
