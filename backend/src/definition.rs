//! One version of an object, with what reading and checking its values needs worked out once.

use std::ops::RangeInclusive;
use std::sync::Arc;

use lwm2m_definitions::{self as definitions, Limit, Object, ObjectRef, Resource};
use lwm2m_runtime::{Type, Value};

use crate::float::own_digits;
use crate::note::Note;

pub(crate) struct Definition {
    pub(crate) object: Arc<Object>,
    least_id: u16,
    /// For each ID from the least on, its place in `resources`, or `u16::MAX`.
    places: Vec<u16>,
    pub(crate) resources: Vec<Prepared>,
}

pub(crate) struct Prepared {
    pub(crate) resource: Resource,
    /// `None` for an action.
    pub(crate) ty: Option<Type>,
    pub(crate) is_multiple: bool,
    limit: Option<Limit>,
    labels: Vec<(i128, String)>,
}

impl Definition {
    pub(crate) fn new(object: Object) -> Self {
        let mut resources = Vec::from_iter(object.resources().iter().map(Prepared::new));
        resources.sort_by_key(|it| it.resource.id());
        let least_id = resources.first().map_or(0, |it| it.resource.id());
        let mut places = Vec::new();
        for (place, it) in (0..u16::MAX).zip(&resources) {
            places.resize(usize::from(it.resource.id() - least_id), u16::MAX);
            places.push(place);
        }
        Self {
            object: Arc::new(object),
            least_id,
            places,
            resources,
        }
    }

    pub(crate) fn reference(&self) -> ObjectRef {
        ObjectRef::new(self.object.id(), self.object.version())
    }

    #[inline]
    pub(crate) fn resource(&self, id: u16) -> Option<&Prepared> {
        let place = self
            .places
            .get(usize::from(id.wrapping_sub(self.least_id)))?;
        self.resources.get(usize::from(*place))
    }
}

impl Prepared {
    fn new(resource: &Resource) -> Self {
        let labels = resource.labels().into_iter();
        Self {
            resource: resource.clone(),
            ty: (!resource.operations().is_executable()).then(|| wire_type(resource)),
            is_multiple: resource.is_multiple(),
            limit: resource.limit(),
            labels: labels.map(|label| (label.value(), label.name())).collect(),
        }
    }

    #[inline]
    pub(crate) fn label(&self, value: &Value<'_>) -> Option<&str> {
        if self.labels.is_empty() {
            return None;
        }
        let number = whole(value)?;
        let is_it = |(labelled, _): &&(i128, String)| *labelled == number;
        // Most lists count from 0, so the number is its label's place.
        let at_its_place = self.labels.get(number as usize).filter(is_it);
        let found = at_its_place.or_else(|| self.labels.iter().find(is_it));
        found.map(|(_, name)| name.as_str())
    }

    /// The note for a value that the resource does not allow.
    #[inline]
    pub(crate) fn breach(&self, value: &Value<'_>) -> Option<Note> {
        let limit = self.limit.as_ref().filter(|limit| !allows(limit, *value))?;
        Some(self.note_for(limit))
    }

    #[cold]
    fn note_for(&self, limit: &Limit) -> Note {
        let range = Vec::from_iter(self.resource.range().split_whitespace()).join(" ");
        match limit {
            Limit::Length(_) => Note::LengthOutOfRange(range),
            _ => Note::OutOfRange(range),
        }
    }
}

fn allows(limit: &Limit, value: Value<'_>) -> bool {
    match (limit, value) {
        (Limit::Integers(ranges), _) => {
            whole(&value).is_none_or(|number| ranges.iter().any(|range| range.contains(&number)))
        }
        (Limit::Floats(ranges), Value::Float(number)) => {
            ranges.iter().any(|range| admits(range, number))
        }
        (Limit::Floats(_), Value::Float32(number)) => {
            allows(limit, Value::Float(own_digits(number)))
        }
        (Limit::Length(range), Value::String(text)) => range.contains(&text.bytes().len()),
        (Limit::Length(range), Value::Opaque(bytes)) => range.contains(&bytes.len()),
        (Limit::Choices(words), Value::String(text)) => words.iter().any(|word| text == **word),
        _ => true,
    }
}

/// A bound that was sent in four bytes is rounded, and is still in range.
fn admits(range: &RangeInclusive<f64>, number: f64) -> bool {
    let is_rounded = |bound: &f64| {
        let narrow = *bound as f32;
        narrow.is_finite() && (f64::from(narrow) == number || own_digits(narrow) == number)
    };
    range.contains(&number) || is_rounded(range.start()) || is_rounded(range.end())
}

#[inline]
fn whole(value: &Value<'_>) -> Option<i128> {
    match *value {
        Value::Integer(number) => Some(number.into()),
        Value::Unsigned(number) => Some(number.into()),
        Value::Time(time) => Some(time.unix().into()),
        _ => None,
    }
}

/// A resource with no type holds bytes.
fn wire_type(resource: &Resource) -> Type {
    match resource.data_type() {
        Some(definitions::Type::String) => Type::String,
        Some(definitions::Type::Integer) => Type::Integer,
        Some(definitions::Type::UnsignedInteger) => Type::Unsigned,
        Some(definitions::Type::Float) => Type::Float,
        Some(definitions::Type::Boolean) => Type::Boolean,
        Some(definitions::Type::Time) => Type::Time,
        Some(definitions::Type::Objlnk) => Type::ObjectLink,
        Some(definitions::Type::Corelnk) => Type::CoreLink,
        _ => Type::Opaque,
    }
}
