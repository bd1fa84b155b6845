//! What differs between two definitions, what of that breaks a peer, and which version it needs.

mod change;
mod compare;
mod labels;
mod range;
#[cfg(test)]
mod tests;

use crate::{Object, Version};
pub use change::{Change, ChangeKind, VersionStep};

/// The changes from one definition of an object to another.
///
/// ```
/// use lwm2m_definitions::{Diff, Object, Resource, Type, Version};
///
/// let old = Object::new(33000, "Pump");
/// let speed = Resource::new(0, "Speed").with_data_type(Type::Integer);
/// let new = old.clone().with_resources([speed]);
///
/// let diff = Diff::between(&old, &new);
/// assert_eq!(diff.changes()[0].to_string(), "added, optional");
/// assert!(!diff.is_breaking());
/// assert_eq!(diff.needed_version(), Some(Version::new(1, 1)));
/// assert!(diff.is_version_too_low());
/// ```
#[derive(Clone, Debug)]
pub struct Diff {
    changes: Vec<Change>,
    /// The old and the new, if both sides are the same object.
    versions: Option<(Version, Version)>,
}

impl Diff {
    /// Compares two objects. `None` stands for an object that one side lacks.
    pub fn between<'a>(
        old: impl Into<Option<&'a Object>>,
        new: impl Into<Option<&'a Object>>,
    ) -> Self {
        let (old, new) = (old.into(), new.into());
        let same = old.zip(new).filter(|(old, new)| old.id() == new.id());
        Self {
            changes: compare::objects(old, new),
            versions: same.map(|(old, new)| (old.version(), new.version())),
        }
    }

    /// The object's own changes, and then its resources' in the order of their IDs. Another version
    /// or URN is no change, and neither is other white space or another spelling of a range.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Whether a device or a server that was built for the old definition may fail on the new.
    pub fn is_breaking(&self) -> bool {
        self.changes.iter().any(Change::is_breaking)
    }

    /// The lowest version that the new definition may have: the old one, raised by the greatest
    /// [`VersionStep`] of the changes. It is `None` if a side is missing, or the IDs differ.
    pub fn needed_version(&self) -> Option<Version> {
        let (old, _) = self.versions?;
        Some(match self.step() {
            VersionStep::None => old,
            VersionStep::Minor => Version::new(old.major(), old.minor().saturating_add(1)),
            VersionStep::Major => Version::new(old.major().saturating_add(1), 0),
        })
    }

    /// Whether the new definition's version is below the [needed one](Self::needed_version).
    pub fn is_version_too_low(&self) -> bool {
        self.versions.is_some_and(|(old, new)| match self.step() {
            VersionStep::None => new < old,
            VersionStep::Minor => new <= old,
            VersionStep::Major => new.major() <= old.major(),
        })
    }

    fn step(&self) -> VersionStep {
        let steps = self.changes.iter().map(Change::version_step);
        steps.max().unwrap_or(VersionStep::None)
    }
}
