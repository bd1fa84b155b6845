//! Writing a payload from a list of values.

use alloc::vec::Vec;

use crate::encode::{Source, Target, Writer};
use crate::formats::shared::{ALL, Groups};
use crate::formats::{Sink, Written};
use crate::{ContentFormat, Error, ErrorKind, Path, Value};

/// One thing to write.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    path: Path,
    value: Option<Value<'a>>,
}

impl<'a> Entry<'a> {
    /// The value of a resource or a resource instance.
    pub const fn value(path: Path, value: Value<'a>) -> Self {
        Self {
            path,
            value: Some(value),
        }
    }

    /// An instance or a multiple resource. It is only needed for one that holds nothing, which a
    /// format leaves out unless it [`shows_empty`](ContentFormat::shows_empty).
    pub const fn container(path: Path) -> Self {
        Self { path, value: None }
    }
}

/// Encodes `entries`, which it sorts, as the answer to a request for `path`.
///
/// # Errors
/// If an entry lies outside `path` or is given twice, or if the format cannot carry it.
pub fn to_vec(
    format: ContentFormat,
    path: Path,
    entries: &mut [Entry<'_>],
) -> Result<Vec<u8>, Error> {
    entries.sort_by_key(|entry| entry.path);
    let mut previous = None;
    for entry in &*entries {
        check(path, previous.replace(entry), entry).map_err(|kind| Error::new(kind, entry.path))?;
    }
    format.to_vec(&Tree { entries, path })
}

fn check(target: Path, previous: Option<&Entry<'_>>, entry: &Entry<'_>) -> Result<(), ErrorKind> {
    let depths = if entry.value.is_some() { 3..=4 } else { 1..=3 };
    match previous {
        _ if entry.path.is_reserved() => Err(ErrorKind::ReservedId),
        _ if !depths.contains(&entry.path.depth()) => Err(ErrorKind::InvalidPath),
        _ if !entry.path.starts_with(target) => Err(ErrorKind::OutsidePath),
        Some(previous) if previous.path == entry.path => Err(ErrorKind::Duplicate),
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
                    value: Some(value),
                },
            ] if *path == self.path => F::value(writer, value),
            _ if self.path.depth() == 4 => Err(ErrorKind::NotFound),
            _ => F::container(writer, &Children(*self)),
        }
    }
}

struct Children<'a>(Tree<'a>);

impl Source for Children<'_> {
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Written {
        let Tree {
            entries,
            path: parent,
        } = self.0;
        let child = |entry: &Entry<'_>| entry.path.truncate(parent.depth() + 1);
        for entries in entries.chunk_by(|a, b| child(a) == child(b)) {
            if let Some(path) = entries.first().map(child).filter(|&path| path != parent) {
                Tree { entries, path }.walk::<F>(writer)?;
            }
        }
        Ok(())
    }
}
