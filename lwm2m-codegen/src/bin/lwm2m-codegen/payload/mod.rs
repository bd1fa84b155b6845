//! What `decode` and `convert` share: from a file or a pasted dump to values with their definitions.

mod carried;
mod catalog;
mod coap;
mod dump;
mod fault;
mod format;
pub(crate) mod hex;
mod input;
pub(crate) mod listing;
mod log;
mod output;
mod reading;
mod recognition;
mod source;
pub(crate) mod values;

use lwm2m_runtime::{ContentFormat, Path, Paths};

pub(crate) use carried::Carried;
pub(crate) use catalog::Catalog;
pub(crate) use coap::format_of;
pub(crate) use format::FormatParser;
pub(crate) use input::{read as read_input, without_mark};
pub(crate) use output::print;
pub(crate) use reading::Reading;
pub(crate) use recognition::implied_path;
pub(crate) use source::Source;
pub(crate) use source::parse_path;

/// A payload, and how the user described it.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a> {
    pub(crate) format: ContentFormat,
    pub(crate) path: Path,
    bytes: &'a [u8],
    /// Whether `bytes` were read from hexadecimal text.
    was_hex: bool,
}

impl<'a> Payload<'a> {
    /// Bytes from a message, which cannot be hex that the user forgot to name.
    pub(crate) fn captured(format: ContentFormat, path: Path, bytes: &'a [u8]) -> Self {
        Self {
            format,
            path,
            bytes,
            was_hex: true,
        }
    }

    /// Where to show the values of a Create that leaves the instance's ID to the device.
    pub(crate) fn unnumbered_instance(self) -> Option<Path> {
        // The top bits of a TLV are 0 only for an instance.
        let is_bare = self.format == ContentFormat::Tlv
            && self.path.depth() == 1
            && self.bytes.first()? >> 6 != 0;
        is_bare.then_some(Path::instance(self.path.object_id()?, 0))
    }

    /// What it asks for, if it is the request of a composite operation: names with no values.
    pub(crate) fn path_list(self) -> Option<Paths<'a>> {
        let paths = self.format.paths_from_slice(self.bytes).ok()?;
        paths.clone().next().map(|_| paths)
    }
}
