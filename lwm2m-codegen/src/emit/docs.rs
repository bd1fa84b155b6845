//! What the doc comments of generated items say.

use lwm2m_definitions::{Operations, Resource};

use super::prose::{Doc, escape};
use crate::plan::{Field, Member, Struct};

pub(super) fn object(item: &Struct<'_>) -> Doc {
    let object = item.object;
    let (name, id, version) = (escape(object.name()), object.id(), object.version());
    Doc::default()
        .markdown(format!("{name} (object {id}, version {version})."))
        .prose(object.description())
        .prose(object.notes())
}

pub(super) fn field(member: &Member<'_>, field: &Field) -> Doc {
    let resource = member.resource;
    let mut summary = title(resource);
    if !resource.units().is_empty() {
        summary += &sentence("Units", resource.units());
    }
    // A range can be a page of prose, which is no part of a summary.
    let range = resource.range();
    let is_short = range.len() <= 60 && !range.contains('\n');
    let label = if field.limit.is_some() {
        "Range"
    } else {
        "Range (not enforced)"
    };
    if is_short && !range.is_empty() {
        summary += &sentence(label, range);
    }
    let doc = Doc::default()
        .markdown(summary)
        .prose(resource.description());
    if is_short {
        doc
    } else {
        doc.markdown(format!("{label}:")).prose(range)
    }
}

pub(super) fn enumeration(item: &Struct<'_>, member: &Member<'_>) -> Doc {
    let (object, resource) = (item.object.id(), member.resource);
    let (name, id) = (escape(resource.name()), resource.id());
    Doc::default().markdown(format!("The values of {name} (resource {object}/{id})."))
}

pub(super) fn variant(label: &str) -> Doc {
    Doc::default().markdown(escape(label))
}

pub(super) fn other_variant() -> Doc {
    Doc::default().markdown("Any other value. `From` gives this only for a number with no variant.")
}

pub(super) fn action(action: &Member<'_>) -> Doc {
    Doc::default()
        .markdown(title(action.resource))
        .prose(action.resource.description())
}

pub(super) fn object_id() -> Doc {
    Doc::default().markdown("The ID of this object.")
}

pub(super) fn resource_id(member: &Member<'_>) -> Doc {
    Doc::default().markdown(format!(
        "The ID of the {} resource.",
        escape(member.resource.name())
    ))
}

pub(super) fn constructor(item: &Struct<'_>) -> Doc {
    Doc::default().markdown(if item.fields().all(|(_, field)| field.ty.optional) {
        "An instance with no resource set."
    } else {
        "An instance with these mandatory resources set, and no other."
    })
}

pub(super) fn actions_trait(item: &Struct<'_>) -> Doc {
    // `struct@` tells the struct from a derive macro of the same name, such as `Debug`.
    let is_macro_too = ["Debug", "Hash", "Lwm2mObject", "Lwm2mValue"].contains(&item.name.as_str());
    let kind = if is_macro_too { "struct@" } else { "" };
    Doc::default().markdown(format!(
        "The executable resources of [`{kind}{}`], to implement on a type of your own.",
        item.name
    ))
}

pub(super) fn supported() -> Doc {
    Doc::default()
        .markdown("The IDs of the optional actions that this device has; the others answer 4.04.")
}

fn title(resource: &Resource) -> String {
    let access = match resource.operations() {
        Operations::Read => "read-only",
        Operations::Write => "write-only",
        Operations::ReadWrite => "read and write",
        Operations::Execute => "executable",
        _ => "bootstrap only",
    };
    let mandatory = if resource.is_mandatory() {
        ", mandatory"
    } else {
        ""
    };
    format!(
        "{} (resource {}, {access}{mandatory}).",
        escape(resource.name()),
        resource.id()
    )
}

fn sentence(label: &str, text: &str) -> String {
    format!(
        " {label}: {}.",
        escape(text.strip_suffix('.').unwrap_or(text))
    )
}
