//! One module for each content format. A format knows no object.

#[macro_use]
mod api;

#[cfg(feature = "cbor")]
pub mod cbor;
mod cbor_values;
pub(crate) mod content_format;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "link-format")]
pub mod link_format;
#[cfg(feature = "lwm2m-cbor")]
pub mod lwm2m_cbor;
pub mod opaque;
pub(crate) mod record;
#[cfg(feature = "senml-cbor")]
pub mod senml_cbor;
#[cfg(feature = "senml-json")]
pub mod senml_json;
pub(crate) mod shared;
pub mod text;
pub mod tlv;
mod wire;

pub(crate) use wire::Wire;

use crate::decode::{Reader, Take};
use crate::encode::{Source, Writer};
use crate::syntax::cbor::Length;
use crate::syntax::float::Float;
use crate::{Bytes, ErrorKind, ObjectLink, Text, Time, Timestamp, Type, Value};

/// How a format is read. All its state is in the [`Reader`], which also holds the place of an error.
pub(crate) trait ReadFormat {
    type Values: ReadValues;

    /// Whether it can say that a multiple resource has no instances.
    const SHOWS_EMPTY: bool = false;
    /// Whether it names full paths, and so can hold more than the request asked for.
    const NAMES_PATHS: bool = false;
    /// Whether a value can have a time, and so a path can repeat.
    const CARRIES_TIMES: bool = false;
    /// Whether its whole payload is the value at the request path.
    const ONE_VALUE: bool = false;

    /// Moves to the next record, if there is one. A format of one value is called once, with the
    /// whole payload as the record's bytes.
    fn advance(reader: &mut Reader<'_>) -> Result<bool, ErrorKind>;

    /// A shortcut for builds that favour speed: gives `take` the current instance's next resources,
    /// for as long as they are written the way that nearly all are. It reports no fault, but stops
    /// ahead of whatever it or `take` has a doubt about, and leaves that to `advance`.
    ///
    /// It returns true only if the payload is known to have ended.
    #[inline(always)]
    fn read_usual<'de>(_: &mut Reader<'de>, _: &mut impl Take<'de>) -> bool {
        false
    }
}

/// How a value is read.
///
/// Each method is linked only for the types that a program has. A format leaves out those for types
/// that it cannot carry.
pub(crate) trait ReadValues {
    /// The type that the payload gives the value. Any number is an Integer.
    fn stated_type(_: &Wire<'_>) -> Option<Type> {
        None
    }

    /// The value, for a type that has no method of its own here.
    fn plain<'de>(_: &Wire<'de>, _: Type) -> Result<Value<'de>, ErrorKind> {
        Err(ErrorKind::WrongType)
    }

    fn float(_: &Wire<'_>) -> Result<f64, ErrorKind> {
        Err(ErrorKind::WrongType)
    }

    fn opaque<'de>(_: &Wire<'de>) -> Result<Bytes<'de>, ErrorKind> {
        Err(ErrorKind::WrongType)
    }

    fn link(_: &Wire<'_>) -> Result<ObjectLink, ErrorKind> {
        Err(ErrorKind::WrongType)
    }
}

/// How a format is written. All its state is in the [`Writer`], whose path says what is being written.
pub(crate) trait WriteFormat: Sized {
    /// A whole payload.
    #[inline(always)]
    fn write_payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written {
        source.walk::<Self>(writer)
    }

    /// An object, an instance or a multiple resource.
    #[inline(always)]
    fn write_container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        contents.walk::<Self>(writer)
    }

    /// A value with its time. It writes the value through the writer's table.
    fn write_timed(_: &mut Writer<'_>, _: Timestamp, _: &Value<'_>) -> Written {
        Err(ErrorKind::NoTimes)
    }

    fn write_integer(_: &mut Writer<'_>, _: i64) -> Written {
        Err(ErrorKind::WrongType)
    }

    fn write_unsigned(_: &mut Writer<'_>, _: u64) -> Written {
        Err(ErrorKind::WrongType)
    }

    fn write_boolean(_: &mut Writer<'_>, _: bool) -> Written {
        Err(ErrorKind::WrongType)
    }

    fn write_text(_: &mut Writer<'_>, _: &Text<'_>) -> Written {
        Err(ErrorKind::WrongType)
    }

    fn write_float(_: &mut Writer<'_>, _: Float) -> Written {
        Err(ErrorKind::WrongType)
    }

    fn write_opaque(_: &mut Writer<'_>, _: &Bytes<'_>) -> Written {
        Err(ErrorKind::WrongType)
    }

    fn write_link(_: &mut Writer<'_>, _: ObjectLink) -> Written {
        Err(ErrorKind::WrongType)
    }

    #[inline(always)]
    fn write_time(writer: &mut Writer<'_>, time: Time) -> Written {
        Self::write_integer(writer, time.unix())
    }
}

/// The outcome of writing. The place of an error is the writer's path.
pub(crate) type Written = Result<(), ErrorKind>;

/// What a source needs of a format: the format itself, or [`shared::Shared`].
pub trait Sink {
    fn payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written;
    fn container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written;
    fn value(writer: &mut Writer<'_>, value: &Value<'_>) -> Written;
    fn timed(writer: &mut Writer<'_>, time: Timestamp, value: &Value<'_>) -> Written;
}

impl<F: WriteFormat> Sink for F {
    #[inline(always)]
    fn payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written {
        F::write_payload(writer, source)
    }

    #[inline(always)]
    fn container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        F::write_container(writer, contents)
    }

    #[inline(always)]
    fn value(writer: &mut Writer<'_>, value: &Value<'_>) -> Written {
        shared::write_groups::<F, { shared::ALL }>(writer, value)
    }

    #[inline(always)]
    fn timed(writer: &mut Writer<'_>, time: Timestamp, value: &Value<'_>) -> Written {
        F::write_timed(writer, time, value)
    }
}

/// What each format remembers between records. It starts as zeros, which one call can write.
#[derive(Clone, Copy)]
#[repr(C)] // As for `Reader`.
pub(crate) struct ReadState {
    tlv: tlv::ReadState,
    record: record::ReadState,
    #[cfg(feature = "json")]
    root: json::Root,
    /// The records that SenML CBOR has left.
    records: Length,
    #[cfg(feature = "lwm2m-cbor")]
    maps: lwm2m_cbor::ReadState,
}

impl ReadState {
    pub(crate) const START: Self = Self {
        tlv: tlv::ReadState::START,
        record: record::ReadState::START,
        #[cfg(feature = "json")]
        root: json::Root::START,
        records: Length::NONE,
        #[cfg(feature = "lwm2m-cbor")]
        maps: lwm2m_cbor::ReadState::START,
    };
}

/// What the formats remember between values.
#[derive(Clone, Copy, Default)]
pub(crate) struct WriteState {
    /// Whether what goes ahead of the first value has been written.
    opened: bool,
    has_records: bool,
    /// How many IDs lead to the innermost map of LwM2M CBOR.
    depth: u8,
    base_time: i64,
    /// Where the first record of SenML CBOR starts.
    first_record: usize,
}
