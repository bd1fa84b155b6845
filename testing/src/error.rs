//! What has gone wrong, in words for a failed test.

use std::fmt;

use lwm2m_runtime::handler::Code;

/// A request has failed, or the device has sent what no server could read.
///
/// `Debug` gives the same sentence as `Display`, since that is what `unwrap` and `?` print.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    text: String,
    code: Option<Code>,
}

impl Error {
    pub(crate) fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            code: None,
        }
    }

    pub(crate) fn refusal(request: impl fmt::Display, code: Code, diagnostic: &str) -> Self {
        let mut text = format!("the device has refused {request} with {code}");
        if let Some(name) = code.name() {
            text += &format!(" {name}");
        }
        if !diagnostic.is_empty() {
            text += &format!(": {diagnostic}");
        }
        Self {
            text,
            code: Some(code),
        }
    }

    /// The device's answer, if it has refused a request.
    pub fn code(&self) -> Option<Code> {
        self.code
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}
