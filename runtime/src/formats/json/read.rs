//! The LwM2M JSON reader.

use crate::decode::payload::Payload;
use crate::decode::{RawValue, Receiver, Record};
use crate::formats::FloatCodec;
use crate::syntax::decimal::{self, Number};
use crate::syntax::json::{ARRAY, Key, OBJECT, Token, Tokenizer};
use crate::syntax::name::Name;
use crate::{Error, ErrorKind, ObjectLink, Path, Type, Value};

const BASE_NAME: Key = Key::new("bn");
const ENTRIES: Key = Key::new("e");
const NAME: Key = Key::new("n");
const NUMBER: Key = Key::new("v");
const BOOLEAN: Key = Key::new("bv");
const LINK: Key = Key::new("ov");
const STRING: Key = Key::new("sv");

#[cfg_attr(for_speed, inline(always))]
pub(super) fn read<'de, R: Receiver<'de> + ?Sized>(
    payload: &Payload<'de>,
    receiver: &mut R,
) -> Result<(), Error> {
    let mut reader = Reader {
        json: Tokenizer::new(payload.bytes),
        payload,
        path: payload.path,
        record_start: None,
    };
    reader.root(receiver).map_err(|kind| {
        Error::at(
            kind,
            reader.path,
            reader.record_start.unwrap_or(reader.json.offset()),
        )
    })
}

struct Reader<'a, 'de> {
    json: Tokenizer<'de>,
    payload: &'a Payload<'de>,
    /// The place of an error.
    path: Path,
    /// Set while a fault would be a whole record's, and not one byte's.
    record_start: Option<usize>,
}

impl<'de> Reader<'_, 'de> {
    #[cfg_attr(for_speed, inline(always))]
    fn root<R: Receiver<'de> + ?Sized>(&mut self, receiver: &mut R) -> Result<(), ErrorKind> {
        let (mut base, mut has_entries) = (None, false);
        let mut more = self.json.open(OBJECT)?;
        while more {
            match self.json.key()? {
                BASE_NAME if base.is_none() => base = Some(name(Name::EMPTY, &mut self.json)?),
                ENTRIES if !has_entries => {
                    has_entries = true;
                    let mut ahead = self.json;
                    let base = base.map_or_else(|| later_base_name(&mut ahead), Ok);
                    // Names read without their base may be wrong, so a broken tail is the fault to report.
                    let read = self.entries(base.unwrap_or(Name::EMPTY), receiver);
                    if let Err(kind) = base {
                        (self.json, self.path, self.record_start) =
                            (ahead, self.payload.path, None);
                        return Err(kind);
                    }
                    read?;
                }
                BASE_NAME | ENTRIES => return Err(ErrorKind::DuplicateKey),
                _ => _ = self.json.value()?,
            }
            more = self.json.more(OBJECT)?;
        }
        self.json.end()?;
        if has_entries {
            Ok(())
        } else {
            Err(ErrorKind::NoEntries)
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn entries<R: Receiver<'de> + ?Sized>(
        &mut self,
        base: Name,
        receiver: &mut R,
    ) -> Result<(), ErrorKind> {
        let mut more = self.json.open(ARRAY)?;
        while more {
            self.entry(base, receiver)?;
            more = self.json.more(ARRAY)?;
        }
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn entry<R: Receiver<'de> + ?Sized>(
        &mut self,
        base: Name,
        receiver: &mut R,
    ) -> Result<(), ErrorKind> {
        self.json.peek()?;
        let offset = self.json.offset();
        let (mut full_name, mut value, mut several) = (None, None, false);
        let mut more = self.json.open(OBJECT)?;
        while more {
            match self.json.key()? {
                NAME if full_name.is_none() => full_name = Some(name(base, &mut self.json)?),
                NAME => return Err(ErrorKind::DuplicateKey),
                key => {
                    let token = self.json.value()?;
                    if matches!(key, NUMBER | BOOLEAN | LINK | STRING) {
                        several |= value
                            .replace(Raw {
                                key,
                                token,
                                floats: self.payload.floats,
                            })
                            .is_some();
                    }
                }
            }
            more = self.json.more(OBJECT)?;
        }

        self.record_start = Some(offset);
        self.path = full_name.unwrap_or(base).below(self.payload.path)?;
        self.path.resource_id().ok_or(ErrorKind::InvalidPath)?;
        if several {
            return Err(ErrorKind::SeveralValues);
        }
        receiver.receive(Record {
            path: self.path,
            offset,
            value: Some(value.ok_or(ErrorKind::NoValue)?),
        })?;
        (self.path, self.record_start) = (self.payload.path, None);
        Ok(())
    }
}

#[cfg_attr(for_speed, inline(always))]
fn name(mut base: Name, json: &mut Tokenizer<'_>) -> Result<Name, ErrorKind> {
    json.string()?
        .bytes()
        .for_each_chunk(|chunk| base.push(chunk));
    Ok(base)
}

/// Looks past the entries, since keys come in any order.
fn later_base_name(json: &mut Tokenizer<'_>) -> Result<Name, ErrorKind> {
    json.value()?;
    while json.more(OBJECT)? {
        if json.key()? == BASE_NAME {
            return name(Name::EMPTY, json);
        }
        json.value()?;
    }
    Ok(Name::EMPTY)
}

#[derive(Clone, Copy)]
struct Raw<'de> {
    key: Key,
    token: Token<'de>,
    floats: &'static FloatCodec,
}

impl<'de> RawValue<'de> for Raw<'de> {
    #[inline(always)]
    fn parse(self, ty: Type) -> Result<Value<'de>, ErrorKind> {
        let number = match (ty, self.key, self.token) {
            (Type::Boolean, BOOLEAN, Token::Boolean(flag)) => return Ok(Value::Boolean(flag)),
            (Type::String | Type::CoreLink, STRING, Token::String(string)) => {
                return string.text().map(Value::String);
            }
            (Type::Opaque, STRING, Token::String(string)) => {
                return string.base64().map(Value::Opaque);
            }
            (Type::ObjectLink, LINK | STRING, Token::String(string)) => {
                return ObjectLink::parse(string.bytes()).map(Value::ObjectLink);
            }
            (_, NUMBER, Token::Number(text)) => text,
            // Early clients quote their numbers.
            (_, NUMBER, Token::String(string)) => {
                string.bytes().as_slice().ok_or(ErrorKind::InvalidNumber)?
            }
            _ => return Err(ErrorKind::WrongType),
        };
        match ty {
            Type::Float => (self.floats.read)(number).map(Value::Float),
            Type::Integer | Type::Unsigned | Type::Time => match decimal::digits(number) {
                Ok(magnitude) => Value::whole(ty, false, magnitude),
                Err(_) => whole(ty, number),
            },
            _ => Err(ErrorKind::WrongType),
        }
    }
}

/// A number with a sign, a point or an exponent, which must still be whole.
fn whole(ty: Type, text: &[u8]) -> Result<Value<'static>, ErrorKind> {
    let number = Number::parse(text)?;
    match number.scaled(0)? {
        (magnitude, true) => Value::whole(ty, number.negative, magnitude),
        (_, false) => Err(ErrorKind::InvalidNumber),
    }
}
