//! The objects for tools other than Rust: a file for each, over the plan that the Rust follows.

mod form;
mod json;
mod json_schema;
mod markdown;
mod serde_options;
mod typescript;
mod words;

use lwm2m_definitions::Diagnostic;

use self::form::Form;
use crate::plan::Struct;

/// What [`Builder::export`](crate::Builder::export) writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The definitions as corrected and extended, in the form that OMA's schema and Leshan take.
    Xml,
    /// A JSON Schema (draft 2020-12) of the structs' JSON under `serde`, with each in `$defs`.
    JsonSchema,
    /// TypeScript's types for the structs' JSON under `serde`.
    TypeScript,
    /// A data sheet for people.
    Markdown,
}

pub(crate) fn json_schema(plan: &[Struct<'_>], diagnostics: &mut Vec<Diagnostic>) -> String {
    json_schema::write(&forms(plan, diagnostics))
}

pub(crate) fn typescript(plan: &[Struct<'_>], diagnostics: &mut Vec<Diagnostic>) -> String {
    typescript::write(&forms(plan, diagnostics))
}

pub(crate) use markdown::write as markdown;

fn forms<'a>(plan: &'a [Struct<'a>], diagnostics: &mut Vec<Diagnostic>) -> Vec<Form<'a>> {
    Vec::from_iter(plan.iter().map(|item| Form::of(item, diagnostics)))
}
