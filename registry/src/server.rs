//! Definitions, changed as far as a server needs to load them.

use std::collections::HashMap;

use crate::escape::quoted;
use crate::load::conflict;
use crate::loadable::{self, V1_1};
use crate::{Diagnostic, Error, Object, Resource, Type, Version, to_xml, xml};

/// One XML document that defines `objects`, in the form that OMA's schema and Leshan's strict
/// loader take, and a warning for each change that this needed.
///
/// | In the definition | In the document |
/// |---|---|
/// | LwM2M 1.2 or later, which has no schema | LwM2M 1.1 |
/// | LwM2M 1.0, with `Unsigned Integer` or `Corelnk` | LwM2M 1.1 |
/// | a missing or wrong URN | the URN of its ID and version |
/// | a value with no type | `Opaque` |
/// | an executable resource with a type | no type |
/// | an empty name | `Object 33000` or `Resource 5` |
/// | a control character that XML cannot hold | spelled out, as in `\u{1b}` |
///
/// ```
/// use lwm2m_definitions::{Object, Resource, to_server_xml};
///
/// let valve = Object::new(33000, "Valve").with_resource(Resource::new(0, "Key"));
/// let (xml, warnings) = to_server_xml(&[valve])?;
/// assert!(xml.contains("<ObjectURN>urn:oma:lwm2m:x:33000</ObjectURN>"));
/// assert!(xml.contains("<Type>Opaque</Type>"));
/// assert_eq!(warnings.len(), 2);
/// # Ok::<(), lwm2m_definitions::Error>(())
/// ```
///
/// # Errors
/// What only the author can mend: an ID in a reserved range, a version above 32767, an object with
/// no resources, two different objects of one ID and version, or no object at all.
pub fn to_server_xml(objects: &[Object]) -> Result<(String, Vec<Diagnostic>), Error> {
    let (xml, found) = best_server_xml(objects);
    Ok((xml, Error::check(found)?))
}

/// The document of [`to_server_xml`] with its warnings and errors, even if a server will refuse it.
pub fn best_server_xml(objects: &[Object]) -> (String, Vec<Diagnostic>) {
    let mut found = Vec::new();
    if objects.is_empty() {
        found.push(
            Diagnostic::error("there is no object to export")
                .with_hint("OMA's schema asks for at least one"),
        );
    }
    let mut firsts = HashMap::new();
    let mut mended = Vec::new();
    for object in objects {
        match firsts.insert((object.id(), object.version()), object) {
            None => mended.push(mend_object(object, &mut found)),
            Some(first) if first == object => {}
            Some(first) => found.push(conflict(first, object)),
        }
    }
    (to_xml(&mended), found)
}

fn mend_object(object: &Object, found: &mut Vec<Diagnostic>) -> Object {
    let id = object.id();
    let mut of_resources = Vec::new();
    let resources = object.resources().iter();
    let mut mended = object
        .clone()
        .with_resources(resources.map(|resource| mend_resource(id, resource, &mut of_resources)));

    let mut own = Vec::from_iter(loadable::object_id_fault(id));
    own.extend(loadable::version_fault(object.version()));
    if object.resources().is_empty() {
        own.push(
            Diagnostic::error(format!("object {id} has no resources"))
                .with_hint("a server needs at least one: add it, or leave the object out"),
        );
    }
    let mut warn = |change: &str| own.push(Diagnostic::warning(format!("object {id} {change}")));
    if object.name().trim().is_empty() {
        mended = mended.with_name(format!("Object {id}"));
        warn(&format!("has no name, and is exported as `Object {id}`"));
    }
    if let Some(urn) = loadable::mended_urn(object.urn(), id, object.version()) {
        warn(&match object.urn() {
            "" => format!("has no URN, and is exported with `{urn}`"),
            wrong => format!(
                "has the URN {}, and is exported with `{urn}`",
                quoted(wrong)
            ),
        });
        mended = mended.with_urn(urn);
    }
    if let Some((version, reason)) = loadable_lwm2m_version(&mended) {
        let stated = object.lwm2m_version();
        warn(&format!(
            "is for LwM2M {stated}, which {reason}, and is exported for {version}"
        ));
        mended = mended.with_lwm2m_version(version);
    }
    if !is_xml_text(&[object.name(), object.description(), object.notes()]) {
        warn(SPELLED_OUT);
    }
    found.extend(
        own.into_iter()
            .map(|it| it.with_location(object.location())),
    );
    found.append(&mut of_resources);
    mended
}

/// The version to state in place of the object's own, and what is wrong with that one.
fn loadable_lwm2m_version(object: &Object) -> Option<(Version, String)> {
    let mut types = object.resources().iter().filter_map(Resource::data_type);
    let new_type = types.find(|&it| loadable::is_new_in_1_1(it));
    match (object.lwm2m_version(), new_type) {
        (V1_1, _) | (Version::V1_0, None) => None,
        (Version::V1_0, Some(new)) => Some((V1_1, format!("lacks the type {new}"))),
        (other, None) => Some((other.clamp(Version::V1_0, V1_1), "has no schema".into())),
        (_, Some(_)) => Some((V1_1, "has no schema".into())),
    }
}

fn mend_resource(object: u16, resource: &Resource, found: &mut Vec<Diagnostic>) -> Resource {
    let id = resource.id();
    let mut mended = resource.clone();
    let mut own = Vec::from_iter(loadable::resource_id_fault(id));
    let warning = |change: &str| Diagnostic::warning(format!("resource /{object}/{id} {change}"));
    if resource.name().trim().is_empty() {
        mended = mended.with_name(format!("Resource {id}"));
        own.push(warning(&format!(
            "has no name, and is exported as `Resource {id}`"
        )));
    }
    match (resource.operations().is_executable(), resource.data_type()) {
        (true, Some(stated)) => {
            mended = mended.with_data_type(None);
            own.push(warning(&format!(
                "is executable, and is exported without its type, {stated}"
            )));
        }
        (false, None) => {
            mended = mended.with_data_type(Type::Opaque);
            own.push(
                warning("holds a value but has no type, and is exported as Opaque")
                    .with_hint("give it a type, or the operation `E` if it is an action"),
            );
        }
        _ => {}
    }
    let texts = [
        resource.name(),
        resource.range(),
        resource.units(),
        resource.description(),
    ];
    if !is_xml_text(&texts) {
        own.push(warning(SPELLED_OUT));
    }
    found.extend(
        own.into_iter()
            .map(|it| it.with_location(resource.location())),
    );
    mended
}

const SPELLED_OUT: &str = "has a character that XML cannot hold, which is exported as an escape";

fn is_xml_text(texts: &[&str]) -> bool {
    texts.iter().all(|text| text.chars().all(xml::is_character))
}
