//! One difference, and its weight.

use std::fmt;

use serde::Serialize;

use crate::Resource;

/// One difference between two definitions. It displays as a phrase, such as `type: Integer -> Float`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    resource: Option<(u16, String)>,
    kind: ChangeKind,
    phrase: String,
    is_breaking: bool,
    step: VersionStep,
}

/// What a [`Change`] concerns. It serializes as its name in `snake_case`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// The object or resource is new.
    Added,
    /// The object or resource is gone.
    Removed,
    /// The object's ID.
    Id,
    /// The name.
    Name,
    /// The version of the protocol that the object asks for.
    Lwm2mVersion,
    /// Single or multiple.
    Instances,
    /// Mandatory or optional.
    Presence,
    /// The type of the value.
    Type,
    /// What a server may do with the resource.
    Operations,
    /// The values or lengths that are allowed.
    Range,
    /// A [`Label`](crate::Label) is added, removed, reworded or moved to another value.
    Label,
    /// The units.
    Units,
    /// The description or the notes.
    Description,
}

/// How far a [`Change`] raises an object's version, by LwM2M Core, 7.2 "Object Versioning".
///
/// The standard does not speak of every change. One that it leaves out is major if it is breaking,
/// and minor if it allows more values. It serializes as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VersionStep {
    /// The version may stay.
    None,
    /// From 1.1 to 1.2. This is the standard's type II: an optional resource is added or removed.
    Minor,
    /// From 1.1 to 2.0. This is the standard's type I: a mandatory resource is added or removed, or
    /// a resource's presence, type or operations change.
    ///
    /// The standard also counts a feature of a later LwM2M, which a definition does not show. An
    /// optional resource of a later type is not taken for one: OMA's own objects gain those in minor
    /// steps, as Security did from 1.0 to 1.1.
    Major,
}

impl Change {
    /// The resource's ID, or `None` for a change to the object itself.
    pub fn resource_id(&self) -> Option<u16> {
        self.resource.as_ref().map(|(id, _)| *id)
    }

    /// The resource's latest name, or `None` for a change to the object itself.
    pub fn resource_name(&self) -> Option<&str> {
        self.resource.as_ref().map(|(_, name)| name.as_str())
    }

    /// What has changed.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// Whether a device or a server that was built for the old definition may fail on it.
    pub fn is_breaking(&self) -> bool {
        self.is_breaking
    }

    /// How far the object's version must rise. It does not follow from
    /// [`is_breaking`](Self::is_breaking): to remove an optional resource is a minor step.
    pub fn version_step(&self) -> VersionStep {
        self.step
    }

    /// One that breaks nothing, and needs no new version.
    pub(super) fn new(kind: ChangeKind, phrase: impl Into<String>) -> Self {
        Self {
            resource: None,
            kind,
            phrase: phrase.into(),
            is_breaking: false,
            step: VersionStep::None,
        }
    }

    /// Such as `units: % -> mV`, unless only white space differs.
    pub(super) fn of_text(kind: ChangeKind, name: &str, old: &str, new: &str) -> Option<Self> {
        let [from, to] = [old, new].map(|text| if text.is_empty() { "(none)" } else { text });
        differs(old, new).then(|| Self::new(kind, format!("{name}: {from} -> {to}")))
    }

    /// A breaking change is also a major step, unless [`needing`](Self::needing) follows.
    pub(super) fn breaking_if(mut self, is_breaking: bool) -> Self {
        if is_breaking {
            (self.is_breaking, self.step) = (true, VersionStep::Major);
        }
        self
    }

    pub(super) fn needing(self, step: VersionStep) -> Self {
        Self { step, ..self }
    }

    pub(super) fn in_resource(self, resource: &Resource) -> Self {
        let resource = Some((resource.id(), resource.name().to_owned()));
        Self { resource, ..self }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.phrase)
    }
}

pub(super) fn differs(old: &str, new: &str) -> bool {
    old.split_whitespace().ne(new.split_whitespace())
}
