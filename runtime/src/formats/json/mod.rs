//! LwM2M JSON, Content-Format 11543: an object or anything below it, as named entries.
//!
//! `{"bn":"/3/0/","e":[{"n":"9","v":100},{"n":"6/0","v":1}]}`

mod read;
mod write;

use super::{FloatCodec, Format};
use crate::decode::Receiver;
use crate::decode::payload::Payload;
use crate::encode::output::Output;
use crate::encode::source::Source;
use crate::syntax::float;
use crate::{Error, Path};

all_functions!(Json);

pub(crate) struct Json;

impl Format for Json {
    const FLOATS: FloatCodec = FloatCodec {
        write: float::write_short,
        read: float::parse,
    };
    const NAMES_PATHS: bool = true;

    #[inline(always)]
    fn read<'de, R: Receiver<'de> + ?Sized>(
        payload: &Payload<'de>,
        receiver: &mut R,
    ) -> Result<(), Error> {
        read::read(payload, receiver)
    }

    #[inline(always)]
    fn write<S: Source>(source: &S, path: Path, out: &mut Output<'_>) {
        write::write(source, path, out);
    }
}
