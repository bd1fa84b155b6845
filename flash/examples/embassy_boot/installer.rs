//! An `Installer` for the bootloader `embassy-boot`.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use embassy_boot::{BlockingFirmwareState, State};
use lwm2m_client::FirmwareError;
use lwm2m_flash::nor_flash::NorFlash;
use lwm2m_flash::{Image, Installer};

const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

pub(crate) struct EmbassyBoot<'a, F> {
    /// The bootloader's own state partition.
    pub(crate) state: BlockingFirmwareState<'a, F>,
    /// Resets the chip, as `SCB::sys_reset` does.
    pub(crate) reset: fn(),
}

impl<F: NorFlash> Installer for EmbassyBoot<'_, F> {
    /// Until `mark_booted`, the slot holds the firmware to fall back on.
    fn prepare(&mut self) -> Result<(), FirmwareError> {
        match self.state.get_state() {
            Ok(State::Swap) | Err(_) => Err(FirmwareError::Failed),
            Ok(_) => Ok(()),
        }
    }

    /// An image ends with the CRC-32 of the rest. That only finds accidents: a product verifies a
    /// signature here.
    fn check(&mut self, image: &mut Image<'_>) -> Result<(), FirmwareError> {
        let (len, mut digest, mut expected) = (image.len().saturating_sub(4), CRC.digest(), [0; 4]);
        image.feed(len, |piece| digest.update(piece))?;
        image.read(len, &mut expected)?;
        match len > 0 && digest.finalize().to_le_bytes() == expected {
            true => Ok(()),
            false => Err(FirmwareError::Integrity),
        }
    }

    fn install(&mut self, _: bool) -> Result<(), FirmwareError> {
        if self.state.mark_updated().is_ok() {
            (self.reset)();
        }
        Err(FirmwareError::Failed)
    }

    fn is_installed(&mut self) -> bool {
        matches!(self.state.get_state(), Ok(State::Swap))
    }
}
