//! Why nothing was generated.

use std::fmt;

use lwm2m_definitions::{Diagnostic, Severity};

/// Every problem of a run that failed.
///
/// `Debug` prints them for people to read, so a build script can return this from `main`.
#[derive(Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// The errors, and the warnings found along with them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(crate) fn new(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostics: vec![diagnostic],
        }
    }

    #[cfg(feature = "export")]
    pub(crate) fn of(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics }
    }

    /// Fails if any of `diagnostics` is an error.
    pub(crate) fn check(diagnostics: &[Diagnostic]) -> Result<(), Self> {
        if diagnostics
            .iter()
            .any(|found| found.severity() == Severity::Error)
        {
            return Err(Self {
                diagnostics: diagnostics.to_vec(),
            });
        }
        Ok(())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.diagnostics.iter().map(|found| found.render(false));
        f.write_str(&Vec::from_iter(shown).join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Follows the "Error: " that `main` prints, and starts each problem on a line of its own.
        write!(f, "cannot generate the LwM2M objects\n{self}")
    }
}

impl std::error::Error for Error {}
