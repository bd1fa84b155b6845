//! From structs to bytes: a target says what to send, and a format writes it.

use super::dispatch;
use crate::format::{Source, Walk, WriteFormat, WriteTable, Writer, Written};
use crate::model::TypeSet;
use crate::tuning::Output;
use crate::{Error, ErrorKind, Path};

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
    /// The types that it can hold.
    const TYPES: TypeSet;

    /// The request path that it answers.
    fn request_path(&self) -> Path;

    /// What to write, in any format.
    fn to_walk(&self) -> impl Walk;

    /// What to write, if it is worth a copy of its own for each format.
    #[inline]
    fn to_source(&self) -> Option<impl Source> {
        None::<&dyn Walk>
    }
}

/// Writes what fits of `target` into `buffer`, and returns its whole length.
#[inline]
pub(crate) fn encode<F: WriteFormat, E: Target>(
    target: &E,
    buffer: &mut [u8],
) -> Result<usize, Error> {
    dispatch::write::<F, E>(target, buffer)
}

pub(super) fn by_table(
    table: &'static WriteTable,
    path: Path,
    source: &dyn Walk,
    buffer: &mut [u8],
) -> Result<usize, Error> {
    run(table, path, buffer, |writer| writer.payload(source))
}

#[inline(always)]
pub(super) fn run(
    table: &'static WriteTable,
    path: Path,
    buffer: &mut [u8],
    write: impl FnOnce(&mut Writer<'_>) -> Written,
) -> Result<usize, Error> {
    let mut writer = Writer::new(table, path, Output::new(buffer));
    match path.checked().and_then(|_| write(&mut writer)) {
        Ok(()) => Ok(writer.out.len()),
        Err(kind) => Err(Error::new(kind, writer.path)),
    }
}

#[inline]
pub(crate) fn to_slice<'b, F: WriteFormat, E: Target>(
    target: &E,
    buffer: &'b mut [u8],
) -> Result<&'b [u8], Error> {
    let len = encode::<F, E>(target, buffer);
    used(buffer, len, target.request_path())
}

/// The part of `buffer` that the payload for `path` has filled.
#[inline]
pub(crate) fn used(buffer: &[u8], len: Result<usize, Error>, path: Path) -> Result<&[u8], Error> {
    let len = len?;
    buffer
        .get(..len)
        .ok_or(Error::at(ErrorKind::BufferTooSmall, path, len))
}

/// As `encode`, for a list of paths.
pub(crate) fn paths<F: WriteFormat>(paths: &[Path], buffer: &mut [u8]) -> Result<usize, Error> {
    if paths.iter().any(|path| path.is_reserved()) {
        return Err(Error::new(ErrorKind::ReservedId, Path::ROOT));
    }
    let mut out = Output::new(buffer);
    F::write_paths(&mut out, paths);
    Ok(out.len())
}

#[cfg(feature = "alloc")]
pub(crate) fn to_vec<F: WriteFormat, E: Target>(target: &E) -> Result<alloc::vec::Vec<u8>, Error> {
    grow(&|buffer| encode::<F, E>(target, buffer))
}

#[cfg(feature = "alloc")]
pub(crate) fn grow(
    encode: &dyn Fn(&mut [u8]) -> Result<usize, Error>,
) -> Result<alloc::vec::Vec<u8>, Error> {
    // Most payloads fit the first guess, and one that does not gives its exact length.
    let mut bytes = alloc::vec![0; 512];
    loop {
        let len = encode(&mut bytes)?;
        let fits = len <= bytes.len();
        bytes.resize(len, 0);
        if fits {
            return Ok(bytes);
        }
    }
}
