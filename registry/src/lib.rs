#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod bundled;
mod config;
mod correction;
mod diagnostic;
mod diff;
mod encoding;
mod escape;
mod export;
mod files;
mod index;
mod label;
mod limit;
mod lint;
mod load;
mod loadable;
mod names;
mod object;
mod parse;
mod registry;
mod resource;
mod server;
mod source;
mod strict;
mod target;
mod version;
mod xml;

pub use bundled::bundled;
pub use correction::{Correction, Corrections};
pub use diagnostic::{Diagnostic, Error, Severity};
pub use diff::*;
pub use export::to_xml;
pub use label::Label;
pub use limit::Limit;
pub use load::{Definitions, check, read_bytes, read_file, read_folder};
pub use object::Object;
pub use registry::Registry;
pub use resource::{Operations, Resource, Type};
pub use server::to_server_xml;
pub use source::Location;
pub use strict::check_strict;
pub use version::{ObjectRef, ParseError, Version};

/// What the generator and the backend need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::bundled::is_bundled;
    pub use crate::label::number;
    pub use crate::server::best_server_xml;
    pub use crate::target::Target;

    pub mod names {
        pub use crate::names::*;
    }

    pub mod config {
        pub use crate::config::{Entry, Expected, read};
    }
}
