//! Names the objects of a file and the resources of an object.

use std::collections::HashMap;

use lwm2m_definitions::__private::names::field_names;
use lwm2m_definitions::{Diagnostic, Object, Resource};

use crate::ident::{
    escape_keyword, is_reserved_type, make_distinct, member_with_id, type_name, type_with_id,
};
use crate::options::{Rule, Rules, Setting};

pub(super) struct TypeNames {
    pub(super) name: String,
    pub(super) actions_trait: Option<String>,
}

pub(super) struct MemberNames {
    pub(super) name: String,
    pub(super) constant: String,
}

pub(super) fn of_objects(
    objects: &[Object],
    rules: &Rules,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<TypeNames> {
    let mut structs = make_distinct(&struct_names(objects), &[], type_with_id);
    rename(
        &mut structs,
        |index| rules.of_object(&objects[index]),
        |index| {
            format!(
                "object {}@{}",
                objects[index].id(),
                objects[index].version()
            )
        },
        diagnostics,
    );

    // Structs choose first: an object called "Device Actions" keeps that name.
    let wanted: Vec<(String, u16)> = objects
        .iter()
        .zip(&structs)
        .filter(|(object, _)| has_actions(object))
        .map(|(object, name)| (format!("{name}Actions"), object.id()))
        .collect();
    let mut traits = make_distinct(&wanted, &structs, type_with_id).into_iter();

    objects
        .iter()
        .zip(structs)
        .map(|(object, name)| TypeNames {
            name,
            actions_trait: has_actions(object).then(|| traits.next()).flatten(),
        })
        .collect()
}

/// Puts in the names that the user chose. They get no suffix, so a clash is an error.
fn rename<'a, R: Iterator<Item = &'a Rule>>(
    names: &mut [String],
    rules_of: impl Fn(usize) -> R,
    describe: impl Fn(usize) -> String,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut renamed = Vec::new();
    for (index, name) in names.iter_mut().enumerate() {
        let chosen = rules_of(index).filter_map(|rule| match rule.setting() {
            Setting::Rename(chosen) => Some((rule, chosen)),
            _ => None,
        });
        if let Some((rule, chosen)) = chosen.last() {
            name.clone_from(chosen);
            renamed.push((index, rule));
        }
    }
    for (index, rule) in renamed {
        let name = &names[index];
        if let Some(other) = (0..names.len()).find(|&other| other != index && names[other] == *name)
        {
            diagnostics
                .push(rule.error(format!("`{name}` is also the name of {}", describe(other))));
        }
    }
}

/// Objects that share a name get their ID appended, and versions of one object their version.
fn struct_names(objects: &[Object]) -> Vec<(String, u16)> {
    let plain: Vec<String> = objects
        .iter()
        .map(|object| type_name(object.name(), object.id()))
        .collect();
    let mut ids_by_name: HashMap<&str, Vec<u16>> = HashMap::new();
    let mut versions_by_id: HashMap<u16, usize> = HashMap::new();
    for (object, name) in objects.iter().zip(&plain) {
        ids_by_name.entry(name).or_default().push(object.id());
        *versions_by_id.entry(object.id()).or_default() += 1;
    }

    let suffixed = |(object, plain): (&Object, &String)| {
        let (id, version) = (object.id(), object.version());
        let is_shared = ids_by_name[plain.as_str()].iter().any(|&other| other != id);
        let mut name = plain.clone();
        if is_shared || is_reserved_type(plain) {
            name = type_with_id(plain, id);
        }
        if versions_by_id[&id] > 1 {
            name = format!("{name}V{}_{}", version.major(), version.minor());
        }
        (name, id)
    };
    objects.iter().zip(&plain).map(suffixed).collect()
}

fn has_actions(object: &Object) -> bool {
    object
        .resources()
        .iter()
        .any(|resource| resource.operations().is_executable())
}

pub(super) fn of_resources(
    object: &Object,
    resources: &[&Resource],
    rules: &Rules,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<MemberNames> {
    let mut names = field_names(resources.iter().copied());
    rename(
        &mut names,
        |index| rules.of_resource(object, resources[index].id()),
        |index| format!("resource {}/{}", object.id(), resources[index].id()),
        diagnostics,
    );

    let wanted: Vec<(String, u16)> = names
        .iter()
        .zip(resources)
        .map(|(name, resource)| (name.to_uppercase(), resource.id()))
        .collect();
    let constants = make_distinct(&wanted, &["ID".to_owned()], member_with_id);

    names
        .iter()
        .zip(constants)
        .map(|(name, constant)| MemberNames {
            name: escape_keyword(name),
            constant,
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use lwm2m_definitions::{Operations, Version};

    use super::*;

    #[test]
    fn objects_clash_by_id_and_versions_by_version() {
        let objects = [
            Object::new(1, "Meter"),
            Object::new(1, "Meter").with_version(Version::new(1, 1)),
            Object::new(2, "meter"),
            Object::new(3, "Option"),
            Object::new(4, "Time"),
            Object::new(5, "Self"),
        ];
        let names: Vec<String> = of_objects(&objects, &Rules::default(), &mut Vec::new())
            .into_iter()
            .map(|names| names.name)
            .collect();
        assert_eq!(
            names,
            [
                "Meter1V1_0",
                "Meter1V1_1",
                "Meter2",
                "Option3",
                "Time",
                "Self5"
            ]
        );
    }

    #[test]
    fn a_trait_gives_way_to_a_struct() {
        let open = Resource::new(0, "Open").with_operations(Operations::Execute);
        let names = of_objects(
            &[
                Object::new(1, "Door").with_resource(open),
                Object::new(2, "Door Actions"),
            ],
            &Rules::default(),
            &mut Vec::new(),
        );
        assert_eq!(names[0].actions_trait.as_deref(), Some("DoorActions1"));
        assert_eq!(names[1].name, "DoorActions");
    }

    #[test]
    fn a_resource_called_id_leaves_the_constant_to_its_object() {
        let names = of_resources(
            &Object::new(1, "Door"),
            &[&Resource::new(13, "ID"), &Resource::new(14, "Type")],
            &Rules::default(),
            &mut Vec::new(),
        );
        assert_eq!([&names[0].name, &names[0].constant], ["id", "ID_13"]);
        assert_eq!([&names[1].name, &names[1].constant], ["r#type", "TYPE"]);
    }
}
