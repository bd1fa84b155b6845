//! The definitions at one moment. An object is looked up once, and after that with no lock.

use std::array;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use lwm2m_definitions::{Corrections, Error, Object, ObjectRef, Registry, Version};

use crate::definition::Definition;

/// Where definitions come from.
#[derive(Clone, Default)]
pub(crate) struct Sources {
    /// Each prevails over the registry's definition of the same version.
    pub(crate) added: BTreeMap<(u16, Version), Arc<Object>>,
    pub(crate) corrections: Corrections,
    registry: Arc<Mutex<Registry>>,
}

impl Sources {
    pub(crate) fn registry(&self) -> MutexGuard<'_, Registry> {
        self.registry.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts a registry in place that has the corrections, and has read nothing yet.
    pub(crate) fn change_registry(&mut self, change: impl FnOnce(Registry) -> Registry) {
        let registry = change(self.registry().clone()).with_corrections(self.corrections.clone());
        self.registry = Arc::new(Mutex::new(registry));
    }

    fn family(&self, id: u16) -> Result<Family, Error> {
        let added = self
            .added
            .range((id, Version::new(0, 0))..=(id, Version::new(u16::MAX, u16::MAX)));
        let mut versions = BTreeMap::from_iter(added.map(|(&(_, version), object)| {
            (version, Ok(self.corrections.apply(Object::clone(object))))
        }));
        let mut registry = self.registry();
        match registry.versions(id) {
            Ok(known) => known.into_iter().for_each(|version| {
                versions
                    .entry(version)
                    .or_insert_with(|| registry.resolve(ObjectRef::new(id, version)));
            }),
            Err(error) if versions.is_empty() => return Err(error),
            Err(_) => {}
        }
        let objects = Vec::from_iter(versions.values().flatten().cloned());
        Error::check(self.corrections.lacking(&objects))?;
        // A later version may have taken an extension's ID, which must not stop the earlier ones.
        let clashes = Vec::from_iter(objects.iter().map(|it| self.corrections.clashes(it)));
        if clashes.iter().all(|of_version| !of_version.is_empty()) {
            Error::check(clashes.concat())?;
        }
        for (object, clashes) in objects.iter().zip(clashes) {
            if let Err(error) = Error::check(clashes) {
                versions.insert(object.version(), Err(error));
            }
        }
        Ok(Vec::from_iter(versions.into_iter().map(
            |(version, found)| (version, found.map(Definition::new)),
        )))
    }
}

/// The versions of one object, ascending. It is never empty.
pub(crate) type Family = Vec<(Version, Result<Definition, Error>)>;

/// The 256 objects whose IDs share a high byte.
type Page = [OnceLock<Result<Family, Error>>; 256];

pub(crate) struct Snapshot {
    pub(crate) sources: Sources,
    pages: [OnceLock<Box<Page>>; 256],
}

impl Snapshot {
    pub(crate) fn new(sources: Sources) -> Self {
        Self {
            sources,
            pages: array::from_fn(|_| OnceLock::new()),
        }
    }

    #[inline]
    pub(crate) fn family(&self, id: u16) -> Result<&Family, &Error> {
        let [high, low] = id.to_be_bytes().map(usize::from);
        let page = self.pages[high].get_or_init(|| Box::new(array::from_fn(|_| OnceLock::new())));
        page[low].get_or_init(|| self.sources.family(id)).as_ref()
    }

    /// The highest version that is not above the wanted one, since a version only adds to the one before.
    #[inline]
    pub(crate) fn definition(&self, id: u16, wanted: Version) -> Result<&Definition, &Error> {
        let family = self.family(id)?;
        let nearest = family.iter().rfind(|(version, _)| *version <= wanted);
        nearest.unwrap_or(&family[0]).1.as_ref()
    }
}
