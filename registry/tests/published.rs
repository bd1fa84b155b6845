//! Checks against a clone of OMA's registry, named by `LWM2M_REGISTRY`.

#[allow(dead_code, unreachable_pub)]
#[path = "../../tests/src/outside.rs"]
mod outside;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use lwm2m_definitions::{
    Object, ObjectRef, Registry, Resource, Severity, bundled, read_file, read_folder, to_xml,
};
use outside::{data_dir, program};

/// Whether xmllint finds each of `files` valid, or `None` if it is not installed.
fn validity(schema: &Path, files: &[PathBuf]) -> Option<Vec<bool>> {
    let output = Command::new(program("xmllint")?)
        .args(["--nonet", "--noout", "--schema"])
        .arg(schema)
        .args(files)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    let valid: BTreeSet<_> = said
        .lines()
        .filter_map(|line| line.strip_suffix(" validates"))
        .map(Path::new)
        .collect();
    Some(
        files
            .iter()
            .map(|file| valid.contains(file.as_path()))
            .collect(),
    )
}

#[test]
fn every_export_is_lossless_and_valid() {
    let Some(clone) = data_dir("LWM2M_REGISTRY") else {
        return;
    };
    let scratch = tempfile::tempdir().unwrap();
    let (mut originals, mut exports) = (Vec::new(), Vec::new());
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
            originals.push(original.to_owned());
            exports.push(export);
        }
    }
    assert_eq!(exports.len(), 751);
    let Some(valid) = validity(&clone.join("LWM2M-v1_1.xsd"), &exports) else {
        return;
    };
    let invalid = Vec::from_iter(originals.iter().zip(valid).filter(|(_, valid)| !valid));
    assert!(invalid.is_empty(), "{invalid:?}");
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
    // docs/definitions.md states these.
    assert_eq!((enforced, total), (849, 875));
}
