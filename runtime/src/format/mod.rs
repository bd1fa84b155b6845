//! One reader and one writer for each content format: bytes to records, and back.
//!
//! A format knows no object, no rule of a request and no other format.

mod cbor_values;
mod one_value;
mod read;
mod record;
mod write;

pub(crate) mod cbor;
pub(crate) mod json;
pub(crate) mod lwm2m_cbor;
pub(crate) mod opaque;
pub(crate) mod senml_cbor;
pub(crate) mod senml_json;
pub(crate) mod text;
pub(crate) mod tlv;

pub(crate) use read::{Abilities, Form, Input, ReadFormat, ReadValues, Record};
pub(crate) use write::{
    Naming, Source, Walk, WriteFormat, WriteTable, WriteTimed, Writer, Written, for_types,
};

/// The list of formats, which it passes to the macro `$then`.
///
/// Each row makes a public module with the functions named, a variant of `ContentFormat` and a
/// constant of the handler's `Format`. The numbers are the Content-Format and its early one.
macro_rules! with_formats {
    ($then:ident) => {
        $then! {
            /// Plain text, Content-Format 0: one value of any type.
            ///
            /// Floats have no exponent, a Boolean is `0` or `1`, and an Opaque is padded base64.
            ///
            /// The decoder also accepts an exponent in a Float. It reads base64 in either alphabet,
            /// padded or not, and `FFFF:FFFF` or `FFFFFFFF` as the null link.
            text, Text = 0, TEXT, [0, 1541], "text", "text/plain", [one_value];

            /// Opaque, Content-Format 42: the bytes of one Opaque value, as they are.
            opaque, Opaque = 1, OPAQUE, [42, 1544], "opaque", "application/octet-stream", [one_value];

            /// TLV, Content-Format 11542: an object or anything below it, in binary.
            ///
            /// An entry is a type byte, an ID, perhaps a length, and a value. The payload carries no
            /// data types, so it can only be read with the right version of the object.
            ///
            /// An entry holds at most 16,777,215 bytes. The encoder keeps the top bit of an
            /// Unsigned Integer clear where it can, since some servers read it as signed.
            ///
            /// The decoder also accepts:
            ///
            /// - entries in any order, and oversized ID and length fields;
            /// - integers of 3, 5, 6 or 7 bytes;
            /// - an instance's entry around a payload of any depth, or none around a lone instance;
            /// - bare resource instances, or ones that are marked as single resources.
            tlv, Tlv = 2, TLV, [11542, 1542], "tlv", "application/vnd.oma.lwm2m+tlv", [any_depth];

            /// LwM2M JSON, Content-Format 11543: an object or anything below it, as named entries.
            ///
            /// `{"bn":"/3/0/","e":[{"n":"9","v":100},{"n":"6/0","v":1}]}`
            ///
            /// The decoder also accepts keys in any order, unknown keys, any split of a path
            /// between `bn` and `n`, a missing `bn`, quoted numbers, `5.0` or `5e0` as an integer,
            /// and links in `sv`. It reads base64 in either alphabet, padded or not, and
            /// `FFFF:FFFF` or `FFFFFFFF` as the null link. A value that is passed over may nest 16
            /// levels deep.
            json, Json = 3, JSON, [11543, 1543], "json", "application/vnd.oma.lwm2m+json",
            [any_depth, history] if "json";

            /// SenML JSON, Content-Format 110 (RFC 8428): any part of the object tree, as named records.
            ///
            /// `[{"bn":"/3/0/","n":"9","v":100},{"n":"6/0","v":1}]`
            ///
            /// The decoder accepts base fields, including `bv`, on any record or on one of their
            /// own. It also accepts an empty payload, `bver` up to 10, and unknown labels unless
            /// they end in `_`. A base value may have 64 bytes. For an integer, `bv` and `v` must
            /// each be whole. A value that is passed over may nest 16 levels deep.
            ///
            /// An integer may be spelled `5.0` or `5e0`, but a number may not be quoted. Base64 may
            /// use either alphabet, padded or not, and the null link may be `FFFF:FFFF` or
            /// `FFFFFFFF`.
            senml_json, SenmlJson = 4, SENML_JSON, [110, 110], "senml-json", "application/senml+json",
            [any_depth, history, path_list] if "senml-json";

            /// SenML CBOR, Content-Format 112 (RFC 8428): the records of SenML JSON, with numbers as labels.
            ///
            /// `[{-2: "/3/0/", 0: "9", 2: 100}, {0: "6/0", 2: 1}]`
            ///
            /// The decoder accepts base fields, including `bv`, on any record or on one of their
            /// own. It also accepts an empty payload, `bver` up to 10, and unknown labels unless
            /// they end in `_`. A base value may have 64 bytes. For an integer, `bv` and `v` must
            /// each be whole. A value that is passed over may nest 16 levels deep.
            ///
            /// A record's time may have tag 1. Values and lengths may take every form that the
            /// `cbor` module lists.
            senml_cbor, SenmlCbor = 5, SENML_CBOR, [112, 112], "senml-cbor", "application/senml+cbor",
            [any_depth, history, path_list] if "senml-cbor";

            /// CBOR, Content-Format 60: one value of any type, as one item.
            ///
            /// The decoder also accepts heads that are longer than needed, tag 55799 on any item,
            /// strings of indefinite length and half floats. A Float may be an integer or a decimal
            /// fraction (tag 4), and a Time may be a bare integer or a date (tag 0).
            cbor, Cbor = 6, CBOR, [60, 60], "cbor", "application/cbor", [one_value] if "cbor";

            /// LwM2M CBOR, Content-Format 11544: any part of the object tree, as maps keyed by ID.
            ///
            /// `{[3, 0]: {6: {0: 1}, 9: 100}}`
            ///
            /// The decoder also accepts any split of a path between keys, keys in any order, maps
            /// and keys of indefinite length, and empty maps. Values may take every form that the
            /// `cbor` module lists. A value that is passed over may nest 16 levels deep.
            lwm2m_cbor, Lwm2mCbor = 7, LWM2M_CBOR, [11544, 11544], "lwm2m-cbor",
            "application/vnd.oma.lwm2m+cbor", [any_depth] if "lwm2m-cbor";
        }
    };
}
pub(crate) use with_formats;

macro_rules! any_reader {
    ($($(#[$doc:meta])* $module:ident, $variant:ident = $index:literal, $constant:ident, $numbers:expr,
        $name:literal, $media_type:literal, $functions:tt $(if $feature:literal)?;)*) => {
        /// Room for the reader of any one format.
        #[derive(Clone, Copy)]
        pub(crate) enum AnyReader {
            Unused,
            $($variant(<$module::Format as ReadFormat>::Reader),)*
        }

        $(impl Listed for $module::Format {
            #[inline]
            fn reader(any: &mut AnyReader) -> &mut Self::Reader {
                loop {
                    match any {
                        AnyReader::$variant(reader) => return reader,
                        _ => *any = AnyReader::$variant(Default::default()),
                    }
                }
            }
        })*
    };
}
with_formats!(any_reader);

/// A format of the list.
pub(crate) trait Listed: ReadFormat + WriteFormat {
    /// Its reader, which starts anew if `any` was not one.
    fn reader(any: &mut AnyReader) -> &mut Self::Reader;
}
