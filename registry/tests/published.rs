//! Checks against a clone of OMA's registry, named by `LWM2M_REGISTRY`.

#[allow(dead_code, unreachable_pub)]
#[path = "../../tests/src/outside.rs"]
mod outside;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use lwm2m_definitions::{
    Object, ObjectRef, Registry, Resource, Severity, Type, Version, bundled, check_strict,
    read_file, read_folder, to_server_xml, to_xml,
};
use outside::{data_dir, program, stdout_of};

/// Has xmllint validate each of `files` against the schema that it names.
fn assert_valid(clone: &Path, files: &[PathBuf]) {
    let Some(xmllint) = program("xmllint") else {
        return;
    };
    let mut validated = 0;
    for schema in ["LWM2M.xsd", "LWM2M-v1_1.xsd"] {
        let named = format!("/{schema}\">");
        let names_it = |file: &&PathBuf| std::fs::read_to_string(file).unwrap().contains(&named);
        let files = Vec::from_iter(files.iter().filter(names_it));
        validated += files.len();
        stdout_of(
            Command::new(&xmllint)
                .args(["--nonet", "--noout", "--schema"])
                .arg(clone.join(schema))
                .args(files),
        );
    }
    assert_eq!(validated, files.len());
}

#[test]
fn every_export_is_lossless_and_valid() {
    let Some(clone) = data_dir("LWM2M_REGISTRY") else {
        return;
    };
    let scratch = tempfile::tempdir().unwrap();
    let mut exports = Vec::new();
    for folder in [clone.clone(), clone.join("version_history")] {
        for object in read_folder(folder).unwrap().objects() {
            let original = object.location().unwrap().file();
            let objects = std::slice::from_ref(object);
            let export = scratch.path().join(format!("{}.xml", exports.len()));
            std::fs::write(&export, to_xml(objects)).unwrap();
            assert_eq!(
                read_file(&export).unwrap().objects(),
                objects,
                "{original:?}"
            );
            exports.push(export);
        }
    }
    assert_eq!(exports.len(), 751);
    assert_valid(&clone, &exports);
}

/// `object` with the only changes that a published one needs for a server, and their number.
fn for_a_server(object: &Object) -> (Object, usize) {
    let is_untyped = |it: &&Resource| it.data_type().is_none() && !it.operations().is_executable();
    let version = object.lwm2m_version().min(Version::new(1, 1));
    let mut changes = usize::from(version != object.lwm2m_version());
    let mut changed = object.clone().with_lwm2m_version(version);
    for resource in object.resources().iter().filter(is_untyped) {
        changed = changed.with_resource(resource.clone().with_data_type(Type::Opaque));
        changes += 1;
    }
    (changed, changes)
}

#[test]
fn every_export_for_a_server_is_strict_and_changes_only_what_it_warns_of() {
    let Some(clone) = data_dir("LWM2M_REGISTRY") else {
        return;
    };
    let current = read_folder(&clone).unwrap().into_objects();
    assert_eq!(current.len(), 327);
    let scratch = tempfile::tempdir().unwrap();
    let mut exports = Vec::new();
    for objects in current.chunks(1).chain([&current[..]]) {
        let (xml, warnings) = to_server_xml(objects).unwrap();
        let export = scratch.path().join(format!("{}.xml", exports.len()));
        std::fs::write(&export, xml).unwrap();
        let (expected, changes): (Vec<_>, Vec<_>) = objects.iter().map(for_a_server).unzip();
        assert_eq!(warnings.len(), changes.iter().sum(), "{warnings:#?}");
        assert_eq!(check_strict([&export]).unwrap().objects(), expected);
        exports.push(export);
    }
    assert_valid(&clone, &exports);
}

#[test]
fn every_published_file_reads_and_resolves() {
    let Some(clone) = data_dir("LWM2M_REGISTRY") else {
        return;
    };
    let mut registry = Registry::new().with_folder(&clone);
    for (folder, at_least) in [(clone.clone(), 327), (clone.join("version_history"), 424)] {
        let read = read_folder(folder).unwrap();
        assert!(read.objects().len() >= at_least);
        assert_eq!(
            read.objects().len() + read.diagnostics().len(),
            read.files_read().len()
        );
        assert!(
            read.diagnostics()
                .iter()
                .all(|found| found.severity() == Severity::Note)
        );
        for object in read.objects() {
            assert_eq!(
                &registry
                    .resolve(ObjectRef::new(object.id(), object.version()))
                    .unwrap(),
                object
            );
        }
    }
}

/// The object without its prose. A sentence in the place of a range is prose too.
fn facts(object: &Object) -> Object {
    let resources = object.resources().iter().map(|resource| {
        let is_sentence = resource.range().split(' ').count() > 5;
        resource
            .clone()
            .with_description("")
            .with_range(if is_sentence { "" } else { resource.range() })
    });
    object
        .clone()
        .with_description("")
        .with_notes("")
        .with_resources(resources)
}

/// Each line such as `0: Idle (at rest)`, as its value and its label up to any remark.
fn labels(resource: &Resource) -> Vec<(u32, &str)> {
    let lines = resource
        .description()
        .lines()
        .filter_map(|line| line.trim().split_once([':', '=', '–', '\t']));
    lines
        .filter_map(|(value, rest)| {
            let label = rest.split(['(', '[', '\t']).next()?.split(". ").next()?;
            Some((
                value.trim().parse().ok()?,
                label.trim_matches([' ', '.', ',']),
            ))
        })
        .collect()
}

#[test]
fn bundled_facts_are_the_published_ones() {
    let Some(clone) = data_dir("LWM2M_REGISTRY") else {
        return;
    };
    let mut published = read_folder(clone.join("version_history"))
        .unwrap()
        .into_objects();
    published.retain(|object| matches!(object.id(), 0..=7 | 19 | 3303 | 3304 | 3311 | 3323));
    published.sort_by_key(|object| (object.id(), object.version()));
    let bundled = bundled();
    assert_eq!(bundled.len(), published.len());
    for (ours, theirs) in bundled.iter().zip(&published) {
        assert_eq!(facts(ours), facts(theirs));
        for (ours, theirs) in ours.resources().iter().zip(theirs.resources()) {
            let place = ours.location().unwrap();
            assert_eq!(ours.limit(), theirs.limit(), "{place}");
            assert_ne!(ours.description(), theirs.description(), "{place}");
            if labels(theirs).is_empty() {
                // Some are published within a sentence.
                let prose = Vec::from_iter(theirs.description().split_whitespace()).join(" ");
                assert!(
                    labels(ours).iter().all(|(_, label)| prose.contains(label)),
                    "{place}"
                );
            } else {
                assert_eq!(labels(ours), labels(theirs), "{place}");
            }
        }
    }
}

#[test]
fn only_doubtful_ranges_stay_prose() {
    let Some(clone) = data_dir("LWM2M_REGISTRY") else {
        return;
    };
    let (mut enforced, mut total, mut prose) = (0, 0, BTreeSet::new());
    for object in Registry::new().with_folder(clone).objects().unwrap() {
        for resource in object
            .resources()
            .iter()
            .filter(|resource| !resource.range().is_empty())
        {
            total += 1;
            if resource.limit().is_some() {
                enforced += 1;
            } else {
                println!(
                    "{}@{}/{} {:?} {}",
                    object.id(),
                    object.version(),
                    resource.id(),
                    resource.data_type(),
                    resource.range()
                );
                prose.insert((object.id(), resource.id()));
            }
        }
    }
    println!("{enforced} of {total} ranges are enforced");
    // Each of these descriptions names a value outside its range.
    for contradicted in [(505, 7), (510, 0), (3396, 115), (10246, 4)] {
        assert!(prose.contains(&contradicted), "{contradicted:?}");
    }
    // registry/README.md states these.
    assert_eq!((enforced, total), (849, 875));
}
