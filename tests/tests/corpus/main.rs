//! Every object that OMA publishes, generated, compiled and sent through each format.
//!
//! `LWM2M_REGISTRY` names a clone of OMA's registry.

mod awkward;
mod expected;
mod expected_cbor;
mod export;
mod features;
mod json;
mod program;
mod sample;
mod workspace;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::OnceLock;

use lwm2m_codegen::Builder;
use lwm2m_definitions::{Object, read_folder};
use lwm2m_runtime::ContentFormat;

use crate::sample::{Instance, Integers, Sample};
use crate::workspace::Workspace;

/// The name of a crate, the options it is generated with, and the integers its fields must hold.
type Form = (&'static str, fn(Builder) -> Builder, Integers);

const FORMS: &[Form] = &[
    ("owned", |builder| builder, Integers::AnyWidth),
    (
        "heapless",
        |builder| builder.heapless(true),
        Integers::AnyWidth,
    ),
    (
        "shaped",
        |builder| builder.enums(true).narrow_integers(true).serde(true),
        Integers::EndsOfRange,
    ),
];

/// The formats that carry a whole instance, each with the payload that it must write for one.
const FORMATS: &[(ContentFormat, InstancePayload)] = &[
    (ContentFormat::Tlv, expected::tlv),
    (ContentFormat::Json, expected::json),
    (ContentFormat::SenmlJson, expected::senml_json),
    (ContentFormat::SenmlCbor, expected_cbor::senml_cbor),
    (ContentFormat::Lwm2mCbor, expected_cbor::lwm2m_cbor),
];
type InstancePayload = fn(&Instance) -> Vec<u8>;

/// The formats that carry one value, each with its payload for a value that it can carry.
const VALUE_FORMATS: &[(ContentFormat, ValuePayload)] = &[
    (ContentFormat::Text, |sample| Some(expected::text(sample))),
    (ContentFormat::Cbor, |sample| {
        Some(expected_cbor::cbor(sample))
    }),
    (ContentFormat::Opaque, expected::opaque),
];
type ValuePayload = fn(&Sample) -> Option<Vec<u8>>;

// The registry of February 2024. A later one has more.
const CURRENT_FILES: usize = 327;
const HISTORY_FILES: usize = 424;

struct Corpus {
    /// The newest version of each object.
    current: Vec<Object>,
    /// Each version of each object once, ordered by ID and version.
    versions: Vec<Object>,
    folders: [PathBuf; 2],
}

impl Corpus {
    fn read(registry: PathBuf) -> Self {
        let folders = [registry.clone(), registry.join("version_history")];
        let [current, history] = folders
            .each_ref()
            .map(|folder| read_folder(folder).unwrap().into_objects());
        assert!(current.len() >= CURRENT_FILES, "{}", current.len());
        assert!(history.len() >= HISTORY_FILES, "{}", history.len());

        let mut versions = [current.clone(), history].concat();
        versions.sort_by_key(|object| (object.id(), object.version()));
        versions.dedup();
        assert!(versions.len() >= HISTORY_FILES, "{}", versions.len());
        Self {
            current,
            versions,
            folders,
        }
    }
}

/// The corpus and the crates generated from it, which all tests share.
fn generated() -> Option<&'static (Corpus, Workspace)> {
    static GENERATED: OnceLock<(Corpus, Workspace)> = OnceLock::new();
    let registry = lwm2m_tests::data_dir("LWM2M_REGISTRY")?;
    Some(GENERATED.get_or_init(|| {
        let corpus = Corpus::read(registry);
        let workspace = Workspace::new("registry", FORMS.iter().map(|(name, ..)| *name));
        for (name, options, integers) in FORMS {
            let builder = corpus.folders.iter().fold(Builder::new(), Builder::dir);
            let objects = options(builder).render().unwrap();
            let program = program::source(name, objects.source(), &corpus, *integers);
            workspace.add_crate(name, objects.source(), &program);
            let exporter = program::exporter(name, objects.source(), &corpus);
            workspace.add_example(name, &format!("export-{name}"), &exporter);
        }
        (corpus, workspace)
    }))
}

#[test]
fn clippy_has_no_warning() {
    if let Some((_, workspace)) = generated() {
        workspace.cargo(&["clippy", "--lib", "--", "-D", "warnings"]);
    }
}

#[test]
fn rustdoc_has_no_warning() {
    if let Some((_, workspace)) = generated() {
        workspace.cargo(&["doc", "--lib", "--no-deps"]);
    }
}

#[test]
fn no_description_becomes_a_doctest() {
    if let Some((_, workspace)) = generated() {
        let output = workspace.cargo(&["test", "--doc"]);
        let empty_runs = output.matches("running 0 tests").count();
        assert_eq!(empty_runs, FORMS.len(), "{output}");
    }
}

#[test]
fn a_filled_value_of_each_current_object_survives_each_format_and_each_conversion() {
    let Some((corpus, workspace)) = generated() else {
        return;
    };
    let mut wanted = BTreeSet::new();
    for object in &corpus.current {
        let cases = program::cases(&Instance::filled(object, Integers::AnyWidth));
        wanted.extend(
            cases
                .iter()
                .map(|(format, path, _)| format!("{format} {path}")),
        );
    }
    assert!(wanted.len() > corpus.current.len() * (FORMATS.len() + VALUE_FORMATS.len()));

    // One build lets the crates compile side by side.
    workspace.cargo(&["build"]);
    for (name, ..) in FORMS {
        let output = workspace.cargo(&["run", "--bin", &format!("check-{name}")]);
        let passed: BTreeSet<String> = output.lines().map(str::to_owned).collect();
        let differing: Vec<_> = passed.symmetric_difference(&wanted).collect();
        assert!(differing.is_empty(), "{name}: {differing:?}");
    }
}
