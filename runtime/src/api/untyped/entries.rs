//! Writing a payload from a list of values.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use crate::api::content_format::with_format;
use crate::codec::{Target, encode};
use crate::format::{Walk, WriteTable, Writer, Written};
use crate::model::{TypeSet, types};
use crate::tuning::Output;
use crate::{ContentFormat, Error, ErrorKind, Path, Timestamp, Value};

/// One thing to write.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    path: Path,
    value: Option<Value<'a>>,
    time: Timestamp,
}

impl<'a> Entry<'a> {
    /// The value of a resource or a resource instance.
    pub const fn value(path: Path, value: Value<'a>) -> Self {
        Self {
            path,
            value: Some(value),
            time: Timestamp::NOW,
        }
    }

    /// Gives the entry a time, for a format that [`carries_times`](ContentFormat::carries_times).
    #[must_use]
    pub const fn at(self, time: Timestamp) -> Self {
        Self { time, ..self }
    }

    /// An instance or a multiple resource. It is only needed for one that holds nothing, which a
    /// format leaves out unless it [`shows_empty`](ContentFormat::shows_empty).
    pub const fn container(path: Path) -> Self {
        Self {
            path,
            value: None,
            time: Timestamp::NOW,
        }
    }

    /// For `lwm2m-backend`: [`to_vec`], with SenML's names under an alternate path. That is spelled
    /// `lwm2m/`, and must be escaped as the format's strings are.
    #[doc(hidden)]
    pub fn __to_vec_under(
        root: &str,
        format: ContentFormat,
        path: Path,
        entries: &mut [Self],
    ) -> Result<Vec<u8>, Error> {
        let tree = tree(format, path, entries)?;
        if root.is_empty() {
            return format.to_vec(&tree);
        }
        let table = with_format!(format, F => Ok(const { &WriteTable::of::<F>(Tree::TYPES) }))?;
        let path = tree.request_path();
        path.checked().map_err(|kind| Error::new(kind, path))?;
        encode::grow(&|buffer| {
            let mut writer = Writer::new(table, path, Output::new(buffer));
            writer.root = root.as_bytes();
            match writer.payload(&tree.to_walk()) {
                Ok(()) => Ok(writer.out.len()),
                Err(kind) => Err(Error::new(kind, writer.path)),
            }
        })
    }
}

/// Encodes `entries`, which it sorts by path, as the answer to a request for `path`.
///
/// In a format that [`names_paths`](ContentFormat::names_paths), entries of other instances are
/// linked ones. They follow, each instance where it first appears.
///
/// # Errors
/// If an entry lies outside `path` or is given twice for one time, or if the format cannot carry it.
pub fn to_vec(
    format: ContentFormat,
    path: Path,
    entries: &mut [Entry<'_>],
) -> Result<Vec<u8>, Error> {
    format.to_vec(&tree(format, path, entries)?)
}

/// Sorts and checks the entries.
fn tree<'a>(
    format: ContentFormat,
    path: Path,
    entries: &'a mut [Entry<'_>],
) -> Result<Tree<'a>, Error> {
    let is_linked = |entry: &Entry<'_>| {
        format.names_paths() && !entry.path.truncate(2).meets(&path.truncate(2))
    };
    let mut order = BTreeMap::new();
    for (index, entry) in entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| is_linked(entry))
    {
        order.entry(entry.path.truncate(2)).or_insert(index);
    }
    entries.sort_by_key(|entry| (order.get(&entry.path.truncate(2)), entry.path));
    let own = entries.partition_point(|entry| !is_linked(entry));
    let mut previous = None;
    for same_path in entries.chunk_by(|a, b| a.path == b.path) {
        let entry = &same_path[0];
        let scope = if is_linked(entry) && own > 0 {
            Path::ROOT
        } else {
            path
        };
        check(scope, previous.replace(entry), same_path)
            .map_err(|kind| Error::new(kind, entry.path))?;
    }
    let is_timed = entries.iter().any(|entry| entry.time != Timestamp::NOW);
    Ok(Tree {
        entries,
        path,
        is_timed,
        has_linked: !order.is_empty(),
    })
}

fn check(
    target: Path,
    previous: Option<&Entry<'_>>,
    same_path: &[Entry<'_>],
) -> Result<(), ErrorKind> {
    let entry = &same_path[0];
    let depths = if entry.value.is_some() { 3..=4 } else { 1..=3 };
    let is_series = || {
        let times = same_path
            .iter()
            .filter_map(|entry| entry.value.map(|_| entry.time));
        times.collect::<BTreeSet<_>>().len() == same_path.len()
    };
    match previous {
        _ if entry.path.is_reserved() => Err(ErrorKind::ReservedId),
        _ if !depths.contains(&entry.path.depth()) => Err(ErrorKind::InvalidPath),
        _ if !entry.path.starts_with(target) => Err(ErrorKind::OutsidePath),
        _ if same_path.len() > 1 && !is_series() => Err(ErrorKind::Duplicate),
        Some(previous) if previous.value.is_some() && entry.path.starts_with(previous.path) => {
            Err(ErrorKind::IsSingle)
        }
        _ => Ok(()),
    }
}

/// What is at `path`, from the sorted entries at and below it.
#[derive(Clone, Copy)]
struct Tree<'a> {
    entries: &'a [Entry<'a>],
    path: Path,
    /// Once a base time is in force, even a value of now needs its time stated.
    is_timed: bool,
    /// Whether other instances follow, so that all stand under the root.
    has_linked: bool,
}

impl Target for Tree<'_> {
    const TYPES: TypeSet = types::ALL;

    fn request_path(&self) -> Path {
        if self.has_linked {
            Path::ROOT
        } else {
            self.path
        }
    }

    fn to_walk(&self) -> impl Walk {
        |writer: &mut Writer<'_>| match self.has_linked {
            true => self.write_parts(writer, Path::ROOT, 2),
            false => self.write(writer),
        }
    }
}

impl Tree<'_> {
    fn write(&self, writer: &mut Writer<'_>) -> Written {
        writer.path = self.path;
        let is_value = |first: &Entry<'_>| first.path == self.path && first.value.is_some();
        if self.entries.first().is_some_and(is_value) {
            self.entries
                .iter()
                .try_for_each(|entry| match &entry.value {
                    Some(value) if self.is_timed => writer.timed(entry.time, value),
                    Some(value) => writer.value(value),
                    None => Ok(()),
                })
        } else if self.path.depth() == 4 {
            Err(ErrorKind::NotFound)
        } else {
            self.write_parts(writer, self.path, self.path.depth() + 1)
        }
    }

    /// A container that holds the parts of this depth.
    fn write_parts(&self, writer: &mut Writer<'_>, container: Path, depth: usize) -> Written {
        let part = |entry: &Entry<'_>| entry.path.truncate(depth);
        writer.container(container, &|writer: &mut Writer<'_>| {
            for entries in self.entries.chunk_by(|a, b| part(a) == part(b)) {
                if let Some(path) = entries
                    .first()
                    .map(part)
                    .filter(|path| path.depth() == depth)
                {
                    Tree {
                        entries,
                        path,
                        ..*self
                    }
                    .write(writer)?;
                }
            }
            Ok(())
        })
    }
}
