//! One module for each content format. A format knows no object.

#[macro_use]
mod api;

#[cfg(feature = "json")]
pub mod json;
mod one_value;
pub mod opaque;
pub mod text;
pub mod tlv;

use crate::decode::Receiver;
use crate::decode::payload::Payload;
use crate::encode::output::Output;
use crate::encode::source::Source;
use crate::{Error, ErrorKind, Path, Value};

/// A content format's reader and writer.
pub trait Format {
    /// How it writes and reads a Float.
    const FLOATS: FloatCodec;
    /// Whether it can say that a multiple resource has no instances.
    const SHOWS_EMPTY: bool = false;
    /// Whether it names full paths, and so can hold more than the request asked for.
    const NAMES_PATHS: bool = false;

    fn read<'de, R: Receiver<'de> + ?Sized>(
        payload: &Payload<'de>,
        receiver: &mut R,
    ) -> Result<(), Error>;

    /// Writes `source` as the answer to a request for `path`.
    fn write<S: Source>(source: &S, path: Path, out: &mut Output<'_>);
}

/// A format's Float code, behind pointers so that only programs with a Float link it.
pub struct FloatCodec {
    pub(crate) write: fn(&mut Output<'_>, &Value<'_>) -> Result<(), ErrorKind>,
    pub(crate) read: fn(&[u8]) -> Result<f64, ErrorKind>,
}

impl FloatCodec {
    pub(crate) const NONE: Self = Self {
        write: |_, _| Err(ErrorKind::WrongType),
        read: |_| Err(ErrorKind::WrongType),
    };

    /// Call it in a `const`, so that the choice is made before linking.
    pub(crate) const fn of<F: Format>(has_float: bool) -> &'static Self {
        if has_float { &F::FLOATS } else { &Self::NONE }
    }
}
