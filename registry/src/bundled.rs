//! The definitions built into the crate.

/// Every bundled definition, ordered by ID and version.
pub fn bundled() -> Vec<crate::Object> {
    Vec::new()
}
