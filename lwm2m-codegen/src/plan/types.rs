//! Chooses the Rust type of a field.

use std::ops::RangeInclusive;

use lwm2m_definitions::{Diagnostic, Label, Limit, Object, Operations, Resource, Type};

use super::enums::Enum;
use super::{Field, defaults, lengths};
use crate::options::{Family, Integer, Rule, Rules, RustType, Setting, Switches};

const DEFAULT_STRING_CAPACITY: usize = 32;
const DEFAULT_BYTES_CAPACITY: usize = 64;
const DEFAULT_INSTANCES: usize = 4;
/// A definition's length is often the protocol's limit, far more than a device could spare.
const MAX_CAPACITY: usize = 1024;

pub(crate) struct FieldType {
    pub(crate) value: Value,
    pub(crate) multiplicity: Multiplicity,
    pub(crate) optional: bool,
}

pub(crate) enum Value {
    Integer(Integer),
    Enum(Enum),
    F32,
    F64,
    Bool,
    Time,
    ObjectLink,
    String,
    Bytes,
    FixedString(usize),
    FixedBytes(usize),
    BorrowedString,
    BorrowedBytes,
    Chosen(RustType),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Multiplicity {
    Single,
    Map,
    FixedMap(usize),
}

impl Value {
    pub(crate) fn borrows(&self) -> bool {
        match self {
            Self::Chosen(ty) => ty.borrows,
            _ => matches!(self, Self::BorrowedString | Self::BorrowedBytes),
        }
    }

    /// Whether it is known to be `Eq` and `Hash`.
    pub(crate) fn is_eq(&self) -> bool {
        match self {
            Self::Chosen(ty) => !matches!(ty.family, Family::Float | Family::Unknown),
            _ => !matches!(self, Self::F32 | Self::F64),
        }
    }

    /// Whether the derive would take it for something other than `wire`, or might.
    fn hides(&self, wire: Type) -> bool {
        let family = match self {
            Self::Integer(integer) | Self::Enum(Enum { integer, .. }) => Family::Integer(*integer),
            Self::Chosen(ty) => ty.family,
            _ => return wire == Type::Corelnk,
        };
        match family {
            Family::Integer(Integer::U64) => wire != Type::UnsignedInteger,
            Family::Integer(_) => wire != Type::Integer,
            Family::Time => wire != Type::Time,
            Family::Unknown => true,
            _ => wire == Type::Corelnk,
        }
    }
}

/// What the options say about one resource.
#[derive(Default)]
struct Choices<'a> {
    required: bool,
    field_type: Option<(&'a Rule, RustType)>,
    capacity: Option<usize>,
    default_capacity: Option<usize>,
    instances: Option<usize>,
    attributes: Vec<String>,
}

impl<'a> Choices<'a> {
    fn new(object: &'a Object, resource: &Resource, rules: &'a Rules) -> Self {
        let mut choices = Self::default();
        for rule in rules.of_object(object) {
            match rule.setting() {
                Setting::Capacity(bytes) => choices.default_capacity = Some(*bytes),
                Setting::Instances(count) => choices.instances = Some(*count),
                _ => {}
            }
        }
        for rule in rules.of_resource(object, resource.id()) {
            match rule.setting() {
                Setting::Required(required) => choices.required = *required,
                Setting::FieldType(text) => {
                    choices.field_type = RustType::parse(text).ok().map(|ty| (rule, ty));
                }
                Setting::Capacity(bytes) => choices.capacity = Some(*bytes),
                Setting::Instances(count) => choices.instances = Some(*count),
                Setting::Attribute(text) => choices.attributes.push(text.clone()),
                _ => {}
            }
        }
        choices
    }
}

pub(super) fn field(
    object: &Object,
    resource: &Resource,
    switches: Switches,
    rules: &Rules,
    diagnostics: &mut Vec<Diagnostic>,
) -> Field {
    let warning = |problem: &str, hint: &str| {
        let message = format!("resource {}/{} {problem}", object.id(), resource.id());
        Diagnostic::warning(message)
            .with_location(resource.location())
            .with_hint(hint)
    };
    let choices = Choices::new(object, resource, rules);
    let (mut limit, nominal) = (resource.limit(), resource.nominal_limit());
    let wire = resource.data_type().unwrap_or_else(|| {
        let problem = "has no type, so it is generated as Opaque";
        diagnostics.push(warning(problem, "give it a <Type>"));
        Type::Opaque
    });

    let value = if let Some((rule, ty)) = choices.field_type {
        let defined = limit.clone();
        if let Err(problem) = fit(ty.family, wire, &mut limit) {
            diagnostics.push(rule.error(problem));
        } else if let (Family::Integer(integer), Some(Limit::Integers(ranges))) =
            (ty.family, defined)
            && let Some(end) = end_beyond(integer, &ranges)
        {
            diagnostics.push(warning(
                &format!("may be {end}, but its field is a `{}`, which refuses that", integer.name),
                "set the `field_type` option of this resource to a wider type, or correct its `range`",
            ));
        }
        Value::Chosen(ty)
    } else {
        let capacity = |default| {
            choices.capacity.unwrap_or_else(|| {
                let default = choices.default_capacity.unwrap_or(default);
                let wanted = wanted_capacity(nominal.as_ref(), default);
                let held = wanted.min(MAX_CAPACITY.max(default));
                if wanted > held {
                    diagnostics.push(warning(
                        &format!("may be {wanted} bytes long, but its field holds {held}"),
                        "set the `capacity` option of this resource to choose its size",
                    ));
                } else if let Some((bytes, what)) = lengths::expected(object, resource)
                    && bytes > held
                {
                    let path = format!("{}/{}", object.id(), resource.id());
                    diagnostics.push(warning(
                        &format!("holds {held} bytes, but {what} may need {bytes}"),
                        &format!("set the `capacity` option of {path:?} to {bytes}, or to the size that you want"),
                    ));
                }
                held
            })
        };
        let value = value(resource, wire, nominal.as_ref(), switches, capacity);
        if let Value::Integer(integer) | Value::Enum(Enum { integer, .. }) = value
            && Integer::NARROW.contains(&integer)
            && limit.is_none()
            && !suits_description(integer, resource)
        {
            diagnostics.push(warning(
                &format!(
                    "is a `{}`, which cannot hold a value that its description names",
                    integer.name
                ),
                "set the `field_type` option of this resource to a wider type",
            ));
        }
        value
    };
    let multiplicity = match (resource.is_multiple(), switches.heapless) {
        (false, _) => Multiplicity::Single,
        (true, false) => Multiplicity::Map,
        (true, true) => Multiplicity::FixedMap(choices.instances.unwrap_or(DEFAULT_INSTANCES)),
    };
    let required = choices.required || resource.is_mandatory() && !switches.all_optional;
    let optional = !(required && resource.operations().is_readable());
    Field {
        wire_type: value.hides(wire).then_some(wire),
        ty: FieldType {
            value,
            multiplicity,
            optional,
        },
        limit,
        mandatory_option: required && optional,
        attributes: choices.attributes,
    }
}

fn value(
    resource: &Resource,
    wire: Type,
    limit: Option<&Limit>,
    switches: Switches,
    capacity: impl FnOnce(usize) -> usize,
) -> Value {
    // A write in place cannot borrow, so firmware keeps room for whatever can be written.
    let borrows =
        switches.borrowed && (!switches.heapless || resource.operations() == Operations::Read);
    match wire {
        Type::Integer => integer(resource, Integer::I64, limit, switches),
        Type::UnsignedInteger => integer(resource, Integer::U64, limit, switches),
        Type::Float if switches.f32 => Value::F32,
        Type::Float => Value::F64,
        Type::Boolean => Value::Bool,
        Type::Time => Value::Time,
        Type::Objlnk => Value::ObjectLink,
        Type::String | Type::Corelnk if borrows => Value::BorrowedString,
        Type::String | Type::Corelnk if switches.heapless => {
            Value::FixedString(capacity(DEFAULT_STRING_CAPACITY))
        }
        Type::String | Type::Corelnk => Value::String,
        _ if borrows => Value::BorrowedBytes,
        _ if switches.heapless => Value::FixedBytes(capacity(DEFAULT_BYTES_CAPACITY)),
        _ => Value::Bytes,
    }
}

fn integer(resource: &Resource, wide: Integer, limit: Option<&Limit>, switches: Switches) -> Value {
    let mut labels = Vec::new();
    if switches.narrow_integers || switches.enums {
        labels = resource.labels();
        labels.retain(|label| wide.bounds().contains(&label.value()));
    }
    let integer = match limit {
        Some(Limit::Integers(ranges)) if switches.narrow_integers => {
            let ends = ranges.iter().flat_map(|range| [range.start(), range.end()]);
            let needed = ends.copied().chain(labels.iter().map(Label::value));
            let holds = |narrow: &Integer| needed.clone().all(|end| narrow.bounds().contains(&end));
            Integer::NARROW.into_iter().find(holds).unwrap_or(wide)
        }
        _ => wide,
    };
    if switches.enums && labels.len() > 1 {
        let stated =
            defaults::stated(resource, &labels).filter(|value| integer.bounds().contains(value));
        let default = stated.unwrap_or(labels[0].value());
        Value::Enum(Enum::new(labels, integer, default))
    } else {
        Value::Integer(integer)
    }
}

/// Whether the description names no value beyond the type's bounds.
fn suits_description(integer: Integer, resource: &Resource) -> bool {
    let (min, max) = integer.bounds().into_inner();
    resource
        .clone()
        .with_range(format!("{min}..{max}"))
        .limit()
        .is_some()
}

/// An end of a range that the type cannot hold. An open end asks for no value in particular.
fn end_beyond(integer: Integer, ranges: &[RangeInclusive<i128>]) -> Option<i128> {
    let open: [i128; 3] = [i64::MIN.into(), i64::MAX.into(), u64::MAX.into()];
    let mut ends = ranges
        .iter()
        .flat_map(|range| [*range.end(), *range.start()]);
    ends.find(|end| !open.contains(end) && !integer.bounds().contains(end))
}

/// Checks that a chosen type can stand for `wire`, and cuts the range down to what it holds.
fn fit(family: Family, wire: Type, limit: &mut Option<Limit>) -> Result<(), String> {
    let suits = match family {
        Family::Integer(_) | Family::Time => {
            matches!(wire, Type::Integer | Type::UnsignedInteger | Type::Time)
        }
        Family::Float => wire == Type::Float,
        Family::Boolean => wire == Type::Boolean,
        Family::Link => wire == Type::Objlnk,
        Family::Text => matches!(wire, Type::String | Type::Corelnk),
        Family::Bytes => wire == Type::Opaque,
        Family::Unknown => true,
    };
    if !suits {
        return Err(format!(
            "this type cannot hold the resource's, which is {wire}"
        ));
    }
    if let (Family::Integer(integer), Some(Limit::Integers(ranges))) = (family, limit) {
        let (min, max) = integer.bounds().into_inner();
        for range in ranges.iter_mut() {
            *range = min.max(*range.start())..=max.min(*range.end());
        }
        ranges.retain(|range| !range.is_empty());
        if ranges.is_empty() {
            return Err(format!(
                "`{}` holds no value of the resource's range",
                integer.name
            ));
        }
    }
    Ok(())
}

fn wanted_capacity(limit: Option<&Limit>, default: usize) -> usize {
    match limit {
        Some(Limit::Length(length)) if *length.end() == usize::MAX => default.max(*length.start()),
        Some(Limit::Length(length)) => *length.end(),
        Some(Limit::Choices(choices)) => choices.iter().map(String::len).fold(default, usize::max),
        _ => default,
    }
}
