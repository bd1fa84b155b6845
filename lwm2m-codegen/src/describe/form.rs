//! The JSON that serde makes of a struct, and the values that each field takes.

use std::ops::RangeInclusive;

use lwm2m_definitions::{Diagnostic, Limit, Object, Resource};

use super::serde_options::SerdeOptions;
use crate::options::{Family, Integer};
use crate::plan::{Enum, Field, Multiplicity, Struct, Value};

/// The JSON of one struct.
pub(super) struct Form<'a> {
    pub(super) name: &'a str,
    pub(super) object: &'a Object,
    pub(super) properties: Vec<Property<'a>>,
    /// Whether a key that is no field is refused.
    pub(super) is_closed: bool,
}

pub(super) struct Property<'a> {
    pub(super) key: String,
    pub(super) resource: &'a Resource,
    pub(super) values: Values<'a>,
    pub(super) multiplicity: Multiplicity,
    pub(super) is_nullable: bool,
    pub(super) is_required: bool,
}

/// What both a field's type and its enforced range allow. An open end is `None`.
pub(super) enum Values<'a> {
    Integers(Vec<Span<i128>>),
    /// A variant's name, or `{"Other": n}`.
    Variants(&'a Enum, Vec<Span<i128>>),
    Floats(Vec<Span<f64>>),
    Boolean,
    /// Unix seconds.
    Time(Vec<Span<i128>>),
    Link,
    /// With its length in bytes.
    Text(Span<usize>),
    Choices(&'a [String]),
    Bytes(Span<usize>),
    /// The field has a type of the user's.
    Unknown,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span<T> {
    pub(super) min: Option<T>,
    pub(super) max: Option<T>,
}

impl<T: Copy + PartialOrd> Span<T> {
    const ALL: Self = Self {
        min: None,
        max: None,
    };

    /// An end that reaches one of `all` is open.
    fn of(range: &RangeInclusive<T>, all: &RangeInclusive<T>) -> Self {
        Self {
            min: Some(*range.start()).filter(|it| it > all.start()),
            max: Some(*range.end()).filter(|it| it < all.end()),
        }
    }

    pub(super) fn contains(&self, value: T) -> bool {
        self.min.is_none_or(|min| min <= value) && self.max.is_none_or(|max| value <= max)
    }
}

impl<'a> Form<'a> {
    pub(super) fn of(item: &'a Struct<'a>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let object = item.object;
        let mut warn = |path: String, location, problem: String| {
            let warning = Diagnostic::warning(format!("{path} {problem}")).with_location(location);
            diagnostics.push(warning.with_hint("check this part of the export yourself"));
        };
        let unknown =
            |name: &String| format!("has `#[serde({name})]`, which the export does not follow");
        let of_struct = SerdeOptions::of(&item.attributes);
        for name in &of_struct.unknown {
            warn(
                format!("object {}", object.id()),
                object.location(),
                unknown(name),
            );
        }
        let mut properties = Vec::new();
        for (member, field) in item.fields() {
            let (resource, own) = (member.resource, SerdeOptions::of(&field.attributes));
            let path = format!("resource {}/{}", object.id(), resource.id());
            for name in &own.unknown {
                warn(path.clone(), resource.location(), unknown(name));
            }
            if own.is_skipped {
                continue;
            }
            let values = Values::of(field);
            if let Values::Unknown = values {
                let problem = "has a type of your own, so the export allows any JSON for it";
                warn(path, resource.location(), problem.into());
            }
            properties.push(Property {
                key: (own.name)
                    .unwrap_or_else(|| of_struct.key(member.name.trim_start_matches("r#"))),
                resource,
                values,
                multiplicity: field.ty.multiplicity,
                is_nullable: field.ty.optional,
                is_required: !(field.ty.optional || own.may_be_absent || of_struct.may_be_absent),
            });
        }
        Self {
            name: &item.name,
            object,
            properties,
            is_closed: of_struct.is_closed,
        }
    }
}

impl<'a> Values<'a> {
    pub(super) fn of(field: &'a Field) -> Self {
        let limit = field.limit.as_ref();
        let (family, capacity) = match &field.ty.value {
            Value::Enum(enumeration) => {
                return Self::Variants(enumeration, integers(enumeration.integer, limit));
            }
            Value::Integer(integer) => (Family::Integer(*integer), None),
            Value::F32 | Value::F64 => (Family::Float, None),
            Value::Bool => (Family::Boolean, None),
            Value::Time => (Family::Time, None),
            Value::ObjectLink => (Family::Link, None),
            Value::String | Value::BorrowedString => (Family::Text, None),
            Value::Bytes | Value::BorrowedBytes => (Family::Bytes, None),
            Value::FixedString(capacity) => (Family::Text, Some(*capacity)),
            Value::FixedBytes(capacity) => (Family::Bytes, Some(*capacity)),
            Value::Chosen(ty) => {
                let mut tokens = ty.tokens.clone().into_iter();
                (ty.family, tokens.find_map(|it| it.to_string().parse().ok()))
            }
        };
        match (family, limit) {
            (Family::Integer(integer), _) => Self::Integers(integers(integer, limit)),
            (Family::Time, _) => Self::Time(integers(Integer::I64, limit)),
            (Family::Float, Some(Limit::Floats(ranges))) => {
                let all = f64::MIN..=f64::MAX;
                Self::Floats(Vec::from_iter(ranges.iter().map(|it| Span::of(it, &all))))
            }
            (Family::Float, _) => Self::Floats(vec![Span::ALL]),
            (Family::Boolean, _) => Self::Boolean,
            (Family::Link, _) => Self::Link,
            (Family::Text, Some(Limit::Choices(choices))) => Self::Choices(choices),
            (Family::Text, _) => Self::Text(length(limit, capacity)),
            (Family::Bytes, _) => Self::Bytes(length(limit, capacity)),
            (Family::Unknown, _) => Self::Unknown,
        }
    }
}

/// The ends of 64 bits count as open: JavaScript cannot hold them, and they tell a reader nothing.
fn integers(of_type: Integer, limit: Option<&Limit>) -> Vec<Span<i128>> {
    let (min, max) = of_type.bounds().into_inner();
    let whole = [min..=max];
    let ranges = match limit {
        Some(Limit::Integers(ranges)) => &ranges[..],
        _ => &whole,
    };
    let held = ranges
        .iter()
        .map(|it| min.max(*it.start())..=max.min(*it.end()));
    let all = i64::MIN.into()..=max.max(i64::MAX.into());
    Vec::from_iter(
        held.filter(|it| !it.is_empty())
            .map(|it| Span::of(&it, &all)),
    )
}

fn length(limit: Option<&Limit>, capacity: Option<usize>) -> Span<usize> {
    let all = 0..=usize::MAX;
    let (min, max) = match limit {
        Some(Limit::Length(length)) => length.clone().into_inner(),
        _ => all.clone().into_inner(),
    };
    Span::of(&(min..=max.min(capacity.unwrap_or(max))), &all)
}
