//! An object's names and prose. No codec refers to them, so they cost firmware no flash.

use super::field::FieldType;
use super::limit::Bound;
use crate::model::Domain;

/// What an object's XML says beyond its table.
pub struct ObjectNotes {
    /// Its name and description.
    pub prose: Prose,
    /// The `urn` attribute, or empty.
    pub urn: &'static str,
    /// The `notes` attribute, or empty.
    pub notes: &'static str,
    /// The `lwm2m_version` attribute.
    pub lwm2m_version: Option<(u8, u8)>,
    /// Every resource, executable ones too, by ascending ID.
    pub resources: &'static [ResourceNotes],
}

/// What a resource's XML says beyond its row in the table.
pub struct ResourceNotes {
    /// The resource's ID.
    pub id: u16,
    /// Its name and description.
    pub prose: Prose,
    /// The `units` attribute, or empty.
    pub units: &'static str,
    /// The `range_text` attribute.
    pub range_text: Option<&'static str>,
    /// The numbers of the `range` or the `length`: both ends, and whether the higher is included.
    pub spans: &'static [(Bound, Bound, bool)],
    /// The texts of the `range`.
    pub choices: &'static [&'static str],
    /// What the field's type holds.
    pub domain: Domain,
}

/// The sources of a name and a description.
pub struct Prose {
    /// The `name` attribute.
    pub name: Option<&'static str>,
    /// The name of the struct, field or method, in words.
    pub identifier: &'static str,
    /// The `description` attribute.
    pub description: Option<&'static str>,
    /// The doc comment.
    pub comment: &'static str,
}

/// What the values of a field of type `F` hold.
pub const fn domain<F: FieldType>() -> Domain {
    F::VALUE_DOMAIN
}
