//! Paths as text, which the record formats split into a base name and a name.

use crate::{Bytes, ErrorKind, Path};

/// A path read so far. A copy after the base name serves every record, so that is read only once.
#[derive(Clone, Copy)]
pub(crate) struct Name {
    /// The IDs that a slash has closed, each plus one, the last lowest.
    ids: u64,
    /// One more than the ID being read, or 0 before its first digit.
    open: u32,
    count: u8,
    absolute: bool,
    is_invalid: bool,
    is_reserved: bool,
}

impl Name {
    pub(crate) const EMPTY: Self = Self {
        ids: 0,
        open: 0,
        count: 0,
        absolute: false,
        is_invalid: false,
        is_reserved: false,
    };

    #[inline]
    pub(crate) fn of(text: &Bytes<'_>) -> Self {
        let mut name = Self::EMPTY;
        name.push(text);
        name
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn push(&mut self, text: &Bytes<'_>) {
        text.for_each_chunk(
            #[inline(always)]
            |chunk| self.push_chunk(chunk),
        );
    }

    #[inline(always)]
    fn push_chunk(&mut self, text: &[u8]) {
        for &byte in text {
            match byte {
                b'0'..=b'9' if self.open <= 0x1_0000 => {
                    self.open = self.open.saturating_sub(1) * 10 + u32::from(byte - b'0') + 1
                }
                b'/' if self.open != 0 => self.close(),
                b'/' if self.count == 0 && !self.absolute => self.absolute = true,
                _ => self.is_invalid = true,
            }
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn close(&mut self) {
        match core::mem::take(&mut self.open) {
            0 => {}
            open @ ..=0xFFFF if self.count < 4 => {
                self.ids = self.ids << 16 | u64::from(open);
                self.count += 1;
            }
            0x1_0000 => self.is_reserved = true,
            _ => self.is_invalid = true,
        }
    }

    /// The start of `text` that makes this name a full path to an instance, with a slash after it.
    #[inline(always)]
    pub(crate) fn up_to_resource(mut self, text: &[u8]) -> Option<&[u8]> {
        let mut len = 0;
        while self.count < 2 {
            self.push_chunk(text.get(len..=len)?);
            len += 1;
        }
        text.get(..len)
            .filter(|_| self.absolute && self.count == 2 && self.open == 0)
    }

    /// The path, which must start with a slash and, unless that is all, not end with one.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn full(mut self) -> Result<Path, ErrorKind> {
        self.is_invalid |= !self.absolute || (self.open == 0 && self.count > 0);
        self.below(Path::ROOT)
    }

    /// The path, taken as relative to `base` unless it starts with a slash or would be too deep.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn below(mut self, base: Path) -> Result<Path, ErrorKind> {
        self.close();
        let count = usize::from(self.count);
        if self.is_reserved {
            Err(ErrorKind::ReservedId)
        } else if self.is_invalid {
            Err(ErrorKind::InvalidPath)
        } else if self.absolute || base.depth() + count > 4 {
            Ok(Path::ROOT.join(self.ids, count))
        } else {
            Ok(base.join(self.ids, count))
        }
    }
}
