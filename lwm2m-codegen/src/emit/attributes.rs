//! The attributes of generated items, as lines of text.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use lwm2m_definitions::{Limit, Type};

use super::layout::attribute;
use crate::plan::{Field, Member, Struct, Value};

/// Above this, clippy finds that a function has too many.
const CLIPPY_MAX_PARAMETERS: usize = 7;
/// The names that clippy takes for placeholders.
const CLIPPY_PLACEHOLDERS: [&str; 3] = ["foo", "baz", "quux"];
/// The starts of method names from which clippy expects a certain kind of `self`.
const CLIPPY_CONVENTIONS: [&str; 5] = ["as_", "from_", "into_", "is_", "to_"];

/// The arguments of one attribute.
#[derive(Default)]
struct Arguments(Vec<String>);

impl Arguments {
    fn with(self, argument: impl Into<String>) -> Self {
        self.with_if(true, argument)
    }

    fn with_if(self, wanted: bool, argument: impl Into<String>) -> Self {
        self.with_some(wanted.then(|| argument.into()))
    }

    fn with_some(mut self, argument: Option<String>) -> Self {
        self.0.extend(argument);
        self
    }

    fn lines(self, name: &str) -> Vec<String> {
        if self.0.is_empty() {
            Vec::new()
        } else {
            attribute(name, &self.0)
        }
    }
}

pub(super) fn on_struct(item: &Struct<'_>) -> Vec<String> {
    let object = item.object;
    let has_floats = item.fields().any(|(_, field)| field.ty.value == Value::F64);
    let mut lines = Arguments::default()
        .with("Debug")
        .with("Clone")
        .with_if(item.fields().all(|(_, field)| field.ty.optional), "Default")
        .with("PartialEq")
        .with_if(!has_floats, "Eq")
        .with_if(!has_floats, "Hash")
        .with("Lwm2mObject")
        .lines("derive");
    lines.extend(
        Arguments::default()
            .with(format!("id = {}", object.id()))
            .with(format!("version = \"{}\"", object.version()))
            .with_if(object.is_multiple(), "multiple")
            .with_if(object.is_mandatory(), "mandatory")
            .with_some(
                item.actions_trait
                    .as_ref()
                    .map(|name| format!("actions = {name}")),
            )
            .lines("lwm2m"),
    );
    lines.extend(item.actions().map(|action| {
        let (id, method) = (action.resource.id(), &action.name);
        let mandatory = if action.resource.is_mandatory() {
            ", mandatory"
        } else {
            ""
        };
        format!("#[lwm2m(execute(id = {id}, method = {method}{mandatory}))]")
    }));
    let is_acronym = item.name.len() > 2 && item.name.chars().all(|c| c.is_ascii_uppercase());
    lines.extend(
        Arguments::default()
            .with_if(is_acronym, "clippy::upper_case_acronyms")
            .lines("allow"),
    );
    lines
}

pub(super) fn on_field(member: &Member<'_>, field: &Field) -> Vec<String> {
    let resource = member.resource;
    Arguments::default()
        .with(format!("id = {}", resource.id()))
        .with(format!("ops = \"{}\"", resource.operations()))
        .with_if(
            resource.data_type() == Some(Type::Corelnk),
            "type = \"Corelnk\"",
        )
        .with_if(field.mandatory_option, "mandatory")
        .with_if(
            !resource.units().is_empty(),
            format!("units = {:?}", resource.units()),
        )
        .with_some(field.limit.as_ref().and_then(limit))
        .lines("lwm2m")
}

/// A program rarely uses all of an object, so unused items are no cause for a warning.
pub(super) fn on_impl(item: &Struct<'_>) -> Vec<String> {
    let parameters: Vec<&str> = item
        .fields()
        .filter(|(_, field)| !field.ty.optional)
        .map(|(member, _)| member.name.as_str())
        .collect();
    Arguments::default()
        .with("dead_code")
        .with_if(
            parameters.len() > CLIPPY_MAX_PARAMETERS,
            "clippy::too_many_arguments",
        )
        .with_if(
            parameters
                .iter()
                .any(|name| CLIPPY_PLACEHOLDERS.contains(name)),
            "clippy::disallowed_names",
        )
        .lines("allow")
}

pub(super) fn on_trait(item: &Struct<'_>) -> Vec<String> {
    let has_new = item.actions().any(|action| action.name == "new");
    let has_convention = item.actions().any(|action| {
        CLIPPY_CONVENTIONS
            .iter()
            .any(|start| action.name.starts_with(start))
    });
    Arguments::default()
        .with("dead_code")
        .with_if(has_new, "clippy::new_ret_no_self")
        .with_if(has_new || has_convention, "clippy::wrong_self_convention")
        .lines("allow")
}

fn limit(limit: &Limit) -> Option<String> {
    let alternatives: Vec<String> = match limit {
        Limit::Integers(ranges) => ranges.iter().map(pattern).collect(),
        Limit::Floats(ranges) => ranges.iter().map(pattern).collect(),
        Limit::Choices(choices) => choices.iter().map(|choice| format!("{choice:?}")).collect(),
        Limit::Length(length) => {
            return match (*length.start(), *length.end()) {
                (0, usize::MAX) => None,
                (0, max) => Some(format!("length = ..={max}")),
                (min, usize::MAX) => Some(format!("length = {min}..")),
                (min, max) => Some(format!("length = {min}..={max}")),
            };
        }
        _ => return None,
    };
    Some(format!("range = {}", alternatives.join(" | ")))
}

/// `Debug` writes a float with its point, so that it reads back as one.
fn pattern<T: Debug + PartialEq>(range: &RangeInclusive<T>) -> String {
    match (range.start(), range.end()) {
        (start, end) if start == end => format!("{start:?}"),
        (start, end) => format!("{start:?}..={end:?}"),
    }
}
