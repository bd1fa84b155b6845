//! The definitions that a backend knows, which may grow while it runs.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use lwm2m_definitions::{
    Correction, Corrections, Definitions, Diagnostic, Error, Object, Registry,
};

use crate::snapshot::{Snapshot, Sources};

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
}

impl Store {
    /// A store of the bundled definitions: the core objects, and a few common sensors.
    pub fn new() -> Self {
        Self::with_sources(Sources::default())
    }

    /// For the command line, which holds a correction only against the objects that it reads.
    #[doc(hidden)]
    pub fn __with_registry(registry: Registry, corrections: Corrections) -> Self {
        let mut sources = Sources::default();
        sources.corrections = corrections;
        sources.change_registry(|_| registry);
        Self::with_sources(sources)
    }

    fn with_sources(sources: Sources) -> Self {
        Self(Arc::new(Shared {
            current: RwLock::new(Arc::new(Snapshot::new(sources))),
            changing: Mutex::new(()),
        }))
    }

    /// Adds a definition, in place of any with the same ID and version.
    ///
    /// # Errors
    /// If a correction names a resource that no version of the object has.
    pub fn add(&self, object: Object) -> Result<(), Error> {
        self.change(|sources| Ok((insert(sources, vec![object]), ())))
    }

    /// Adds the objects of an XML file, and gives its warnings.
    ///
    /// # Errors
    /// Every mistake in the file, with its line and column. Or as for [`add`](Self::add).
    pub fn add_file(&self, file: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.read(|corrections| corrections.read_file(file))
    }

    /// The same for each XML file directly in a folder.
    ///
    /// # Errors
    /// As for [`add_file`](Self::add_file), and if two of the files define one version differently.
    pub fn add_folder(&self, folder: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.read(|corrections| corrections.read_folder(folder))
    }

    /// The same for XML in memory, such as an upload. `name` is what its errors call it.
    ///
    /// # Errors
    /// As for [`add_file`](Self::add_file).
    pub fn add_bytes(&self, name: impl AsRef<Path>, xml: &[u8]) -> Result<Vec<Diagnostic>, Error> {
        self.read(|corrections| corrections.read_bytes(name, xml))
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
        self.change(|sources| {
            sources.change_registry(|registry| registry.with_folder(folder));
            Ok((corrected(sources), ()))
        })
    }

    /// Takes in the files that are new or changed in the folders of [`add_registry`](Self::add_registry).
    ///
    /// An unknown object does not cause this, since any device could then keep the disk busy.
    ///
    /// # Errors
    /// If a correction names a resource that no version of its object has.
    pub fn refresh(&self) -> Result<(), Error> {
        self.change_corrections(|_| ())
    }

    /// Corrects a resource, in the definitions that are known and in those to come. A file with a
    /// mistake such as `<Type>Double</Type>` can be added once that is corrected.
    ///
    /// # Errors
    /// If the object is known, but none of its versions has the resource.
    pub fn correct(&self, correction: Correction) -> Result<(), Error> {
        self.change_corrections(|all| all.push(correction))
    }

    /// Takes the corrections of a config file, and adds the resources that its `extend` names.
    ///
    /// A version of an object that already has one of those resources, defined otherwise, can then
    /// not be used, as it could not be generated.
    ///
    /// # Errors
    /// Every mistake in those files, with its line and column. Or if that leaves no version of a
    /// known object, or as for [`correct`](Self::correct).
    pub fn add_config(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        self.change(|sources| {
            sources.corrections.add_configs(&[file])?;
            sources.change_registry(|registry| registry);
            Ok((corrected(sources), ()))
        })
    }

    /// Puts these in place of all corrections so far, as when a config file has been edited. A file
    /// that was added keeps those that it was read under, until it is added again.
    ///
    /// # Errors
    /// As for [`correct`](Self::correct).
    pub fn set_corrections(&self, corrections: Corrections) -> Result<(), Error> {
        self.change_corrections(|all| *all = corrections)
    }

    /// The warnings about the files that have been read so far in the registries.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.snapshot().sources.registry().diagnostics().to_vec()
    }

    #[inline]
    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        Arc::clone(
            &self
                .0
                .current
                .read()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }

    /// The registries are then read anew.
    fn change_corrections(&self, edit: impl FnOnce(&mut Corrections)) -> Result<(), Error> {
        self.change(|sources| {
            edit(&mut sources.corrections);
            sources.change_registry(|registry| registry);
            Ok((corrected(sources), ()))
        })
    }

    fn read(
        &self,
        read: impl FnOnce(&Corrections) -> Result<Definitions, Error>,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.change(|sources| {
            // Extensions come at each lookup, so that they can still be replaced.
            let definitions = read(&sources.corrections.without_extensions())?;
            let warnings = definitions.diagnostics().to_vec();
            Ok((insert(sources, definitions.into_objects()), warnings))
        })
    }

    /// `edit` gives the IDs of the objects that must still be right for the change to count.
    fn change<T>(
        &self,
        edit: impl FnOnce(&mut Sources) -> Result<(Vec<u16>, T), Error>,
    ) -> Result<T, Error> {
        let _changing = self
            .0
            .changing
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let mut sources = self.snapshot().sources.clone();
        let (ids, outcome) = edit(&mut sources)?;
        let snapshot = Snapshot::new(sources);
        for id in ids {
            snapshot.family(id).map_err(Error::clone)?;
        }
        *self
            .0
            .current
            .write()
            .unwrap_or_else(PoisonError::into_inner) = Arc::new(snapshot);
        Ok(outcome)
    }
}

/// The IDs of the known objects that have a correction.
fn corrected(sources: &Sources) -> Vec<u16> {
    let is_added = |id| sources.added.keys().any(|&(added, _)| added == id);
    let ids = sources.corrections.object_ids();
    Vec::from_iter(ids.filter(|&id| is_added(id) || sources.registry().versions(id).is_ok()))
}

fn insert(sources: &mut Sources, objects: Vec<Object>) -> Vec<u16> {
    let ids = objects.iter().map(Object::id).collect();
    let keyed = |object: Object| ((object.id(), object.version()), Arc::new(object));
    sources.added.extend(objects.into_iter().map(keyed));
    ids
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let added = self.snapshot().sources.added.len();
        f.debug_struct("Store")
            .field("added", &added)
            .finish_non_exhaustive()
    }
}
