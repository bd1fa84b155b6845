//! Second step: decides the name and Rust type of everything, and writes no code.

mod ident;
mod names;
mod types;

use lwm2m_definitions::{Diagnostic, Limit, Object, Resource};

use self::names::TypeNames;
pub(crate) use self::types::{FieldType, Multiplicity, Value};
use crate::options::Options;

/// The most that `#[derive(Lwm2mObject)]` takes.
const MAX_RESOURCES: usize = 1024;

/// The struct for one object, with its trait of actions.
pub(crate) struct Struct<'a> {
    pub(crate) object: &'a Object,
    pub(crate) name: String,
    /// Present when the object has executable resources.
    pub(crate) actions_trait: Option<String>,
    /// Ordered by ID.
    pub(crate) members: Vec<Member<'a>>,
}

/// What one resource becomes.
pub(crate) struct Member<'a> {
    pub(crate) resource: &'a Resource,
    /// The name of the field or method.
    pub(crate) name: String,
    /// The name of the constant that holds the ID.
    pub(crate) constant: String,
    /// `None` for an action, which is a method.
    pub(crate) field: Option<Field>,
}

pub(crate) struct Field {
    pub(crate) ty: FieldType,
    pub(crate) limit: Option<Limit>,
    /// An `Option` only because a Read never returns it, and required elsewhere.
    pub(crate) mandatory_option: bool,
}

impl Struct<'_> {
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&Member<'_>, &Field)> {
        self.members
            .iter()
            .filter_map(|member| Some((member, member.field.as_ref()?)))
    }

    pub(crate) fn actions(&self) -> impl Iterator<Item = &Member<'_>> {
        self.members.iter().filter(|member| member.field.is_none())
    }
}

/// `objects` are ordered by ID and version.
pub(crate) fn plan<'a>(
    objects: &'a [Object],
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Struct<'a>> {
    objects
        .iter()
        .zip(names::of_objects(objects))
        .map(
            |(
                object,
                TypeNames {
                    name,
                    actions_trait,
                },
            )| Struct {
                object,
                name,
                actions_trait,
                members: members(object, options, diagnostics),
            },
        )
        .collect()
}

fn members<'a>(
    object: &'a Object,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Member<'a>> {
    let mut resources: Vec<&Resource> = object.resources().iter().collect();
    resources.sort_by_key(|resource| resource.id());
    if resources.len() > MAX_RESOURCES {
        let (id, count) = (object.id(), resources.len());
        let message = format!(
            "object {id} has {count} resources, and a struct holds at most {MAX_RESOURCES}"
        );
        diagnostics.push(Diagnostic::error(message).with_location(object.location()));
    }
    resources
        .iter()
        .zip(names::of_resources(&resources))
        .map(|(resource, names)| Member {
            resource,
            name: names.name,
            constant: names.constant,
            field: (!resource.operations().is_executable())
                .then(|| types::field(object, resource, options, diagnostics)),
        })
        .collect()
}
