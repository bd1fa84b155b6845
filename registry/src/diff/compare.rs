//! Compares two objects, element by element.

use std::collections::{BTreeMap, BTreeSet};

use super::change::{Change, ChangeKind as Kind, VersionStep, differs};
use super::{labels, range};
use crate::{Object, Operations, Resource, Type};

/// Spellings of one unit, SenML's first.
const SAME_UNITS: &[&[&str]] = &[
    &["/100", "%", "percent"],
    &["Cel", "°C", "C"],
    &["s", "sec", "second", "seconds"],
    &["ms", "msec", "millisecond", "milliseconds"],
    &["min", "minute", "minutes"],
    &["h", "hour", "hours"],
    &["B", "byte", "bytes"],
    &["lat", "deg"],
    &["lon", "deg"],
];

pub(super) fn objects(old: Option<&Object>, new: Option<&Object>) -> Vec<Change> {
    let (old, new) = match (old, new) {
        (Some(old), Some(new)) => (old, new),
        (None, Some(new)) => return vec![added(new.is_mandatory())],
        (Some(old), None) => return vec![removed(old.is_mandatory())],
        (None, None) => return Vec::new(),
    };
    let [before, after] = [old, new]
        .map(|object| BTreeMap::from_iter(object.resources().iter().map(|it| (it.id(), it))));
    let mut changes = of_object(old, new);
    for id in BTreeSet::from_iter(before.keys().chain(after.keys())) {
        let (resource, found) = match (before.get(id), after.get(id)) {
            (Some(old), Some(new)) => (new, of_resource(old, new)),
            (None, Some(new)) => (new, vec![added(new.is_mandatory())]),
            (Some(old), None) => (old, vec![removed(old.is_mandatory())]),
            (None, None) => continue,
        };
        changes.extend(found.into_iter().map(|it| it.in_resource(resource)));
    }
    changes
}

fn added(is_mandatory: bool) -> Change {
    Change::new(Kind::Added, format!("added, {}", presence(is_mandatory)))
        .needing(VersionStep::Minor)
        .breaking_if(is_mandatory)
}

/// Core, 7.2.1 counts the loss of an optional resource as compatible, though a peer may rely on it.
fn removed(was_mandatory: bool) -> Change {
    let change = Change::new(Kind::Removed, "removed").breaking_if(true);
    match was_mandatory {
        true => change,
        false => change.needing(VersionStep::Minor),
    }
}

fn of_object(old: &Object, new: &Object) -> Vec<Change> {
    let text =
        |kind, name, of: fn(&Object) -> String| Change::of_text(kind, name, &of(old), &of(new));
    let is_described_anew =
        differs(old.description(), new.description()) || differs(old.notes(), new.notes());
    let changes = [
        text(Kind::Id, "ID", |it| it.id().to_string()).map(|it| it.breaking_if(true)),
        text(Kind::Name, "name", |it| it.name().into()),
        text(Kind::Instances, "instances", |it| {
            instances(it.is_multiple()).into()
        })
        .map(|it| it.breaking_if(true)),
        text(Kind::Presence, "presence", |it| {
            presence(it.is_mandatory()).into()
        })
        .map(|it| {
            it.needing(VersionStep::Minor)
                .breaking_if(new.is_mandatory())
        }),
        text(Kind::Lwm2mVersion, "LwM2M", |it| {
            it.lwm2m_version().to_string()
        }),
        is_described_anew.then(|| Change::new(Kind::Description, "description")),
    ];
    changes.into_iter().flatten().collect()
}

fn of_resource(old: &Resource, new: &Resource) -> Vec<Change> {
    let (old_operations, new_operations) = (old.operations(), new.operations());
    let abilities = [
        Operations::is_readable,
        Operations::is_writable,
        Operations::is_executable,
    ];
    let loses_operation = abilities
        .iter()
        .any(|has| has(old_operations) && !has(new_operations));
    let changes_kind = old_operations.is_executable() != new_operations.is_executable();
    let holds_value = !new_operations.is_executable();
    let text =
        |kind, name, of: fn(&Resource) -> &str| Change::of_text(kind, name, of(old), of(new));
    let changes = [
        text(Kind::Name, "name", Resource::name),
        text(Kind::Type, "type", |it| {
            it.data_type().map_or("", Type::as_str)
        })
        .map(|it| it.breaking_if(holds_value)),
        // Core, 7.2.1: any change of operations is of type I, even a gain.
        text(Kind::Operations, "operations", |it| {
            it.operations().as_str()
        })
        .map(|it| {
            it.breaking_if(loses_operation || changes_kind)
                .needing(VersionStep::Major)
        }),
        text(Kind::Instances, "instances", |it| {
            instances(it.is_multiple())
        })
        .map(|it| it.breaking_if(holds_value)),
        // An old device may lack what is now mandatory, and an old server needs what no longer is.
        text(Kind::Presence, "presence", |it| presence(it.is_mandatory()))
            .map(|it| it.breaking_if(true)),
        range::compare(old, new),
    ];
    let units = text(Kind::Units, "units", Resource::units)
        .map(|it| it.breaking_if(is_other_unit(old.units(), new.units())));
    let (labels, description): (Vec<_>, Vec<_>) = labels::with_description(old, new)
        .into_iter()
        .partition(|it| it.kind() == Kind::Label);
    let changes = changes.into_iter().flatten().chain(labels);
    changes.chain(units).chain(description).collect()
}

fn instances(is_multiple: bool) -> &'static str {
    if is_multiple { "multiple" } else { "single" }
}

fn presence(is_mandatory: bool) -> &'static str {
    if is_mandatory {
        "mandatory"
    } else {
        "optional"
    }
}

/// A unit that is only now written down, or no longer, changes no value.
fn is_other_unit(old: &str, new: &str) -> bool {
    let has = |spellings: &[&str], unit: &str| {
        spellings
            .iter()
            .any(|it| *it == unit || it.len() > 2 && it.eq_ignore_ascii_case(unit))
    };
    !old.is_empty()
        && !new.is_empty()
        && !SAME_UNITS
            .iter()
            .any(|same| has(same, old) && has(same, new))
}
