//! An object's names and prose. No codec refers to them, so they cost firmware no flash.

/// What an object's XML says beyond its table.
pub struct ObjectNotes {
    /// The `name` attribute, or the struct's name in words.
    pub name: &'static str,
    /// The `urn` attribute, or empty.
    pub urn: &'static str,
    /// The doc comment.
    pub description: &'static str,
    /// Every resource, executable ones too, by ascending ID.
    pub resources: &'static [ResourceNotes],
}

/// What a resource's XML says beyond its row in the table.
pub struct ResourceNotes {
    /// The resource's ID.
    pub id: u16,
    /// The `name` attribute, or the field's or method's name in words.
    pub name: &'static str,
    /// The `units` attribute, or empty.
    pub units: &'static str,
    /// The `range` or `length` as `RangeEnumeration` spells it, or empty.
    pub range: &'static str,
    /// The doc comment.
    pub description: &'static str,
}
