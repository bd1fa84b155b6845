//! Writing the links of a set.

use core::fmt;

use super::Lwm2mVersion;
use crate::encode::{self, Writer};
use crate::formats::Written;
use crate::object::Erased;
use crate::object::info::{ObjectInfo, ResourceInfo};
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::set::is_hidden;
use crate::set::members::Members;
use crate::syntax::decimal;
use crate::{Attributes, ContentFormat, Error, ErrorKind, ObjectSet, Path};

/// The payload of a Register or an Update: every object and instance but Security and OSCORE.
#[derive(Clone, Copy)]
#[must_use]
pub struct Registration<'a> {
    set: &'a dyn Members,
    version: Lwm2mVersion,
    formats: &'a [ContentFormat],
}

impl<'a> Registration<'a> {
    /// The list for a client that speaks `version`, which decides where `ver` is needed.
    pub fn new(set: &'a impl ObjectSet, version: Lwm2mVersion) -> Self {
        Self {
            set,
            version,
            formats: &[],
        }
    }

    /// Starts the list with a root link that names the client's optional formats.
    pub fn formats(self, formats: &'a [ContentFormat]) -> Self {
        Self { formats, ..self }
    }

    fn write(&self, writer: &mut Writer<'_>) -> Written {
        if !self.formats.is_empty() {
            let quote: &[u8] = if self.formats.len() > 1 { b"\"" } else { b"" };
            writer.put(br#"</>;rt="oma.lwm2m";ct="#);
            for (index, format) in self.formats.iter().enumerate() {
                writer.put(if index == 0 { quote } else { b" " });
                decimal::write(writer, format.number().into());
            }
            writer.put(quote);
        }
        let mut path = Path::ROOT;
        while self.set.advance(&mut path, &Path::ROOT) {
            let Some((_, all)) = self.set.object(path.id(OBJECT)) else {
                continue;
            };
            writer.path = path;
            self.set.check_ids(&path)?;
            let (is_object, version) = (
                path.id(INSTANCE) == NO_ID,
                stated_version(all.info(), self.version),
            );
            if !is_hidden(path.id(OBJECT))
                && (!is_object || version.is_some() || all.first_from(0).is_none())
            {
                link(writer, &path, version.filter(|_| is_object));
            }
        }
        Ok(())
    }
}

/// The answer to a Discover: what exists at and below a path.
///
/// A write-only resource exists whether or not it holds a value.
#[derive(Clone, Copy)]
#[must_use]
pub struct Discover<'a> {
    set: &'a dyn Members,
    path: Path,
    version: Lwm2mVersion,
    /// The depth of the deepest path to list.
    deepest: usize,
    attributes: &'a dyn Fn(Path) -> Attributes,
    has_action: &'a dyn Fn(Path) -> bool,
    has_mandatory_actions: bool,
}

impl<'a> Discover<'a> {
    /// The answer of a client that speaks `version`, for an object or anything below it.
    pub fn new(set: &'a impl ObjectSet, path: Path, version: Lwm2mVersion) -> Self {
        Self::of(set, path, version)
    }

    pub(crate) fn of(set: &'a dyn Members, path: Path, version: Lwm2mVersion) -> Self {
        let lists_instances = path.id(RESOURCE) != NO_ID && version > Lwm2mVersion::V1_0;
        Self {
            set,
            path,
            version,
            deepest: if lists_instances { 4 } else { 3 },
            attributes: &|_| Attributes::NONE,
            has_action: &|_| false,
            has_mandatory_actions: true,
        }
    }

    /// Lists this many levels below the path, as a request's `depth` asks.
    pub fn depth(self, levels: u8) -> Self {
        Self {
            deepest: self.path.depth() + usize::from(levels),
            ..self
        }
    }

    /// Shows the attributes that `at` gives for each path. The first link shows inherited ones too.
    pub fn attributes(self, at: &'a dyn Fn(Path) -> Attributes) -> Self {
        Self {
            attributes: at,
            ..self
        }
    }

    /// Lists each optional executable resource that `exists`. Mandatory ones are always listed.
    pub fn actions(self, exists: &'a dyn Fn(Path) -> bool) -> Self {
        Self {
            has_action: exists,
            ..self
        }
    }

    /// Asks about mandatory ones too, which a set that has not opted into actions lacks.
    pub(crate) fn only_actions(self, exists: &'a dyn Fn(Path) -> bool) -> Self {
        Self {
            has_mandatory_actions: false,
            ..self.actions(exists)
        }
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) -> Written {
        writer.path = self.path;
        let object = self
            .path
            .checked()?
            .object_id()
            .ok_or(ErrorKind::InvalidPath)?;
        if is_hidden(object) {
            return Err(ErrorKind::NotReadable);
        }
        if self.path.id(INSTANCE) == NO_ID {
            self.set.check_ids(&self.path)?;
        }
        let mut path = Path::ROOT;
        while self.set.advance(&mut path, &self.path) {
            let stated = self
                .set
                .object(object)
                .and_then(|(_, all)| stated_version(all.info(), self.version));
            let instance = self.set.instance(&path);
            self.link(writer, &path, stated.filter(|_| instance.is_none()), None);
            if let Some(instance) = instance {
                self.resources(writer, &path, instance);
            }
        }
        if writer.counted() == 0 {
            Err(ErrorKind::NotFound)
        } else {
            Ok(())
        }
    }

    /// Merges the two tables, each of which is in order.
    fn resources(&self, writer: &mut Writer<'_>, instance: &Path, object: &dyn Erased) {
        let info = object.lwm2m_info();
        let (mut index, mut actions) = (0, info.actions);
        loop {
            let resource = info.resources.get(index);
            if let [action, rest @ ..] = actions
                && resource.is_none_or(|resource| action.id < resource.id)
            {
                let path = instance.with(RESOURCE, action.id);
                if (action.mandatory && self.has_mandatory_actions) || (self.has_action)(path) {
                    self.link(writer, &path, None, None);
                }
                actions = rest;
                continue;
            }
            let Some((resource, field)) = resource.zip(object.lwm2m_field(index)) else {
                return;
            };
            index += 1;
            if !resource.exists(field) {
                continue;
            }
            let path = instance.with(RESOURCE, resource.id);
            let ids = || {
                let mut cursor = 0;
                core::iter::from_fn(move || field.next_value(&mut cursor).map(|(id, _)| id))
            };
            let dimension = resource.is(ResourceInfo::MULTIPLE).then(|| ids().count());
            self.link(writer, &path, None, dimension);
            for id in ids().filter(|&id| id != NO_ID) {
                self.link(writer, &path.with(RESOURCE_INSTANCE, id), None, None);
            }
        }
    }

    /// Writes a link, if it is one of those asked for.
    fn link(
        &self,
        writer: &mut Writer<'_>,
        path: &Path,
        version: Option<(u8, u8)>,
        dimension: Option<usize>,
    ) {
        let is_target = *path == self.path;
        if !(is_target || (path.is_under(&self.path) && path.depth() <= self.deepest)) {
            return;
        }
        link(writer, path, version);
        if let Some(count) = dimension {
            writer.put(b";dim=");
            decimal::write(writer, count as u64);
        }
        let mut attributes = (self.attributes)(*path);
        for depth in (1..path.depth()).rev().filter(|_| is_target) {
            attributes.inherit(&(self.attributes)(path.truncate(depth)));
        }
        attributes.write(writer);
    }
}

fn link(writer: &mut Writer<'_>, path: &Path, version: Option<(u8, u8)>) {
    writer.put(if writer.counted() == 0 { b"<" } else { b",<" });
    path.write(writer);
    writer.byte(b'>');
    if let Some((major, minor)) = version {
        writer.put(b";ver=");
        decimal::write(writer, major.into());
        writer.byte(b'.');
        decimal::write(writer, minor.into());
    }
}

/// With no `ver`, a server assumes 1.0, or for a core object the version that came with the
/// client's protocol.
fn stated_version(info: &ObjectInfo, protocol: Lwm2mVersion) -> Option<(u8, u8)> {
    let is_core = matches!(info.id, 0..=7 | 21 | 23..=27);
    (info.version != (1, 0) || (is_core && protocol > Lwm2mVersion::V1_0)).then_some(info.version)
}

macro_rules! payload_functions {
    ($($list:ident),*) => {$(
        impl $list<'_> {
            /// Encodes into `buffer`, and returns the part that was used.
            ///
            /// # Errors
            /// If the buffer is too small, or what is asked for is absent or hidden.
            pub fn to_slice<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], Error> {
                let len = encode::spell(buffer, &|writer| self.write(writer))?;
                encode::used(buffer, len, Path::ROOT)
            }

            /// Encodes into a new vector.
            ///
            /// # Errors
            /// If what is asked for is absent or hidden.
            #[cfg(feature = "alloc")]
            pub fn to_vec(&self) -> Result<alloc::vec::Vec<u8>, Error> {
                encode::grow(|buffer| encode::spell(buffer, &|writer| self.write(writer)))
            }
        }

        impl fmt::Debug for $list<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($list)).finish_non_exhaustive()
            }
        }
    )*};
}

payload_functions!(Registration, Discover);
