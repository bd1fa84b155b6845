//! What has happened in a run, for a person to read and for the tally.

use std::collections::BTreeMap;

use crate::time::clock;

/// How often each kind of thing has happened.
pub(crate) type Tally = BTreeMap<&'static str, usize>;

#[derive(Default)]
pub(crate) struct Story {
    /// They are only kept when a run is replayed.
    lines: Option<Vec<String>>,
    tally: Tally,
}

impl Story {
    pub(crate) fn written_down() -> Self {
        Self {
            lines: Some(Vec::new()),
            tally: Tally::new(),
        }
    }

    pub(crate) fn tell(&mut self, now: u64, line: impl FnOnce() -> String) {
        if let Some(lines) = &mut self.lines {
            lines.push(format!("{} {}", clock(now), line()));
        }
    }

    pub(crate) fn count(&mut self, name: &'static str) {
        *self.tally.entry(name).or_default() += 1;
    }

    pub(crate) fn lines(&self) -> &[String] {
        self.lines.as_deref().unwrap_or_default()
    }

    pub(crate) fn tally(&self) -> &Tally {
        &self.tally
    }
}
