//! The attributes that give an export what the doc comments do not.

use heck::ToTitleCase;
use lwm2m_definitions::{Resource, Type, Version};

use super::docs;
use super::layout::{INDENT, MAX_WIDTH};
use super::recovery::Recovered;
use crate::plan::{Field, Member, Struct};

/// The LwM2M version of a struct that states none: the first that has its types.
pub(crate) fn implied_lwm2m_version(resources: &[Resource]) -> Version {
    let needs_1_1 = resources.iter().any(|resource| {
        !resource.operations().is_executable()
            && matches!(
                resource.data_type(),
                Some(Type::UnsignedInteger | Type::Corelnk)
            )
    });
    Version::new(1, needs_1_1.into())
}

pub(super) fn on_struct(item: &Struct<'_>) -> Vec<String> {
    let object = item.object;
    let read = Recovered::object(&docs::object(item).text(), object.id()).unwrap_or_default();
    let version = object.lwm2m_version();
    let has_notes = !object.notes().is_empty();
    lines(
        "",
        &[
            ("name", object.name(), differs(object.name(), &read.name)),
            (
                "lwm2m_version",
                &version.to_string(),
                version != implied_lwm2m_version(object.resources()),
            ),
            (
                "description",
                object.description(),
                differs(object.description(), &read.description),
            ),
            ("notes", object.notes(), has_notes),
        ],
    )
}

pub(super) fn on_field(member: &Member<'_>, field: &Field) -> Vec<String> {
    let resource = member.resource;
    let comment = docs::field(member, field).text();
    let read = Recovered::resource(&comment, resource.id()).unwrap_or_default();
    // Line breaks and tabs bear on which labels and limits a text has.
    let means_the_same = |other: &Resource| {
        let labels = |it: &Resource| {
            Vec::from_iter(
                it.labels()
                    .iter()
                    .map(|label| (label.value(), label.name())),
            )
        };
        labels(other) == labels(resource)
            && other.limit() == resource.limit()
            && other.nominal_limit() == resource.nominal_limit()
    };
    let mut exported = resource.clone().with_range(&read.range);
    let lacks_range = differs(resource.range(), &read.range) || !means_the_same(&exported);
    if lacks_range {
        exported = resource.clone();
    }
    let lacks_description = differs(resource.description(), &read.description)
        || !means_the_same(&exported.with_description(&read.description));
    lines(
        INDENT,
        &[
            (
                "name",
                resource.name(),
                differs(resource.name(), &read.name),
            ),
            ("range_text", resource.range(), lacks_range),
            ("description", resource.description(), lacks_description),
        ],
    )
}

/// More arguments for `execute`, since the derive cannot see the comment of the trait's method.
pub(super) fn on_action(action: &Member<'_>) -> Vec<String> {
    let (name, description) = (action.resource.name(), action.resource.description());
    let is_renamed = name != action.name.trim_start_matches("r#").to_title_case();
    let name = is_renamed.then(|| format!("name = {name:?}"));
    let description = (!description.is_empty()).then(|| format!("description = {description:?}"));
    name.into_iter().chain(description).collect()
}

fn differs(text: &str, other: &str) -> bool {
    text.split_whitespace().ne(other.split_whitespace())
}

/// An attribute for each key and text that is wanted, broken as rustfmt breaks it.
fn lines(indent: &str, arguments: &[(&str, &str, bool)]) -> Vec<String> {
    let wanted = arguments.iter().filter(|(.., is_wanted)| *is_wanted);
    let attributes = wanted.flat_map(|(key, text, _)| {
        let line = format!("#[lwm2m({key} = {text:?})]");
        if indent.len() + line.chars().count() <= MAX_WIDTH {
            vec![line]
        } else {
            vec![
                "#[lwm2m(".to_owned(),
                format!("{INDENT}{key} = {text:?}"),
                ")]".to_owned(),
            ]
        }
    });
    attributes.collect()
}
