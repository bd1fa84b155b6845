//! The result of a run.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use lwm2m_definitions::{Diagnostic, Severity};

use crate::{Error, output};

/// Rust source from [`Builder::render`](crate::Builder::render), or the text of an export, with its warnings.
#[derive(Clone, Debug)]
pub struct Generated {
    pub(crate) source: String,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) paths_read: BTreeSet<PathBuf>,
}

impl Generated {
    /// The text. Rust source serves as a module's file or for `include!`.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Replaces a file with the source in one step, unless it holds the source already.
    ///
    /// # Errors
    ///
    /// When the file cannot be written. It is then left as it was.
    pub fn write_to(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        output::write_if_changed(path, &self.source)
            .map_err(|error| file_error("write", path, &error))
    }

    /// Whether a file holds the source, with either kind of line ending.
    ///
    /// # Errors
    ///
    /// When the file exists but cannot be read.
    pub fn matches_file(&self, path: impl AsRef<Path>) -> Result<bool, Error> {
        let path = path.as_ref();
        output::holds(path, &self.source).map_err(|error| file_error("read", path, &error))
    }

    pub(crate) fn print_cargo_inputs(&self) {
        let paths = self
            .paths_read
            .iter()
            .map(|path| path.display().to_string());
        // Cargo would take what follows a line break for another instruction.
        for path in paths.filter(|path| !path.contains('\n')) {
            println!("cargo:rerun-if-changed={path}");
        }
    }

    pub(crate) fn print_cargo_warnings(&self) {
        for warning in self
            .diagnostics
            .iter()
            .filter(|found| found.severity() == Severity::Warning)
        {
            for line in warning.to_string().lines() {
                println!("cargo:warning={line}");
            }
        }
    }
}

fn file_error(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::new(Diagnostic::error(format!("cannot {verb} the file: {error}")).with_file(path))
}
