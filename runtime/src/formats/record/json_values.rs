//! Reading the records of the two JSON formats.

use core::marker::PhantomData;

use super::usual::Usual;
use super::{Label, Pack};
use crate::decode::Reader;
use crate::formats::{ReadValues, Wire};
use crate::syntax::cbor::Length;
use crate::syntax::decimal::{self, Number};
use crate::syntax::float;
use crate::syntax::json::{JsonString, Key, OBJECT, Token, Tokenizer};
use crate::{Bytes, ErrorKind, FOR_SPEED, ObjectLink, Type, Value};

/// How one JSON format differs from the other when it is read.
pub(crate) trait Grammar: Copy {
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

#[derive(Clone, Copy)]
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
    fn value(&mut self, label: Label) -> Result<Wire<'de>, ErrorKind> {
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
        Ok(Wire {
            held: Held { holds, escaped },
            ..Wire::new(raw)
        })
    }

    #[inline(always)]
    fn skip(&mut self) -> Result<(), ErrorKind> {
        self.0.aside(|json| json.value().map(drop))
    }
}

impl<'de, G: Grammar> Usual<'de> for JsonPack<'de, G> {
    #[inline(always)]
    fn open_name(&mut self) -> Option<&'de [u8]> {
        self.0.rest().strip_prefix(br#",{"n":""#)
    }

    #[inline(always)]
    fn close_name(&mut self, rest: &'de [u8]) -> Option<Label> {
        let (label, rest) = match rest {
            [b'"', b',', b'"', b'v', b'"', b':', rest @ ..] => (Label::Number, rest),
            [b'"', b',', b'"', rest @ ..] => {
                Key::split_short(rest).and_then(|(key, rest)| Some((G::label(key).ok()?, rest)))?
            }
            _ => return None,
        };
        self.0.resume_at(rest);
        matches!(
            label,
            Label::Number | Label::Text | Label::Boolean | Label::Data | Label::Link
        )
        .then_some(label)
    }

    #[inline(always)]
    fn close_record(&mut self, _: &mut Length) -> Option<()> {
        self.0.resume_at(self.0.rest().strip_prefix(b"}")?);
        Some(())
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

/// Reads the value that a [`JsonPack`] has found.
pub(crate) struct JsonValues;

impl ReadValues for JsonValues {
    fn stated_type(wire: &Wire<'_>) -> Option<Type> {
        match wire.held.holds {
            Holds::Number => Some(Type::Integer),
            Holds::True | Holds::False => Some(Type::Boolean),
            Holds::Text | Holds::TextOrData => Some(Type::String),
            Holds::Data => Some(Type::Opaque),
            Holds::Link => Some(Type::ObjectLink),
            Holds::Mismatch => None,
        }
    }

    #[inline(always)]
    fn plain<'de>(wire: &Wire<'de>, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match (ty, wire.held.holds) {
            (Type::Boolean, flag @ (Holds::True | Holds::False)) => {
                Ok(Value::Boolean(flag == Holds::True))
            }
            (Type::String | Type::CoreLink, Holds::Text | Holds::TextOrData) => {
                string(wire).text().map(Value::String)
            }
            (Type::Integer | Type::Unsigned | Type::Time, Holds::Number) => {
                match FOR_SPEED.then(|| decimal::digits(wire.raw)) {
                    Some(Ok(magnitude)) => Value::whole(ty, false, magnitude),
                    _ => Number::parse(wire.raw)?.whole(ty),
                }
            }
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn float(wire: &Wire<'_>) -> Result<f64, ErrorKind> {
        match wire.held.holds {
            Holds::Number => float::parse(wire.raw),
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn opaque<'de>(wire: &Wire<'de>) -> Result<Bytes<'de>, ErrorKind> {
        match wire.held.holds {
            Holds::Data | Holds::TextOrData => string(wire).base64(),
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn link(wire: &Wire<'_>) -> Result<ObjectLink, ErrorKind> {
        match wire.held.holds {
            Holds::Link | Holds::Text | Holds::TextOrData => {
                ObjectLink::parse(string(wire).bytes())
            }
            _ => Err(ErrorKind::WrongType),
        }
    }
}

#[inline(always)]
fn string<'de>(wire: &Wire<'de>) -> JsonString<'de> {
    JsonString {
        raw: wire.raw,
        escaped: wire.held.escaped,
    }
}
