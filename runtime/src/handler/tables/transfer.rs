//! A Write that comes in blocks.

use crate::handler::request::Method;
use crate::{ContentFormat, Path};

/// The blocks of a request, of which the next may come.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub(in crate::handler) server: u16,
    pub(in crate::handler) format: ContentFormat,
    pub(in crate::handler) method: Method,
    pub(in crate::handler) target: Path,
    /// The value's own path, which lies deeper if the payload wraps it in its resource's entry.
    pub(in crate::handler) path: Path,
    /// Where in the payload the value starts, and the next block.
    pub(in crate::handler) start: usize,
    pub(in crate::handler) offset: usize,
    /// Where the value ends, if the format says.
    pub(in crate::handler) end: Option<usize>,
}

impl Transfer {
    /// The path of the value that it writes.
    pub const fn value(&self) -> Path {
        self.path
    }
}
