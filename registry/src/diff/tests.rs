use super::*;
use crate::{Operations, Resource, Type};

fn level(ty: Type, range: &str, description: &str) -> Resource {
    let level = Resource::new(0, "Level").with_data_type(ty);
    level.with_range(range).with_description(description)
}

fn diff(old: &[Resource], new: &[Resource]) -> Diff {
    let object = Object::new(33000, "Pump").with_version(Version::new(1, 1));
    let [old, new] = [old, new].map(|it| object.clone().with_resources(it.to_vec()));
    Diff::between(&old, &new)
}

/// Each change, with `!` if it is breaking.
fn told(old: Resource, new: Resource) -> String {
    let each = |it: &Change| format!("{}{it}", if it.is_breaking() { "!" } else { "" });
    Vec::from_iter(diff(&[old], &[new]).changes().iter().map(each)).join("; ")
}

#[test]
fn a_respelled_range_is_no_change() {
    for (ty, old, new, expected) in [
        (Type::Integer, "0-50", "0..50", ""),
        (Type::Integer, "1, 2, 3", "[1:3]", ""),
        (Type::Float, "0-1", "0.0..1.0", ""),
        (Type::Boolean, "0-1", "0..1", ""),
        (Type::String, "0-255 bytes", "0..255", ""),
        (Type::String, "ON;OFF", "OFF|ON", ""),
        (Type::Opaque, "16, 32", "0..32", "range: 16, 32 -> 0..32"),
        (Type::Opaque, "0..64", "0..4", "!range: 0..64 -> 0..4"),
        (Type::Integer, "0-50", "0..49", "!range: 0-50 -> 0..49"),
    ] {
        assert_eq!(told(level(ty, old, ""), level(ty, new, "")), expected);
    }
    let lifted = level(Type::Integer, "0-50", "Set to 255 to disable.");
    assert_eq!(told(lifted.clone(), lifted.clone().with_range("0..50")), "");
    assert_eq!(
        told(lifted, level(Type::Integer, "0..50", "")),
        "!range: 0..50 now has no exception; description"
    );
}

#[test]
fn each_label_is_followed() {
    let three = "State.\n0: Shut\n1: Open\n2: Stuck";
    for (new, expected) in [
        ("State.\n0: Shut\n1: Open", "!label Stuck (2) removed"),
        (
            "State.\n0: Shut\n1: Open\n2: Reserved",
            "!label Stuck (2) removed; description",
        ),
        (
            "State.\n1: Open",
            "!label Shut (0) removed; !label Stuck (2) removed",
        ),
        (
            "State.\n0: Shut\n1: Open\n2: Stuck\n3: Gone",
            "label Gone (3) added",
        ),
        (
            "State.\n0: Closed\n1: Open\n2: Stuck",
            "label of 0: Shut -> Closed",
        ),
        ("State.\n0: Shut\n1: Open\n5: Stuck", "!label Stuck: 2 -> 5"),
        (
            "State.\n0: Open\n1: Shut\n2: Stuck",
            "!label Shut: 0 -> 1; !label Open: 1 -> 0",
        ),
        (
            "State.\n0: Shut\n1: Stuck",
            "!label Open (1) removed; !label Stuck: 2 -> 1",
        ),
        ("State.\n0: Shut (fully)\n1: Open\n2: Stuck", "description"),
        (
            "State.",
            "label Shut (0) removed; label Open (1) removed; label Stuck (2) removed",
        ),
    ] {
        let [old, new] = [three, new].map(|it| level(Type::Integer, "", it));
        assert_eq!(told(old, new), expected);
    }
    let [old, new] = [three, "State.\n0: Shut\n1: Open"].map(|it| level(Type::String, "", it));
    assert_eq!(told(old, new), "description");
}

/// LwM2M Core, 7.2.1 gives the first eight.
#[test]
fn a_version_rises_as_the_standard_says() {
    let plain = level(Type::Integer, "0..5", "0: Off\n1: On");
    let it = || plain.clone();
    for (old, new, needed) in [
        (None, Some(it()), "1.2"),
        (Some(it()), None, "1.2"),
        (None, Some(it().with_mandatory(true)), "2.0"),
        (Some(it().with_mandatory(true)), None, "2.0"),
        (Some(it()), Some(it().with_mandatory(true)), "2.0"),
        (Some(it().with_mandatory(true)), Some(it()), "2.0"),
        (Some(it()), Some(it().with_data_type(Type::Float)), "2.0"),
        (
            Some(it()),
            Some(it().with_operations(Operations::ReadWrite)),
            "2.0",
        ),
        (
            None,
            Some(it().with_data_type(Type::UnsignedInteger)),
            "1.2",
        ),
        (Some(it()), Some(it().with_multiple(true)), "2.0"),
        (Some(it()), Some(it().with_range("0..4")), "2.0"),
        (Some(it()), Some(it().with_range("0..6")), "1.2"),
        (
            Some(it()),
            Some(it().with_description("0: Off\n1: On\n2: Eco")),
            "1.2",
        ),
        (
            Some(it()),
            Some(it().with_name("Height").with_units("m")),
            "1.1",
        ),
    ] {
        let diff = diff(old.as_slice(), new.as_slice());
        assert_eq!(diff.needed_version(), needed.parse().ok(), "{diff:?}");
        assert_eq!(diff.is_version_too_low(), needed != "1.1", "{diff:?}");
    }
}
