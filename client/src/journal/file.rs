//! A journal in a file.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::header::MAGIC;
use super::pages::{PageError, Pages};
use super::stream::ERASED;

const PAGE: usize = 4096;

/// A file as the [`Pages`] of a journal. What a call has written is on the disk when it returns.
///
/// On Unix, only its owner can read it. Only one process may have it open.
#[derive(Debug)]
pub struct JournalFile {
    file: File,
    page_count: usize,
}

impl JournalFile {
    /// The file at `path`, which is made if there is none. It grows up to `size` bytes, in pages of
    /// 4,096, and needs two of them. Give the same size each time.
    ///
    /// # Errors
    /// If it cannot be opened or made, or holds something other than a journal.
    pub fn open(path: impl AsRef<Path>, size: usize) -> io::Result<Self> {
        let (path, mut options) = (path.as_ref(), OpenOptions::new());
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        options.read(true).write(true).create(true).truncate(false);
        let mut journal = Self {
            file: options.open(path)?,
            page_count: size / PAGE,
        };
        if journal.is_foreign()? {
            let text = std::format!("{} is not a journal", path.display());
            return Err(io::Error::new(ErrorKind::InvalidData, text));
        }
        // A new file lasts only once its folder is on the disk.
        if cfg!(unix)
            && let Some(folder) = path.canonicalize()?.parent()
        {
            File::open(folder)?.sync_all()?;
        }
        Ok(journal)
    }

    /// A wrong path must not cost the user a file. A power cut can leave a page erased or zeroed.
    fn is_foreign(&mut self) -> io::Result<bool> {
        let (len, mut start) = (self.file.metadata()?.len() as usize, [0; MAGIC.len()]);
        for offset in (0..len).step_by(PAGE) {
            self.read_at(offset, &mut start)?;
            let is_blank = start == [ERASED; MAGIC.len()] || start == [0; MAGIC.len()];
            if start == MAGIC || (is_blank && len <= PAGE) {
                return Ok(false);
            }
        }
        Ok(len != 0)
    }

    /// What lies beyond the file's end reads as erased.
    fn read_at(&mut self, offset: usize, mut bytes: &mut [u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(offset as u64))?;
        while !bytes.is_empty() {
            match self.file.read(bytes) {
                Ok(0) => break,
                Ok(len) => bytes = &mut bytes[len..],
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        bytes.fill(ERASED);
        Ok(())
    }

    fn write_at(&mut self, offset: usize, bytes: &[u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(offset as u64))?;
        self.file.write_all(bytes)?;
        self.file.sync_data()
    }
}

impl Pages for JournalFile {
    fn page_size(&self) -> usize {
        PAGE
    }

    fn page_count(&self) -> usize {
        self.page_count
    }

    fn word_size(&self) -> usize {
        1
    }

    fn read(&mut self, offset: usize, bytes: &mut [u8]) -> Result<(), PageError> {
        self.read_at(offset, bytes).map_err(|_| PageError)
    }

    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), PageError> {
        self.write_at(offset, bytes).map_err(|_| PageError)
    }

    fn erase(&mut self, page: usize) -> Result<(), PageError> {
        self.write(page * PAGE, &[ERASED; PAGE])
    }
}
