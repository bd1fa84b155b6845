//! Results go to standard output, and diagnostics to standard error.

use std::io::{self, Write};

use lwm2m_codegen::Diagnostic;

/// Why a command exits with status 1.
pub(crate) struct Failure {
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostics: vec![diagnostic],
        }
    }
}

impl From<lwm2m_codegen::Error> for Failure {
    fn from(error: lwm2m_codegen::Error) -> Self {
        Self {
            diagnostics: error.diagnostics().to_vec(),
        }
    }
}

impl From<lwm2m_definitions::Error> for Failure {
    fn from(error: lwm2m_definitions::Error) -> Self {
        Self {
            diagnostics: error.diagnostics().to_vec(),
        }
    }
}

/// A reader that closes the pipe early, as `head` does, is no failure.
pub(crate) fn print(result: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(result).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format!("cannot write to standard output: {error}")).into())
        }
        _ => Ok(()),
    }
}

/// In color on a terminal, unless `NO_COLOR` is set.
pub(crate) fn report(diagnostics: &[Diagnostic]) {
    let mut stderr = anstream::stderr();
    let color = stderr.current_choice() != anstream::ColorChoice::Never;
    let text: String = diagnostics
        .iter()
        .map(|diagnostic| diagnostic.render(color) + "\n\n")
        .collect();
    // There is nowhere left to report a failure to.
    let _ = stderr.write_all(text.as_bytes());
}
