#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod bootstrap;
mod definition;
mod device;
mod discovery;
mod float;
mod json;
mod note;
mod operations;
mod registration;
mod report;
mod request;
mod snapshot;
mod sources;
mod store;
mod upload;
mod versions;
mod view;
mod write;

pub use bootstrap::Bootstrap;
pub use device::Device;
pub use discovery::{Discovered, Discovery};
pub use lwm2m_definitions::{self as definitions, Correction, Corrections};
pub use lwm2m_runtime::{ContentFormat, ErrorKind, ObjectLink, Path, Time, Timestamp, Type, Value};
pub use note::Note;
pub use report::{Decoded, Report, Row, RowJson, Rows};
pub use request::{Method, Request};
pub use store::Store;
pub use upload::{Upload, Uploaded};
pub use write::{Fault, Input, Write, WriteError};
