//! One value as another server spells it in JSON, read as its resource's type.

use base64::Engine;
use lwm2m_runtime::{Bytes, ErrorKind, Text, Time, Type, Value};
use serde_json::Value as Json;

use crate::json::{BASE64, EXACT_BELOW};

/// How text stands for bytes. Much text is valid in both ways, so it cannot be guessed.
#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Base64,
    Hex,
}

/// A value that owns what a [`Value`] borrows.
pub(super) enum Owned {
    Fixed(Value<'static>),
    Text(String),
    Bytes(Vec<u8>),
}

impl Owned {
    pub(super) fn read(json: &Json, ty: Type, encoding: Encoding) -> Result<Self, ErrorKind> {
        let overflow = |_| ErrorKind::Overflow;
        Ok(Self::Fixed(match (ty, json) {
            (_, Json::Null) => return Err(ErrorKind::NoValue),
            (Type::String | Type::CoreLink, Json::String(text)) => {
                return Ok(Self::Text(text.clone()));
            }
            (Type::Opaque, _) => return bytes(json, encoding).map(Self::Bytes),
            (Type::Integer, _) => Value::Integer(whole(json)?.try_into().map_err(overflow)?),
            (Type::Unsigned, _) => Value::Unsigned(whole(json)?.try_into().map_err(overflow)?),
            (Type::Time, Json::String(text)) if text.contains(':') => Value::Time(text.parse()?),
            (Type::Time, _) => {
                Value::Time(Time::from_unix(whole(json)?.try_into().map_err(overflow)?))
            }
            (Type::Float, _) => Value::Float(float(json)?),
            (Type::Boolean, _) => Value::Boolean(boolean(json)?),
            (Type::ObjectLink, Json::String(text)) => {
                Value::ObjectLink(text.parse().map_err(|_| ErrorKind::InvalidLink)?)
            }
            _ => return Err(ErrorKind::WrongType),
        }))
    }

    /// The value as JSON alone suggests.
    pub(super) fn guess(json: &Json) -> Option<Self> {
        let ty = match json {
            Json::Bool(_) => Type::Boolean,
            Json::Number(number) if number.is_i64() => Type::Integer,
            Json::Number(number) if number.is_u64() => Type::Unsigned,
            Json::Number(_) => Type::Float,
            _ => Type::String,
        };
        Self::read(json, ty, Encoding::Base64).ok()
    }

    pub(super) fn value(&self) -> Value<'_> {
        match self {
            Self::Fixed(value) => *value,
            Self::Text(text) => Value::String(Text::new(text)),
            Self::Bytes(bytes) => Value::Opaque(Bytes::new(bytes)),
        }
    }
}

fn whole(json: &Json) -> Result<i128, ErrorKind> {
    let digits = match json {
        Json::String(text) => text.clone(),
        Json::Number(number) => number.to_string(),
        _ => return Err(ErrorKind::WrongType),
    };
    // A fraction of zeros is cut off as text, since a float would also lose a small one.
    let cut = digits.split_once('.');
    let cut = cut.filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
    let number = cut.map_or(digits.as_str(), |(whole, _)| whole).parse();
    match float(json)?.abs() {
        size if size >= EXACT_BELOW && (json.is_f64() || number.is_err()) => {
            Err(ErrorKind::Overflow)
        }
        _ => number.map_err(|_| ErrorKind::InvalidNumber),
    }
}

fn float(json: &Json) -> Result<f64, ErrorKind> {
    let Json::String(text) = json else {
        return json.as_f64().ok_or(ErrorKind::WrongType);
    };
    let number: f64 = text.parse().map_err(|_| ErrorKind::InvalidNumber)?;
    match number.is_infinite() && text.contains(|it: char| it.is_ascii_digit()) {
        true => Err(ErrorKind::Overflow),
        false => Ok(number),
    }
}

fn boolean(json: &Json) -> Result<bool, ErrorKind> {
    match json.as_str().unwrap_or(&json.to_string()) {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(ErrorKind::InvalidBoolean),
    }
}

fn bytes(json: &Json, encoding: Encoding) -> Result<Vec<u8>, ErrorKind> {
    let byte = |item: &Json| u8::try_from(item.as_u64()?).ok();
    let pair = |digits: &[u8]| {
        let digit = |place: usize| char::from(*digits.get(place)?).to_digit(16);
        u8::try_from(digit(0)? << 4 | digit(1)?).ok()
    };
    match (json, encoding) {
        (Json::String(text), Encoding::Base64) => {
            BASE64.decode(text).map_err(|_| ErrorKind::InvalidBase64)
        }
        (Json::String(text), Encoding::Hex) => {
            Option::from_iter(text.as_bytes().chunks(2).map(pair)).ok_or(ErrorKind::InvalidValue)
        }
        (Json::Array(items), _) => {
            Option::from_iter(items.iter().map(byte)).ok_or(ErrorKind::InvalidValue)
        }
        _ => Err(ErrorKind::WrongType),
    }
}
