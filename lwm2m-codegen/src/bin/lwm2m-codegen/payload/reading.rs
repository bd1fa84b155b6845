//! A payload's records, read with the types that their definitions give.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};

use lwm2m_definitions::{self as definitions, Diagnostic, Resource, Severity};
use lwm2m_runtime::untyped::{Record, Records};
use lwm2m_runtime::{ErrorKind, Path, Type, Value};

use super::Payload;
use super::fault::Fault;
use crate::catalog::Catalog;
use crate::console::Failure;

const MAX_RECORDS: usize = 1_000_000;
/// More faults than this usually have one cause, such as the wrong path.
const FAULTS_SHOWN: usize = 10;

/// Everything that could be read from a payload, and what could not.
pub(crate) struct Reading<'a> {
    pub(crate) payload: Payload<'a>,
    /// In the payload's order.
    pub(crate) items: Vec<Item<'a>>,
    /// Whether the payload could be followed to its end.
    pub(crate) is_complete: bool,
    /// What the object links point at, each with the first resource that does.
    links: BTreeMap<Path, Path>,
    faults: Vec<Fault>,
    /// Why some objects have no definition.
    undefined: Vec<Failure>,
}

pub(crate) struct Item<'a> {
    pub(crate) record: Record<'a>,
    pub(crate) content: Content<'a>,
}

pub(crate) enum Content<'a> {
    /// A value of the type that its definition gives, or else of the one that the payload suggests.
    Value(Value<'a>),
    /// An instance or a multiple resource that holds nothing.
    Empty,
    /// A record that is well formed, but cannot be right.
    Invalid(ErrorKind),
}

impl<'a> Reading<'a> {
    /// Reads as far as it can, and adds the objects that the payload names to `catalog`.
    pub(crate) fn new(payload: Payload<'a>, catalog: &mut Catalog) -> Result<Self, Diagnostic> {
        let (records, end) = records(payload)?;
        let paths = records.iter().map(Record::path).chain([payload.path]);
        let undefined = catalog.load(BTreeSet::from_iter(paths.filter_map(Path::object_id)));
        let mut reading = Self::interpret(payload, records, end, catalog);

        // `echo` and editors leave white space at the end, which no number, link or base64 may hold.
        let bytes = payload.bytes.trim_ascii_end();
        if !reading.faults.is_empty() && !payload.format.is_binary() && bytes != payload.bytes {
            let payload = Payload { bytes, ..payload };
            let (records, end) = self::records(payload)?;
            reading = Self::interpret(payload, records, end, catalog);
        }
        Ok(Self {
            undefined,
            ..reading
        })
    }

    fn interpret(
        payload: Payload<'a>,
        records: Vec<Record<'a>>,
        end: Option<Fault>,
        catalog: &Catalog,
    ) -> Self {
        let all = BTreeSet::from_iter(records.iter().map(Record::path));
        let holds_more = |path: Path| {
            let next = all.range((Excluded(path), Unbounded)).next();
            next.is_some_and(|next| next.starts_with(path))
        };
        let (mut items, mut faults, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        for record in records {
            let (path, offset) = (record.path(), Some(record.offset()));
            // A path that repeats at another time is history.
            let is_new = seen.insert((path, record.time()));
            let is_cut_short = end.as_ref().is_some_and(|end| end.path.starts_with(path));
            let is_above = path != payload.path && payload.path.starts_with(path);
            // Where containers mean nothing by themselves, one may be opened again.
            let content = if !is_new && (!record.is_container() || payload.format.shows_empty()) {
                Err(ErrorKind::Duplicate)
            } else if record.is_container()
                && (!is_new || is_above || holds_more(path) || is_cut_short)
            {
                continue;
            } else {
                content(&record, catalog.resource(path), payload)
            };
            let content = content.unwrap_or_else(|kind| {
                faults.push(Fault { kind, path, offset });
                Content::Invalid(kind)
            });
            items.push(Item { record, content });
        }

        let is_complete = end.is_none();
        let path = payload.path;
        let may_be_empty = path.depth() < 3
            || path.depth() == 3 && catalog.resource(path).is_some_and(Resource::is_multiple);
        if is_complete && items.is_empty() && !may_be_empty {
            let (kind, offset) = (ErrorKind::NotFound, Some(payload.bytes.len()));
            faults.push(Fault { kind, path, offset });
        }
        faults.extend(end);
        Self {
            payload,
            links: links(&items),
            items,
            is_complete,
            faults,
            undefined: Vec::new(),
        }
    }

    /// The resource whose link brought in `path`, if that lies outside the request path.
    pub(crate) fn linked_from(&self, path: Path) -> Option<Path> {
        let source = [2, 1]
            .iter()
            .find_map(|&depth| self.links.get(&path.truncate(depth)));
        source
            .copied()
            .filter(|_| !path.starts_with(self.payload.path))
    }

    /// Fails if the payload has a fault, or names an object that has no definition.
    pub(crate) fn check(&self, catalog: &Catalog) -> Result<(), Failure> {
        let undefined = self.undefined.iter().take(FAULTS_SHOWN);
        let mut diagnostics = Vec::from_iter(undefined.flat_map(|why| why.diagnostics.clone()));
        let shown = self.faults.iter().take(FAULTS_SHOWN);
        diagnostics.extend(shown.map(|fault| fault.explain(self.payload, catalog)));
        let hidden = |count: usize| count.saturating_sub(FAULTS_SHOWN);
        if let more @ 1.. = hidden(self.undefined.len()) + hidden(self.faults.len()) {
            let rest = format!("further faults that are not shown: {more}");
            diagnostics.push(Diagnostic::new(Severity::Note, rest));
        }
        match diagnostics.is_empty() {
            true => Ok(()),
            false => Err(Failure { diagnostics }),
        }
    }
}

/// The records up to the first fault of syntax, and that fault.
fn records(payload: Payload<'_>) -> Result<(Vec<Record<'_>>, Option<Fault>), Diagnostic> {
    let mut records = Vec::new();
    for record in Records::new(payload.format, payload.path, payload.bytes) {
        match record {
            Ok(_) if records.len() == MAX_RECORDS => {
                return Err(Diagnostic::error(format!(
                    "the payload has more than {MAX_RECORDS} records"
                )));
            }
            Ok(record) => records.push(record),
            Err(error) => return Ok((records, Some(error.into()))),
        }
    }
    Ok((records, None))
}

fn links(items: &[Item<'_>]) -> BTreeMap<Path, Path> {
    let mut links = BTreeMap::new();
    for Item { record, content } in items {
        if let Content::Value(Value::ObjectLink(link)) = content
            && let Some(target) = link.target()
        {
            links.entry(target).or_insert(record.path());
        }
    }
    links
}

fn content<'a>(
    record: &Record<'a>,
    resource: Option<&Resource>,
    payload: Payload<'_>,
) -> Result<Content<'a>, ErrorKind> {
    let resource = resource.filter(|resource| !resource.operations().is_executable());
    let has_instances = record.is_container() || record.path().depth() == 4;
    let value = match resource {
        Some(resource) if resource.is_multiple() && !has_instances => {
            return Err(ErrorKind::IsMultiple);
        }
        Some(resource) if !resource.is_multiple() && has_instances => {
            return Err(ErrorKind::IsSingle);
        }
        _ if record.is_container() => return Ok(Content::Empty),
        Some(resource) => record.value(wire_type(resource)),
        None => match record.natural_value() {
            Some(value) => Ok(value),
            None if payload.format.is_binary() => record.value(Type::Opaque),
            None => record.value(Type::String),
        },
    };
    value.map(Content::Value).map_err(|error| error.kind())
}

/// A resource with no type holds bytes.
pub(super) fn wire_type(resource: &Resource) -> Type {
    match resource.data_type() {
        Some(definitions::Type::String) => Type::String,
        Some(definitions::Type::Integer) => Type::Integer,
        Some(definitions::Type::UnsignedInteger) => Type::Unsigned,
        Some(definitions::Type::Float) => Type::Float,
        Some(definitions::Type::Boolean) => Type::Boolean,
        Some(definitions::Type::Time) => Type::Time,
        Some(definitions::Type::Objlnk) => Type::ObjectLink,
        Some(definitions::Type::Corelnk) => Type::CoreLink,
        _ => Type::Opaque,
    }
}
