//! What SenML names have before their paths: an alternate path, or a gateway's prefix for a device.

use std::collections::{HashMap, HashSet};

use lwm2m_runtime::ErrorKind;
use lwm2m_runtime::untyped::Records;

/// Each row repeats its prefix, so a name with one has a limit.
pub(super) const MAX_NAME_LEN: usize = 128;

pub(super) struct Prefixed {
    pub(super) prefix: Box<str>,
    /// Whether an earlier record has the same prefix, path and time.
    pub(super) is_repeat: bool,
}

/// Each record that has a prefix, by its offset. `root` is the registered alternate path, spelled `lwm2m/`.
pub(super) fn find(mut records: Records<'_>, root: &str) -> HashMap<usize, Prefixed> {
    let (mut found, mut seen, mut buffer) = (HashMap::new(), HashSet::new(), [0; MAX_NAME_LEN]);
    while let Some(record) = records.next() {
        if record.is_err_and(|error| error.kind() == ErrorKind::InvalidPath)
            && let Some((whole, record)) = records.with_prefix(&mut buffer)
        {
            // The root's last slash becomes the prefix's first.
            let is_below_root = whole[1..].starts_with(root);
            let prefix = Box::<str>::from(if is_below_root {
                &whole[root.len()..]
            } else {
                whole
            });
            let is_repeat = !seen.insert((prefix.clone(), record.path(), record.time()));
            found.insert(record.offset(), Prefixed { prefix, is_repeat });
        }
    }
    found
}
