//! Plain text, Content-Format 0: one value of any type.
//!
//! Floats have no exponent, a Boolean is `0` or `1`, and an Opaque is padded base64.

use super::{FloatCodec, Format, one_value};
use crate::decode::payload::Payload;
use crate::decode::{RawValue, Receiver};
use crate::encode::output::Output;
use crate::encode::source::Source;
use crate::syntax::base64::{self, Alphabet};
use crate::syntax::{decimal, float};
use crate::{Bytes, Error, ErrorKind, ObjectLink, Path, Text, Type, Value};

one_value_functions!(PlainText);

pub(crate) struct PlainText;

impl Format for PlainText {
    const FLOATS: FloatCodec = FloatCodec {
        write: float::write_positional,
        read: float::parse,
    };

    fn read<'de, R: Receiver<'de> + ?Sized>(
        payload: &Payload<'de>,
        receiver: &mut R,
    ) -> Result<(), Error> {
        one_value::read(
            payload,
            Raw {
                text: payload.bytes,
                floats: payload.floats,
            },
            receiver,
        )
    }

    fn write<S: Source>(source: &S, _: Path, out: &mut Output<'_>) {
        one_value::write(source, out, |out, path, value| {
            write_value(out, path, value)
        });
    }
}

/// Writes a value's plain form, which the JSON formats use for all but Booleans and text.
#[cfg_attr(for_speed, inline(always))]
pub(super) fn write_value(out: &mut Output<'_>, path: Path, value: &Value<'_>) {
    match *value {
        Value::Integer(number) => decimal::write_signed(out, number),
        Value::Time(time) => decimal::write_signed(out, time.unix()),
        Value::Unsigned(number) => decimal::write(out, number),
        Value::Float(_) | Value::Float32(_) => out.float(value, path),
        Value::Boolean(flag) => out.byte(b'0' + u8::from(flag)),
        Value::String(text) => out.put_all(text.bytes()),
        Value::Opaque(bytes) => base64::write(out, bytes, Alphabet::Standard),
        Value::ObjectLink(link) => {
            decimal::write(out, link.object_id().into());
            out.byte(b':');
            decimal::write(out, link.instance_id().into());
        }
    }
}

#[derive(Clone, Copy)]
struct Raw<'de> {
    text: &'de [u8],
    floats: &'static FloatCodec,
}

impl<'de> RawValue<'de> for Raw<'de> {
    fn parse(self, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match (ty, self.text) {
            (Type::Integer | Type::Unsigned | Type::Time, text) => {
                let (negative, digits) = decimal::split_sign(text);
                Value::whole(ty, negative, decimal::digits(digits)?)
            }
            (Type::Float, text) => (self.floats.read)(text).map(Value::Float),
            (Type::Boolean, [digit @ (b'0' | b'1')]) => Ok(Value::Boolean(*digit == b'1')),
            (Type::Boolean, _) => Err(ErrorKind::InvalidBoolean),
            (Type::String | Type::CoreLink, text) => Text::from_utf8(text).map(Value::String),
            (Type::Opaque, text) => base64::parse(text).map(Value::Opaque),
            (Type::ObjectLink, text) => ObjectLink::parse(Bytes::new(text)).map(Value::ObjectLink),
        }
    }
}
