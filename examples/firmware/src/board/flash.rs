//! NOR flash in a file on the host, which outlives QEMU. As a chip does, it takes a write only where it is erased.

use core::ffi::CStr;

use lwm2m_flash::nor_flash::{
    ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash, check_erase, check_read, check_write,
};

use super::host::{File, RW_BINARY, RW_TRUNC_BINARY};

type Outcome = Result<(), NorFlashErrorKind>;

pub struct Flash {
    file: File,
    len: usize,
}

impl Flash {
    pub fn open(name: &CStr, pages: usize) -> Option<Self> {
        let file = File::open(name, RW_BINARY).or_else(|| File::open(name, RW_TRUNC_BINARY))?;
        let mut flash = Self {
            file,
            len: pages * Self::ERASE_SIZE,
        };
        if flash.file.len() < flash.len {
            flash.erase(0, flash.len as u32).ok()?;
        }
        Some(flash)
    }

    fn put(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
        let written = self.file.seek(offset).and_then(|()| self.file.write(bytes));
        written.ok_or(NorFlashErrorKind::Other)
    }
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Outcome {
        check_read(self, offset, bytes.len())?;
        let read = self.file.seek(offset).and_then(|()| self.file.read(bytes));
        read.ok_or(NorFlashErrorKind::Other)
    }

    fn capacity(&self) -> usize {
        self.len
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = 4096;

    fn erase(&mut self, from: u32, to: u32) -> Outcome {
        check_erase(self, from, to)?;
        (from..to)
            .step_by(64)
            .try_for_each(|offset| self.put(offset, &[0xFF; 64]))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
        check_write(self, offset, bytes.len())?;
        for offset in (offset..offset + bytes.len() as u32).step_by(Self::WRITE_SIZE) {
            let mut word = [0; Self::WRITE_SIZE];
            self.read(offset, &mut word)?;
            if word != [0xFF; _] {
                return Err(NorFlashErrorKind::Other);
            }
        }
        self.put(offset, bytes)
    }
}
