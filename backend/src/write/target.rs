//! From a path or a name to the path that it means.

use std::collections::BTreeSet;

use lwm2m_definitions::__private::names::field_names;
use lwm2m_runtime::{ErrorKind, Path};

use super::error::WriteError;
use super::input::plain;
use crate::definition::Definition;
use crate::view::View;

/// `text` is a full path, or else lies in `instance`. A name may stand for the object or the resource.
pub(super) fn resolve(
    view: &View<'_>,
    instance: Option<Path>,
    text: &str,
) -> Result<Path, WriteError> {
    let invalid = || {
        let cause =
            format!("{text:?} is not the path of a resource, such as /1/0/1 or /1/0/Lifetime");
        WriteError::new(
            ErrorKind::InvalidPath,
            instance.unwrap_or(Path::ROOT),
            cause,
        )
    };
    let (object, instance, rest) = match text.strip_prefix('/') {
        Some(full) => {
            let [object, instance, rest] = Vec::from_iter(full.splitn(3, '/'))[..] else {
                return Err(invalid());
            };
            (
                object_id(view, object)?,
                id(instance).ok_or_else(invalid)?,
                rest,
            )
        }
        None => {
            let ids = instance.and_then(|path| path.object_id().zip(path.instance_id()));
            ids.map(|(object, instance)| (object, instance, text))
                .ok_or_else(invalid)?
        }
    };
    let definition = definition(view, object)?;
    let find = |text: &str| {
        let names = definition
            .resources
            .iter()
            .map(|it| (it.resource.id(), it.resource.name()));
        let within = format!("resource of {}", definition.reference());
        id(text)
            .or_else(|| by_field(view, definition, text))
            .map_or_else(
                || by_name(names, text, &within, Path::instance(object, instance)),
                Ok,
            )
    };
    // A name may itself hold a slash and a number, as `IPv4/6` does.
    let is_a_name = definition
        .resources
        .iter()
        .any(|it| it.resource.name() == rest);
    match rest
        .rsplit_once('/')
        .filter(|_| !is_a_name)
        .and_then(|(resource, last)| Some((resource, id(last)?)))
    {
        Some((resource, last)) => Ok(Path::resource_instance(
            object,
            instance,
            find(resource)?,
            last,
        )),
        None => Ok(Path::resource(object, instance, find(rest)?)),
    }
}

pub(super) fn definition<'a>(
    view: &'a View<'_>,
    object: u16,
) -> Result<&'a Definition, WriteError> {
    view.definition(object).map_err(|error| {
        let cause = error
            .diagnostics()
            .last()
            .map_or("unknown object", |last| last.message());
        WriteError::new(ErrorKind::NotFound, Path::object(object), cause)
    })
}

pub(super) fn id(text: &str) -> Option<u16> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|&id| is_plain && id != u16::MAX)
}

/// The resource whose field has this name in a generated struct, unless that is a resource's own name.
fn by_field(view: &View<'_>, definition: &Definition, name: &str) -> Option<u16> {
    let resources = definition.resources.iter().map(|it| &it.resource);
    if resources.clone().any(|it| it.name() == name) {
        return None;
    }
    view.snapshot.renamed(&definition.object, name).or_else(|| {
        let mut fields = field_names(resources.clone()).into_iter().zip(resources);
        fields
            .find(|(field, _)| field == name)
            .map(|(_, it)| it.id())
    })
}

/// Only a registration says which of the world's objects a name could mean.
fn object_id(view: &View<'_>, text: &str) -> Result<u16, WriteError> {
    if let Some(id) = id(text) {
        return Ok(id);
    }
    let ids = BTreeSet::from_iter(
        view.registration
            .paths
            .iter()
            .filter_map(|path| path.object_id()),
    );
    let names = ids
        .iter()
        .filter_map(|&id| Some((id, view.definition(id).ok()?.object.name())));
    by_name(names, text, "object that the device registered", Path::ROOT)
}

/// An exact name prevails. Otherwise case, spaces and underscores do not count.
fn by_name<'a>(
    names: impl Iterator<Item = (u16, &'a str)> + Clone,
    wanted: &str,
    within: &str,
    place: Path,
) -> Result<u16, WriteError> {
    let mut found = Vec::from_iter(names.clone().filter(|(_, name)| *name == wanted));
    if found.is_empty() {
        found.extend(names.filter(|(_, name)| plain(name) == plain(wanted)));
    }
    let cause = match found[..] {
        [(id, _)] => return Ok(id),
        [] => format!("no {within} is named {wanted:?}"),
        _ => {
            let ids = Vec::from_iter(found.iter().map(|(id, _)| id.to_string())).join(", ");
            format!("more than one {within} is named {wanted:?}: give one of the IDs {ids}")
        }
    };
    Err(WriteError::new(ErrorKind::NotFound, place, cause))
}
