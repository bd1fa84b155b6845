//! From structs to bytes: a view picks what to send, a source walks it, a format writes it.

pub(crate) mod output;
pub(crate) mod source;
mod view;

pub use view::{InstanceView, ObjectView, ResourceView};

use crate::formats::{FloatCodec, Format};
use crate::object::info::ResourceInfo;
use crate::{Error, ErrorKind, Path};
use output::Output;

/// Which resources to encode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Select {
    /// What a Read returns. It is the default, so that a write-only key never leaks by accident.
    #[default]
    Readable,
    /// What a Write or a Create may carry, for a server that builds a request.
    Writable,
    /// Everything, for a bootstrap server or a device that saves its state.
    All,
}

impl Select {
    #[inline(always)]
    pub(crate) fn check(self, resource: &ResourceInfo) -> Result<(), ErrorKind> {
        match self {
            Self::Readable if !resource.is(ResourceInfo::READABLE) => Err(ErrorKind::NotReadable),
            Self::Writable if !resource.is(ResourceInfo::WRITABLE) => Err(ErrorKind::NotWritable),
            _ => Ok(()),
        }
    }
}

/// Something to encode: a struct as instance 0, a map of structs as a whole object, or a view of either.
///
/// Sealed: it only serves as a bound.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be encoded",
    note = "pass a struct with `#[derive(Lwm2mObject)]`, a map from instance ID to such structs, or a view of either"
)]
pub trait Encode: Target {}

#[diagnostic::do_not_recommend]
impl<T: Target> Encode for T {}

/// What the formats need of something to encode.
pub trait Target {
    /// Whether it can hold a Float.
    const HAS_FLOAT: bool;

    /// The request path that it answers.
    fn target_path(&self) -> Path;

    fn write<F: Format>(&self, out: &mut Output<'_>);
}

/// Writes what fits of `target` into `buffer`, and returns its whole length.
#[inline(always)]
pub(crate) fn encode<F: Format, E: Target>(target: &E, buffer: &mut [u8]) -> Result<usize, Error> {
    let mut out = Output::new(buffer, const { FloatCodec::of::<F>(E::HAS_FLOAT) });
    match target.target_path().is_reserved() {
        true => out.fail(ErrorKind::ReservedId, target.target_path()),
        false => target.write::<F>(&mut out),
    }
    out.finish()
}

#[inline]
pub(crate) fn to_slice<'b, F: Format, E: Target>(
    target: &E,
    buffer: &'b mut [u8],
) -> Result<&'b [u8], Error> {
    let len = encode::<F, E>(target, buffer)?;
    buffer
        .get(..len)
        .ok_or_else(|| Error::at(ErrorKind::BufferTooSmall, target.target_path(), len))
}

#[cfg(feature = "alloc")]
pub(crate) fn to_vec<F: Format, E: Target>(target: &E) -> Result<alloc::vec::Vec<u8>, Error> {
    // Most payloads fit the first guess, and one that does not gives its exact length.
    let mut bytes = alloc::vec![0; 512];
    loop {
        let len = encode::<F, E>(target, &mut bytes)?;
        let fits = len <= bytes.len();
        bytes.resize(len, 0);
        if fits {
            return Ok(bytes);
        }
    }
}
