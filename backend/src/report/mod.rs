//! A payload, read with the types that its definitions give.

mod decoded;
mod prefixes;
mod repeats;
mod row;
mod rows;
mod serialize;
mod spelled;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;
use std::sync::OnceLock;

use lwm2m_runtime::untyped::Records;
use lwm2m_runtime::{ContentFormat, Path, Time, Value};

use crate::view::View;
use prefixes::Prefixed;

pub use decoded::Decoded;
pub use row::Row;
pub use rows::Rows;
pub use serialize::RowJson;

/// A payload and its definitions, from [`Device::decode`](crate::Device::decode).
///
/// It copies nothing: the payload is read as its [`rows`](Self::rows) are taken. They borrow from it,
/// so give it a variable of its own to collect them.
pub struct Report<'a> {
    view: View<'a>,
    format: ContentFormat,
    /// Only such a format can hold values from outside the request's path.
    names_paths: bool,
    path: Path,
    payload: &'a [u8],
    received: Option<Time>,
    // Few payloads need these three, so each is a pass of its own.
    /// What the object links point at, each with the first resource that does.
    links: OnceLock<HashMap<Path, Path>>,
    /// Every path that has a record below it.
    parents: OnceLock<HashSet<Path>>,
    /// The records whose names have a prefix, by their offsets.
    prefixes: OnceLock<HashMap<usize, Prefixed>>,
}

impl<'a> Report<'a> {
    #[inline]
    pub(crate) fn new(
        view: View<'a>,
        format: ContentFormat,
        path: Path,
        payload: &'a [u8],
    ) -> Self {
        Self {
            view,
            format,
            names_paths: format.names_paths(),
            path,
            payload,
            received: None,
            links: OnceLock::new(),
            parents: OnceLock::new(),
            prefixes: OnceLock::new(),
        }
    }

    /// Says when the payload arrived, so that every row has a Unix time: also one that came with
    /// none, or with a time such as "30 seconds ago".
    #[must_use]
    pub fn received_at(self, time: impl Into<Time>) -> Self {
        Self {
            received: Some(time.into()),
            ..self
        }
    }

    /// A row for each value, in the payload's order.
    ///
    /// A value that is of the wrong type, absent, given twice or under a bad name is an
    /// [`error`](Row::error) in its row, and the others follow. Where the payload itself breaks off,
    /// or a time cannot be read, the last row says so. An instance or a multiple resource that holds
    /// nothing is a row with the note `empty`.
    #[inline]
    pub fn rows(&self) -> Rows<'_> {
        Rows::new(self)
    }

    /// The mandatory resources that the answer to a Read of an object or an instance lacks.
    ///
    /// Only TLV can show a multiple resource with no instances. In other formats, one is listed here.
    pub fn missing(&self) -> Vec<Path> {
        let object = self.path.object_id().filter(|_| self.path.depth() <= 2);
        let Some(definition) = object.and_then(|id| self.view.definition(id).ok()) else {
            return Vec::new();
        };
        let present = self
            .rows()
            .map(|row| row.raw().map(|_| row.path().truncate(3)));
        let Some(present) = present.collect::<Option<BTreeSet<_>>>() else {
            return Vec::new();
        };
        let within = present.iter().filter(|path| path.starts_with(self.path));
        let instances = BTreeSet::from_iter(
            within
                .chain([&self.path])
                .filter_map(|path| path.instance_id()),
        );
        let object = &definition.object;
        let expected = object.resources().iter();
        let expected = expected
            .filter(|resource| resource.is_mandatory() && resource.operations().is_readable());
        let paths = instances.into_iter().flat_map(|instance| {
            expected
                .clone()
                .map(move |resource| Path::resource(object.id(), instance, resource.id()))
        });
        paths.filter(|path| !present.contains(path)).collect()
    }

    #[inline]
    fn records(&self) -> Records<'a> {
        Records::new(self.format, self.path, self.payload)
            .with_root(&self.view.registration.root)
            .past_bad_records()
    }

    /// The resource whose link points at the instance or the object of `path`.
    fn link_to(&self, path: Path) -> Option<Path> {
        let links = self.links.get_or_init(|| {
            let mut links = HashMap::new();
            for row in self.rows() {
                if let Some(Value::ObjectLink(link)) = row.value()
                    && let Some(target) = link.target()
                {
                    links.entry(target).or_insert(row.path());
                }
            }
            links
        });
        [2, 1]
            .iter()
            .find_map(|&depth| links.get(&path.truncate(depth)))
            .copied()
    }

    fn prefixed(&self, offset: usize) -> Option<&Prefixed> {
        let find = || prefixes::find(self.records(), &self.view.registration.root);
        self.prefixes.get_or_init(find).get(&offset)
    }

    fn has_record_below(&self, path: Path) -> bool {
        let parents = self.parents.get_or_init(|| {
            let paths = self.records().flatten().map(|record| record.path());
            paths
                .flat_map(|path| (0..path.depth()).map(move |depth| path.truncate(depth)))
                .collect()
        });
        parents.contains(&path)
    }
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.rows()).finish()
    }
}
