//! Choosing a format at run time.

use core::fmt;
use core::str::FromStr;

use crate::{
    Decode, DecodeField, DecodeValue, Encode, Error, ErrorKind, IdMap, Lwm2mObject, Mode,
    ObjectSet, Path, Paths, Samples, decode, encode, set,
};

/// A content format, chosen at run time.
///
/// Its methods are the functions of that format's module. They link every format that is compiled
/// in, and give [`ErrorKind::FormatDisabled`] for one that is not.
///
/// ```
/// use lwm2m_runtime::ContentFormat;
///
/// assert_eq!("application/vnd.oma.lwm2m+tlv".parse(), Ok(ContentFormat::Tlv));
/// assert_eq!(ContentFormat::from_number(1542), Some(ContentFormat::Tlv));
/// assert_eq!(ContentFormat::Tlv.number(), 11542);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ContentFormat {
    /// Plain text, 0.
    Text,
    /// Opaque, 42.
    Opaque,
    /// TLV, 11542.
    Tlv,
    /// LwM2M JSON, 11543.
    Json,
    /// SenML JSON, 110.
    SenmlJson,
    /// SenML CBOR, 112.
    SenmlCbor,
    /// CBOR, 60.
    Cbor,
    /// LwM2M CBOR, 11544.
    Lwm2mCbor,
    /// Link format, 40. It carries no values: the methods give [`ErrorKind::OnlyLinks`].
    LinkFormat,
}

/// Evaluates `$body` with `$F` as the format's type, or gives the error for one that is compiled out.
macro_rules! with_format {
    ($format:expr, $F:ident => $body:expr) => {
        with_format!(@arms $format, $F, $body,
            Text: text::PlainText,
            Opaque: opaque::Opaque,
            Tlv: tlv::Tlv,
            Json: json::Json if "json",
            SenmlJson: senml_json::SenmlJson if "senml-json",
            SenmlCbor: senml_cbor::SenmlCbor if "senml-cbor",
            Cbor: cbor::Cbor if "cbor",
            Lwm2mCbor: lwm2m_cbor::Lwm2mCbor if "lwm2m-cbor"
        )
    };
    (@arms $format:expr, $F:ident, $body:expr, $($variant:ident: $module:ident::$ty:ident $(if $feature:literal)?),*) => {
        match $format {
            $($(#[cfg(feature = $feature)])? $crate::ContentFormat::$variant => {
                type $F = $crate::formats::$module::$ty;
                $body
            })*
            $crate::ContentFormat::LinkFormat => Err($crate::Error::new($crate::ErrorKind::OnlyLinks, $crate::Path::ROOT)),
            #[allow(unreachable_patterns)]
            _ => Err($crate::Error::new($crate::ErrorKind::FormatDisabled, $crate::Path::ROOT)),
        }
    };
}
pub(crate) use with_format;

impl ContentFormat {
    /// Every format, compiled in or not.
    pub const ALL: &'static [Self] = &[
        Self::Text,
        Self::Opaque,
        Self::Tlv,
        Self::Json,
        Self::SenmlJson,
        Self::SenmlCbor,
        Self::Cbor,
        Self::Lwm2mCbor,
        Self::LinkFormat,
    ];

    /// The format with this Content-Format number. It knows the early numbers 1541 to 1544 too.
    pub const fn from_number(number: u16) -> Option<Self> {
        let mut rest = Self::ALL;
        while let [format, others @ ..] = rest {
            if format.numbers()[0] == number || format.numbers()[1] == number {
                return Some(*format);
            }
            rest = others;
        }
        None
    }

    /// Its Content-Format number.
    pub const fn number(self) -> u16 {
        self.numbers()[0]
    }

    /// Its number, and its early one or the same again.
    pub(crate) const fn numbers(self) -> [u16; 2] {
        match self {
            Self::Text => [0, 1541],
            Self::Opaque => [42, 1544],
            Self::Tlv => [11542, 1542],
            Self::Json => [11543, 1543],
            Self::SenmlJson => [110; 2],
            Self::SenmlCbor => [112; 2],
            Self::Cbor => [60; 2],
            Self::Lwm2mCbor => [11544; 2],
            Self::LinkFormat => [40; 2],
        }
    }

    /// Its short name, which is also that of its cargo feature if it has one.
    pub const fn name(self) -> &'static str {
        self.names().0
    }

    /// Its media type.
    pub const fn media_type(self) -> &'static str {
        self.names().1
    }

    const fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Text => ("text", "text/plain"),
            Self::Opaque => ("opaque", "application/octet-stream"),
            Self::Tlv => ("tlv", "application/vnd.oma.lwm2m+tlv"),
            Self::Json => ("json", "application/vnd.oma.lwm2m+json"),
            Self::SenmlJson => ("senml-json", "application/senml+json"),
            Self::SenmlCbor => ("senml-cbor", "application/senml+cbor"),
            Self::Cbor => ("cbor", "application/cbor"),
            Self::Lwm2mCbor => ("lwm2m-cbor", "application/vnd.oma.lwm2m+cbor"),
            Self::LinkFormat => ("link-format", "application/link-format"),
        }
    }

    /// Whether its payloads are anything but UTF-8 text.
    pub const fn is_binary(self) -> bool {
        !matches!(
            self,
            Self::Text | Self::Json | Self::SenmlJson | Self::LinkFormat
        )
    }

    /// Whether it can show a multiple resource or an instance that holds nothing. Only TLV can.
    pub const fn shows_empty(self) -> bool {
        matches!(self, Self::Tlv)
    }

    /// Whether its values can have times.
    pub const fn carries_times(self) -> bool {
        matches!(self, Self::Json | Self::SenmlJson | Self::SenmlCbor)
    }

    /// Whether it names full paths, and so can hold linked instances or several objects.
    pub const fn names_paths(self) -> bool {
        self.carries_times() || matches!(self, Self::Lwm2mCbor)
    }

    /// Encodes into `buffer`, and returns the part that was used.
    ///
    /// # Errors
    /// As for [`tlv::to_slice`](crate::tlv::to_slice).
    pub fn to_slice<'b>(
        self,
        value: &impl Encode,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        with_format!(self, F => encode::to_slice::<F, _>(value, buffer))
    }

    /// Encodes into a new vector.
    ///
    /// # Errors
    /// As for [`tlv::to_vec`](crate::tlv::to_vec).
    #[cfg(feature = "alloc")]
    pub fn to_vec(self, value: &impl Encode) -> Result<alloc::vec::Vec<u8>, Error> {
        with_format!(self, F => encode::to_vec::<F, _>(value))
    }

    /// The exact length that [`to_slice`](Self::to_slice) would write.
    ///
    /// # Errors
    /// As for [`tlv::encoded_len`](crate::tlv::encoded_len).
    pub fn encoded_len(self, value: &impl Encode) -> Result<usize, Error> {
        with_format!(self, F => encode::encode::<F, _>(value, &mut []))
    }

    /// Decodes the one instance that the payload holds, whatever its ID.
    ///
    /// # Errors
    /// As for [`tlv::from_slice`](crate::tlv::from_slice).
    pub fn from_slice<'de, T: Decode<'de>>(self, payload: &'de [u8]) -> Result<T, Error> {
        with_format!(self, F => decode::instance::<F, T>(None, payload))
    }

    /// Decodes the instance with the given ID.
    ///
    /// # Errors
    /// As for [`tlv::instance_from_slice`](crate::tlv::instance_from_slice).
    pub fn instance_from_slice<'de, T: Decode<'de>>(
        self,
        id: u16,
        payload: &'de [u8],
    ) -> Result<T, Error> {
        with_format!(self, F => decode::instance::<F, T>(Some(id), payload))
    }

    /// Decodes a whole object, into a map from instance ID to struct.
    ///
    /// # Errors
    /// As for [`tlv::object_from_slice`](crate::tlv::object_from_slice).
    pub fn object_from_slice<'de, M: IdMap<Item: Decode<'de>>>(
        self,
        payload: &'de [u8],
    ) -> Result<M, Error> {
        with_format!(self, F => decode::object::<F, M>(payload))
    }

    /// Decodes the resource or resource instance of object `T` at `path`.
    ///
    /// # Errors
    /// As for [`tlv::resource_from_slice`](crate::tlv::resource_from_slice).
    pub fn resource_from_slice<'de, T: Lwm2mObject, V: DecodeField<'de>>(
        self,
        path: Path,
        payload: &'de [u8],
    ) -> Result<V, Error> {
        with_format!(self, F => decode::resource::<F, T, V>(path, payload))
    }

    /// Writes a payload for `path` into an existing instance.
    ///
    /// # Errors
    /// As for [`tlv::write`](crate::tlv::write).
    pub fn write<T: Lwm2mObject>(
        self,
        instance: &mut T,
        path: Path,
        payload: &[u8],
        mode: Mode,
    ) -> Result<(), Error> {
        with_format!(self, F => decode::write::<F, T>(instance, path, payload, mode))
    }

    /// Decodes the answer to a request for `path`, with any linked instances, into a new set.
    ///
    /// # Errors
    /// As for [`tlv::set_from_slice`](crate::tlv::set_from_slice).
    pub fn set_from_slice<S: ObjectSet + Default>(
        self,
        path: Path,
        payload: &[u8],
    ) -> Result<S, Error> {
        with_format!(self, F => set::decode::<F, S>(path, payload))
    }

    /// Writes a payload for `path` into a set.
    ///
    /// # Errors
    /// As for [`tlv::write_set`](crate::tlv::write_set).
    pub fn write_set<S: ObjectSet>(
        self,
        set: &mut S,
        path: Path,
        payload: &[u8],
        mode: Mode,
    ) -> Result<(), Error> {
        with_format!(self, F => set::write::<F, S>(set, path, payload, mode.rules()))
    }

    /// The timed values of the resource or resource instance of object `T` at `path`.
    ///
    /// A format with no times gives its one value, at [`Timestamp::NOW`](crate::Timestamp::NOW).
    pub fn history_from_slice<'de, T: Lwm2mObject, V: DecodeValue<'de>>(
        self,
        path: Path,
        payload: &'de [u8],
    ) -> Samples<'de, V> {
        with_format!(self, F => Ok(Samples::new::<F, T>(path, payload)))
            .unwrap_or_else(Samples::failed)
    }

    /// Decodes the paths that a Read-Composite or an Observe-Composite asks for.
    ///
    /// # Errors
    /// If the format is not SenML, or the payload is malformed or holds a value.
    pub fn paths_from_slice(self, payload: &[u8]) -> Result<Paths<'_>, Error> {
        if !matches!(self, Self::SenmlJson | Self::SenmlCbor) {
            return Err(Error::new(ErrorKind::NoPathLists, Path::ROOT));
        }
        with_format!(self, F => Paths::new(const { &super::shared::ReadTable::of::<F>(0) }, payload))
    }
}

/// From a name, a number or a media type, in either case. A media type's parameters are ignored.
impl FromStr for ContentFormat {
    type Err = ErrorKind;

    fn from_str(text: &str) -> Result<Self, ErrorKind> {
        const EARLY: [(&str, ContentFormat); 2] = [
            ("application/vnd.oma.lwm2m+text", ContentFormat::Text),
            ("application/vnd.oma.lwm2m+opaque", ContentFormat::Opaque),
        ];
        let text = text.split(';').next().unwrap_or(text).trim();
        let names = Self::ALL
            .iter()
            .flat_map(|&format| [(format.name(), format), (format.media_type(), format)]);
        match text.parse() {
            Ok(number) => Self::from_number(number),
            Err(_) => names
                .chain(EARLY)
                .find_map(|(name, format)| name.eq_ignore_ascii_case(text).then_some(format)),
        }
        .ok_or(ErrorKind::UnknownFormat)
    }
}

/// Its short name.
impl fmt::Display for ContentFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
