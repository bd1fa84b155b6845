//! The times, paths and values in an entry.

use lwm2m_runtime::{Path, Value};

use super::pages::Pages;
use super::stream::Reader;
use crate::entry::{self, Sink, ty, write_number};
use crate::time::Duration;

/// The most bytes of a text or an opaque value, which is read back through the stack.
pub(super) const LONGEST_VALUE: usize = 256;

/// Set in a label's first byte if its path has a resource instance.
const HAS_FOUR_IDS: u8 = 0x10;

/// A reading's path, and the type of its value.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Label {
    pub(super) path: Path,
    ty: u64,
}

impl Label {
    pub(super) fn of(path: &Path, value: &Value<'_>) -> Self {
        Self {
            path: *path,
            ty: entry::parts(value).0,
        }
    }

    pub(super) fn write(self, sink: Sink<'_>) {
        let ids = self.path.ids();
        sink(&[self.ty as u8 | if ids.len() == 4 { HAS_FOUR_IDS } else { 0 }]);
        for &id in &*ids {
            write_number(sink, id.into());
        }
    }

    pub(super) fn read(from: &mut Reader, pages: &mut dyn Pages) -> Option<Self> {
        let (first, mut ids) = (from.byte(pages)?, [0; 4]);
        let ids = &mut ids[..if first & HAS_FOUR_IDS == 0 { 3 } else { 4 }];
        for id in &mut *ids {
            *id = from.number(pages)?.try_into().ok()?;
        }
        Some(Self {
            path: Path::try_from(&*ids).ok()?,
            ty: (first & !HAS_FOUR_IDS).into(),
        })
    }

    /// Reads a value of its type.
    pub(super) fn read_value<'b>(
        self,
        from: &mut Reader,
        pages: &mut dyn Pages,
        buffer: &'b mut [u8; LONGEST_VALUE],
    ) -> Option<Value<'b>> {
        let bits = self.pass_value(from, pages, buffer)?;
        entry::take_value(self.ty, bits, &mut &buffer[..])
    }

    /// Gives the bits of a value of its type, and leaves as many of its bytes in `buffer` as fit.
    pub(super) fn pass_value(
        self,
        from: &mut Reader,
        pages: &mut dyn Pages,
        buffer: &mut [u8],
    ) -> Option<u64> {
        match self.ty {
            ty::FLOAT32 => from.fixed(pages, 4),
            ty::FLOAT => from.fixed(pages, 8),
            ty::INTEGER | ty::TIME => from.number(pages).map(from_zigzag),
            ty::STRING | ty::OPAQUE => {
                let len = from.number(pages)?;
                for index in 0..usize::try_from(len).ok()? {
                    let byte = from.byte(pages)?;
                    if let Some(slot) = buffer.get_mut(index) {
                        *slot = byte;
                    }
                }
                Some(len)
            }
            _ => from.number(pages),
        }
    }
}

pub(super) fn write_value(sink: Sink<'_>, value: &Value<'_>) {
    let (ty, bits, tail) = entry::parts(value);
    match ty {
        ty::FLOAT32 => sink(&(bits as u32).to_le_bytes()),
        ty::FLOAT => sink(&bits.to_le_bytes()),
        ty::INTEGER | ty::TIME => write_number(sink, to_zigzag(bits)),
        _ => write_number(sink, bits),
    }
    tail.for_each_chunk(sink);
}

/// A number that is short for whole seconds. Its lowest bit says that the rest are milliseconds.
pub(super) fn pack_time(millis: u64) -> u64 {
    let seconds = Duration::from_millis(millis).seconds();
    match Duration::from_seconds(seconds).millis() == millis {
        true => u64::from(seconds) << 1,
        false => millis << 1 | 1,
    }
}

pub(super) fn unpack_time(number: u64) -> u64 {
    (number >> 1).wrapping_mul(if number & 1 == 0 { 1000 } else { 1 })
}

/// 0, -1, 1, -2 become 0, 1, 2, 3, so that a small negative number is short too.
pub(super) fn to_zigzag(bits: u64) -> u64 {
    bits << 1 ^ (bits.cast_signed() >> 63).cast_unsigned()
}

pub(super) fn from_zigzag(number: u64) -> u64 {
    number >> 1 ^ (number & 1).wrapping_neg()
}
