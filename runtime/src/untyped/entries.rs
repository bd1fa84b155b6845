//! Writing a payload from a list of values.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use crate::encode::source::Container;
use crate::encode::{Source, Target, Writer};
use crate::formats::shared::{ALL, Groups};
use crate::formats::{Sink, Written};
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

    /// The same with a time, for a format that [`carries_times`](ContentFormat::carries_times).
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
    let tree = Tree {
        entries,
        path,
        is_timed,
    };
    match order.is_empty() {
        true => format.to_vec(&tree),
        false => format.to_vec(&Linked(tree)),
    }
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
}

impl Target for Tree<'_> {
    const GROUPS: Groups = ALL;
    const INLINED: bool = false;

    fn to_source(&self) -> (Path, impl Source) {
        (self.path, *self)
    }
}

impl Source for Tree<'_> {
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Written {
        writer.path = self.path;
        match self.entries {
            [
                Entry {
                    path,
                    value: Some(_),
                    ..
                },
                ..,
            ] if *path == self.path => {
                self.entries
                    .iter()
                    .try_for_each(|entry| match &entry.value {
                        Some(value) if self.is_timed => F::timed(writer, entry.time, value),
                        Some(value) => F::value(writer, value),
                        None => Ok(()),
                    })
            }
            _ if self.path.depth() == 4 => Err(ErrorKind::NotFound),
            _ => F::container(writer, &Below(*self, self.path.depth() + 1)),
        }
    }
}

/// A tree's entries under the root, an instance at a time.
struct Linked<'a>(Tree<'a>);

impl Target for Linked<'_> {
    const GROUPS: Groups = ALL;
    const INLINED: bool = false;

    fn to_source(&self) -> (Path, impl Source) {
        let tree = Tree {
            path: Path::ROOT,
            ..self.0
        };
        (Path::ROOT, Container(Path::ROOT, Below(tree, 2)))
    }
}

/// The parts of a tree that have this depth.
struct Below<'a>(Tree<'a>, usize);

impl Source for Below<'_> {
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Written {
        let Self(tree, depth) = *self;
        let part = |entry: &Entry<'_>| entry.path.truncate(depth);
        for entries in tree.entries.chunk_by(|a, b| part(a) == part(b)) {
            if let Some(path) = entries
                .first()
                .map(part)
                .filter(|path| path.depth() == depth)
            {
                Tree {
                    entries,
                    path,
                    ..tree
                }
                .walk::<F>(writer)?;
            }
        }
        Ok(())
    }
}
