//! How much of a payload another format can carry.

use std::collections::{BTreeMap, BTreeSet};

use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::untyped::Entry;
use lwm2m_runtime::{ContentFormat, Path, Timestamp};

use super::{Content, Item, Reading};
use crate::catalog::Catalog;

const PATHS_NAMED: usize = 10;

/// What to write, and a warning for all that will not arrive as it was meant.
pub(crate) struct Carried<'a> {
    pub(crate) entries: Vec<Entry<'a>>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl<'a> Carried<'a> {
    pub(crate) fn new(reading: &Reading<'a>, to: ContentFormat, catalog: &Catalog) -> Self {
        let (mut items, mut warnings) = (Vec::from_iter(&reading.items), Vec::new());
        if !to.names_paths() {
            warnings.extend(drop_linked(&mut items, reading, to));
        }
        if !to.carries_times() {
            warnings.extend(keep_newest(&mut items, to));
        }
        let (mut entries, mut guessed) = (Vec::new(), BTreeSet::new());
        for Item { record, content } in items {
            let path = record.path();
            if let Content::Value(value) = *content {
                let entry = Entry::value(path, value);
                entries.push(match to.carries_times() {
                    true => entry.at(record.time()),
                    false => entry,
                });
                if let Some(why) = catalog.why_untyped(path) {
                    let (resource, ty) = (path.truncate(3), value.ty());
                    let warning = format!("{resource} is {why}: it is written as {ty}");
                    if guessed.insert(warning.clone()) {
                        warnings.push(warning);
                    }
                }
            } else {
                entries.push(Entry::container(path));
                if !to.shows_empty() {
                    warnings.push(format!(
                        "{path} is left out: it holds nothing, which {to} cannot show"
                    ));
                }
            }
        }
        let warnings = warnings.into_iter().map(Diagnostic::warning).collect();
        Self { entries, warnings }
    }
}

/// An outside record that no link points at stays, to be refused: `--path` is probably wrong.
fn drop_linked(
    items: &mut Vec<&Item<'_>>,
    reading: &Reading<'_>,
    to: ContentFormat,
) -> Option<String> {
    let linked = items.extract_if(.., |item| reading.linked_from(item.record.path()).is_some());
    let instances = list(linked.map(|item| item.record.path().truncate(2)))?;
    Some(format!(
        "{to} carries no linked instances, so these are left out: {instances}"
    ))
}

fn keep_newest(items: &mut Vec<&Item<'_>>, to: ContentFormat) -> Option<String> {
    let records = || items.iter().map(|item| &item.record);
    let timed = records().filter(|record| record.time() != Timestamp::NOW);
    let timed = list(timed.map(|record| record.path()))?;
    let mut newest = BTreeMap::new();
    for record in records() {
        let time = newest.entry(record.path()).or_insert(record.time());
        *time = record.time().max(*time);
    }
    let older = items.len() - newest.len();
    items.retain(|item| newest[&item.record.path()] == item.record.time());
    let lost = format!("{to} carries no times, so those of {timed} are left out");
    Some(match older {
        0 => lost,
        1 => format!("{lost}; the newest value of each is kept, and 1 older value is dropped"),
        _ => format!(
            "{lost}; the newest value of each is kept, and {older} older values are dropped"
        ),
    })
}

/// The first few of the distinct paths, unless there is none.
fn list(paths: impl Iterator<Item = Path>) -> Option<String> {
    let paths = BTreeSet::from_iter(paths);
    let named = Vec::from_iter(paths.iter().take(PATHS_NAMED).map(Path::to_string)).join(", ");
    match paths.len() {
        0 => None,
        1..=PATHS_NAMED => Some(named),
        all => Some(format!("{named} and {} more", all - PATHS_NAMED)),
    }
}
