//! What every format's reader takes and gives.

use crate::model::{TypeSet, float_bits, types};
use crate::syntax::{Kind, Token};
use crate::{Bytes, ErrorKind, ObjectLink, Path, Text, Timestamp, Type, Value};

/// A payload, and what its request says about it.
#[derive(Clone, Copy)]
pub(crate) struct Input<'de> {
    pub(crate) payload: &'de [u8],
    /// The request path.
    pub(crate) target: Path,
    /// Whether the records' times are of use. If not, a format need not work them out.
    pub(crate) wants_times: bool,
    /// Whether it is a list of paths, whose records need no value.
    pub(crate) is_path_list: bool,
    /// Whether the payload gives 65535 in place of the request path's instance ID.
    pub(crate) is_unnamed: bool,
    /// Whether SenML comes as SenML-ETCH (RFC 8790).
    pub(crate) is_etch: bool,
    /// The alternate path that names may start with, spelled `lwm2m/`, or nothing.
    pub(crate) root: &'de [u8],
}

impl<'de> Input<'de> {
    #[inline]
    pub(crate) const fn new(target: Path, payload: &'de [u8]) -> Self {
        Self {
            payload,
            target,
            wants_times: false,
            is_path_list: false,
            is_unnamed: false,
            is_etch: false,
            root: &[],
        }
    }

    #[inline]
    pub(crate) const fn with_times(self) -> Self {
        Self {
            wants_times: true,
            ..self
        }
    }
}

/// A path, a time and a value that is still in its wire form.
///
/// After an error, its path and offset are the place of the fault.
#[derive(Clone, Copy)]
pub(crate) struct Record<'de> {
    pub(crate) path: Path,
    /// Where it starts in the payload.
    pub(crate) offset: usize,
    pub(crate) form: Form,
    /// The type that its value's label stands for, in a format with labels.
    pub(crate) label: Type,
    pub(crate) time: Timestamp,
    pub(crate) value: Token<'de>,
    /// The payload from SenML's base value on, if one is in force.
    pub(crate) base_value: Option<&'de [u8]>,
    /// Where the last of SenML's units stands, or zero. It is this record's if that is after `offset`.
    pub(crate) unit_at: u32,
    /// Where the base unit in force stands, or zero.
    pub(crate) base_unit_at: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// It only names its path.
    Name,
    /// It opens an instance or a multiple resource.
    Container,
    Value,
    /// In a list of paths, it asks for a time or a unit, which no resource's value has.
    /// After an error, it says that reading cannot go on.
    Unmatched,
}

impl Record<'_> {
    /// Whether its value is JSON's or CBOR's null. Only ask it of those formats.
    pub(crate) fn is_null(&self) -> bool {
        let Token { kind, raw, .. } = self.value;
        self.form == Form::Value && kind == Kind::Other && matches!(raw, b"null" | [0xF6])
    }

    /// Its value, if that is a binary float which nothing changes: no base value, tag or other label.
    #[inline]
    pub(crate) fn plain_float(&self) -> Option<f64> {
        let Token {
            kind,
            number,
            is_time,
            ..
        } = self.value;
        let number = match kind {
            Kind::Double => f64::from_bits(number),
            Kind::Single => float_bits::widen(f32::from_bits(number as u32)),
            _ => return None,
        };
        (!is_time && self.label == Type::Integer && self.base_value.is_none()).then_some(number)
    }

    /// A copy of just what its value is read from.
    #[inline]
    pub(crate) fn value_alone(&self) -> Self {
        Self {
            label: self.label,
            value: self.value,
            base_value: self.base_value,
            ..Self::naming(Path::ROOT, 0)
        }
    }

    #[inline]
    pub(crate) const fn naming(path: Path, offset: usize) -> Self {
        Self {
            path,
            offset,
            form: Form::Name,
            label: Type::Integer,
            time: Timestamp::NOW,
            value: Token::bare(&[]),
            base_value: None,
            unit_at: 0,
            base_unit_at: 0,
        }
    }
}

/// What a format can express.
#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    /// It can say that a multiple resource has no instances.
    pub(crate) shows_empty: bool,
    /// It names full paths, and so can hold more than the request asked for.
    pub(crate) names_paths: bool,
    /// It may do so for a composite operation.
    pub(crate) is_composite: bool,
    /// A record needs no value, in a list of paths.
    pub(crate) lists_paths: bool,
    /// A value can have a time, and so a path can repeat.
    pub(crate) carries_times: bool,
    /// Its whole payload is the value at the request path.
    pub(crate) is_one_value: bool,
    /// Its payloads are UTF-8.
    pub(crate) is_text: bool,
}

impl Abilities {
    pub(crate) const NONE: Self = Self {
        shows_empty: false,
        names_paths: false,
        is_composite: false,
        lists_paths: false,
        carries_times: false,
        is_one_value: false,
        is_text: false,
    };
}

/// How a format is read.
pub(crate) trait ReadFormat {
    const ABILITIES: Abilities;

    /// What it remembers between records. The default stands at the payload's start.
    type Reader: Copy + Default;
    type Values: ReadValues;

    /// Reads the next record over the last, if there is one.
    fn next<'de>(
        reader: &mut Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind>;

    /// `next` with no call, for a caller that there is only one of.
    #[inline(always)]
    #[allow(dead_code)] // Only a build for speed calls it.
    fn next_inlined<'de>(
        reader: &mut Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        Self::next(reader, input, record)
    }

    /// Places the record whose name has just been refused, if that starts with a prefix, and gives
    /// the prefix. The whole name must fit the buffer.
    fn place_prefixed<'de, 'b>(
        _: &Self::Reader,
        _: &Input<'de>,
        _: &mut Record<'de>,
        _buffer: &'b mut [u8],
    ) -> Option<&'b str> {
        None
    }

    /// Passes over what the record just read contains, if the format can.
    #[inline]
    fn skip_contents(_: &mut Self::Reader, _: &Record<'_>) {}
}

/// How a record's value is read as a type.
///
/// Each method is linked only for the types that a program has. A format leaves out those for types
/// that it cannot carry.
pub(crate) trait ReadValues {
    /// The type that the payload gives the value. Any number in text is an Integer.
    fn stated_type(_: &Record<'_>) -> Option<Type> {
        None
    }

    /// The text that `payload` starts with, in a format with units.
    fn unit(_payload: &[u8]) -> Option<Text<'_>> {
        None
    }

    /// The value, for a type that has no method of its own here.
    fn plain<'de>(_: &Record<'de>, _: Type) -> Result<Value<'de>, ErrorKind> {
        Err(ErrorKind::WrongType)
    }

    fn float(_: &Record<'_>) -> Result<f64, ErrorKind> {
        Err(ErrorKind::WrongType)
    }

    fn opaque<'de>(_: &Record<'de>) -> Result<Bytes<'de>, ErrorKind> {
        Err(ErrorKind::WrongType)
    }

    fn link(_: &Record<'_>) -> Result<ObjectLink, ErrorKind> {
        Err(ErrorKind::WrongType)
    }

    /// The value, if its type is one of `TYPES`.
    #[inline(always)] // For a struct's field the type is a constant.
    fn value<'de, const TYPES: TypeSet>(
        record: &Record<'de>,
        ty: Type,
    ) -> Result<Value<'de>, ErrorKind> {
        match ty {
            Type::Float if TYPES & types::FLOAT != 0 => Self::float(record).map(Value::Float),
            Type::Opaque if TYPES & types::OPAQUE != 0 => Self::opaque(record).map(Value::Opaque),
            Type::ObjectLink if TYPES & types::LINK != 0 => {
                Self::link(record).map(Value::ObjectLink)
            }
            _ => Self::plain(record, ty),
        }
    }
}
