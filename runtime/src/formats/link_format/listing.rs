//! The links of a Discover, for [`Discover`](super::Discover) and for the handler.

use super::Lwm2mVersion;
use crate::encode::Writer;
use crate::formats::Written;
use crate::object::Erased;
use crate::object::field::Field;
use crate::object::info::{ActionInfo, ObjectInfo, ResourceInfo};
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::set::members::Members;
use crate::syntax::decimal;
use crate::{Attributes, ErrorKind, Path};

/// A set, and what its structs do not say about it.
pub(crate) trait Details {
    fn set(&self) -> &dyn Members;

    /// Adds those of `path` itself to `attributes`, where it lacks them.
    fn inherit(&self, attributes: &mut Attributes, path: &Path);

    fn has_action(&self, action: &ActionInfo, path: &Path) -> bool;
}

/// What exists at and below an object, or anything in it.
pub(crate) struct Listing<'a, D> {
    details: &'a D,
    target: Path,
    version: Lwm2mVersion,
    /// How many levels below the target to list, if not as many as usual.
    levels: Option<u8>,
}

impl<'a, D: Details> Listing<'a, D> {
    pub(crate) fn new(
        details: &'a D,
        target: Path,
        version: Lwm2mVersion,
        levels: Option<u8>,
    ) -> Self {
        Self {
            details,
            target,
            version,
            levels,
        }
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) -> Written {
        let set = self.details.set();
        let all = set
            .object(self.target.id(OBJECT))
            .ok_or(ErrorKind::NotFound)?;
        if self.target.id(INSTANCE) == NO_ID {
            set.check_ids(&self.target)?;
            link(
                writer,
                &self.target,
                stated_version(all.info(), self.version),
            );
            self.attributes(writer, &self.target);
        }
        let mut path = Path::ROOT;
        while let Some(instance) = set.next_instance(&mut path, &self.target) {
            self.link(writer, &path, None);
            self.resources(writer, path, instance);
        }
        match writer.counted() {
            0 => Err(ErrorKind::NotFound),
            _ => Ok(()),
        }
    }

    /// Merges the two tables, each of which is in order.
    #[inline(never)]
    fn resources(&self, writer: &mut Writer<'_>, instance: Path, object: &dyn Erased) {
        let info = object.lwm2m_info();
        let (mut index, mut actions) = (0, info.actions);
        loop {
            let resource = info.resources.get(index);
            if let [action, rest @ ..] = actions
                && resource.is_none_or(|resource| action.id < resource.id)
            {
                let path = &instance.with(RESOURCE, action.id);
                if self.details.has_action(action, path) {
                    self.link(writer, path, None);
                }
                actions = rest;
                continue;
            }
            let (Some(resource), Some(field)) = (resource, object.lwm2m_field(index)) else {
                return;
            };
            index += 1;
            if resource.exists(field) {
                self.resource(
                    writer,
                    instance.with(RESOURCE, resource.id),
                    resource,
                    field,
                );
            }
        }
    }

    fn resource(
        &self,
        writer: &mut Writer<'_>,
        mut path: Path,
        resource: &ResourceInfo,
        field: &dyn Field,
    ) {
        let (mut cursor, mut count) = (0, 0);
        while field.next_value(&mut cursor).is_some() {
            count += 1;
        }
        self.link(
            writer,
            &path,
            resource.is(ResourceInfo::MULTIPLE).then_some(&count),
        );
        cursor = 0;
        while let Some((id, _)) = field.next_value(&mut cursor)
            && id != NO_ID
        {
            path.set(RESOURCE_INSTANCE, id);
            self.link(writer, &path, None);
        }
    }

    /// Writes a link, if it is one of those asked for.
    #[inline(never)]
    fn link(&self, writer: &mut Writer<'_>, path: &Path, dimension: Option<&usize>) {
        let (mut above, mut levels) = (*path, 0);
        while above != self.target {
            if above == Path::ROOT {
                return;
            }
            above.pop();
            levels += 1;
        }
        let is_listed = match self.levels {
            Some(most) => levels <= most,
            // Since 1.1, a resource is listed with its instances.
            None => !path.has_depth(4) || levels <= u8::from(self.version > Lwm2mVersion::V1_0),
        };
        if is_listed {
            link(writer, path, None);
            if let Some(&count) = dimension {
                parameter(writer, b";dim=", count);
            }
            self.attributes(writer, path);
        }
    }

    /// The target shows inherited ones too.
    #[inline(never)]
    fn attributes(&self, writer: &mut Writer<'_>, path: &Path) {
        let (mut attributes, mut above) = (Attributes::NONE, *path);
        while above != Path::ROOT {
            self.details.inherit(&mut attributes, &above);
            if *path != self.target {
                break;
            }
            above.pop();
        }
        attributes.write(writer);
    }
}

#[inline(never)]
pub(super) fn link(writer: &mut Writer<'_>, path: &Path, version: Option<&(u8, u8)>) {
    if writer.counted() != 0 {
        writer.byte(b',');
    }
    writer.byte(b'<');
    path.write(writer);
    writer.byte(b'>');
    if let Some(&(major, minor)) = version {
        parameter(writer, b";ver=", major.into());
        parameter(writer, b".", minor.into());
    }
}

#[inline(never)]
fn parameter(writer: &mut Writer<'_>, prefix: &[u8], number: usize) {
    writer.put(prefix);
    decimal::write(writer, number as u64);
}

/// With no `ver`, a server assumes 1.0, or for a core object the version that came with the
/// client's protocol.
pub(super) fn stated_version(info: &ObjectInfo, protocol: Lwm2mVersion) -> Option<&(u8, u8)> {
    let is_core = matches!(info.id, 0..=7 | 21 | 23..=27);
    (info.version != (1, 0) || (is_core && protocol > Lwm2mVersion::V1_0)).then_some(&info.version)
}
