//! The definitions that a command works from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lwm2m_definitions::{Diagnostic, Object, ObjectRef, Registry, Resource, read_file};

use crate::console::{self, Failure};

/// The `--registry` option.
#[derive(clap::Args)]
pub(crate) struct Folders {
    /// Look IDs up in this folder, to any depth, ahead of the bundled definitions
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    registry: Vec<PathBuf>,
}

impl Folders {
    pub(crate) fn open(&self) -> Registry {
        let folders = self.registry.iter();
        folders.fold(Registry::new(), Registry::with_folder)
    }
}

/// `3` is an object whatever the current folder holds; a file of that name is `./3`.
pub(crate) fn as_reference(input: &Path) -> Option<&str> {
    let text = input.to_str()?;
    let id = text.split_once('@').map_or(text, |(id, _)| id);
    let is_number = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
    let is_file =
        text.contains(std::path::is_separator) || text.to_ascii_lowercase().ends_with(".xml");
    (is_number && !is_file).then_some(text)
}

/// The object that an argument names, or all those in the file that it names.
pub(crate) fn named(input: &Path, registry: &mut Registry) -> Result<Vec<Object>, Failure> {
    let Some(reference) = as_reference(input) else {
        let definitions = read_file(input)?;
        console::report(definitions.diagnostics());
        return Ok(definitions.into_objects());
    };
    let reference = reference.parse::<ObjectRef>();
    let reference = reference.map_err(|error| Diagnostic::error(error.to_string()))?;
    Ok(vec![registry.resolve(reference)?])
}

/// Such as `3@1.1`.
pub(crate) fn reference(object: &Object) -> String {
    format!("{}@{}", object.id(), object.version())
}

/// One definition for each object ID that a payload names.
pub(crate) struct Catalog {
    registry: Registry,
    objects: BTreeMap<u16, Object>,
    /// The highest versions, which may explain an unknown resource.
    latest: BTreeMap<u16, Object>,
}

impl Catalog {
    /// Starts from the definitions that `--object` chose.
    pub(crate) fn new(chosen: &[PathBuf], mut registry: Registry) -> Result<Self, Failure> {
        let mut objects = BTreeMap::new();
        for input in chosen {
            for object in named(input, &mut registry)? {
                let first = objects.entry(object.id()).or_insert_with(|| object.clone());
                if *first != object {
                    return Err(Diagnostic::error(format!(
                        "--object gives two definitions of one object, {} and {}",
                        reference(first),
                        reference(&object)
                    ))
                    .with_location(object.location())
                    .with_hint("a payload does not state its version: name only the device's")
                    .into());
                }
            }
        }
        Ok(Self {
            registry,
            objects,
            latest: BTreeMap::new(),
        })
    }

    /// Takes the version that a payload states, if it is known and the object has none yet.
    pub(crate) fn prefer(&mut self, id: u16, version: &str) {
        if !self.objects.contains_key(&id)
            && let Ok(reference) = format!("{id}@{version}").parse::<ObjectRef>()
            && let Ok(object) = self.registry.resolve(reference)
        {
            self.objects.insert(id, object);
        }
    }

    /// Looks up the IDs that were not chosen, and returns the errors of those that it cannot find.
    pub(crate) fn load(&mut self, ids: impl IntoIterator<Item = u16>) -> Vec<Failure> {
        let mut errors = Vec::new();
        for id in ids {
            if self.objects.contains_key(&id) {
                continue;
            }
            match self.registry.resolve(id) {
                Ok(object) => {
                    self.objects.insert(id, object);
                    let latest = self.registry.resolve(ObjectRef::latest(id));
                    self.latest.extend(latest.map(|latest| (id, latest)));
                }
                Err(error) => errors.push(error.into()),
            }
        }
        // An error brings the registry's warnings with it.
        if errors.is_empty() {
            console::report(self.registry.diagnostics());
        }
        errors
    }

    pub(crate) fn object(&self, path: lwm2m_runtime::Path) -> Option<&Object> {
        self.objects.get(&path.object_id()?)
    }

    pub(crate) fn resource(&self, path: lwm2m_runtime::Path) -> Option<&Resource> {
        self.object(path)?.resource(path.resource_id()?)
    }

    /// Why the definitions give no type for `path`, or `None` if they give one.
    pub(crate) fn why_untyped(&self, path: lwm2m_runtime::Path) -> Option<String> {
        let Some(object) = self.object(path) else {
            return Some("unknown object".into());
        };
        let id = path.resource_id()?;
        if let Some(resource) = object.resource(id) {
            let is_action = resource.operations().is_executable();
            return is_action.then(|| "executable, so it should have no value".into());
        }
        let latest = self.latest.get(&object.id());
        let unknown = format!("unknown in {}", reference(object));
        Some(
            match latest.filter(|latest| latest.resource(id).is_some()) {
                Some(latest) => format!("{unknown} (try --object {})", reference(latest)),
                None => unknown,
            },
        )
    }
}
