//! Writes the generated file: whole or not at all, and only when it has changed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process;
use std::sync::atomic::{AtomicU32, Ordering};

/// Leaving an unchanged file alone keeps its timestamp, so nothing is rebuilt.
pub(crate) fn write_if_changed(path: &Path, contents: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        // A device or pipe, such as /dev/stdout, must not be replaced.
        return fs::write(path, contents);
    }
    if holds(path, contents)? {
        return Ok(());
    }
    // A symbolic link stays one: its target is what gets replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }

    static NEXT: AtomicU32 = AtomicU32::new(0);
    let unique = NEXT.fetch_add(1, Ordering::Relaxed);
    let draft_path = path.with_file_name(format!(".lwm2m-codegen-{}-{unique}", process::id()));
    let mut draft = File::create_new(&draft_path)?;
    let written = draft.write_all(contents.as_bytes());
    drop(draft);
    written
        .and_then(|()| match existing {
            Some(metadata) => fs::set_permissions(&draft_path, metadata.permissions()),
            None => Ok(()),
        })
        .and_then(|()| fs::rename(&draft_path, &path))
        .inspect_err(|_| drop(fs::remove_file(&draft_path)))
}

/// Whether the file holds `contents`. Line endings do not count, as Git may have converted them.
pub(crate) fn holds(path: &Path, contents: &str) -> io::Result<bool> {
    match fs::read(path) {
        Ok(bytes) => {
            Ok(String::from_utf8(bytes).is_ok_and(|old| old.replace("\r\n", "\n") == contents))
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}
