//! Problems found in definitions.

mod render;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::Location;
use crate::escape::visible;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing is wrong, but something was left out.
    Note,
    /// The definition can be used, but may not say what its author meant.
    Warning,
    /// The definition cannot be used.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One problem, with its place and, where one is known, its remedy.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    hint: Option<String>,
    place: Place,
}

#[derive(Clone, Debug)]
enum Place {
    Nowhere,
    File(PathBuf),
    Text(Location),
}

impl Diagnostic {
    /// A problem with no place and no hint yet.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self {
            severity,
            message: visible_lines(&message.into()),
            hint: None,
            place: Place::Nowhere,
        }
    }

    /// A problem of [`Severity::Error`].
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    /// A problem of [`Severity::Warning`].
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// Says what to do about the problem.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(visible_lines(&hint.into()));
        self
    }

    /// Points at a place in a file. `None` changes nothing, so
    /// [`Resource::location`](crate::Resource::location) can be passed as it is.
    #[must_use]
    pub fn with_location<'a>(mut self, location: impl Into<Option<&'a Location>>) -> Self {
        if let Some(location) = location.into() {
            self.place = Place::Text(location.clone());
        }
        self
    }

    /// Points at a whole file or folder.
    #[must_use]
    pub fn with_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.place = Place::File(file.into());
        self
    }

    /// How much the problem matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The file or folder that has the problem.
    pub fn file(&self) -> Option<&Path> {
        match &self.place {
            Place::Nowhere => None,
            Place::File(file) => Some(file),
            Place::Text(location) => Some(location.file()),
        }
    }

    /// The line and column of the problem.
    pub fn location(&self) -> Option<&Location> {
        match &self.place {
            Place::Text(location) => Some(location),
            Place::Nowhere | Place::File(_) => None,
        }
    }
}

fn visible_lines(text: &str) -> String {
    Vec::from_iter(text.split('\n').map(visible)).join("\n")
}

/// `file:line:column: severity: message`, and the hint on a second line.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Place::Nowhere => {}
            Place::File(file) => write!(f, "{}: ", visible(&file.to_string_lossy()))?,
            Place::Text(location) => write!(f, "{location}: ")?,
        }
        write!(f, "{}: {}", self.severity, self.message)?;
        self.hint
            .iter()
            .try_for_each(|hint| write!(f, "\n  help: {hint}"))
    }
}

/// Everything found in a run that met at least one error, warnings included.
#[derive(Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics }
    }

    /// The first error, as a warning that says what became of its file.
    pub(crate) fn into_warning(self, outcome: &str) -> Option<Diagnostic> {
        let first = self
            .diagnostics
            .into_iter()
            .find(|found| found.severity == Severity::Error)?;
        let message = format!("{outcome}: {}", first.message);
        Some(Diagnostic {
            severity: Severity::Warning,
            message,
            ..first
        })
    }

    /// Gives `diagnostics` back, unless one of them is an error.
    #[doc(hidden)]
    pub fn check(diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Self> {
        if diagnostics
            .iter()
            .any(|found| found.severity == Severity::Error)
        {
            return Err(Self { diagnostics });
        }
        Ok(diagnostics)
    }

    /// The problems, file by file, from the top of each.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostics: vec![diagnostic],
        }
    }
}

/// Each problem as [`Diagnostic::render`] shows it, without color.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.diagnostics.iter().map(|found| found.render(false));
        f.write_str(&Vec::from_iter(shown).join("\n\n"))
    }
}

/// Shows each problem with its source line, because a `main` that returns the error prints this.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
