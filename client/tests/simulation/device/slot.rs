//! The place for a firmware image, whose power can fail.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use lwm2m_client::{CHECKPOINT, Firmware, FirmwareError};

use crate::image::Image;
use crate::step::SlotUse;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Installer {
    #[default]
    Reboots,
    Returns,
    Fails,
    LosesPower,
}

#[derive(Default)]
struct Contents {
    bytes: Vec<u8>,
    capacity: usize,
    /// How many of the bytes outlive a power cut.
    durable: usize,
    /// What `check` has last passed.
    passed: Option<Vec<u8>>,
    is_running: bool,
    writes_until_power_cut: Option<usize>,
    installer: Installer,
    uses: Vec<SlotUse>,
}

/// Its `install` takes whatever it holds, so nothing but the client keeps a bad image out.
#[derive(Clone, Default)]
pub(crate) struct Slot {
    contents: Rc<RefCell<Contents>>,
    is_off: Rc<Cell<bool>>,
}

impl Slot {
    pub(super) fn new(capacity: usize, is_off: Rc<Cell<bool>>) -> Self {
        let contents = Contents {
            capacity,
            ..Contents::default()
        };
        Self {
            contents: Rc::new(contents.into()),
            is_off,
        }
    }

    pub(crate) fn cut_power_after(&self, writes: Option<usize>) {
        self.contents.borrow_mut().writes_until_power_cut = writes;
    }

    pub(crate) fn set_installer(&self, installer: Installer) {
        self.contents.borrow_mut().installer = installer;
    }

    pub(crate) fn is_running(&self) -> bool {
        self.contents.borrow().is_running
    }

    pub(super) fn lose_power(&self) {
        let slot = &mut *self.contents.borrow_mut();
        slot.bytes.truncate(slot.durable);
    }

    pub(super) fn take_uses(&self) -> Vec<SlotUse> {
        std::mem::take(&mut self.contents.borrow_mut().uses)
    }
}

impl Firmware for Slot {
    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), FirmwareError> {
        let slot = &mut *self.contents.borrow_mut();
        let end = offset + bytes.len();
        if slot.writes_until_power_cut == Some(0) {
            self.is_off.set(true);
        }
        slot.writes_until_power_cut = slot.writes_until_power_cut.and_then(|it| it.checked_sub(1));
        if self.is_off.get() {
            return Ok(());
        } else if end > slot.capacity {
            return Err(FirmwareError::NoFlash);
        }
        let leaves_gap = offset > slot.bytes.len();
        slot.uses.push(SlotUse::Write { end, leaves_gap });
        slot.bytes.resize(offset, 0);
        slot.bytes.extend_from_slice(bytes);
        slot.durable = end / CHECKPOINT * CHECKPOINT;
        slot.is_running = false;
        Ok(())
    }

    fn check(&mut self, len: usize) -> Result<(), FirmwareError> {
        let slot = &mut *self.contents.borrow_mut();
        if self.is_off.get() {
            return Ok(());
        }
        let image = slot.bytes.get(..len).and_then(Image::begun_by);
        slot.uses.push(SlotUse::Check {
            is_one_image: image.is_some(),
        });
        slot.durable = len;
        image
            .filter(|&it| it != Image::Forged && it.len() == len)
            .ok_or(FirmwareError::Integrity)?;
        slot.passed = Some(slot.bytes.clone());
        Ok(())
    }

    fn install(&mut self, _: bool) -> Result<(), FirmwareError> {
        let slot = &mut *self.contents.borrow_mut();
        if self.is_off.get() {
            return Ok(());
        }
        slot.is_running = matches!(slot.installer, Installer::Reboots | Installer::Returns);
        slot.uses.push(SlotUse::Install {
            has_passed_check: slot.passed.as_ref() == Some(&slot.bytes),
            succeeds: slot.is_running,
        });
        match slot.installer {
            Installer::Reboots | Installer::LosesPower => self.is_off.set(true),
            Installer::Returns => {}
            Installer::Fails => return Err(FirmwareError::Failed),
        }
        Ok(())
    }

    fn is_installed(&mut self) -> bool {
        self.is_running()
    }
}
