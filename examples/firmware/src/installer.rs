//! How an image is checked and installed. A page of flash holds the request to the bootloader.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use lwm2m_client::FirmwareError;
use lwm2m_flash::nor_flash::NorFlash;
use lwm2m_flash::{Image, Installer};

use crate::board;

const INSTALL: [u8; 32] = [0x5A; 32];
const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

pub struct Bootloader<F> {
    pub request: F,
}

impl<F: NorFlash> Installer for Bootloader<F> {
    fn prepare(&mut self) -> Result<(), FirmwareError> {
        let erased = self.request.erase(0, F::ERASE_SIZE as u32);
        erased.map_err(|_| FirmwareError::Failed)
    }

    /// An image ends with the CRC-32 of the rest, lowest byte first. That only finds accidents: a
    /// product verifies a signature here.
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
        // An earlier try may have written some of these words.
        self.prepare()?;
        let written = self.request.write(0, &INSTALL);
        written.map_err(|_| FirmwareError::Failed)?;
        board::reboot()
    }

    /// There is no bootloader under QEMU, so the request counts as carried out.
    fn is_installed(&mut self) -> bool {
        let mut request = [0; INSTALL.len()];
        self.request.read(0, &mut request).is_ok() && request == INSTALL
    }
}
