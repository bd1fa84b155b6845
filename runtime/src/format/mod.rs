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
            text, Text = 0, TEXT, [0, 1541], "text", "text/plain", [one_value];

            /// Opaque, Content-Format 42: the bytes of one Opaque value, as they are.
            opaque, Opaque = 1, OPAQUE, [42, 1544], "opaque", "application/octet-stream", [one_value];

            /// TLV, Content-Format 11542: an object or anything below it, in binary.
            ///
            /// An entry is a type byte, an ID, perhaps a length, and a value. The payload carries no
            /// data types, so it can only be read with the right version of the object.
            tlv, Tlv = 2, TLV, [11542, 1542], "tlv", "application/vnd.oma.lwm2m+tlv", [any_depth];

            /// LwM2M JSON, Content-Format 11543: an object or anything below it, as named entries.
            ///
            /// `{"bn":"/3/0/","e":[{"n":"9","v":100},{"n":"6/0","v":1}]}`
            json, Json = 3, JSON, [11543, 1543], "json", "application/vnd.oma.lwm2m+json",
            [any_depth, history] if "json";

            /// SenML JSON, Content-Format 110 (RFC 8428): any part of the object tree, as named records.
            ///
            /// `[{"bn":"/3/0/","n":"9","v":100},{"n":"6/0","v":1}]`
            senml_json, SenmlJson = 4, SENML_JSON, [110, 110], "senml-json", "application/senml+json",
            [any_depth, history, path_list] if "senml-json";

            /// SenML CBOR, Content-Format 112 (RFC 8428): the records of SenML JSON, with numbers as labels.
            ///
            /// `[{-2: "/3/0/", 0: "9", 2: 100}, {0: "6/0", 2: 1}]`
            senml_cbor, SenmlCbor = 5, SENML_CBOR, [112, 112], "senml-cbor", "application/senml+cbor",
            [any_depth, history, path_list] if "senml-cbor";

            /// CBOR, Content-Format 60: one value of any type, as one item.
            cbor, Cbor = 6, CBOR, [60, 60], "cbor", "application/cbor", [one_value] if "cbor";

            /// LwM2M CBOR, Content-Format 11544: any part of the object tree, as maps keyed by ID.
            ///
            /// `{[3, 0]: {6: {0: 1}, 9: 100}}`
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
