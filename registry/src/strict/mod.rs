//! What OMA's schema or Leshan's strict loader would refuse.
//!
//! The ordinary reader reports its own errors. The rules here are for what it forgives.

mod elements;
mod markup;

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::parse::{self, Parsed};
use crate::source::Source;
use crate::{Corrections, Definitions, Diagnostic, Error, Severity, encoding, xml};

/// Reads files and folders as [`check`](crate::check) does, and also fails on whatever OMA's schema
/// or Leshan's strict loader would refuse.
///
/// It takes no [`Corrections`], because a server gets the file as it is.
/// [`to_server_xml`](crate::to_server_xml) writes corrected objects in a form that passes.
///
/// ```no_run
/// // In a build script or a test:
/// lwm2m_definitions::check_strict(["objects"])?;
/// # Ok::<(), lwm2m_definitions::Error>(())
/// ```
///
/// # Errors
/// Every problem of every file, if one is an error. An XML file that defines no object is an error
/// even in a folder, where a server would try to load it too.
pub fn check_strict<P: AsRef<Path>>(
    paths: impl IntoIterator<Item = P>,
) -> Result<Definitions, Error> {
    Corrections::new().check_with(paths, parse_strictly)
}

fn parse_strictly(path: &Path, bytes: &[u8], corrections: &Corrections) -> Result<Parsed, Error> {
    let parsed = parse::parse(path, bytes, corrections);
    let lenient = match &parsed {
        Ok(Parsed::Objects { warnings, .. }) => warnings,
        Ok(Parsed::Other(reason)) => {
            let hint = "a server takes only `<LWM2M>` with an `<Object>` in it: mend the file, or move it away";
            return Err(parse::no_definition(path, reason).with_hint(hint).into());
        }
        Err(error) => error.diagnostics(),
    };
    let source = Source::new(path, &encoding::decode(bytes).text);
    let Ok(root) = xml::read(&source, "LWM2M", &mut Vec::new()) else {
        return parsed;
    };
    let mut refusals = Refusals {
        source,
        found: Vec::new(),
    };
    if root.is("LWM2M") {
        markup::check(bytes, &mut refusals);
        elements::check(&root, &mut refusals);
    }
    if refusals.found.is_empty() {
        return parsed;
    }
    Err(Error::new(merge(lenient, refusals.found)))
}

/// Both lists from the top of the file, with each fault told once, in the words that give its mend.
fn merge(lenient: &[Diagnostic], mut refusals: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let start = |found: &Diagnostic| found.location().map(|location| location.span().start);
    let key = |found: &Diagnostic| (start(found), found.message().to_owned());
    let is_error = |found: &Diagnostic| found.severity() == Severity::Error;
    let is_complete = |found: &Diagnostic| is_error(found) && found.hint().is_some();
    let told = HashSet::<_>::from_iter(lenient.iter().filter(|it| is_complete(it)).map(key));
    refusals.retain(|refusal| !told.contains(&key(refusal)));
    let places = HashSet::<_>::from_iter(refusals.iter().map(start));
    let stays = |found: &&Diagnostic| is_complete(found) || !places.contains(&start(found));
    let mut all = Vec::from_iter(lenient.iter().filter(stays).cloned());
    all.append(&mut refusals);
    all.sort_by_key(start);
    all
}

/// The errors found in one file.
struct Refusals {
    source: Arc<Source>,
    found: Vec<Diagnostic>,
}

impl Refusals {
    fn add(&mut self, span: Range<usize>, message: impl Into<String>, mend: impl Into<String>) {
        self.add_fault(span, Some(Diagnostic::error(message).with_hint(mend)));
    }

    fn add_fault(&mut self, span: Range<usize>, fault: Option<Diagnostic>) {
        let fault = match self.found.len() {
            ..xml::MAX_PROBLEMS => fault,
            xml::MAX_PROBLEMS => fault.map(|_| xml::too_many_problems()),
            _ => None,
        };
        self.found
            .extend(fault.map(|fault| fault.with_location(&self.source.at(span))));
    }
}
