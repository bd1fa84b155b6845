//! Reading the records of the two JSON formats.

use core::marker::PhantomData;

use super::label::Label;
use super::{Bases, Pack};
use crate::format::{Input, ReadValues, Record};
use crate::syntax::decimal::Number;
use crate::syntax::json::{self, Key, OBJECT, Tokenizer};
use crate::syntax::{Kind, Token, float};
use crate::{Bytes, ErrorKind, ObjectLink, Text, Type, Value, tuning};

/// How one JSON format differs from the other when it is read.
pub(crate) trait Grammar: Copy {
    const IS_SENML: bool;
    type List: Copy + Default;

    /// Reads up to the next record, and says whether there is one.
    fn next_record(
        json: &mut Tokenizer<'_>,
        list: &mut Self::List,
        bases: &mut Bases,
        input: &Input<'_>,
    ) -> Result<bool, ErrorKind>;

    fn label(key: Key) -> Label;
}

#[derive(Clone, Copy)]
pub(crate) struct JsonPack<'de, G>(Tokenizer<'de>, PhantomData<G>);

impl<'de, G: Grammar> Pack<'de> for JsonPack<'de, G> {
    const IS_SENML: bool = G::IS_SENML;
    type List = G::List;
    type Values = JsonValues<G>;

    #[inline]
    fn at(payload: &'de [u8], offset: usize) -> Self {
        Self(Tokenizer::new(payload, offset), PhantomData)
    }

    #[inline]
    fn offset(&self) -> usize {
        self.0.offset()
    }

    #[inline(always)]
    fn next_record(
        &mut self,
        list: &mut G::List,
        bases: &mut Bases,
        input: &Input<'de>,
    ) -> Result<bool, ErrorKind> {
        Ok(G::next_record(&mut self.0, list, bases, input)? && self.0.peek().map(|_| true)?)
    }

    #[inline]
    fn open_record(&mut self) -> Result<bool, ErrorKind> {
        self.0.open(OBJECT)
    }

    #[inline]
    fn more_fields(&mut self) -> Result<bool, ErrorKind> {
        self.0.more(OBJECT)
    }

    #[inline(always)]
    fn label(&mut self) -> Result<Label, ErrorKind> {
        let label = G::label(self.0.key()?);
        self.0.peek().map(|_| label)
    }

    #[inline]
    fn plain_text(&mut self) -> Option<&'de [u8]> {
        self.0.plain_string()
    }

    #[inline]
    fn small_number(&mut self) -> Option<i64> {
        self.0.small_number()
    }

    #[inline(always)]
    fn value(&mut self, value: &mut Token<'de>) -> Result<(), ErrorKind> {
        self.0.value(value)
    }

    fn any_value<'a>(
        payload: &'a [u8],
        offset: &mut usize,
    ) -> Result<(Token<'a>, usize), ErrorKind> {
        let mut json = Tokenizer::new(payload, *offset);
        let start = json.peek().map(|_| json.offset());
        let value = start.and_then(|start| Ok((json.any_value()?, start)));
        *offset = json.offset();
        value
    }

    #[inline]
    fn move_to(&mut self, offset: usize) {
        self.0.move_to(offset);
    }

    #[inline]
    fn text(value: &Token<'de>) -> Result<Bytes<'de>, ErrorKind> {
        match value.kind {
            Kind::Text => Ok(json::contents(value)),
            _ => Err(ErrorKind::Syntax),
        }
    }

    fn millionths(value: &Token<'de>) -> Option<i64> {
        Number::parse_scaled(number::<G>(value).ok()?, 6)
            .ok()?
            .to_i64()
    }
}

/// A number's text. Early clients of LwM2M JSON quote it.
#[inline]
fn number<'de, G: Grammar>(value: &Token<'de>) -> Result<&'de [u8], ErrorKind> {
    match value.kind {
        Kind::Unsigned | Kind::Decimal => Ok(value.raw),
        Kind::Text if !G::IS_SENML => Ok(value.raw),
        _ => Err(ErrorKind::WrongType),
    }
}

#[inline]
fn string<'a, 'de>(record: &'a Record<'de>) -> Result<&'a Token<'de>, ErrorKind> {
    match record.value.kind {
        Kind::Text => Ok(&record.value),
        _ => Err(ErrorKind::WrongType),
    }
}

pub(crate) struct JsonValues<G>(PhantomData<G>);

impl<G: Grammar> ReadValues for JsonValues<G> {
    fn stated_type(_: &Record<'_>) -> Option<Type> {
        Some(Type::Integer)
    }

    #[inline]
    fn plain<'de>(record: &Record<'de>, ty: Type) -> Result<Value<'de>, ErrorKind> {
        let value = &record.value;
        match (ty, value.kind) {
            (Type::Boolean, Kind::Boolean) => Ok(Value::Boolean(value.number != 0)),
            (Type::String | Type::CoreLink, Kind::Text) => match tuning::is_utf8(value.raw) {
                true => Ok(Value::String(Text::checked(json::contents(value)))),
                false => Err(ErrorKind::InvalidUtf8),
            },
            (Type::Boolean | Type::String | Type::CoreLink, _) => Err(ErrorKind::WrongType),
            (_, Kind::Unsigned) if value.exponent == 0 => Value::from_bits(ty, true, value.number),
            _ => Number::parse_scaled(number::<G>(value)?, 0)?.whole(ty),
        }
    }

    #[inline]
    fn float(record: &Record<'_>) -> Result<f64, ErrorKind> {
        let value = &record.value;
        match value.kind {
            Kind::Unsigned => float::from_decimal(false, value.number, value.exponent.into()),
            _ => float::parse(number::<G>(value)?),
        }
    }

    fn opaque<'de>(record: &Record<'de>) -> Result<Bytes<'de>, ErrorKind> {
        json::base64(string(record)?)
    }

    fn link(record: &Record<'_>) -> Result<ObjectLink, ErrorKind> {
        ObjectLink::parse(json::contents(string(record)?))
    }
}
