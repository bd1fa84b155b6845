//! An update through `embassy-boot`, on a flash in RAM. The calls to the slot are those that a client makes.

mod installer;

use core::cell::RefCell;

use embassy_boot::{AlignedBuffer, BlockingFirmwareState, BootLoader, BootLoaderConfig};
use lwm2m_client::Firmware;
use lwm2m_flash::mock::{self, MockFlash};
use lwm2m_flash::{FlashSlot, Partition};

use crate::installer::EmbassyBoot;

/// Nine bytes, and their CRC-32.
const IMAGE: &[u8] = b"123456789\x26\x39\xF4\xCB";

fn main() {
    let chip = RefCell::new(MockFlash::<_, 4, 4096>::new(vec![
        0;
        mock::memory(10, 4096)
    ]));
    let bootloader = BootLoaderConfig {
        active: Partition::new(&chip, 0..4),
        dfu: Partition::new(&chip, 4..9),
        state: Partition::new(&chip, 9..10),
    };

    let mut word = AlignedBuffer([0; 4]);
    let installer = EmbassyBoot {
        state: BlockingFirmwareState::new(Partition::new(&chip, 9..10), word.as_mut()),
        reset: || println!("reset"),
    };
    // The bootloader needs the last page of its DFU partition for the swap.
    let mut slot = FlashSlot::new(Partition::new(&chip, 4..8), installer);
    slot.write(0, IMAGE).expect("the image fits");
    slot.check(IMAGE.len()).expect("its checksum is right");
    _ = slot.install(false);

    let swap = BootLoader::new(bootloader).prepare_boot(&mut [0; 256]);
    swap.expect("the flash works");
    assert!(slot.is_installed() && chip.borrow().bytes().starts_with(IMAGE));
    println!("the new image runs");
}
