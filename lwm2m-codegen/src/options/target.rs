//! The paths by which options name objects and resources.

use lwm2m_definitions::{Object, Version};

/// `*`, `3`, `3@1.1`, `3/9` or `3@1.1/9`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Target {
    pub(super) object: Option<u16>,
    version: Option<Version>,
    pub(super) resource: Option<u16>,
}

impl Target {
    pub(super) fn parse(path: &str) -> Option<Self> {
        if path == "*" {
            return Some(Self::default());
        }
        let path = path.strip_prefix('/').unwrap_or(path);
        let (object, resource) = match path.split_once('/') {
            Some((object, resource)) => (object, Some(resource.parse().ok()?)),
            None => (path, None),
        };
        let (object, version) = match object.split_once('@') {
            Some((object, version)) => (object, Some(version.parse().ok()?)),
            None => (object, None),
        };
        Some(Self {
            object: Some(object.parse().ok()?),
            version,
            resource,
        })
    }

    /// Whether the path names this object, or something in it.
    pub(super) fn covers(self, object: &Object) -> bool {
        self.object.is_none_or(|id| id == object.id())
            && self
                .version
                .is_none_or(|version| version == object.version())
    }

    /// Of two paths that name one thing, the greater prevails.
    pub(super) fn precision(self) -> impl Ord {
        (
            self.resource.is_some(),
            self.object.is_some(),
            self.version.is_some(),
        )
    }
}
