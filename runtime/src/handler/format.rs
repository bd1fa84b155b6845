//! The formats that a handler is given.

use core::fmt;
use core::marker::PhantomData;

use super::composite::{COMPOSITE, Composite};
use crate::formats::shared::{Groups, ReadTable, WriteTable};
use crate::formats::{self, ReadFormat, WriteFormat};
use crate::{ContentFormat, ObjectSet};

/// A format, with the code for just those types that the set `S` has.
pub struct Format<S>(&'static Codec, PhantomData<fn(S)>);

#[repr(C)] // As for `Exchange`.
pub(super) struct Codec {
    pub(super) format: ContentFormat,
    pub(super) numbers: [u16; 2],
    /// Present if it can carry several objects.
    pub(super) composite: Option<&'static Composite>,
    pub(super) read: ReadTable,
    pub(super) write: WriteTable,
}

impl Codec {
    const fn of<F: ReadFormat + WriteFormat>(format: ContentFormat, groups: Groups) -> Self {
        // LwM2M JSON names paths too, but only for linked instances.
        let is_composite = format.names_paths() && !matches!(format, ContentFormat::Json);
        Self {
            format,
            numbers: format.numbers(),
            composite: if is_composite { Some(COMPOSITE) } else { None },
            read: ReadTable::of::<F>(groups),
            write: WriteTable::of::<F>(groups),
        }
    }
}

macro_rules! formats {
    ($($name:ident: $variant:ident, $module:ident::$ty:ident, $doc:literal $(, $feature:literal)?;)*) => {
        impl<S: ObjectSet> Format<S> {$(
            #[doc = $doc]
            $(#[cfg(feature = $feature)])?
            pub const $name: Self = Self(
                &Codec::of::<formats::$module::$ty>(ContentFormat::$variant, S::INFO.groups),
                PhantomData,
            );
        )*}

        /// A handler's formats in order, with room for each once.
        pub(super) type Codecs = [Option<&'static Codec>; [$($doc),*].len()];
    };
}

formats! {
    TEXT: Text, text::PlainText, "Plain text, 0.";
    OPAQUE: Opaque, opaque::Opaque, "Opaque, 42.";
    TLV: Tlv, tlv::Tlv, "TLV, 11542.";
    JSON: Json, json::Json, "LwM2M JSON, 11543.", "json";
    SENML_JSON: SenmlJson, senml_json::SenmlJson, "SenML JSON, 110.", "senml-json";
    SENML_CBOR: SenmlCbor, senml_cbor::SenmlCbor, "SenML CBOR, 112.", "senml-cbor";
    CBOR: Cbor, cbor::Cbor, "CBOR, 60.", "cbor";
    LWM2M_CBOR: Lwm2mCbor, lwm2m_cbor::Lwm2mCbor, "LwM2M CBOR, 11544.", "lwm2m-cbor";
}

#[inline(always)]
pub(super) const fn codecs<S>(formats: &[Format<S>]) -> Codecs {
    let mut codecs: Codecs = [None; size_of::<Codecs>() / size_of::<&Codec>()];
    let (mut index, mut count, mut seen) = (0, 0, 0u32);
    while index < formats.len() && count < codecs.len() {
        let Format(codec, _) = formats[index];
        // A repeat only matters if it would crowd out another, so a short list is a plain copy.
        if formats.len() <= codecs.len() || seen & 1 << codec.format as u8 == 0 {
            (codecs[count], count) = (Some(codec), count + 1);
        }
        (index, seen) = (index + 1, seen | 1 << codec.format as u8);
    }
    codecs
}

impl<S> Format<S> {
    /// Which format it is.
    pub const fn content_format(self) -> ContentFormat {
        self.0.format
    }
}

impl<S> Clone for Format<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Format<S> {}

impl<S> fmt::Debug for Format<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.format.fmt(f)
    }
}
