//! The attributes that servers have written.

use crate::attributes::Keys;
use crate::handler::request::NO_SERVER;
use crate::{Attributes, Path};

/// One server's attributes at one path.
#[derive(Clone, Copy)]
#[repr(C)] // As for `Exchange`.
pub(in crate::handler) struct Stored {
    pub(in crate::handler) server: u16,
    pub(in crate::handler) path: Path,
    pub(in crate::handler) attributes: Attributes,
}

impl Stored {
    /// All zeros, so that a table is cheap to start.
    pub(in crate::handler) const FREE: Self = Self {
        server: NO_SERVER,
        path: Path::ROOT,
        attributes: Attributes::NONE,
    };
}

/// Adds those of `keys` that are stored at `path` itself to `attributes`, where it lacks them.
#[inline(never)]
pub(in crate::handler) fn inherit(
    attributes: &mut Attributes,
    table: &[Stored],
    server: u16,
    path: &Path,
    keys: Keys,
) {
    for row in table {
        if row.server == server && row.path == *path {
            attributes.inherit(&row.attributes, keys);
        }
    }
}
