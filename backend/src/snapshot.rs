//! The definitions at one moment. An object is looked up once, and after that with no lock.

use std::array;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use lwm2m_definitions::{Error, Object, Version};

use crate::definition::Definition;
use crate::sources::Sources;

/// The versions of one object, ascending. It is never empty.
pub(crate) type Family = Vec<(Version, Result<Definition, Error>)>;

/// The 256 objects whose IDs share a high byte.
type Page = [OnceLock<Result<Family, Error>>; 256];

pub(crate) struct Snapshot {
    sources: Sources,
    /// A tenant has its base's, for all that it says nothing of.
    base: Option<Arc<Snapshot>>,
    pages: [OnceLock<Box<Page>>; 256],
}

impl Snapshot {
    pub(crate) fn new(sources: Sources, base: Option<Arc<Self>>) -> Self {
        Self {
            sources,
            base,
            pages: array::from_fn(|_| OnceLock::new()),
        }
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.sources
    }

    pub(crate) fn base(&self) -> Option<&Arc<Self>> {
        self.base.as_ref()
    }

    #[inline]
    pub(crate) fn family(&self, id: u16) -> Result<&Family, &Error> {
        match &self.base {
            Some(base) if !self.sources.may_change(id) => base.inherited_family(id),
            _ => self.own_family(id),
        }
    }

    /// The highest version that is not above the wanted one, since a version only adds to the one before.
    #[inline]
    pub(crate) fn definition(&self, id: u16, wanted: Version) -> Result<&Definition, &Error> {
        let family = self.family(id)?;
        let nearest = family.iter().rfind(|(version, _)| *version <= wanted);
        nearest.unwrap_or(&family[0]).1.as_ref()
    }

    /// The resource whose field a config has given this name.
    pub(crate) fn renamed(&self, object: &Object, name: &str) -> Option<u16> {
        let own = self.sources.corrections().renamed(object, name);
        own.or_else(|| self.base.as_ref()?.renamed(object, name))
    }

    /// Tenants share it, so each object is prepared once for all of them.
    #[inline(never)] // So that `family` is not recursive, and can be inlined.
    fn inherited_family(&self, id: u16) -> Result<&Family, &Error> {
        self.family(id)
    }

    #[inline]
    fn own_family(&self, id: u16) -> Result<&Family, &Error> {
        let [high, low] = id.to_be_bytes().map(usize::from);
        let page = self.pages[high].get_or_init(|| Box::new(array::from_fn(|_| OnceLock::new())));
        page[low].get_or_init(|| self.prepare(id)).as_ref()
    }

    fn prepare(&self, id: u16) -> Result<Family, Error> {
        let inherited = self.base.as_ref().map(|base| {
            let versions = base
                .family(id)
                .map_err(Error::clone)?
                .iter()
                .map(|(version, found)| {
                    (
                        *version,
                        found
                            .as_ref()
                            .map(|it| Object::clone(&it.object))
                            .map_err(Error::clone),
                    )
                });
            Ok(BTreeMap::from_iter(versions))
        });
        let versions = self.sources.versions(id, inherited)?.into_iter();
        Ok(Vec::from_iter(versions.map(|(version, found)| {
            (version, found.map(Definition::new))
        })))
    }
}
