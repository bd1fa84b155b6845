//! The file system.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::Diagnostic;

const MAX_FILE_MIB: u64 = 64;
const MAX_FILE_BYTES: u64 = MAX_FILE_MIB << 20;

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let read = || {
        let file = File::open(path)?;
        let expected = file.metadata()?.len().min(MAX_FILE_BYTES);
        let mut bytes = Vec::with_capacity(usize::try_from(expected).unwrap_or(0));
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let bytes = read().map_err(|cause| unreadable("file", path, &cause))?;
    check_size(path, &bytes)?;
    Ok(bytes)
}

pub(crate) fn check_size(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(
            Diagnostic::error(format!("the file is larger than {MAX_FILE_MIB} MiB"))
                .with_file(path),
        );
    }
    Ok(())
}

/// What is directly in a folder, ordered by name.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) xml_files: Vec<PathBuf>,
    pub(crate) folders: Vec<PathBuf>,
}

/// Follows links, and leaves out what is hidden: `.git`, and the droppings of editors and macOS.
pub(crate) fn list(folder: &Path) -> Result<Listing, Diagnostic> {
    let list = || {
        let mut listing = Listing::default();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let (path, kind) = (entry.path(), entry.file_type()?);
            if kind.is_dir() || (kind.is_symlink() && path.is_dir()) {
                listing.folders.push(path);
            } else if (kind.is_file() || kind.is_symlink())
                && path
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
            {
                listing.xml_files.push(path);
            }
        }
        listing.xml_files.sort();
        listing.folders.sort();
        Ok(listing)
    };
    list().map_err(|cause| unreadable("folder", folder, &cause))
}

fn unreadable(what: &str, path: &Path, cause: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read the {what}: {cause}")).with_file(path)
}
