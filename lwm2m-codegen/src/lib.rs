#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// A run is three steps: `load` reads the definitions, `plan` gives everything a name and a type,
// and `emit` writes the source. `Builder::render` strings them together.
mod builder;
mod emit;
mod error;
mod generated;
mod load;
mod options;
mod output;
mod plan;

pub use builder::Builder;
pub use error::Error;
pub use generated::Generated;
pub use lwm2m_definitions::{Diagnostic, Severity};
