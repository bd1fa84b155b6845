//! How one definition of an object differs from another.
