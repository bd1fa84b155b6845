//! Encoding part of a set.

use core::fmt;

use super::linked::Linked;
use super::members::Members;
use super::{ObjectSet, is_hidden};
use crate::codec::{Filter, Part, Target};
use crate::format::{Walk, Writer, Written};
use crate::model::TypeSet;
use crate::model::{INSTANCE, NO_ID, OBJECT};
use crate::object::copy_views;
use crate::{ErrorKind, Path, Select};

/// Part of a set, to encode. [`ObjectSet::at`] and [`ObjectSet::paths`] make it.
///
/// The Security, OSCORE and COSE objects hold keys. They are left out, unless it selects [`Select::All`].
#[must_use]
pub struct SetView<'a, S> {
    set: &'a S,
    path: Path,
    paths: Option<&'a [Path]>,
    select: Select,
    follows_links: bool,
}

impl<'a, S: ObjectSet> SetView<'a, S> {
    pub(super) fn new(set: &'a S, path: Path, paths: Option<&'a [Path]>) -> Self {
        Self {
            set,
            path,
            paths,
            select: Select::Readable,
            follows_links: false,
        }
    }

    /// Encodes other resources than those a Read returns.
    pub fn select(self, select: Select) -> Self {
        Self { select, ..self }
    }

    /// Adds the instances that object links reach, breadth first and each once, under the base
    /// name `/`. It has no effect on a list of paths.
    ///
    /// Null and dangling links are not followed. A decode of one instance skips the linked
    /// instances.
    ///
    /// A set with no map on the heap can follow links to 64 instances.
    pub fn linked(self) -> Self {
        Self {
            follows_links: self.path != Path::ROOT && !self.path.is_reserved(),
            ..self
        }
    }
}

impl<S> fmt::Debug for SetView<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SetView")
            .field("path", &self.path)
            .field("paths", &self.paths)
            .finish_non_exhaustive()
    }
}

copy_views!(SetView);

impl<S: ObjectSet> Target for SetView<'_, S> {
    const TYPES: TypeSet = S::INFO.types;

    fn request_path(&self) -> Path {
        if self.follows_links {
            Path::ROOT
        } else {
            self.path
        }
    }

    fn to_walk(&self) -> impl Walk {
        |writer: &mut Writer<'_>| self.write(writer)
    }
}

impl<S: ObjectSet> SetView<'_, S> {
    fn write(&self, writer: &mut Writer<'_>) -> Written {
        let paths = self.paths.unwrap_or(&[Path::ROOT]);
        if let Some(&path) = paths.iter().find(|path| path.is_reserved()) {
            writer.path = path;
            return Err(ErrorKind::ReservedId);
        }
        // Searching the list for each value is only linear while the set has a bound.
        #[cfg(feature = "alloc")]
        if S::INFO.grows && paths.len() > 1 {
            let mut sorted = paths.to_vec();
            sorted.sort_unstable();
            return self.write_asked(writer, &|path, depth| {
                let next = sorted.get(sorted.partition_point(|asked| asked < path));
                next.is_some_and(|asked| asked.truncate(depth) == *path)
            });
        }
        self.write_asked(writer, &|path, depth| {
            paths.iter().any(|asked| asked.truncate(depth) == *path)
        })
    }

    /// `is_asked` says whether a path is one of those asked for, once they are cut to a depth.
    fn write_asked(
        &self,
        writer: &mut Writer<'_>,
        is_asked: &dyn Fn(&Path, usize) -> bool,
    ) -> Written {
        let wanted: Filter<'_> =
            &|path| (0..=path.depth()).any(|depth| is_asked(&path.truncate(depth), 4));
        let tree = Tree {
            set: self.set,
            path: self.path,
            select: self.select,
            wanted: self.paths.map(|_| &wanted),
            shows: &|path| {
                (self.select == Select::All || !is_hidden(path.id(OBJECT)))
                    && (wanted(path) || is_asked(path, path.depth()))
            },
        };
        tree.check(writer)?;
        if self.follows_links {
            return Linked {
                tree,
                grows: S::INFO.grows,
            }
            .walk(writer);
        }
        tree.walk(writer)
    }
}

/// What is at a path of any set. The caller has checked that the path itself may be shown.
#[derive(Clone, Copy)]
pub(crate) struct Tree<'a> {
    pub(crate) set: &'a dyn Members,
    pub(crate) path: Path,
    pub(crate) select: Select,
    /// Whether to write an object or an instance.
    pub(crate) shows: Filter<'a>,
    /// Which values to write, if not all.
    pub(crate) wanted: Option<&'a Filter<'a>>,
}

impl Tree<'_> {
    /// Checks that the path's object is there to be shown.
    fn check(&self, writer: &mut Writer<'_>) -> Written {
        writer.path = self.path;
        match self.path.object_id().map(|_| self.set.object(&self.path)) {
            Some(None) => Err(ErrorKind::NotFound),
            Some(_) if !(self.shows)(&self.path.truncate(2)) => Err(ErrorKind::NotReadable),
            _ => Ok(()),
        }
    }
}

impl Walk for Tree<'_> {
    fn walk(&self, writer: &mut Writer<'_>) -> Written {
        let Self {
            set,
            path,
            select,
            wanted,
            ..
        } = *self;
        writer.path = path;
        if path.id(INSTANCE) != NO_ID {
            let object = set.instance(&path).ok_or(ErrorKind::NotFound)?;
            return Part {
                object,
                path,
                select,
                wanted,
            }
            .walk(writer);
        }
        set.check_ids(&path)?;
        // The objects under the root, or the instances of an object.
        writer.container(path, &|writer: &mut Writer<'_>| {
            let mut child = Path::ROOT;
            while set.advance(&mut child, &path) {
                if (child.id(INSTANCE) == NO_ID) == (path == Path::ROOT) && (self.shows)(&child) {
                    Tree {
                        path: child,
                        ..*self
                    }
                    .walk(writer)?;
                }
            }
            Ok(())
        })
    }
}
