//! The definitions that a backend knows, which may grow while it runs.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use lwm2m_definitions::{
    Correction, Corrections, Definitions, Diagnostic, Error, Object, Registry, Severity, Version,
};

use crate::snapshot::Snapshot;
use crate::sources::Sources;
use crate::upload::Upload;

/// Object definitions: the bundled ones, and all that are added.
///
/// A clone is another handle to the same store, for any thread. What is added counts from the next
/// payload on, for devices that registered earlier too. A call that fails changes nothing.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    current: RwLock<Arc<Snapshot>>,
    /// Held through a change, so that readers wait only for its result to be put in place.
    changing: Mutex<()>,
    base: Option<Store>,
}

impl Store {
    /// A store of the bundled definitions: the core objects, and a few common sensors.
    pub fn new() -> Self {
        Self::with_sources(Sources::default(), None)
    }

    /// A store of its own over this one, as for one customer. It sees all that this one has or will
    /// have, at no cost for each definition. What is added to it or corrected in it prevails there,
    /// and no other store sees that.
    ///
    /// ```
    /// use lwm2m_backend::{Store, definitions::Object};
    ///
    /// let base = Store::new();
    /// let (acme, other) = (base.tenant(), base.tenant());
    /// acme.add(Object::new(33000, "Pump"))?;
    /// assert!(acme.device().object(33000).is_ok() && other.device().object(33000).is_err());
    /// # Ok::<(), lwm2m_backend::definitions::Error>(())
    /// ```
    #[must_use]
    pub fn tenant(&self) -> Self {
        Self::with_sources(Sources::default(), Some(self.clone()))
    }

    /// For the command line, which holds a correction only against the objects that it reads.
    #[doc(hidden)]
    pub fn __with_registry(registry: Registry, corrections: Corrections) -> Self {
        Self::with_sources(Sources::with_registry(registry, corrections), None)
    }

    fn with_sources(sources: Sources, base: Option<Self>) -> Self {
        let snapshot = Snapshot::new(sources, base.as_ref().map(Self::snapshot));
        Self(Arc::new(Shared {
            current: RwLock::new(Arc::new(snapshot)),
            changing: Mutex::new(()),
            base,
        }))
    }

    /// Adds a definition, in place of any with the same ID and version.
    ///
    /// # Errors
    /// If a correction names a resource that no version of the object has.
    pub fn add(&self, object: Object) -> Result<(), Error> {
        let id = object.id();
        let change = self.change(|sources| {
            sources.add(object);
            Ok(vec![id])
        });
        change.map(drop)
    }

    /// Adds the objects of an XML file, and gives what the command `check` would warn of.
    ///
    /// # Errors
    /// Every mistake in the XML, with its line and column. It also fails if a correction names a
    /// resource that no version of its object has.
    pub fn add_file(&self, file: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.read(|corrections| corrections.read_file(file))
            .map(Upload::into_warnings)
    }

    /// Adds the objects of each XML file directly in a folder, and gives their warnings.
    ///
    /// # Errors
    /// Every mistake in the XML, with its line and column. It also fails if two files define one
    /// version differently, or a correction names a resource that no version of its object has.
    pub fn add_folder(&self, folder: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.read(|corrections| corrections.read_folder(folder))
            .map(Upload::into_warnings)
    }

    /// Adds the objects of XML in memory, and gives their warnings. `name` is what its errors call it.
    ///
    /// # Errors
    /// Every mistake in the XML, with its line and column. It also fails if a correction names a
    /// resource that no version of its object has.
    pub fn add_bytes(&self, name: impl AsRef<Path>, xml: &[u8]) -> Result<Vec<Diagnostic>, Error> {
        self.upload(name, xml).map(Upload::into_warnings)
    }

    /// Adds the objects of XML in memory, and says what they have replaced and how they differ.
    /// `name` is what its errors call it. To see that and change nothing, upload to a new
    /// [`tenant`](Self::tenant).
    ///
    /// # Errors
    /// Every mistake in the XML, with its line and column. It also fails if a correction names a
    /// resource that no version of its object has.
    pub fn upload(&self, name: impl AsRef<Path>, xml: &[u8]) -> Result<Upload, Error> {
        self.read(|corrections| corrections.read_bytes(name, xml))
    }

    /// The definitions that were added to this very store, ordered by ID and version. Those of its
    /// base and of its registries, and the bundled ones, are not among them.
    pub fn added(&self) -> Vec<Arc<Object>> {
        self.snapshot().sources().added().cloned().collect()
    }

    /// Takes out a definition that was [`added`](Self::added), and gives it. Any that it had
    /// replaced in a base, in a registry or among the bundled ones then counts again.
    ///
    /// # Errors
    /// If a correction names a resource that no remaining version of the object has.
    pub fn remove(&self, id: u16, version: Version) -> Result<Option<Arc<Object>>, Error> {
        let mut removed = None;
        self.change(|sources| {
            removed = sources.remove(id, version);
            Ok(Vec::from_iter(self.knows(sources, id).then_some(id)))
        })?;
        Ok(removed)
    }

    /// Looks objects up in a folder, to any depth, such as a clone of OMA's registry. A file is only
    /// parsed once a device uses its object, so a mistake in one file stops nothing else.
    ///
    /// # Errors
    /// If it is no folder, or a correction names a resource that no version of its object has.
    pub fn add_registry(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        if let Err(cause) = folder.read_dir() {
            return Err(
                Diagnostic::error(format!("cannot read the folder: {cause}"))
                    .with_file(folder)
                    .into(),
            );
        }
        let change = self.change(|sources| {
            sources.add_registry(folder);
            Ok(self.corrected(sources))
        });
        change.map(drop)
    }

    /// Takes in the files that are new or changed in the folders of [`add_registry`](Self::add_registry).
    ///
    /// An unknown object does not cause this, since any device could then keep the disk busy.
    ///
    /// # Errors
    /// If a correction names a resource that no version of its object has.
    pub fn refresh(&self) -> Result<(), Error> {
        self.change_corrections(|_| Ok(()))
    }

    /// Corrects a resource, in the definitions that are known and in those to come. A file with a
    /// mistake such as `<Type>Double</Type>` can be added once that is corrected.
    ///
    /// # Errors
    /// If the object is known, but none of its versions has the resource.
    pub fn correct(&self, correction: Correction) -> Result<(), Error> {
        self.change_corrections(|all| {
            all.push(correction);
            Ok(())
        })
    }

    /// Takes the corrections of a config file, and adds the resources that its `extend` names.
    ///
    /// A version of an object that already has one of those resources, defined otherwise, can then
    /// not be used, as it could not be generated.
    ///
    /// # Errors
    /// Every mistake in those files, with its line and column. It also fails if no version of a
    /// known object is left, or a correction names a resource that no version of its object has.
    pub fn add_config(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        self.change_corrections(|all| all.add_configs(&[file]).map(drop))
    }

    /// Puts these in place of all corrections so far, as when a config file has been edited. A file
    /// that was added keeps those that it was read under, until it is added again.
    ///
    /// # Errors
    /// If a correction is for a known object, but none of its versions has the resource.
    pub fn set_corrections(&self, corrections: Corrections) -> Result<(), Error> {
        self.change_corrections(|all| {
            *all = corrections;
            Ok(())
        })
    }

    /// The warnings about the files that have been read so far in the registries.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.snapshot().sources().registry().diagnostics().to_vec()
    }

    #[inline]
    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        match &self.0.base {
            None => self.current(),
            Some(base) => self.snapshot_over(base),
        }
    }

    #[inline]
    fn current(&self) -> Arc<Snapshot> {
        Arc::clone(
            &self
                .0
                .current
                .read()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }

    /// A base knows nothing of its tenants, so each notices a change by itself.
    #[inline(never)]
    fn snapshot_over(&self, base: &Self) -> Arc<Snapshot> {
        let current = self.current();
        if current
            .base()
            .is_some_and(|it| Arc::ptr_eq(it, &base.snapshot()))
        {
            return current;
        }
        let mut current = self
            .0
            .current
            .write()
            .unwrap_or_else(PoisonError::into_inner);
        *current = Arc::new(Snapshot::new(
            current.sources().clone(),
            Some(base.snapshot()),
        ));
        Arc::clone(&current)
    }

    fn change_corrections(
        &self,
        edit: impl FnOnce(&mut Corrections) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let change = self.change(|sources| {
            sources.change_corrections(edit)?;
            Ok(self.corrected(sources))
        });
        change.map(drop)
    }

    fn read(
        &self,
        read: impl FnOnce(&Corrections) -> Result<Definitions, Error>,
    ) -> Result<Upload, Error> {
        let mut definitions = Definitions::default();
        let [old, new] = self.change(|sources| {
            // Extensions come at each lookup, so that they can still be replaced.
            definitions = read(&sources.corrections().without_extensions())?;
            definitions
                .objects()
                .iter()
                .for_each(|it| sources.add(it.clone()));
            Ok(definitions.objects().iter().map(Object::id).collect())
        })?;
        let lints = definitions.objects().iter().flat_map(Object::lints);
        let lints = lints.filter(|it| it.severity() == Severity::Warning);
        let warnings = definitions.diagnostics().iter().cloned().chain(lints);
        Ok(Upload::new(
            definitions.objects(),
            warnings.collect(),
            &old,
            &new,
        ))
    }

    /// `edit` gives the IDs of the objects that must still be right for the change to count. The
    /// result is the snapshots before and after it.
    fn change(
        &self,
        edit: impl FnOnce(&mut Sources) -> Result<Vec<u16>, Error>,
    ) -> Result<[Arc<Snapshot>; 2], Error> {
        let _changing = self
            .0
            .changing
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let old = self.snapshot();
        let mut sources = old.sources().clone();
        let ids = edit(&mut sources)?;
        let new = Arc::new(Snapshot::new(sources, old.base().cloned()));
        for id in ids {
            new.family(id).map_err(Error::clone)?;
        }
        *self
            .0
            .current
            .write()
            .unwrap_or_else(PoisonError::into_inner) = Arc::clone(&new);
        Ok([old, new])
    }

    /// The IDs of the known objects that have a correction.
    fn corrected(&self, sources: &Sources) -> Vec<u16> {
        let ids = sources.corrections().object_ids();
        ids.filter(|&id| self.knows(sources, id)).collect()
    }

    fn knows(&self, sources: &Sources, id: u16) -> bool {
        sources.knows(id)
            || self
                .0
                .base
                .as_ref()
                .is_some_and(|it| it.snapshot().family(id).is_ok())
    }
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let added = self.snapshot().sources().added().count();
        f.debug_struct("Store")
            .field("added", &added)
            .finish_non_exhaustive()
    }
}
