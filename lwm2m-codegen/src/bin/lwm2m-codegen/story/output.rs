//! Where each part of the story goes. With `--json`, standard output has nothing but rows.

use lwm2m_definitions::Diagnostic;
use serde::Serialize;

use crate::console::{self, Failure};
use crate::escape::visible_json;

const BATCH: usize = 1 << 16;
const INDENT: &str = "        ";

pub(super) struct Output {
    as_json: bool,
    batch: String,
    faults: usize,
    /// Why standard output took no more.
    failure: Option<Failure>,
}

impl Output {
    pub(super) fn new(as_json: bool) -> Self {
        Self {
            as_json,
            batch: String::new(),
            faults: 0,
            failure: None,
        }
    }

    pub(super) fn is_json(&self) -> bool {
        self.as_json
    }

    pub(super) fn faults(&self) -> usize {
        self.faults
    }

    pub(super) fn line(&mut self, text: impl FnOnce() -> String) {
        if !self.as_json {
            self.push(&text());
        }
    }

    /// A line under that of its message.
    pub(super) fn detail(&mut self, text: &str) {
        self.line(|| format!("{INDENT}{text}"));
    }

    pub(super) fn row(&mut self, row: &impl Serialize) {
        match serde_json::to_string(row) {
            Ok(line) => self.push(&visible_json(&line)),
            Err(error) => {
                self.failure = Some(Diagnostic::error(format!("cannot write JSON: {error}")).into())
            }
        }
    }

    pub(super) fn remark(&mut self, frame: u64, text: &str) {
        match self.as_json {
            true => self.aside(Diagnostic::warning(format!("frame {frame}: {text}"))),
            false => self.push(&format!("{frame:<5} warning: {text}")),
        }
    }

    pub(super) fn fault(&mut self, frame: u64, text: &str) {
        self.faults += 1;
        match self.as_json {
            true => self.aside(Diagnostic::error(format!("frame {frame}: {text}"))),
            false => self.push(&format!(
                "{frame:<5} error: {}",
                text.replace('\n', &format!("\n{INDENT}"))
            )),
        }
    }

    pub(super) fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = console::print(self.batch.as_bytes()).err();
        }
        self.batch.clear();
    }

    pub(super) fn finish(mut self, summary: &str) -> Result<(), Failure> {
        match self.as_json {
            true => console::note(summary),
            false => self.push(&format!("\n{summary}")),
        }
        self.flush();
        self.failure.map_or(Ok(()), Err)
    }

    fn aside(&mut self, diagnostic: Diagnostic) {
        self.flush();
        console::report(&[diagnostic]);
    }

    fn push(&mut self, line: &str) {
        self.batch.extend([line, "\n"]);
        if self.batch.len() >= BATCH {
            self.flush();
        }
    }
}
