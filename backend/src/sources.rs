//! Where a store's definitions come from, and which of them prevails.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lwm2m_definitions::__private::is_bundled;
use lwm2m_definitions::{Corrections, Error, Object, ObjectRef, Registry, Version};

/// The versions of one object.
pub(crate) type Versions = BTreeMap<Version, Result<Object, Error>>;

type Page = BTreeMap<(u16, Version), Arc<Object>>;

/// Each change is made to a clone, so a clone shares all that it can.
#[derive(Clone, Default)]
pub(crate) struct Sources {
    /// By the high byte of their IDs, so that a change copies one page and not them all.
    added: BTreeMap<u8, Arc<Page>>,
    corrections: Arc<Corrections>,
    registry: Arc<Mutex<Registry>>,
    has_folders: bool,
}

fn page_of(id: u16) -> u8 {
    id.to_be_bytes()[0]
}

/// Looking objects up.
impl Sources {
    pub(crate) fn corrections(&self) -> &Corrections {
        &self.corrections
    }

    pub(crate) fn registry(&self) -> MutexGuard<'_, Registry> {
        self.registry.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ordered by ID and version.
    pub(crate) fn added(&self) -> impl Iterator<Item = &Arc<Object>> {
        self.added.values().flat_map(|page| page.values())
    }

    /// Whether a tenant with these sources may see this object otherwise than its base does.
    pub(crate) fn may_change(&self, id: u16) -> bool {
        self.has_folders
            || self.added_of(id).next().is_some()
            || self.corrections.object_ids().any(|it| it == id)
    }

    /// What was added prevails over the registry's folders, and those over what is `inherited` from a
    /// base, or else over the bundled definitions.
    pub(crate) fn versions(
        &self,
        id: u16,
        inherited: Option<Result<Versions, Error>>,
    ) -> Result<Versions, Error> {
        let correct = |object: Object| self.corrections.apply(object);
        let mut versions = Versions::from_iter(
            self.added_of(id)
                .map(|it| (it.version(), Ok(correct(Object::clone(it))))),
        );
        let mut registry = self.registry();
        let known = registry.versions(id);
        for &version in known.iter().flatten() {
            if !versions.contains_key(&version) {
                let found = registry.resolve(ObjectRef::new(id, version));
                let is_bundled = found.as_ref().is_ok_and(is_bundled);
                versions.extend((inherited.is_none() || !is_bundled).then_some((version, found)));
            }
        }
        let unknown = match inherited {
            Some(Ok(inherited)) => {
                for (version, found) in inherited {
                    versions
                        .entry(version)
                        .or_insert_with(|| found.map(correct));
                }
                None
            }
            Some(Err(error)) if !self.has_folders || known.is_ok() => Some(error),
            _ => known.err(),
        };
        match unknown {
            Some(error) if versions.is_empty() => Err(error),
            _ => self.check(versions),
        }
    }

    fn check(&self, mut versions: Versions) -> Result<Versions, Error> {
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
        Ok(versions)
    }

    /// Whether it has any version of an object by itself.
    pub(crate) fn knows(&self, id: u16) -> bool {
        self.added_of(id).next().is_some() || self.registry().versions(id).is_ok()
    }

    fn added_of(&self, id: u16) -> impl Iterator<Item = &Arc<Object>> {
        let all = (id, Version::new(0, 0))..=(id, Version::new(u16::MAX, u16::MAX));
        let page = self.added.get(&page_of(id));
        page.map(|it| it.range(all))
            .into_iter()
            .flatten()
            .map(|(_, object)| object)
    }
}

/// Changing them.
impl Sources {
    pub(crate) fn with_registry(registry: Registry, corrections: Corrections) -> Self {
        let mut sources = Self {
            corrections: Arc::new(corrections),
            ..Self::default()
        };
        sources.change_registry(|_| registry);
        sources
    }

    pub(crate) fn add(&mut self, object: Object) {
        let page = Arc::make_mut(self.added.entry(page_of(object.id())).or_default());
        page.insert((object.id(), object.version()), Arc::new(object));
    }

    pub(crate) fn remove(&mut self, id: u16, version: Version) -> Option<Arc<Object>> {
        Arc::make_mut(self.added.get_mut(&page_of(id))?).remove(&(id, version))
    }

    pub(crate) fn add_registry(&mut self, folder: &Path) {
        self.has_folders = true;
        self.change_registry(|registry| registry.with_folder(folder));
    }

    /// The registries are then read anew.
    pub(crate) fn change_corrections<T>(&mut self, edit: impl FnOnce(&mut Corrections) -> T) -> T {
        let outcome = edit(Arc::make_mut(&mut self.corrections));
        self.change_registry(|registry| registry);
        outcome
    }

    /// Puts a registry in place that has the corrections, and has read nothing yet.
    fn change_registry(&mut self, change: impl FnOnce(Registry) -> Registry) {
        let registry = change(self.registry().clone()).with_corrections(self.corrections().clone());
        self.registry = Arc::new(Mutex::new(registry));
    }
}
