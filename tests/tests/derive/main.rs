//! The derives: what they accept, against literal bytes, and how they refuse the rest.

mod actions;
mod app;
mod enforced;
mod export;
mod handles;
mod hygiene;
mod limits;
mod notes;
mod shapes;
mod values;

/// After changing a message, run with `TRYBUILD=overwrite` and review the difference.
#[test]
fn mistakes_are_explained_where_they_stand() {
    trybuild::TestCases::new().compile_fail("tests/derive/ui/*.rs");
}
