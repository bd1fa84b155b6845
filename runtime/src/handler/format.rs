//! The formats that a handler is given.

use core::fmt;
use core::marker::PhantomData;

use super::exchange::{Codec, Codecs, Composite};
use super::operations::composite::COMPOSITE;
use crate::codec::ReadTable;
use crate::format::{Listed, WriteTable, with_formats};
use crate::model::TypeSet;
use crate::{ContentFormat, ObjectSet, format};

/// A format, with the code for just those types that the set `S` has.
pub struct Format<S>(
    &'static Codec,
    Option<&'static Composite>,
    PhantomData<fn(S)>,
);

impl Codec {
    const fn of<F: Listed>(format: ContentFormat, types: TypeSet) -> Self {
        Self {
            format,
            numbers: format.numbers(),
            is_composite: F::ABILITIES.is_composite,
            read: ReadTable::of::<F>(types),
            write: WriteTable::of::<F>(types),
        }
    }
}

const fn composite_of<F: Listed>() -> Option<&'static Composite> {
    match F::ABILITIES.is_composite {
        true => Some(COMPOSITE),
        false => None,
    }
}

macro_rules! formats {
    ($($(#[$doc:meta])* $module:ident, $variant:ident = $index:literal, $constant:ident,
        [$number:literal, $early:literal], $name:literal, $media_type:literal, $functions:tt
        $(if $feature:literal)?;)*) => {
        impl<S: ObjectSet> Format<S> {$(
            #[doc = concat!("`", $name, "`, ", $number, ".")]
            $(#[cfg(feature = $feature)])?
            pub const $constant: Self = Self(
                &Codec::of::<format::$module::Format>(ContentFormat::$variant, S::INFO.types),
                composite_of::<format::$module::Format>(),
                PhantomData,
            );
        )*}
    };
}

with_formats!(formats);

/// Declares the constant of a format that is off for no set, so that its use names the feature.
/// Where the set is spelled out, the compiler shows the trait's name and not the message.
macro_rules! absent {
    ($($constant:ident if $feature:literal else $advice:ident, $message:literal;)*) => {$(
        #[cfg(not(feature = $feature))]
        const _: () = {
            #[diagnostic::on_unimplemented(message = $message, label = "turn the feature on")]
            #[allow(non_camel_case_types, unreachable_pub)]
            pub trait $advice {}

            impl<S: $advice> Format<S> {
                #[doc(hidden)]
                pub const $constant: Self = panic!($message);
            }
        };
    )*};
}

absent! {
    JSON if "json" else needs_the_json_feature,
        "`Format::JSON` needs the `json` feature of `lwm2m-runtime`";
    SENML_JSON if "senml-json" else needs_the_senml_json_feature,
        "`Format::SENML_JSON` needs the `senml-json` feature of `lwm2m-runtime`";
    SENML_CBOR if "senml-cbor" else needs_the_senml_cbor_feature,
        "`Format::SENML_CBOR` needs the `senml-cbor` feature of `lwm2m-runtime`";
    CBOR if "cbor" else needs_the_cbor_feature,
        "`Format::CBOR` needs the `cbor` feature of `lwm2m-runtime`";
    LWM2M_CBOR if "lwm2m-cbor" else needs_the_lwm2m_cbor_feature,
        "`Format::LWM2M_CBOR` needs the `lwm2m-cbor` feature of `lwm2m-runtime`";
}

/// What a list of formats comes to.
pub(super) struct Chosen {
    /// Each once, in order.
    pub(super) codecs: Codecs,
    /// Present if any of them can carry several objects.
    pub(super) composite: Option<&'static Composite>,
    count: usize,
    /// A bit for each `ContentFormat`.
    seen: u32,
}

macro_rules! chosen {
    ($($(#[$doc:meta])* $module:ident, $variant:ident = $index:literal, $constant:ident, $numbers:tt,
        $name:literal, $media_type:literal, $functions:tt $(if $feature:literal)?;)*) => {
        impl Chosen {
            /// The loop is unrolled, as a build for size would not do. A constant list then leaves
            /// no trace in the program, and nor does what only the list points to.
            #[inline(always)]
            pub(super) const fn among<S>(formats: &[Format<S>]) -> Self {
                let mut chosen = Self { codecs: [None; [$($index),*].len()], composite: None, count: 0, seen: 0 };
                $(chosen.add(formats, $index);)*
                let mut index = chosen.codecs.len();
                while index < formats.len() {
                    chosen.add(formats, index);
                    index += 1;
                }
                chosen
            }
        }
    };
}

with_formats!(chosen);

impl Chosen {
    #[inline(always)]
    const fn add<S>(&mut self, formats: &[Format<S>], index: usize) {
        if index >= formats.len() || self.count >= self.codecs.len() {
            return;
        }
        let Format(codec, composite, _) = formats[index];
        if !self.has(codec.format) {
            self.codecs[self.count] = Some(codec);
            self.count += 1;
            self.seen |= 1 << codec.format as u8;
        }
        if composite.is_some() {
            self.composite = composite;
        }
    }

    #[inline(always)]
    const fn has(&self, format: ContentFormat) -> bool {
        self.seen & 1 << format as u8 != 0
    }
}

/// Whether `format` is among them. For a constant list it is known before linking.
#[inline(always)]
pub const fn has_format<S>(formats: &[Format<S>], format: ContentFormat) -> bool {
    Chosen::among(formats).has(format)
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
