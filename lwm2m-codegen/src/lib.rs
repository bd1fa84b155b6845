#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// A run is four steps: `load` reads the definitions, `shape` adds and drops resources, `plan` gives
// everything a name and a type, and `emit` writes the source. `Builder::render` strings them together.
// `describe` takes the place of `emit` for the other tools.
mod builder;
#[cfg(feature = "export")]
mod describe;
mod emit;
mod error;
#[cfg(feature = "export")]
mod export;
mod generated;
mod ident;
mod load;
mod options;
mod output;
mod plan;
mod shape;

pub use builder::Builder;
#[cfg(feature = "export")]
pub use describe::ExportFormat;
pub use error::Error;
#[cfg(feature = "export")]
pub use export::{definition, export};
pub use generated::Generated;
pub use lwm2m_definitions::{Correction, Diagnostic, Operations, Severity, Type, Version};
