//! Chooses the Rust type of a field.

use lwm2m_definitions::{Diagnostic, Limit, Object, Resource, Type};

use super::Field;
use crate::options::{Options, Storage};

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Value {
    I64,
    U64,
    F64,
    Bool,
    Time,
    ObjectLink,
    String,
    Bytes,
    FixedString(usize),
    FixedBytes(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Multiplicity {
    Single,
    Map,
    FixedMap(usize),
}

pub(super) fn field(
    object: &Object,
    resource: &Resource,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Field {
    let mut warn = |problem: &str, hint: &str| {
        let message = format!("resource {}/{} {problem}", object.id(), resource.id());
        diagnostics.push(
            Diagnostic::warning(message)
                .with_location(resource.location())
                .with_hint(hint),
        );
    };
    let limit = resource.limit();
    if resource.data_type().is_none() {
        warn(
            "has no type, so it is generated as Opaque",
            "give it a <Type>",
        );
    }
    let mut capacity = |default| {
        let wanted = wanted_capacity(limit.as_ref(), default);
        if wanted > MAX_CAPACITY {
            warn(
                &format!("may be {wanted} bytes long, but its field holds {MAX_CAPACITY}"),
                "set the `capacity` option of this resource to choose its size",
            );
        }
        wanted.min(MAX_CAPACITY)
    };

    let value = match (resource.data_type(), options.storage) {
        (Some(Type::Integer), _) => Value::I64,
        (Some(Type::UnsignedInteger), _) => Value::U64,
        (Some(Type::Float), _) => Value::F64,
        (Some(Type::Boolean), _) => Value::Bool,
        (Some(Type::Time), _) => Value::Time,
        (Some(Type::Objlnk), _) => Value::ObjectLink,
        (Some(Type::String | Type::Corelnk), Storage::Owned) => Value::String,
        (Some(Type::String | Type::Corelnk), Storage::Heapless) => {
            Value::FixedString(capacity(DEFAULT_STRING_CAPACITY))
        }
        (_, Storage::Owned) => Value::Bytes,
        (_, Storage::Heapless) => Value::FixedBytes(capacity(DEFAULT_BYTES_CAPACITY)),
    };
    let multiplicity = match (resource.is_multiple(), options.storage) {
        (false, _) => Multiplicity::Single,
        (true, Storage::Owned) => Multiplicity::Map,
        (true, Storage::Heapless) => Multiplicity::FixedMap(DEFAULT_INSTANCES),
    };
    let required = resource.is_mandatory() && !options.all_optional;
    let optional = !(required && resource.operations().is_readable());
    Field {
        ty: FieldType {
            value,
            multiplicity,
            optional,
        },
        limit,
        mandatory_option: required && optional,
    }
}

fn wanted_capacity(limit: Option<&Limit>, default: usize) -> usize {
    match limit {
        Some(Limit::Length(length)) if *length.end() == usize::MAX => default.max(*length.start()),
        Some(Limit::Length(length)) => *length.end(),
        Some(Limit::Choices(choices)) => choices.iter().map(String::len).fold(default, usize::max),
        _ => default,
    }
}
