//! Choosing a format at run time.

use core::fmt;
use core::str::FromStr;

use super::{Paths, Samples};
use crate::codec::{self, ReadTable, decode, encode};
use crate::format::{Abilities, ReadFormat, with_formats};
use crate::{
    Decode, DecodeField, DecodeValue, Encode, Error, ErrorKind, IdMap, Lwm2mObject, Mode,
    ObjectSet, Path, set,
};

/// What the list of formats says of one.
struct Description {
    numbers: [u16; 2],
    name: &'static str,
    media_type: &'static str,
    abilities: Abilities,
}

macro_rules! content_formats {
    ($($(#[$doc:meta])* $module:ident, $variant:ident = $index:literal, $constant:ident,
        [$number:literal, $early:literal], $name:literal, $media_type:literal, $functions:tt
        $(if $feature:literal)?;)*) => {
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
            $(#[doc = concat!("`", $name, "`, ", $number, ".")] $variant = $index,)*
            /// Link format, 40. It carries no values: the methods give [`ErrorKind::OnlyLinks`].
            LinkFormat = 8,
        }

        impl ContentFormat {
            /// Every format, compiled in or not.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)* Self::LinkFormat];

            #[inline]
            const fn describe(self) -> Description {
                match self {
                    $(Self::$variant => Description {
                        numbers: [$number, $early],
                        name: $name,
                        media_type: $media_type,
                        abilities: crate::format::$module::Format::ABILITIES,
                    },)*
                    Self::LinkFormat => Description {
                        numbers: [40, 40],
                        name: "link-format",
                        media_type: "application/link-format",
                        abilities: Abilities { is_text: true, ..Abilities::NONE },
                    },
                }
            }
        }

        /// Evaluates `$body` with `$F` as the format's type, or gives the error for one that is compiled out.
        macro_rules! with_format {
            ($format:expr, $F:ident => $body:expr) => {
                match $format {
                    $($(#[cfg(feature = $feature)])? ContentFormat::$variant => {
                        type $F = crate::format::$module::Format;
                        $body
                    })*
                    ContentFormat::LinkFormat => Err(Error::new(ErrorKind::OnlyLinks, Path::ROOT)),
                    #[allow(unreachable_patterns)]
                    _ => Err(Error::new(ErrorKind::FormatDisabled, Path::ROOT)),
                }
            };
        }
        pub(crate) use with_format;
    };
}
with_formats!(content_formats);

impl ContentFormat {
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
        self.describe().numbers
    }

    /// Its short name, which is also that of its cargo feature if it has one.
    pub const fn name(self) -> &'static str {
        self.describe().name
    }

    /// Its media type.
    pub const fn media_type(self) -> &'static str {
        self.describe().media_type
    }

    pub(crate) const fn abilities(self) -> Abilities {
        self.describe().abilities
    }

    /// Whether its payloads are anything but UTF-8 text.
    pub const fn is_binary(self) -> bool {
        !self.abilities().is_text
    }

    /// Whether it can show a multiple resource or an instance that holds nothing. Only TLV can.
    pub const fn shows_empty(self) -> bool {
        self.abilities().shows_empty
    }

    /// Whether its values can have times.
    pub const fn carries_times(self) -> bool {
        self.abilities().carries_times
    }

    /// Whether it names full paths, and so can hold linked instances or several objects.
    pub const fn names_paths(self) -> bool {
        self.abilities().names_paths
    }

    /// Encodes into `buffer`, and returns the part that was used.
    ///
    /// # Errors
    /// If the buffer is too small, the target is absent, or the format cannot carry a value.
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
    /// If the target is absent, or the format cannot carry a value.
    #[cfg(feature = "alloc")]
    pub fn to_vec(self, value: &impl Encode) -> Result<alloc::vec::Vec<u8>, Error> {
        with_format!(self, F => encode::to_vec::<F, _>(value))
    }

    /// The exact length that [`to_slice`](Self::to_slice) would write.
    ///
    /// # Errors
    /// If the target is absent, or the format cannot carry a value.
    pub fn encoded_len(self, value: &impl Encode) -> Result<usize, Error> {
        with_format!(self, F => encode::encode::<F, _>(value, &mut []))
    }

    /// Decodes the one instance that the payload holds, whatever its ID.
    ///
    /// # Errors
    /// If the payload is malformed, lacks a mandatory resource, or does not fit `T`.
    pub fn from_slice<'de, T: Decode<'de>>(self, payload: &'de [u8]) -> Result<T, Error> {
        with_format!(self, F => decode::instance::<F, T>(None, payload))
    }

    /// Decodes the instance with the given ID.
    ///
    /// # Errors
    /// If the payload is malformed, lacks a mandatory resource, does not fit `T`, or is for another
    /// instance.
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
    /// If the payload is malformed, lacks a mandatory resource, or does not fit the struct, or if
    /// the map is too small.
    pub fn object_from_slice<'de, M: IdMap<Item: Decode<'de>>>(
        self,
        payload: &'de [u8],
    ) -> Result<M, Error> {
        with_format!(self, F => decode::object::<F, M>(payload))
    }

    /// Decodes the resource or resource instance of object `T` at `path`.
    ///
    /// # Errors
    /// If the payload is malformed, is for another path, or does not fit `V`.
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
    /// If the payload is malformed, or breaks a rule of `mode`. The instance is then unchanged.
    pub fn write<T: Lwm2mObject>(
        self,
        instance: &mut T,
        path: Path,
        payload: &[u8],
        mode: Mode,
    ) -> Result<(), Error> {
        with_format!(self, F => codec::write::<F, T>(instance, path, payload, mode))
    }

    /// Decodes the answer to a request for `path`, with any linked instances, into a new set.
    ///
    /// # Errors
    /// If the payload is malformed, lacks a mandatory resource, or does not fit a struct, or if the
    /// set has no room for an instance.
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
    /// If the payload is malformed or breaks a rule of `mode`, or if an instance is absent. The
    /// whole set is then unchanged.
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
        if !self.abilities().lists_paths {
            return Err(Error::new(ErrorKind::NoPathLists, Path::ROOT));
        }
        with_format!(self, F => Paths::new(const { &ReadTable::of::<F>(0) }, payload))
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
