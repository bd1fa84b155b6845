//! The formats that a handler is given.

use core::fmt;
use core::marker::PhantomData;

use super::exchange::{Codec, Codecs};
use super::operations::composite::COMPOSITE;
use crate::codec::ReadTable;
use crate::format::{Listed, WriteTable, with_formats};
use crate::model::TypeSet;
use crate::{ContentFormat, ObjectSet, format};

/// A format, with the code for just those types that the set `S` has.
pub struct Format<S>(&'static Codec, PhantomData<fn(S)>);

impl Codec {
    const fn of<F: Listed>(format: ContentFormat, types: TypeSet) -> Self {
        Self {
            format,
            numbers: format.numbers(),
            composite: if F::ABILITIES.is_composite {
                Some(COMPOSITE)
            } else {
                None
            },
            read: ReadTable::of::<F>(types),
            write: WriteTable::of::<F>(types),
        }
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
                PhantomData,
            );
        )*}
    };
}

with_formats!(formats);

#[inline]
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
