//! From XML to a struct and back to XML.

use lwm2m_definitions::{ChangeKind, Diff, Limit, Object, Resource, read_bytes, to_server_xml};

use crate::generated;

fn read(xml: &str) -> Object {
    let read = read_bytes("export.xml", xml.as_bytes()).unwrap();
    read.into_objects().remove(0)
}

/// The changes from each current file's export to its struct's, but for the ranges that `narrows`.
fn changes(form: &str, narrows: fn(&Resource, &Resource) -> bool) -> Vec<String> {
    let Some((corpus, workspace)) = generated() else {
        return Vec::new();
    };
    let output = workspace.cargo(&["run", "--example", &format!("export-{form}")]);
    let exports: Vec<Object> = output.split_terminator('\0').map(read).collect();
    let mut found = Vec::new();
    for source in &corpus.current {
        let old = read(&to_server_xml(std::slice::from_ref(source)).unwrap().0);
        let new = exports.iter().find(|it| it.id() == old.id()).unwrap();
        for change in Diff::between(&old, new).changes() {
            let id = change.resource_id();
            let sides = id.and_then(|id| old.resource(id).zip(new.resource(id)));
            if !(change.kind() == ChangeKind::Range
                && sides.is_some_and(|(old, new)| narrows(old, new)))
            {
                found.push(format!("{}/{id:?} {change}", old.id()));
            }
        }
    }
    found
}

#[test]
fn an_owned_struct_exports_its_definition() {
    assert_eq!(changes("owned", |_, _| false), [""; 0]);
}

#[test]
fn a_heapless_struct_adds_only_its_capacities() {
    let is_capacity = |old: &Resource, new: &Resource| match (
        old.limit(),
        new.clone().with_description("").limit(),
    ) {
        (Some(Limit::Length(old)), Some(Limit::Length(new))) => new.end() < old.end(),
        (old, new) => old.is_none() && matches!(new, Some(Limit::Length(_))),
    };
    assert_eq!(changes("heapless", is_capacity), [""; 0]);
}

#[test]
fn enums_and_narrow_integers_add_only_the_widths_that_nothing_else_enforces() {
    let is_width =
        |old: &Resource, _: &Resource| old.limit().is_none() && old.nominal_limit().is_some();
    assert_eq!(changes("shaped", is_width), [""; 0]);
}
