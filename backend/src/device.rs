//! A device: the store's definitions, in the versions that it has.

use std::sync::Arc;

use lwm2m_definitions::{Error, Object, Version};
use lwm2m_runtime::{ContentFormat, Path};

use crate::note::Note;
use crate::registration::Registration;
use crate::report::{Decoded, Report};
use crate::store::Store;
use crate::view::View;
use crate::write::{Operation, Write};

/// What is known of one device. Keep it for as long as its registration lasts.
#[derive(Clone, Debug)]
pub struct Device {
    store: Store,
    registration: Registration,
}

impl Store {
    /// The device of a Register request: its `lwm2m` parameter, such as `"1.1"`, and its payload.
    ///
    /// It never fails: what cannot be read is in the device's [`notes`](Device::notes).
    pub fn register(&self, lwm2m: &str, links: impl AsRef<[u8]>) -> Device {
        Device {
            store: self.clone(),
            registration: Registration::read(lwm2m, links.as_ref()),
        }
    }

    /// A device whose registration is not at hand. Its objects are taken to be version 1.0.
    pub fn device(&self) -> Device {
        self.register("1.0", "")
    }
}

impl Device {
    /// Sets the version of one of the device's objects, whatever it registered.
    #[must_use]
    pub fn with_version(mut self, object: u16, version: Version) -> Self {
        self.registration.versions.pin(object, version);
        self
    }

    /// Takes in the payload of an Update: a whole new list of objects, or nothing if that has not changed.
    ///
    /// Its version of LwM2M stays, as do its alternate path and what [`with_version`](Self::with_version) set.
    /// What cannot be read is in its [`notes`](Self::notes), in place of those about the last list.
    pub fn update(&mut self, links: impl AsRef<[u8]>) {
        self.registration.update(links.as_ref());
    }

    /// The objects and instances that it registered, in its order.
    pub fn paths(&self) -> &[Path] {
        &self.registration.paths
    }

    /// Its registration as valid link format, for the attributes: what was malformed is left out.
    pub fn links(&self) -> &str {
        &self.registration.links
    }

    /// What stands before each path in the device's URIs, such as `lwm2m`, if it registered one.
    ///
    /// Rows leave it out. Requests have it in their URI and their SenML names, except those of a
    /// bootstrap server.
    pub fn alternate_path(&self) -> Option<&str> {
        self.registration.root.strip_suffix('/')
    }

    /// What was odd in its registration.
    pub fn notes(&self) -> &[Note] {
        &self.registration.notes
    }

    /// The definition under which an object is read and written.
    ///
    /// If the store lacks the device's version, it is the nearest one below, or else the lowest.
    ///
    /// # Errors
    /// Why there is none: the object is unknown, or its file in a registry has a mistake.
    pub fn object(&self, id: u16) -> Result<Arc<Object>, Error> {
        let view = self.view();
        let definition = view.definition(id).map_err(Error::clone)?;
        Ok(Arc::clone(&definition.object))
    }

    /// Why a value at `path` would have no known type, or `None` if it has one.
    pub fn why_untyped(&self, path: Path) -> Option<Note> {
        self.view().why_untyped(path)
    }

    /// Reads a payload that belongs to a request for `path`: `/3/0` for a Read of that instance or
    /// its notification, and [`Path::ROOT`] for a Send or a composite operation.
    #[inline]
    pub fn decode<'a>(
        &'a self,
        format: ContentFormat,
        path: Path,
        payload: &'a [u8],
    ) -> Report<'a> {
        Report::new(self.view(), format, path, payload)
    }

    /// Starts a list of values that another server has decoded, with Opaque values in base64.
    pub fn decoded(&self) -> Decoded<'_> {
        Decoded::new(self.view())
    }

    /// Starts a Write of an instance, a resource or a resource instance.
    pub fn write(&self, path: Path) -> Write<'_> {
        Write::new(self.view(), Operation::Write, path)
    }

    /// Starts a Create of an instance: `/3311/2`, or `/3311` to let the device choose the ID.
    pub fn create(&self, path: Path) -> Write<'_> {
        Write::new(self.view(), Operation::Create, path)
    }

    /// Starts a Write-Composite, whose values have full paths in any objects.
    pub fn write_composite(&self) -> Write<'_> {
        Write::new(self.view(), Operation::WriteComposite, Path::ROOT)
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        View {
            snapshot: self.store.snapshot(),
            registration: &self.registration,
        }
    }
}
