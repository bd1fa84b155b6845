//! Reading the records of the two JSON formats.

use core::marker::PhantomData;

use super::{Label, Pack};
use crate::decode::Reader;
use crate::formats::ReadValues;
use crate::syntax::decimal::{self, Number};
use crate::syntax::float;
use crate::syntax::json::{JsonString, Key, OBJECT, Token, Tokenizer};
use crate::{Bytes, ErrorKind, FOR_SPEED, ObjectLink, Type, Value};

/// How one JSON format differs from the other when it is read.
pub(crate) trait Grammar {
    const SENML: bool;

    /// Reads up to the next record, and says whether there is one.
    fn next_record(json: &mut Tokenizer<'_>, reader: &mut Reader<'_>) -> Result<bool, ErrorKind>;

    fn label(key: Key) -> Result<Label, ErrorKind>;
}

/// What the current record's value is.
#[derive(Clone, Copy)]
pub(crate) struct Held {
    holds: Holds,
    escaped: bool,
}

impl Held {
    pub(crate) const NOTHING: Self = Self {
        holds: Holds::Mismatch,
        escaped: false,
    };
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    /// Its key and its JSON type disagree.
    Mismatch,
    Number,
    True,
    False,
    Text,
    TextOrData,
    Data,
    Link,
}

pub(crate) struct JsonPack<'de, G>(Tokenizer<'de>, PhantomData<G>);

impl<'de, G: Grammar> Pack<'de> for JsonPack<'de, G> {
    const SENML: bool = G::SENML;

    #[inline(always)]
    fn at(bytes: &'de [u8], offset: usize) -> Self {
        Self(Tokenizer::new(bytes, offset), PhantomData)
    }

    #[inline(always)]
    fn offset(&self) -> usize {
        self.0.offset()
    }

    #[inline(always)]
    fn next_record(&mut self, reader: &mut Reader<'de>) -> Result<bool, ErrorKind> {
        Ok(G::next_record(&mut self.0, reader)? && self.0.peek().map(|_| true)?)
    }

    #[inline(always)]
    fn open_record(&mut self) -> Result<bool, ErrorKind> {
        self.0.open(OBJECT)
    }

    #[inline(always)]
    fn more_fields(&mut self) -> Result<bool, ErrorKind> {
        self.0.more(OBJECT)
    }

    #[inline(always)]
    fn label(&mut self) -> Result<Label, ErrorKind> {
        let label = G::label(self.0.key()?)?;
        // So that the length of a base value does not count white space.
        if label == Label::BaseValue {
            self.0.peek()?;
        }
        Ok(label)
    }

    #[inline(always)]
    fn name(&mut self) -> Result<Bytes<'de>, ErrorKind> {
        self.0.string().map(JsonString::bytes)
    }

    #[inline(always)]
    fn millionths(&mut self) -> Result<i64, ErrorKind> {
        self.0.aside(millionths::<G>)
    }

    #[inline(always)]
    fn value(&mut self, label: Label, reader: &mut Reader<'de>) -> Result<(), ErrorKind> {
        let plain = |raw| JsonString {
            raw,
            escaped: false,
        };
        let (holds, JsonString { raw, escaped }) = match (label, self.0.value()?) {
            (Label::Number, Token::Number(text)) => (Holds::Number, plain(text)),
            // Early clients quote their numbers.
            (Label::Number, Token::String(text)) if !G::SENML => (Holds::Number, text),
            (Label::Text, Token::String(text)) if !G::SENML => (Holds::TextOrData, text),
            (Label::Text, Token::String(text)) => (Holds::Text, text),
            (Label::Data, Token::String(text)) => (Holds::Data, text),
            (Label::Link, Token::String(text)) => (Holds::Link, text),
            (Label::Boolean, Token::Boolean(true)) => (Holds::True, plain(b"true")),
            (Label::Boolean, Token::Boolean(false)) => (Holds::False, plain(b"false")),
            _ => (Holds::Mismatch, plain(&[])),
        };
        (reader.raw, reader.state.held) = (raw, Held { holds, escaped });
        Ok(())
    }

    #[inline(always)]
    fn skip(&mut self) -> Result<(), ErrorKind> {
        self.0.aside(|json| json.value().map(drop))
    }
}

/// Reads a time, which early clients quote. After an error the tokenizer stands at it.
pub(crate) fn millionths<G: Grammar>(json: &mut Tokenizer<'_>) -> Result<i64, ErrorKind> {
    let start = json.peek().map(|_| *json)?;
    let time = match json.value()? {
        Token::Number(text) => decimal::millionths(text).ok(),
        Token::String(text) if !G::SENML => decimal::millionths(text.raw).ok(),
        _ => None,
    };
    time.map(|(time, _)| time).ok_or_else(|| {
        *json = start;
        ErrorKind::InvalidTime
    })
}

/// Reads the value that a [`JsonPack`] left in a reader.
pub(crate) struct JsonValues;

impl ReadValues for JsonValues {
    fn stated_type(reader: &Reader<'_>) -> Option<Type> {
        match reader.state.held.holds {
            Holds::Number => Some(Type::Integer),
            Holds::True | Holds::False => Some(Type::Boolean),
            Holds::Text | Holds::TextOrData => Some(Type::String),
            Holds::Data => Some(Type::Opaque),
            Holds::Link => Some(Type::ObjectLink),
            Holds::Mismatch => None,
        }
    }

    #[inline(always)]
    fn plain<'de>(reader: &Reader<'de>, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match (ty, reader.state.held.holds) {
            (Type::Boolean, flag @ (Holds::True | Holds::False)) => {
                Ok(Value::Boolean(flag == Holds::True))
            }
            (Type::String | Type::CoreLink, Holds::Text | Holds::TextOrData) => {
                string(reader).text().map(Value::String)
            }
            (Type::Integer | Type::Unsigned | Type::Time, Holds::Number) => {
                match FOR_SPEED.then(|| decimal::digits(reader.raw)) {
                    Some(Ok(magnitude)) => Value::whole(ty, false, magnitude),
                    _ => Number::parse(reader.raw)?.whole(ty),
                }
            }
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn float(reader: &Reader<'_>) -> Result<f64, ErrorKind> {
        match reader.state.held.holds {
            Holds::Number => float::parse(reader.raw),
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn opaque<'de>(reader: &Reader<'de>) -> Result<Bytes<'de>, ErrorKind> {
        match reader.state.held.holds {
            Holds::Data | Holds::TextOrData => string(reader).base64(),
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn link(reader: &Reader<'_>) -> Result<ObjectLink, ErrorKind> {
        match reader.state.held.holds {
            Holds::Link | Holds::Text | Holds::TextOrData => {
                ObjectLink::parse(string(reader).bytes())
            }
            _ => Err(ErrorKind::WrongType),
        }
    }
}

#[inline(always)]
fn string<'de>(reader: &Reader<'de>) -> JsonString<'de> {
    JsonString {
        raw: reader.raw,
        escaped: reader.state.held.escaped,
    }
}
