//! Which elements a server wants, in which order, and with which text.

use super::Refusals;
use crate::escape::quoted;
use crate::loadable::{self, V1_1};
use crate::parse::{ITEM_PARTS, OBJECT_PARTS, part, valid_id};
use crate::xml::Element;
use crate::{Operations, Type, Version};

/// The only elements that the schemas let a file leave out.
const OPTIONAL: [&str; 2] = ["LWM2MVersion", "ObjectVersion"];

pub(super) fn check(root: &Element, refusals: &mut Refusals) {
    spelling(root, "LWM2M", refusals);
    let schema = schema(root, refusals);
    for element in members(root, "Object", refusals) {
        object(element, schema, refusals);
    }
}

/// The version of LwM2M whose schema the file names.
fn schema(root: &Element, refusals: &mut Refusals) -> Option<Version> {
    let location = root.exact_attribute("noNamespaceSchemaLocation");
    let named = [Version::V1_0, V1_1]
        .into_iter()
        .find(|&version| location.is_some_and(|it| it.ends_with(loadable::schema(version))));
    if named.is_none() {
        let mut versions = root
            .children
            .iter()
            .filter_map(|it| part(it, "LWM2MVersion"));
        let is_1_0 = versions.all(|it| matches!(it.text(), "" | "1.0"));
        let attributes = loadable::schema_attributes(if is_1_0 { Version::V1_0 } else { V1_1 });
        refusals.add(
            root.tag.clone(),
            "`<LWM2M>` names neither of OMA's schemas",
            format!("write <LWM2M {attributes}>"),
        );
    }
    named
}

fn object(object: &Element, schema: Option<Version>, refusals: &mut Refusals) {
    if object.exact_attribute("ObjectType") != Some("MODefinition") {
        refusals.add(
            object.tag.clone(),
            "the object's type is not `MODefinition`",
            r#"write `<Object ObjectType="MODefinition">`"#,
        );
    }
    parts(object, &OBJECT_PARTS, refusals);
    let id = part(object, "ObjectID").and_then(|element| {
        let id = valid_id(element.text())?;
        // A plus sign and leading zeros pass, but padding does not.
        exactly(element, element.text(), refusals);
        refusals.add_fault(element.text_span(), loadable::object_id_fault(id));
        Some(id)
    });
    let version = version(object, "ObjectVersion", refusals);
    if let (Some(version), Some(element)) = (version, part(object, "ObjectVersion")) {
        refusals.add_fault(element.text_span(), loadable::version_fault(version));
    }
    if let (Some(id), Some(version), Some(urn)) = (id, version, part(object, "ObjectURN"))
        && let Some(mended) = loadable::mended_urn(urn.exact_text(), id, version)
    {
        let message = match urn.exact_text() {
            "" => format!("object {id} has no URN"),
            wrong => format!(
                "{} is not the URN of object {id}, version {version}",
                quoted(wrong)
            ),
        };
        refusals.add(urn.text_span(), message, format!("write `{mended}`"));
    }
    let lwm2m_version = lwm2m_version(object, schema, refusals);
    if let Some(list) = part(object, "Resources") {
        let items = members(list, "Item", refusals);
        if items.is_empty() {
            refusals.add(
                list.tag.clone(),
                "the object has no resources",
                "add an `<Item>`",
            );
        }
        for item in items {
            resource(item, lwm2m_version, refusals);
        }
    }
}

/// The version in the element `name`, unless it is too malformed to read.
fn version(object: &Element, name: &str, refusals: &mut Refusals) -> Option<Version> {
    let Some(element) = part(object, name) else {
        return Some(Version::V1_0);
    };
    if element.text().is_empty() {
        exactly(element, "", refusals);
        return Some(Version::V1_0);
    }
    let version: Version = element.text().parse().ok()?;
    exactly(element, &version.to_string(), refusals);
    Some(version)
}

fn lwm2m_version(
    object: &Element,
    schema: Option<Version>,
    refusals: &mut Refusals,
) -> Option<Version> {
    let version = version(object, "LWM2MVersion", refusals)?;
    let Some(element) = part(object, "LWM2MVersion").filter(|it| !it.text().is_empty()) else {
        return Some(version);
    };
    if ![Version::V1_0, V1_1].contains(&version) {
        refusals.add(
            element.text_span(),
            format!("LwM2M {version} has no schema, and Leshan refuses it"),
            "write `1.1`, and name `LWM2M-v1_1.xsd` in `<LWM2M>`",
        );
    } else if let Some(schema) = schema.filter(|&schema| schema != version) {
        let (named, fitting) = (loadable::schema(schema), loadable::schema(version));
        let otherwise = if schema == V1_1 {
            ", or leave this element out"
        } else {
            ""
        };
        refusals.add(
            element.text_span(),
            format!("the object is for LwM2M {version}, but the file names `{named}`"),
            format!("name `{fitting}` in `<LWM2M>`{otherwise}"),
        );
    }
    Some(version)
}

fn resource(item: &Element, lwm2m_version: Option<Version>, refusals: &mut Refusals) {
    parts(item, &ITEM_PARTS, refusals);
    if let Some(written) = item.exact_attribute("ID")
        && let Some(id) = valid_id(written.trim())
    {
        if written != written.trim() {
            let message = format!("the ID {} is padded", quoted(written));
            refusals.add(item.tag.clone(), message, format!(r#"write `ID="{id}"`"#));
        }
        refusals.add_fault(item.tag.clone(), loadable::resource_id_fault(id));
    }
    let operations = part(item, "Operations").and_then(|element| {
        let operations: Operations = element.text().parse().ok()?;
        exactly(element, operations.as_str(), refusals);
        Some(operations)
    });
    let Some(element) = part(item, "Type") else {
        return;
    };
    let data_type = element.text().parse::<Type>().ok();
    if data_type.is_none() && !element.text().is_empty() {
        return;
    }
    exactly(element, data_type.map_or("", Type::as_str), refusals);
    let (message, mend) = match (operations.map(Operations::is_executable), data_type) {
        (Some(true), Some(_)) => (
            "an executable resource has a type".into(),
            "an action holds no value: leave `<Type>` empty",
        ),
        (Some(false), None) => (
            "a resource holds a value but has no type".into(),
            "give it a type, or the operation `E` if it is an action",
        ),
        (_, Some(new)) if loadable::is_new_in_1_1(new) && lwm2m_version == Some(Version::V1_0) => (
            format!("LwM2M 1.0 lacks the type {new}"),
            "set the object's `<LWM2MVersion>` to 1.1, and name `LWM2M-v1_1.xsd` in `<LWM2M>`",
        ),
        _ => return,
    };
    refusals.add(element.text_span(), message, mend);
}

/// The children called `name` of a list, which may have no others.
fn members<'a>(list: &'a Element, name: &str, refusals: &mut Refusals) -> Vec<&'a Element> {
    no_text(list, refusals);
    let mut members = Vec::new();
    for child in &list.children {
        if child.is(name) {
            spelling(child, name, refusals);
            members.push(child);
        } else {
            unexpected(child, refusals);
        }
    }
    members
}

/// Checks that `parent` has the children `names` in that order, and the text of those that an
/// object and a resource share.
fn parts(parent: &Element, names: &[&str], refusals: &mut Refusals) {
    no_text(parent, refusals);
    let mut order: Vec<(usize, &Element)> = Vec::new();
    for child in &parent.children {
        let Some(place) = names.iter().position(|name| child.is(name)) else {
            unexpected(child, refusals);
            continue;
        };
        spelling(child, names[place], refusals);
        if order.iter().all(|&(seen, _)| seen != place) {
            order.push((place, child));
        }
        let words = ["Multiple", "Single", "Mandatory", "Optional"];
        let word = words
            .iter()
            .find(|it| it.eq_ignore_ascii_case(child.text()));
        match (names[place], word) {
            ("MultipleInstances" | "Mandatory", Some(word)) => exactly(child, word, refusals),
            ("Name", _) if child.exact_text().is_empty() => {
                refusals.add(child.tag.clone(), "`<Name>` is empty", "give it a name");
            }
            _ => {}
        }
    }
    if let Some([(_, early), (_, late)]) = order.windows(2).find(|pair| pair[0].0 > pair[1].0) {
        refusals.add(
            late.tag.clone(),
            format!("`<{}>` must come before `<{}>`", late.name, early.name),
            format!("the order is {}", names.join(", ")),
        );
    }
    for (place, name) in names.iter().enumerate() {
        if part(parent, name).is_some() || OPTIONAL.contains(name) {
            continue;
        }
        let before = names[..place]
            .iter()
            .rfind(|it| part(parent, it).is_some() || !OPTIONAL.contains(it));
        let position = before.map_or("at the start".into(), |it| format!("after `<{it}>`"));
        let may_be_empty =
            name.starts_with("Description") || matches!(*name, "RangeEnumeration" | "Units");
        let remark = if may_be_empty {
            "; it may be empty"
        } else {
            ""
        };
        refusals.add(
            parent.tag.clone(),
            format!("`<{}>` has no `<{name}>`", parent.name),
            format!("add `<{name}>` {position}{remark}"),
        );
    }
}

fn unexpected(element: &Element, refusals: &mut Refusals) {
    refusals.add(
        element.tag.clone(),
        format!("unexpected `<{}>`", element.name),
        "OMA's schema has no such element here: rename, move or remove it",
    );
}

fn spelling(element: &Element, name: &str, refusals: &mut Refusals) {
    if element.name != name {
        let message = format!("`<{}>` is in the wrong letter case", element.name);
        refusals.add(element.tag.clone(), message, format!("write `<{name}>`"));
    }
}

fn no_text(parent: &Element, refusals: &mut Refusals) {
    let text = parent.exact_text().trim_ascii();
    if !text.is_empty() {
        refusals.add(
            parent.text_span(),
            format!(
                "the text {} stands between the elements of `<{}>`",
                quoted(text),
                parent.name
            ),
            "remove it, or make it a comment",
        );
    }
}

fn exactly(element: &Element, right: &str, refusals: &mut Refusals) {
    let (name, written) = (&element.name, element.exact_text());
    if written != right {
        refusals.add(
            element.text_span(),
            format!("a server does not take {} for `<{name}>`", quoted(written)),
            format!("write exactly `<{name}>{right}</{name}>`"),
        );
    }
}
