//! The LwM2M JSON reader.

use super::Json;
use crate::decode::{Form, Reader};
use crate::formats::ReadFormat;
use crate::syntax::decimal::{self, Number};
use crate::syntax::float;
use crate::syntax::json::{ARRAY, JsonString, Key, OBJECT, Token, Tokenizer};
use crate::syntax::name::Name;
use crate::{Bytes, ErrorKind, ObjectLink, Type, Value};

const BASE_NAME: Key = Key::new("bn");
const ENTRIES: Key = Key::new("e");
const NAME: Key = Key::new("n");
const NUMBER: Key = Key::new("v");
const BOOLEAN: Key = Key::new("bv");
const LINK: Key = Key::new("ov");
const STRING: Key = Key::new("sv");

#[derive(Clone, Copy, Default)]
pub(crate) struct ReadState {
    base: Name,
    has_base: bool,
    has_entries: bool,
    /// What the current record's value is.
    holds: Holds,
    escaped: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Holds {
    #[default]
    Nothing,
    Several,
    /// Its key and its JSON type disagree.
    Mismatch,
    Number,
    True,
    False,
    String,
    Link,
}

impl ReadFormat for Json {
    const NAMES_PATHS: bool = true;

    #[cfg_attr(for_speed, inline(always))]
    fn advance(reader: &mut Reader<'_>) -> Result<bool, ErrorKind> {
        reader.path = reader.target;
        let mut json = Tokenizer::new(reader.bytes, reader.position);
        let name = next_entry(reader, &mut json);
        reader.position = json.offset();
        let Some(name) = name.inspect_err(|_| reader.offset = reader.position)? else {
            return Ok(false);
        };
        reader.path = name.below(reader.target)?;
        reader.form = Form::Value;
        match reader.state.json.holds {
            _ if reader.path.resource_id().is_none() => Err(ErrorKind::InvalidPath),
            Holds::Nothing => Err(ErrorKind::NoValue),
            Holds::Several => Err(ErrorKind::SeveralValues),
            _ => Ok(true),
        }
    }

    fn stated_type(reader: &Reader<'_>) -> Option<Type> {
        match reader.state.json.holds {
            Holds::Number => Some(Type::Integer),
            Holds::True | Holds::False => Some(Type::Boolean),
            Holds::String => Some(Type::String),
            Holds::Link => Some(Type::ObjectLink),
            _ => None,
        }
    }

    #[inline(always)]
    fn plain<'de>(reader: &Reader<'de>, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match (ty, reader.state.json.holds) {
            (Type::Boolean, flag @ (Holds::True | Holds::False)) => {
                Ok(Value::Boolean(flag == Holds::True))
            }
            (Type::String | Type::CoreLink, Holds::String) => {
                string(reader).text().map(Value::String)
            }
            (Type::Integer | Type::Unsigned | Type::Time, Holds::Number) => {
                let (negative, magnitude) =
                    match crate::FOR_SPEED.then(|| decimal::digits(reader.raw)) {
                        Some(Ok(magnitude)) => (false, magnitude),
                        _ => whole(reader.raw)?,
                    };
                Value::whole(ty, negative, magnitude)
            }
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn float(reader: &Reader<'_>) -> Result<f64, ErrorKind> {
        match reader.state.json.holds {
            Holds::Number => float::parse(reader.raw),
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn opaque<'de>(reader: &Reader<'de>) -> Result<Bytes<'de>, ErrorKind> {
        match reader.state.json.holds {
            Holds::String => string(reader).base64(),
            _ => Err(ErrorKind::WrongType),
        }
    }

    #[inline(always)]
    fn link(reader: &Reader<'_>) -> Result<ObjectLink, ErrorKind> {
        match reader.state.json.holds {
            Holds::Link | Holds::String => ObjectLink::parse(string(reader).bytes()),
            _ => Err(ErrorKind::WrongType),
        }
    }
}

#[inline(always)]
fn string<'de>(reader: &Reader<'de>) -> JsonString<'de> {
    JsonString {
        raw: reader.raw,
        escaped: reader.state.json.escaped,
    }
}

/// Reads the syntax of the next entry, and returns its name.
#[inline(always)]
fn next_entry<'de>(
    reader: &mut Reader<'de>,
    json: &mut Tokenizer<'de>,
) -> Result<Option<Name>, ErrorKind> {
    let state = &mut reader.state.json;
    let more = match reader.position {
        0 => cold(json, state, open_root)?,
        _ => json.more(ARRAY)?,
    };
    if !more {
        return cold(json, state, root_keys).map(|_| None);
    }
    json.peek()?;
    reader.offset = json.offset();
    state.holds = Holds::Nothing;
    let (mut name, mut has_name) = (state.base, false);
    let mut more = json.open(OBJECT)?;
    while more {
        match json.key()? {
            NAME if core::mem::replace(&mut has_name, true) => return Err(ErrorKind::DuplicateKey),
            NAME => push_name(&mut name, json)?,
            key @ (NUMBER | BOOLEAN | LINK | STRING) => {
                let holds;
                (
                    holds,
                    JsonString {
                        raw: reader.raw,
                        escaped: state.escaped,
                    },
                ) = classify(key, json.value()?);
                state.holds = if state.holds == Holds::Nothing {
                    holds
                } else {
                    Holds::Several
                };
            }
            _ => _ = json.value()?,
        }
        more = json.more(OBJECT)?;
    }
    Ok(Some(name))
}

/// Runs a rare step on copies, so that the common ones can keep their state in registers.
#[inline(always)]
fn cold(
    json: &mut Tokenizer<'_>,
    state: &mut ReadState,
    step: fn(&mut Tokenizer<'_>, &mut ReadState) -> Result<bool, ErrorKind>,
) -> Result<bool, ErrorKind> {
    if !crate::FOR_SPEED {
        return step(json, state);
    }
    let mut copies = (*json, *state);
    let result = step(&mut copies.0, &mut copies.1);
    (*json, *state) = copies;
    result
}

#[inline(always)]
fn classify(key: Key, token: Token<'_>) -> (Holds, JsonString<'_>) {
    let plain = |raw| JsonString {
        raw,
        escaped: false,
    };
    match (key, token) {
        (NUMBER, Token::Number(text)) => (Holds::Number, plain(text)),
        // Early clients quote their numbers.
        (NUMBER, Token::String(string)) => (Holds::Number, string),
        (STRING, Token::String(string)) => (Holds::String, string),
        (LINK, Token::String(string)) => (Holds::Link, string),
        (BOOLEAN, Token::Boolean(flag)) => {
            (if flag { Holds::True } else { Holds::False }, plain(&[]))
        }
        _ => (Holds::Mismatch, plain(&[])),
    }
}

/// Reads up to the first entry, and says whether there is one.
fn open_root(json: &mut Tokenizer<'_>, state: &mut ReadState) -> Result<bool, ErrorKind> {
    if !root_keys(json, state)? {
        return Err(ErrorKind::NoEntries);
    }
    if !state.has_base {
        // Keys come in any order, so the base name may still follow.
        let (entries, mut ahead) = (*json, *state);
        json.value()?;
        root_keys(json, &mut ahead)?;
        (*json, state.base) = (entries, ahead.base);
    }
    json.open(ARRAY)
}

/// Reads the root's keys up to the entries or to the end, and says whether it found the entries.
fn root_keys(json: &mut Tokenizer<'_>, state: &mut ReadState) -> Result<bool, ErrorKind> {
    let mut more = if state.has_entries {
        json.more(OBJECT)?
    } else {
        json.open(OBJECT)?
    };
    while more {
        match json.key()? {
            BASE_NAME if !core::mem::replace(&mut state.has_base, true) => {
                state.base = Name::default();
                push_name(&mut state.base, json)?;
            }
            ENTRIES if !core::mem::replace(&mut state.has_entries, true) => return Ok(true),
            BASE_NAME | ENTRIES => return Err(ErrorKind::DuplicateKey),
            _ => _ = json.value()?,
        }
        more = json.more(OBJECT)?;
    }
    json.end().map(|()| false)
}

#[cfg_attr(for_speed, inline(always))]
fn push_name(name: &mut Name, json: &mut Tokenizer<'_>) -> Result<(), ErrorKind> {
    json.string()?.bytes().for_each_chunk(
        #[inline(always)]
        |chunk| name.push(chunk),
    );
    Ok(())
}

/// The sign and magnitude of a number that may have a point or an exponent, but must be whole.
fn whole(text: &[u8]) -> Result<(bool, u64), ErrorKind> {
    let number = Number::parse(text)?;
    match number.scaled(0)? {
        (magnitude, true) => Ok((number.negative, magnitude)),
        (_, false) => Err(ErrorKind::InvalidNumber),
    }
}
