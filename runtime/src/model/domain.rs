//! What a Rust type holds of its wire type. Only an export reads it, so it costs firmware no flash.

/// The values that a type takes.
#[derive(Clone, Copy)]
pub enum Domain {
    /// All of its wire type, as far as is known.
    Any,
    /// The whole numbers from the first to the second.
    Integers(i128, i128),
    /// Text or bytes of up to this many bytes.
    Bytes(usize),
    /// An enum's variants, and what its `other` variant takes.
    Variants(&'static [Variant], Option<&'static Domain>),
}

/// A variant that stands for one number.
pub struct Variant {
    /// The number.
    pub value: i128,
    /// Its name in words.
    pub name: &'static str,
    /// Its doc comment.
    pub description: &'static str,
}
