//! A CBOR map keyed by resource ID, through minicbor's encoder and decoder.
//!
//! Its derive cannot be used on fields of the runtime's types, so this makes the calls itself.

use lwm2m_runtime::Time;
use minicbor::decode::{Decoder, Error};
use minicbor::encode::write::{Cursor, EndOfSlice};

use super::{Field, Integers, MANDATORY, Text, resources};
use crate::workloads::Device;

type Encoder<'b> = minicbor::Encoder<Cursor<&'b mut [u8]>>;
type EncodeError = minicbor::encode::Error<EndOfSlice>;

pub fn to_slice<'b>(device: &Device, buffer: &'b mut [u8]) -> Result<&'b [u8], EncodeError> {
    let mut cbor = Encoder::new(Cursor::new(buffer));
    cbor.begin_map()?;
    macro_rules! write_each {
        ($($id:literal $kind:ident $field:ident,)*) => {$(
            if let Some(value) = device.$field.present() {
                write::$kind(cbor.u8($id)?, value)?;
            }
        )*};
    }
    resources!(write_each);
    cbor.end()?;
    let cursor = cbor.into_writer();
    let len = cursor.position();
    Ok(&cursor.into_inner()[..len])
}

pub fn from_slice(payload: &[u8]) -> Result<Device, Error> {
    let (mut device, mut seen) = (Device::new(Integers::new(), Text::new()), 0);
    let mut cbor = Decoder::new(payload);
    cbor.map()?;
    while cbor.datatype()? != minicbor::data::Type::Break {
        macro_rules! read_one {
            ($($id:literal $kind:ident $field:ident,)*) => {
                match cbor.u16()? {
                    $($id => {
                        device.$field = read::$kind(&mut cbor)?.into();
                        seen |= 1 << $id;
                    })*
                    _ => cbor.skip()?,
                }
            };
        }
        resources!(read_one);
    }
    match seen & MANDATORY {
        MANDATORY => Ok(device),
        _ => Err(Error::message("a mandatory resource is missing")),
    }
}

mod write {
    use super::{EncodeError, Encoder, Integers, Text, Time};

    pub fn text(cbor: &mut Encoder<'_>, text: &Text) -> Result<(), EncodeError> {
        cbor.str(text)?.ok()
    }

    pub fn integer(cbor: &mut Encoder<'_>, value: &i64) -> Result<(), EncodeError> {
        cbor.i64(*value)?.ok()
    }

    pub fn time(cbor: &mut Encoder<'_>, time: &Time) -> Result<(), EncodeError> {
        integer(cbor, &time.unix())
    }

    pub fn integers(cbor: &mut Encoder<'_>, map: &Integers) -> Result<(), EncodeError> {
        cbor.map(map.len() as u64)?;
        map.iter()
            .try_for_each(|(id, value)| integer(cbor.u16(*id)?, value))
    }
}

mod read {
    use super::{Decoder, Error, Integers, Text, Time};

    pub fn text(cbor: &mut Decoder<'_>) -> Result<Text, Error> {
        cbor.str()?.parse().map_err(|_| Error::message("too long"))
    }

    pub fn integer(cbor: &mut Decoder<'_>) -> Result<i64, Error> {
        cbor.i64()
    }

    pub fn time(cbor: &mut Decoder<'_>) -> Result<Time, Error> {
        cbor.i64().map(Time::from_unix)
    }

    pub fn integers(cbor: &mut Decoder<'_>) -> Result<Integers, Error> {
        let mut map = Integers::new();
        for entry in cbor.map_iter()? {
            let (id, value) = entry?;
            map.insert(id, value)
                .map_err(|_| Error::message("too many"))?;
        }
        Ok(map)
    }
}
