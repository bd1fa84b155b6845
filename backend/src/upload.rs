//! What an upload has changed.

use std::sync::Arc;

use lwm2m_definitions::{Diagnostic, Diff, Object};

use crate::snapshot::Snapshot;

/// What [`Store::upload`](crate::Store::upload) has done.
#[derive(Clone, Debug)]
pub struct Upload {
    objects: Vec<Uploaded>,
    warnings: Vec<Diagnostic>,
}

/// One object of an [`Upload`].
#[derive(Clone, Debug)]
pub struct Uploaded {
    object: Arc<Object>,
    previous: Option<Arc<Object>>,
}

impl Upload {
    pub(crate) fn new(
        objects: &[Object],
        warnings: Vec<Diagnostic>,
        old: &Snapshot,
        new: &Snapshot,
    ) -> Self {
        let uploaded = |read: &Object| {
            let in_force = |snapshot: &Snapshot| {
                let definition = snapshot.definition(read.id(), read.version()).ok()?;
                (definition.object.version() <= read.version())
                    .then(|| Arc::clone(&definition.object))
            };
            Uploaded {
                object: in_force(new).unwrap_or_else(|| Arc::new(read.clone())),
                previous: in_force(old),
            }
        };
        Self {
            objects: objects.iter().map(uploaded).collect(),
            warnings,
        }
    }

    /// The file's objects, in its order.
    pub fn objects(&self) -> &[Uploaded] {
        &self.objects
    }

    /// What the command `check` would warn of.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings
    }
}

impl Uploaded {
    /// The definition that now counts, with the store's corrections.
    pub fn object(&self) -> &Object {
        &self.object
    }

    /// The definition of the same version that counted before, whether it was added, bundled, in a
    /// registry or the base's.
    pub fn replaced(&self) -> Option<&Object> {
        self.previous
            .as_deref()
            .filter(|it| it.version() == self.object.version())
    }

    /// How it differs from the definition that it has replaced, or else from the nearest version below.
    pub fn diff(&self) -> Option<Diff> {
        Some(Diff::between(self.previous.as_deref()?, &*self.object))
    }
}
