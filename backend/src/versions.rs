//! Which version of each object a device has.

use std::collections::BTreeMap;

use lwm2m_definitions::Version;
use lwm2m_runtime::link_format::Lwm2mVersion;

#[derive(Clone, Debug)]
pub(crate) struct Versions {
    pub(crate) protocol: Lwm2mVersion,
    pub(crate) stated: BTreeMap<u16, Version>,
    /// What the user has stated, which outlasts an Update.
    pinned: BTreeMap<u16, Version>,
}

impl Versions {
    pub(crate) fn new(protocol: Lwm2mVersion) -> Self {
        Self {
            protocol,
            stated: BTreeMap::new(),
            pinned: BTreeMap::new(),
        }
    }

    pub(crate) fn pin(&mut self, id: u16, version: Version) {
        self.pinned.insert(id, version);
        self.stated.insert(id, version);
    }

    /// Forgets what the device has stated.
    pub(crate) fn reset(&mut self) {
        self.stated.clone_from(&self.pinned);
    }

    #[inline]
    pub(crate) fn of(&self, id: u16) -> Version {
        self.stated
            .get(&id)
            .copied()
            .unwrap_or_else(|| implied(self.protocol, id))
    }
}

/// With no `ver`, a core object has the version that came with the protocol's, and any other 1.0.
#[inline]
fn implied(protocol: Lwm2mVersion, id: u16) -> Version {
    let (major, minor) = match (protocol, id) {
        (Lwm2mVersion::V1_1, 0 | 1 | 3) | (Lwm2mVersion::V1_2, 2 | 5) => (1, 1),
        (Lwm2mVersion::V1_1, 4) | (Lwm2mVersion::V1_2, 0 | 1 | 3) => (1, 2),
        (Lwm2mVersion::V1_2, 4) => (1, 3),
        (Lwm2mVersion::V1_2, 21) => (2, 0),
        _ => (1, 0),
    };
    Version::new(major, minor)
}
