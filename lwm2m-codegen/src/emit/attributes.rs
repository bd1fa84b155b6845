//! The attributes of generated items, as lines of text.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use lwm2m_definitions::Limit;

use super::layout::{INDENT, MAX_WIDTH, attribute, derive};
use super::verbatim;
use crate::plan::{Enum, Field, Member, Multiplicity, Struct};

// Through the runtime, so that generated code needs no other dependency.
const SERDE: &str = "lwm2m_runtime::serde";
const DEFMT: &str = "lwm2m_runtime::defmt";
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
    let is_eq = item.fields().all(|(_, field)| field.ty.value.is_eq());
    let own = Arguments::default()
        .with("Debug")
        .with("Clone")
        .with_if(item.fields().all(|(_, field)| field.ty.optional), "Default")
        .with("PartialEq")
        .with_if(is_eq, "Eq")
        .with_if(is_eq, "Hash")
        .with("Lwm2mObject");
    let mut lines = derives(own, None, item);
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
    lines.extend(verbatim::on_struct(item));
    lines.extend(item.actions().flat_map(execute));
    lines.extend(allow_acronym(is_acronym(&item.name)));
    lines.extend_from_slice(&item.attributes);
    lines
}

/// rustfmt leaves this as it is, since the method's name is no literal.
fn execute(action: &Member<'_>) -> Vec<String> {
    let Arguments(mut arguments) = Arguments::default()
        .with(format!("id = {}", action.resource.id()))
        .with(format!("method = {}", action.name))
        .with_if(action.resource.is_mandatory(), "mandatory");
    arguments.extend(verbatim::on_action(action));
    let line = format!("#[lwm2m(execute({}))]", arguments.join(", "));
    if line.len() <= MAX_WIDTH {
        return vec![line];
    }
    let mut lines = vec!["#[lwm2m(execute(".to_owned()];
    lines.extend(arguments.iter().map(|it| format!("{INDENT}{it},")));
    lines.push("))]".to_owned());
    lines
}

pub(super) fn on_enum(item: &Struct<'_>, enumeration: &Enum) -> Vec<String> {
    let own = [
        "Debug",
        "Clone",
        "Copy",
        "Default",
        "PartialEq",
        "Eq",
        "Hash",
        "Lwm2mValue",
    ];
    let written_out = (!enumeration.has_default_variant()).then_some("Default");
    let mut lines = derives(Arguments(own.map(str::to_owned).into()), written_out, item);
    let mut names = enumeration
        .variants
        .iter()
        .map(|(name, _)| name)
        .chain([&enumeration.name]);
    lines.extend(allow_acronym(names.any(|name| is_acronym(name))));
    // What a struct derives, even under `cfg_attr`, the types of its fields must have too.
    let is_derive = |text: &&String| text.replace(' ', "").contains("derive(");
    lines.extend(item.attributes.iter().filter(is_derive).cloned());
    lines
}

/// The generator's own derives, then the user's, serde's and defmt's, each of them once.
/// `written_out` is one of its own that has an `impl` instead.
fn derives(mut own: Arguments, written_out: Option<&str>, item: &Struct<'_>) -> Vec<String> {
    let switched = Arguments::default()
        .with_if(item.serde, format!("{SERDE}::Serialize"))
        .with_if(item.serde, format!("{SERDE}::Deserialize"))
        .with_if(item.defmt, format!("{DEFMT}::Format"));
    for path in &item.derives {
        if !own
            .0
            .iter()
            .chain(&switched.0)
            .any(|other| identity(other) == identity(path))
        {
            own.0.push(path.clone());
        }
    }
    own.0.retain(|path| Some(path.as_str()) != written_out);
    own.0.extend(switched.0);
    let mut lines = derive(&own.0);
    if item.serde {
        lines.push(format!("#[serde(crate = \"{SERDE}\")]"));
    }
    if item.defmt {
        lines.push(format!("#[defmt(crate = {DEFMT})]"));
    }
    lines
}

/// The same for each way to spell a derive of the standard library, of serde or of defmt.
fn identity(path: &str) -> &str {
    let path = path.trim_start_matches("::");
    match path.split("::").next() {
        Some("core" | "std" | "serde" | "defmt" | "lwm2m_runtime") => {
            path.rsplit("::").next().unwrap_or(path)
        }
        _ => path,
    }
}

fn is_acronym(name: &str) -> bool {
    name.len() > 2 && name.chars().all(|c| c.is_ascii_uppercase())
}

fn allow_acronym(wanted: bool) -> Vec<String> {
    Arguments::default()
        .with_if(wanted, "clippy::upper_case_acronyms")
        .lines("allow")
}

pub(super) fn on_field(item: &Struct<'_>, member: &Member<'_>, field: &Field) -> Vec<String> {
    let resource = member.resource;
    let mut lines = Arguments::default()
        .with(format!("id = {}", resource.id()))
        .with(format!("ops = \"{}\"", resource.operations()))
        .with_some(field.wire_type.map(|wire| format!("type = \"{wire}\"")))
        .with_if(field.mandatory_option, "mandatory")
        .with_if(
            !resource.units().is_empty(),
            format!("units = {:?}", resource.units()),
        )
        .with_some(
            field
                .limit
                .as_ref()
                .and_then(|it| limit(it, resource.range())),
        )
        .lines("lwm2m");
    lines.extend(verbatim::on_field(member, field));
    if item.serde && field.ty.value.borrows() {
        lines.push("#[serde(borrow)]".to_owned());
    }
    // Defmt has no form for a `BTreeMap`.
    if item.defmt && field.ty.multiplicity == Multiplicity::Map {
        lines.push("#[defmt(Debug2Format)]".to_owned());
    }
    lines.extend_from_slice(&field.attributes);
    lines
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

fn limit(limit: &Limit, range: &str) -> Option<String> {
    let alternatives: Vec<String> = match limit {
        Limit::Integers(ranges) => ranges.iter().map(pattern).collect(),
        Limit::Floats(ranges) => ranges.iter().map(pattern).collect(),
        Limit::Choices(choices) => choices.iter().map(|choice| format!("{choice:?}")).collect(),
        Limit::Length(length) => {
            if let Some(lengths) = exact_lengths(range) {
                return Some(format!("length = {}", lengths.join(" | ")));
            }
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

/// The alternatives of `16..16, 32..32 bytes`, as an export spells them. A `Limit` has only the most.
fn exact_lengths(range: &str) -> Option<Vec<String>> {
    let alternative = |text: &str| {
        let (low, high) = text.split_once("..")?;
        let low: usize = low.parse().ok()?;
        if high.is_empty() {
            return Some(format!("{low}.."));
        }
        let span = low..=high.parse().ok()?;
        (!span.is_empty()).then(|| pattern(&span))
    };
    let spans = range.strip_suffix(" bytes")?.split(", ");
    spans
        .map(alternative)
        .collect::<Option<Vec<_>>>()
        .filter(|spans| spans.len() > 1)
}

/// `Debug` writes a float with its point, so that it reads back as one.
fn pattern<T: Debug + PartialEq>(range: &RangeInclusive<T>) -> String {
    match (range.start(), range.end()) {
        (start, end) if start == end => format!("{start:?}"),
        (start, end) => format!("{start:?}..={end:?}"),
    }
}
