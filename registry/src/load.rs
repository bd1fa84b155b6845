//! Reading definitions from bytes, a file or a folder.

use std::path::{Path, PathBuf};

use crate::{Diagnostic, Error, Object};

/// What was read, when nothing in it was an error.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    objects: Vec<Object>,
    diagnostics: Vec<Diagnostic>,
    files: Vec<PathBuf>,
}

impl Definitions {
    /// The objects, in the order they were read. No two have the same ID and version.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// Takes the [`objects`](Self::objects).
    pub fn into_objects(self) -> Vec<Object> {
        self.objects
    }

    /// The warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Every file that was opened, including those that were then skipped.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Reads the content of one XML file. `name` is what diagnostics call it.
pub fn read_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Definitions, Error> {
    let _ = (name, bytes);
    unimplemented!()
}

/// Reads one XML file, which must define at least one object.
pub fn read_file(path: impl AsRef<Path>) -> Result<Definitions, Error> {
    read_bytes(path, &[])
}

/// Reads the XML files directly in a folder. One that defines no object is skipped with a note.
pub fn read_folder(path: impl AsRef<Path>) -> Result<Definitions, Error> {
    read_bytes(path, &[])
}
