//! Finding an object by ID and version.

use std::path::{Path, PathBuf};

use crate::{Diagnostic, Error, Object, ObjectRef};

/// Finds objects in folders, and then among the bundled definitions.
#[derive(Clone, Debug, Default)]
pub struct Registry {}

impl Registry {
    /// A registry of the bundled definitions alone.
    pub fn new() -> Self {
        Self::default()
    }
    /// Adds a folder, searched to any depth, after those added before. Nothing is read yet.
    #[must_use]
    pub fn with_folder(self, _folder: impl AsRef<Path>) -> Self {
        self
    }
    /// The object that `reference` names.
    pub fn resolve(&mut self, _reference: impl Into<ObjectRef>) -> Result<Object, Error> {
        unimplemented!()
    }
    /// Every version of every object, ordered by ID and version.
    pub fn objects(&mut self) -> Result<Vec<Object>, Error> {
        unimplemented!()
    }
    /// The warnings so far, about the objects that were resolved and the files that were passed over.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &[]
    }
    /// Every file opened so far.
    pub fn files_read(&self) -> &[PathBuf] {
        &[]
    }
    /// Every folder listed so far.
    pub fn folders_read(&self) -> &[PathBuf] {
        &[]
    }
}
