//! A value as the user gives it, and the same in its resource's type.

use std::collections::BTreeMap;
use std::fmt;

use base64::Engine;
use lwm2m_definitions::__private::names::variant_names;
use lwm2m_definitions::Resource;
use lwm2m_runtime::{Bytes, ErrorKind, ObjectLink, Text, Time, Type, Value};
use serde_json::Value as Json;

use crate::json::{BASE64, EXACT_BELOW};

/// A value to write: a number, a `bool`, text, bytes, a [`Time`], an [`ObjectLink`], a row's
/// [`Value`], or a `serde_json::Value`.
///
/// It takes the JSON that a row or a generated struct prints. An integer may also be its label, or its
/// variant in a generated enum. A Time is Unix seconds or an RFC 3339 date. Opaque is
/// base64 or an array of bytes, and a link is `"3:0"`.
///
/// A JSON string may also hold a number or a Boolean, as the fields of an HTML form do: `"900"`, `"1.5"`,
/// `"true"`, `"1"` or `"on"`. A Rust string may not, so wrap such a field in `serde_json::Value::String`.
///
/// Nothing is rounded, but an integer may stand for a Float, and JSON's `300.0` for an Integer.
///
/// For a multiple resource, give a JSON array, which counts from 0, or a JSON object or a `BTreeMap` by instance ID.
#[derive(Clone, Debug)]
pub struct Input(pub(super) Given);

#[derive(Clone, Debug)]
pub(super) enum Given {
    Whole(i128),
    Float(f64),
    Float32(f32),
    Boolean(bool),
    Text(String),
    Bytes(Vec<u8>),
    Time(Time),
    Link(ObjectLink),
    /// JSON does not tell 300.0 from 300.
    JsonFloat(f64),
    /// JSON has only text for bytes.
    JsonText(String),
    /// Each under its ID as it was written.
    Instances(Vec<(String, Given)>),
    Null,
}

macro_rules! inputs {
    ($($($ty:ty),+ => $convert:expr;)*) => {$($(
        impl From<$ty> for Input {
            fn from(value: $ty) -> Self {
                let convert: fn($ty) -> Given = $convert;
                Self(convert(value))
            }
        }
    )+)*};
}

inputs! {
    i8, i16, i32, i64, u8, u16, u32, u64 => |number| Given::Whole(number.into());
    isize, usize => |number| Given::Whole(number as i128);
    f64 => Given::Float;
    f32 => Given::Float32;
    bool => Given::Boolean;
    &str, &String => |text| Given::Text(text.into());
    String => Given::Text;
    &[u8], &Vec<u8> => |bytes| Given::Bytes(bytes.to_vec());
    Vec<u8> => Given::Bytes;
    Time => Given::Time;
    ObjectLink => Given::Link;
    Value<'_> => from_value;
    &Json => from_json;
    Json => |json| from_json(&json);
}

impl<const N: usize> From<&[u8; N]> for Input {
    fn from(bytes: &[u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl<T: Into<Self>> From<BTreeMap<u16, T>> for Input {
    fn from(instances: BTreeMap<u16, T>) -> Self {
        let instances = instances.into_iter();
        Self(Given::Instances(
            instances
                .map(|(id, value)| (id.to_string(), value.into().0))
                .collect(),
        ))
    }
}

fn from_value(value: Value<'_>) -> Given {
    match value {
        Value::Integer(number) => Given::Whole(number.into()),
        Value::Unsigned(number) => Given::Whole(number.into()),
        Value::Float(number) => Given::Float(number),
        Value::Float32(number) => Given::Float32(number),
        Value::Boolean(flag) => Given::Boolean(flag),
        Value::String(text) => Given::Text(text.to_string()),
        Value::Opaque(bytes) => Given::Bytes(bytes.to_vec()),
        Value::Time(time) => Given::Time(time),
        Value::ObjectLink(link) => Given::Link(link),
        _ => Given::Null,
    }
}

fn from_json(json: &Json) -> Given {
    match json {
        Json::Null => Given::Null,
        Json::Bool(flag) => Given::Boolean(*flag),
        Json::Number(number) => {
            let whole = number
                .as_i64()
                .map(i128::from)
                .or(number.as_u64().map(i128::from));
            whole
                .map(Given::Whole)
                .or(number.as_f64().map(Given::JsonFloat))
                .unwrap_or(Given::Null)
        }
        Json::String(text) => Given::JsonText(text.clone()),
        Json::Array(items) => Given::Instances(
            items
                .iter()
                .enumerate()
                .map(|(id, item)| (id.to_string(), from_json(item)))
                .collect(),
        ),
        Json::Object(items) => Given::Instances(
            items
                .iter()
                .map(|(id, item)| (id.clone(), from_json(item)))
                .collect(),
        ),
    }
}

impl Given {
    /// Reads the spellings that stand for a value of this resource, whose type is `ty`. The error
    /// has its cause as text too.
    pub(super) fn read_as(
        self,
        resource: &Resource,
        ty: Type,
    ) -> Result<Self, (ErrorKind, String)> {
        let refuse = |kind: ErrorKind| (kind, kind.to_string());
        Ok(match (self, ty) {
            (Self::JsonFloat(number), Type::Integer | Type::Unsigned | Type::Time)
                if number.fract() == 0.0 && number.abs() < EXACT_BELOW =>
            {
                Self::Whole(number as i128)
            }
            // JavaScript can hold a large integer only so.
            (Self::JsonText(text), Type::Integer | Type::Unsigned | Type::Time)
                if is_integer(&text) =>
            {
                Self::Whole(text.parse().map_err(|_| refuse(ErrorKind::Overflow))?)
            }
            (Self::JsonText(text) | Self::Text(text), Type::Integer | Type::Unsigned)
                if !resource.labels().is_empty() =>
            {
                Self::Whole(labelled(resource, &text)?)
            }
            // A generated enum's variant for the numbers that have no label.
            (Self::Instances(mut only), Type::Integer | Type::Unsigned) if matches!(&only[..], [(key, _)] if key == "Other") => {
                only.remove(0).1.read_as(resource, ty)?
            }
            (Self::JsonText(text) | Self::Text(text), Type::Time) => {
                let cause = "a time is Unix seconds, or like 2024-05-01T12:00:00Z with no fraction of a second";
                // RFC 3339, 5.6, allows a space for the T, and databases print one.
                Self::Time(
                    text.replacen(' ', "T", 1)
                        .parse()
                        .map_err(|_| (ErrorKind::WrongType, cause.into()))?,
                )
            }
            (Self::JsonText(text), Type::Float) if ["NaN", "inf", "-inf"].contains(&&*text) => {
                Self::Float(text.parse().map_err(|_| refuse(ErrorKind::WrongType))?)
            }
            // All that an HTML form sends is text, and a ticked box sends "on".
            (Self::JsonText(text), Type::Float) => match text.parse() {
                Ok(number) => from_json(&Json::Number(number)),
                Err(_) => Self::JsonText(text),
            },
            (Self::JsonText(text), Type::Boolean) => match &*text {
                "true" | "1" | "on" => Self::Boolean(true),
                "false" | "0" | "off" => Self::Boolean(false),
                _ => Self::JsonText(text),
            },
            (Self::JsonText(text), Type::Opaque) => Self::Bytes(
                BASE64
                    .decode(text)
                    .map_err(|_| refuse(ErrorKind::InvalidBase64))?,
            ),
            (Self::Instances(items), Type::Opaque) => Self::Bytes(bytes(&items)?),
            (Self::JsonText(text) | Self::Text(text), Type::ObjectLink) => {
                Self::Link(text.parse().map_err(|_| refuse(ErrorKind::InvalidLink))?)
            }
            (other, _) => other,
        })
    }

    /// Nothing is rounded or cut off to make it fit.
    pub(super) fn value(&self, ty: Type) -> Result<Value<'_>, ErrorKind> {
        let overflow = |_| ErrorKind::Overflow;
        Ok(match (self, ty) {
            (&Self::Whole(number), Type::Integer) => {
                Value::Integer(number.try_into().map_err(overflow)?)
            }
            (&Self::Whole(number), Type::Unsigned) => {
                Value::Unsigned(number.try_into().map_err(overflow)?)
            }
            (&Self::Whole(number), Type::Time) => {
                Value::Time(Time::from_unix(number.try_into().map_err(overflow)?))
            }
            (&Self::Whole(number), Type::Float) if number as f64 as i128 == number => {
                Value::Float(number as f64)
            }
            (Self::Whole(_), Type::Float) => return Err(ErrorKind::Overflow),
            (&(Self::Float(number) | Self::JsonFloat(number)), Type::Float) => Value::Float(number),
            (&Self::Float32(number), Type::Float) => Value::Float32(number),
            (&Self::Boolean(flag), Type::Boolean) => Value::Boolean(flag),
            (Self::Text(text) | Self::JsonText(text), Type::String | Type::CoreLink) => {
                Value::String(Text::new(text))
            }
            (Self::Bytes(bytes), Type::Opaque) => Value::Opaque(Bytes::new(bytes)),
            (&Self::Time(time), Type::Time) => Value::Time(time),
            (&Self::Link(link), Type::ObjectLink) => Value::ObjectLink(link),
            _ => return Err(ErrorKind::WrongType),
        })
    }
}

/// A name without its case, spaces, underscores and hyphens.
pub(super) fn plain(name: &str) -> String {
    name.to_lowercase().replace([' ', '_', '-'], "")
}

/// With no sign but a minus, and no leading zero, which might mean another base.
fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    matches!(digits.as_bytes(), [b'0'] | [b'1'..=b'9', ..])
        && digits.bytes().all(|it| it.is_ascii_digit())
}

/// The number that has this label, or this variant in a generated enum. An exact spelling prevails.
fn labelled(resource: &Resource, text: &str) -> Result<i128, (ErrorKind, String)> {
    let labels = resource.labels();
    let variants = variant_names(&labels);
    let matching = |is_meant: &dyn Fn(&str) -> bool| {
        let all = labels.iter().zip(&variants);
        let meant = all.filter(|(label, variant)| {
            [&label.name(), label.text(), variant]
                .into_iter()
                .any(is_meant)
        });
        Vec::from_iter(meant.map(|(label, _)| label.value()))
    };
    let mut found = matching(&|it| it == text);
    if found.is_empty() {
        found = matching(&|it| plain(it) == plain(text));
    }
    let problem = match found[..] {
        [number] => return Ok(number),
        [] => "none",
        _ => "more than one",
    };
    let cause = format!(
        "the text is {problem} of its labels: give a number, or one of {}",
        variants.join(", ")
    );
    Err((ErrorKind::WrongType, cause))
}

/// Serde writes a generated struct's bytes as an array of numbers.
fn bytes(items: &[(String, Given)]) -> Result<Vec<u8>, (ErrorKind, String)> {
    let byte = |(index, (id, item)): (usize, &(String, Given))| {
        match *item {
            Given::Whole(number) if id.parse() == Ok(index) => u8::try_from(number).ok(),
            _ => None,
        }
        .ok_or_else(|| {
            (
                ErrorKind::WrongType,
                format!("item {index} of the list is no byte from 0 to 255"),
            )
        })
    };
    items.iter().enumerate().map(byte).collect()
}

/// For an error. Text and bytes are not shown, since they may be a key.
impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(number) => write!(f, "the integer {number}"),
            Self::Float(number) | Self::JsonFloat(number) => write!(f, "the float {number:?}"),
            Self::Float32(number) => write!(f, "the float {number:?}"),
            Self::Boolean(flag) => write!(f, "the Boolean {flag}"),
            Self::Text(text) | Self::JsonText(text) => match text.len() {
                0 => f.write_str("empty text"),
                1 => f.write_str("text of 1 byte"),
                len => write!(f, "text of {len} bytes"),
            },
            Self::Bytes(bytes) if bytes.len() == 1 => f.write_str("1 byte"),
            Self::Bytes(bytes) => write!(f, "{} bytes", bytes.len()),
            Self::Time(time) => write!(f, "the time {time}"),
            Self::Link(link) => write!(f, "the link {link}"),
            Self::Instances(_) => f.write_str("a list"),
            Self::Null => f.write_str("null"),
        }
    }
}
