//! TLV, Content-Format 11542: an object or anything below it, in binary.
//!
//! An entry is a type byte, an ID, perhaps a length, and a value. The payload carries no data
//! types, so it can only be read with the right version of the object.

mod read;
mod write;

use super::{FloatCodec, Format};
use crate::decode::Receiver;
use crate::decode::payload::Payload;
use crate::encode::output::Output;
use crate::encode::source::Source;
use crate::{Error, Path};

all_functions!(Tlv);

// The type byte: two bits of kind, one for the ID's size, two for the length's, three of length.
const KIND: u8 = 0b1100_0000;
const INSTANCE_ENTRY: u8 = 0b0000_0000;
const RESOURCE_INSTANCE_ENTRY: u8 = 0b0100_0000;
const MULTIPLE_ENTRY: u8 = 0b1000_0000;
const SINGLE_ENTRY: u8 = 0b1100_0000;
const WIDE_ID: u8 = 0b0010_0000;
const LENGTH_SIZE_SHIFT: u8 = 3;
const SHORT_LENGTH: u8 = 0b0000_0111;

pub(crate) struct Tlv;

impl Format for Tlv {
    const FLOATS: FloatCodec = FloatCodec {
        write: write::float,
        read: read::float,
    };
    const SHOWS_EMPTY: bool = true;

    #[inline(always)]
    fn read<'de, R: Receiver<'de> + ?Sized>(
        payload: &Payload<'de>,
        receiver: &mut R,
    ) -> Result<(), Error> {
        read::read(payload, receiver)
    }

    #[inline(always)]
    fn write<S: Source>(source: &S, path: Path, out: &mut Output<'_>) {
        source.walk(&mut write::Writer::new(out, path));
    }
}
