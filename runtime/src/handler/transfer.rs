//! A Write that comes in blocks.

use super::request::Method;
use crate::{ContentFormat, Path};

/// The blocks of a request, of which the next may come.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub(super) server: u16,
    pub(super) format: ContentFormat,
    pub(super) method: Method,
    pub(super) target: Path,
    /// The value's own path, which lies deeper if the payload wraps it in its resource's entry.
    pub(super) path: Path,
    /// Where in the payload the value starts, and the next block.
    pub(super) start: usize,
    pub(super) offset: usize,
    /// Where the value ends, if the format says.
    pub(super) end: Option<usize>,
}

impl Transfer {
    /// The path of the value that it writes.
    pub const fn value(&self) -> Path {
        self.path
    }
}
