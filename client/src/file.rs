//! The saved state in a file.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::bytes;
use crate::storage::Storage;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that is replaced in one step. On Unix, only its owner can read it.
///
/// It is written beside its place, under its name with `.new` added. If the path is a symbolic
/// link, the link stays, and its target is written and erased.
#[derive(Clone, Debug)]
pub struct StateFile(PathBuf);

impl StateFile {
    /// The file at `path`. If there is none, that is a first start.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// Where the links lead, though there may be no file yet. `canonicalize` would need one.
    fn target(&self) -> io::Result<PathBuf> {
        let mut path = self.0.clone();
        for _ in 0..=MAX_LINKS {
            if !path.is_symlink() {
                return Ok(path);
            }
            // A relative link starts from its own folder.
            path = folder_of(&path).join(fs::read_link(&path)?);
        }
        // The system's own error for a loop has a number, which an event can carry.
        fs::canonicalize(&self.0)
    }
}

fn draft_of(file: &Path) -> PathBuf {
    let mut name = file.as_os_str().to_os_string();
    name.push(".new");
    name.into()
}

fn folder_of(file: &Path) -> &Path {
    let folder = file.parent().filter(|it| !it.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// A rename or a removal lasts only once its folder is on the disk.
fn sync_folder_of(file: &Path) -> io::Result<()> {
    match cfg!(unix) {
        true => fs::File::open(folder_of(file))?.sync_all(),
        false => Ok(()),
    }
}

fn unless_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

impl Storage for StateFile {
    type Error = io::Error;

    fn load(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let state = unless_missing(fs::read(&self.0))?;
        Ok(state.map(|state| {
            bytes::copy(buffer, 0, &state);
            state.len()
        }))
    }

    fn save(&mut self, state: &[u8]) -> io::Result<()> {
        let target = self.target()?;
        // One that a crash has left may have other permissions, or be a link.
        let (draft, mut options) = (draft_of(&target), OpenOptions::new());
        unless_missing(fs::remove_file(&draft))?;
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut file = options.write(true).create_new(true).open(&draft)?;
        let written = file.write_all(state).and_then(|()| file.sync_all());
        let replaced = written.and_then(|()| fs::rename(&draft, &target));
        replaced.inspect_err(|_| _ = fs::remove_file(&draft))?;
        sync_folder_of(&target)
    }

    fn erase(&mut self) -> io::Result<()> {
        let target = self.target()?;
        unless_missing(fs::remove_file(draft_of(&target)))?;
        unless_missing(fs::remove_file(&target))?;
        sync_folder_of(&target)
    }
}
