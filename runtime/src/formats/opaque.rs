//! Opaque, Content-Format 42: the bytes of one Opaque value, as they are.

use super::{FloatCodec, Format, one_value};
use crate::decode::payload::Payload;
use crate::decode::{RawValue, Receiver};
use crate::encode::output::Output;
use crate::encode::source::Source;
use crate::{Bytes, Error, ErrorKind, Path, Type, Value};

one_value_functions!(Opaque);

pub(crate) struct Opaque;

impl Format for Opaque {
    const FLOATS: FloatCodec = FloatCodec::NONE;

    fn read<'de, R: Receiver<'de> + ?Sized>(
        payload: &Payload<'de>,
        receiver: &mut R,
    ) -> Result<(), Error> {
        one_value::read(payload, Raw(payload.bytes), receiver)
    }

    fn write<S: Source>(source: &S, _: Path, out: &mut Output<'_>) {
        one_value::write(source, out, |out, path, value| match *value {
            Value::Opaque(bytes) => out.put_all(bytes),
            _ => out.fail(ErrorKind::WrongType, path),
        });
    }
}

#[derive(Clone, Copy)]
struct Raw<'de>(&'de [u8]);

impl<'de> RawValue<'de> for Raw<'de> {
    fn parse(self, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match ty {
            Type::Opaque => Ok(Value::Opaque(Bytes::new(self.0))),
            _ => Err(ErrorKind::WrongType),
        }
    }
}
