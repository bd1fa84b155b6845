//! The definitions that a payload is read under.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use lwm2m_backend::{Device, Note, Store};
use lwm2m_definitions::{Diagnostic, Object, Resource, Version};
use lwm2m_runtime::Path;

use crate::console::{self, Failure};
use crate::lookup::{Lookup, reference};

pub(crate) struct Catalog {
    store: Store,
    /// What `--object` named. It prevails over a registration.
    chosen: Vec<(u16, Version)>,
    pub(super) device: Device,
}

impl Catalog {
    pub(crate) fn new(inputs: &[PathBuf], mut lookup: Lookup) -> Result<Self, Failure> {
        let mut chosen = BTreeMap::new();
        for input in inputs {
            for object in lookup.named(input)? {
                let first = chosen.entry(object.id()).or_insert_with(|| object.clone());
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
        let store = lookup.into_store();
        let versions = Vec::from_iter(chosen.values().map(|it| (it.id(), it.version())));
        chosen
            .into_values()
            .try_for_each(|object| store.add(object))?;
        let device = choose(store.device(), &versions);
        Ok(Self {
            store,
            chosen: versions,
            device,
        })
    }

    /// These definitions, for a device that registers so.
    pub(crate) fn registered(&self, lwm2m: &str, links: &[u8]) -> Self {
        let device = choose(self.store.register(lwm2m, links), &self.chosen);
        Self {
            store: self.store.clone(),
            chosen: self.chosen.clone(),
            device,
        }
    }

    pub(crate) fn device(&self) -> &Device {
        &self.device
    }

    /// Reports the warnings about the registry's files that have been read.
    pub(crate) fn report_warnings(&self) {
        console::report(&self.store.diagnostics());
    }

    pub(super) fn object(&self, path: Path) -> Option<Arc<Object>> {
        self.device.object(path.object_id()?).ok()
    }

    /// What `read` makes of the definition of the resource at `path`.
    pub(super) fn resource<T>(&self, path: Path, read: impl FnOnce(&Resource) -> T) -> Option<T> {
        self.object(path)?.resource(path.resource_id()?).map(read)
    }

    /// Why the definitions give no type for `path`, or `None` if they give one.
    pub(super) fn why_untyped(&self, path: Path) -> Option<String> {
        self.device.why_untyped(path).as_ref().map(phrase)
    }
}

fn choose(device: Device, versions: &[(u16, Version)]) -> Device {
    versions.iter().fold(device, |device, &(id, version)| {
        device.with_version(id, version)
    })
}

/// A note, with the option that would settle it.
pub(super) fn phrase(note: &Note) -> String {
    match note {
        Note::UnknownResource {
            object,
            known_in: Some(latest),
            ..
        } => {
            format!("unknown in {object} (try --object {latest})")
        }
        other => other.to_string(),
    }
}
