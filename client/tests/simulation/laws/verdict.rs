//! The laws' names, and what a run has broken of them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Law {
    Whose,
    Pace,
    Deadline,
    Count,
    Saved,
    Return,
}

/// A way to break a law. Its words hold nothing that is peculiar to one run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Breach {
    pub(crate) law: Law,
    pub(crate) kind: String,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.law, self.kind)
    }
}

/// What one law has to say of a step.
#[derive(Default)]
pub(crate) struct Verdict {
    /// The kind of each breach, and its particulars.
    pub(super) breaches: Vec<(String, String)>,
    /// The cases that it has met, for the tally.
    pub(super) cases: Vec<&'static str>,
}

impl Verdict {
    pub(super) fn breach(&mut self, kind: impl Into<String>, particulars: impl ToString) {
        self.breaches.push((kind.into(), particulars.to_string()));
    }

    pub(super) fn case(&mut self, name: &'static str) {
        self.cases.push(name);
    }
}
