//! A payload's rows, and whether anything is wrong with them.

use std::collections::BTreeSet;

use lwm2m_backend::{Report, Row};
use lwm2m_definitions::{Diagnostic, Severity};

use super::Payload;
use super::catalog::Catalog;
use super::fault::Fault;
use crate::console::Failure;

const MAX_RECORDS: usize = 1_000_000;
/// More faults than this usually have one cause, such as the wrong path.
const FAULTS_SHOWN: usize = 10;

/// Everything that could be read from a payload, and what could not.
pub(crate) struct Reading<'a> {
    pub(super) payload: Payload<'a>,
    pub(super) catalog: &'a Catalog,
    pub(super) report: Report<'a>,
    /// Whether any row has a time.
    pub(super) is_timed: bool,
    /// The first few, of `fault_count`.
    pub(super) faults: Vec<Fault>,
    fault_count: usize,
    /// The IDs of the objects that have no definition.
    undefined: BTreeSet<u16>,
}

impl<'a> Reading<'a> {
    pub(crate) fn new(payload: Payload<'a>, catalog: &'a Catalog) -> Result<Self, Diagnostic> {
        let reading = Self::exact(payload, catalog)?;
        // `echo` and editors leave white space at the end, which no number, link or base64 may hold.
        let bytes = payload.bytes.trim_ascii_end();
        let may_be_padded = !payload.format.is_binary() && bytes != payload.bytes;
        match may_be_padded && !reading.faults.is_empty() {
            true => Self::exact(Payload { bytes, ..payload }, catalog),
            false => Ok(reading),
        }
    }

    /// Reads the bytes as they are, white space and all.
    pub(crate) fn exact(payload: Payload<'a>, catalog: &'a Catalog) -> Result<Self, Diagnostic> {
        let report = catalog
            .device
            .decode(payload.format, payload.path, payload.bytes);
        let requested = payload.path.object_id();
        let mut undefined =
            BTreeSet::from_iter(requested.filter(|_| catalog.object(payload.path).is_none()));
        let (mut faults, mut fault_count, mut is_timed) = (Vec::new(), 0, false);
        for (index, row) in report.rows().enumerate() {
            if index == MAX_RECORDS {
                return Err(Diagnostic::error(format!(
                    "the payload has more than {MAX_RECORDS} records"
                )));
            }
            let (path, offset) = (row.path(), row.offset());
            is_timed |= row.time().is_some();
            if row.object().is_none() && row.raw().is_some() {
                undefined.extend(path.object_id());
            }
            if let Some(kind) = row.error() {
                fault_count += 1;
                faults.extend((fault_count <= FAULTS_SHOWN).then_some(Fault {
                    kind,
                    path,
                    offset,
                }));
            }
        }
        Ok(Self {
            payload,
            catalog,
            report,
            is_timed,
            faults,
            fault_count,
            undefined,
        })
    }

    /// The rows that stand for a record, in the payload's order. Each pass reads the payload again.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.report.rows().filter(|row| row.raw().is_some())
    }

    /// The IDs of the objects that have no definition.
    pub(crate) fn undefined(&self) -> impl Iterator<Item = u16> {
        self.undefined.iter().copied()
    }

    /// What the first name with a prefix has before its path.
    pub(crate) fn prefix(&self) -> Option<String> {
        self.rows().find_map(|row| row.prefix().map(str::to_owned))
    }

    /// The first few faults.
    pub(crate) fn explained_faults(&self) -> impl Iterator<Item = Diagnostic> {
        self.faults
            .iter()
            .map(|fault| fault.explain(self.payload, self.catalog))
    }

    /// Whether it has no fault, and a definition for each object.
    pub(super) fn is_sound(&self) -> bool {
        self.faults.is_empty() && self.undefined.is_empty()
    }

    /// Reports the registry's warnings, and fails unless it [is sound](Self::is_sound).
    pub(crate) fn check(&self) -> Result<(), Failure> {
        // An unknown object's error brings those warnings with it.
        if self.undefined.is_empty() {
            self.catalog.report_warnings();
        }
        let undefined = self.undefined.iter().take(FAULTS_SHOWN);
        let undefined = undefined.filter_map(|&id| self.catalog.device.object(id).err());
        let mut diagnostics = Vec::from_iter(undefined.flat_map(|why| why.diagnostics().to_vec()));
        if !self.undefined.is_empty() {
            let advice =
                "--object FILE gives a definition, and LWM2M_REGISTRY may name a folder of them";
            diagnostics.push(Diagnostic::new(Severity::Note, advice));
        }
        diagnostics.extend(self.explained_faults());
        let hidden = |count: usize| count.saturating_sub(FAULTS_SHOWN);
        if let more @ 1.. = hidden(self.undefined.len()) + hidden(self.fault_count) {
            let rest = format!("further faults that are not shown: {more}");
            diagnostics.push(Diagnostic::new(Severity::Note, rest));
        }
        match self.is_sound() {
            true => Ok(()),
            false => Err(Failure { diagnostics }),
        }
    }
}
