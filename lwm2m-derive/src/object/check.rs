//! Checks attributes against each other and against their fields' types.
//!
//! What is found at fault is dropped, so that the runtime's constant assertions do not repeat it.

use std::collections::BTreeMap;

use syn::Meta;

use super::{Object, Resource, WIRE_TYPES, Written};
use crate::errors::Errors;
use crate::pattern::{Interval, Number, Pattern};
use crate::types::Family;

/// The runtime's limit on the resources with values in one struct.
const MAX_RESOURCES: usize = 1024;

pub(super) fn object(object: &mut Object<'_>, errors: &mut Errors) {
    for resource in &mut object.resources {
        against_type(resource, errors);
    }
    unique_ids(object, errors);
    if let Some(excess) = object.resources.get(MAX_RESOURCES) {
        errors.add(excess.field, format!("a struct has at most {MAX_RESOURCES} resources: split the object, or skip some fields"));
        object.resources.clear();
    }
    for attribute in &object.input.attrs {
        if let Meta::List(list) = &attribute.meta
            && list.path.is_ident("repr")
            && let Some(packed) = list
                .tokens
                .clone()
                .into_iter()
                .find(|token| token.to_string() == "packed")
        {
            errors.add(
                packed,
                "the fields of a packed struct cannot be borrowed: remove `packed`",
            );
            object.resources.clear();
        }
    }
    object.resources.sort_by_key(|resource| resource.id.value);
    object.actions.sort_by_key(|action| action.id.value);
}

fn unique_ids(object: &mut Object<'_>, errors: &mut Errors) {
    let mut owners = BTreeMap::new();
    let mut claim = |id: &Written<u16>, owner: String| {
        if let Some(first) = owners.get(&id.value) {
            errors.add(
                &id.tokens,
                format!(
                    "ID {} already belongs to {first}: give each resource its own",
                    id.value
                ),
            );
            return false;
        }
        owners.insert(id.value, owner);
        true
    };
    object
        .actions
        .retain(|action| claim(&action.id, "an `execute`".to_owned()));
    object
        .resources
        .retain(|resource| claim(&resource.id, format!("`{}`", resource.field)));
}

fn against_type(resource: &mut Resource<'_>, errors: &mut Errors) {
    let known = resource.family;
    drop_if_faulty(&mut resource.declared, errors, |declared| {
        let family = known.filter(|family| *family != declared.family)?;
        let fitting = WIRE_TYPES.iter().filter(|ty| ty.family == family);
        let fitting: Vec<String> = fitting.map(|ty| format!("{:?}", ty.xml_name)).collect();
        Some(format!(
            "the field holds {}: write {}, or change the field's type",
            family.noun(),
            fitting.join(" or ")
        ))
    });
    let family = known.or(resource
        .declared
        .as_ref()
        .map(|declared| declared.value.family));
    resource.family = family;
    drop_if_faulty(&mut resource.range, errors, |range| {
        range_fault(range, family)
    });
    let has_numbers = matches!(
        resource.range,
        Some(Written {
            value: Pattern::Numbers(_),
            ..
        })
    );
    drop_if_faulty(&mut resource.length, errors, |length| {
        length_fault(length, family, has_numbers)
    });
}

fn drop_if_faulty<T>(
    slot: &mut Option<Written<T>>,
    errors: &mut Errors,
    fault: impl FnOnce(&T) -> Option<String>,
) {
    if let Some(written) = slot
        && let Some(message) = fault(&written.value)
    {
        errors.add(&written.tokens, message);
        *slot = None;
    }
}

fn range_fault(range: &Pattern, family: Option<Family>) -> Option<String> {
    let is_float = |end| matches!(end, Number::Float(_));
    let advice = match (range, family) {
        (_, Some(Family::Boolean | Family::Link)) => "it has no range, so remove `range`",
        (_, Some(Family::Bytes)) => "to limit how many, write `length = ..=32`",
        (Pattern::Numbers(_), Some(Family::Text)) => {
            r#"write `length = ..=32`, or strings as in `range = "ON" | "OFF"`"#
        }
        (Pattern::Texts(_), Some(Family::Integer | Family::Float)) => {
            "write numbers without quotes, as in `range = 0..=100`"
        }
        (Pattern::Texts(_), _) => return None,
        (Pattern::Numbers(intervals), Some(Family::Integer)) if ends(intervals).any(is_float) => {
            "write whole numbers"
        }
        (Pattern::Numbers(intervals), _) => return emptiness(intervals),
    };
    Some(format!("the field holds {}: {advice}", family?.noun()))
}

fn length_fault(length: &[Interval], family: Option<Family>, has_numbers: bool) -> Option<String> {
    let advice = match family {
        Some(Family::Boolean | Family::Link) => "it has no length, so remove `length`",
        Some(Family::Integer | Family::Float) => {
            "to limit its value, write `range` instead of `length`"
        }
        _ if has_numbers => {
            return Some(
                "a value is a number or has a length, never both: remove `range` or `length`"
                    .to_owned(),
            );
        }
        _ if !ends(length).all(|end| matches!(end, Number::Integer(0..))) => {
            return Some("a length counts bytes: write whole numbers from 0".to_owned());
        }
        _ => return emptiness(length),
    };
    Some(format!("the field holds {}: {advice}", family?.noun()))
}

fn ends(intervals: &[Interval]) -> impl Iterator<Item = Number> {
    intervals.iter().flat_map(|interval| interval.ends())
}

fn emptiness(intervals: &[Interval]) -> Option<String> {
    let is_empty = intervals.iter().any(|interval| interval.is_empty());
    is_empty.then(|| {
        "this range is empty: write the lower end first, and `..=` to include the higher".to_owned()
    })
}

#[cfg(test)]
mod tests {
    /// Here and not with trybuild, where the case would be 2,000 lines long.
    #[test]
    fn a_struct_has_at_most_1024_resources() {
        let is_refused = |count: u16| {
            let fields: Vec<String> = (0..count)
                .map(|id| format!("#[lwm2m(id = {id})] r{id}: u8"))
                .collect();
            let input = syn::parse_str(&format!(
                "#[lwm2m(id = 1)] struct S {{ {} }}",
                fields.join(",")
            ))
            .unwrap();
            crate::object::derive(&input)
                .to_string()
                .contains("at most 1024 resources")
        };
        assert_eq!([1024, 1025].map(is_refused), [false, true]);
    }
}
