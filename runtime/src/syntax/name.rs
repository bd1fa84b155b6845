//! Paths as text, which the record formats split into a base name and a name.

use crate::path::NO_ID;
use crate::{Bytes, ErrorKind, Path};

/// A path read so far. A copy after the base name serves every record, so that is read only once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Name {
    /// The IDs that a slash has closed, the last one lowest.
    ids: u64,
    /// One more than the ID being read, or 0 before its first digit.
    open: u32,
    count: u8,
    absolute: bool,
    fault: Option<ErrorKind>,
}

impl Name {
    pub(crate) fn of(text: &Bytes<'_>) -> Self {
        let mut name = Self::default();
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
                _ => self.fault = Some(ErrorKind::InvalidPath),
            }
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn close(&mut self) {
        match core::mem::take(&mut self.open) {
            0 => {}
            open @ ..=0xFFFF if self.count < 4 => {
                self.ids = self.ids << 16 | u64::from(open - 1);
                self.count += 1;
            }
            0x1_0000 => self.fault = Some(ErrorKind::ReservedId),
            _ => self.fault = Some(ErrorKind::InvalidPath),
        }
    }

    /// The path, which must start with a slash and, unless that is all, not end with one.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn full(self) -> Result<Path, ErrorKind> {
        match self.absolute && (self.open != 0 || self.count == 0) {
            true => self.below(Path::ROOT),
            false => Err(self.fault.unwrap_or(ErrorKind::InvalidPath)),
        }
    }

    /// The path, taken as relative to `base` unless it starts with a slash or would be too deep.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn below(mut self, base: Path) -> Result<Path, ErrorKind> {
        self.close();
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let path =
            Path::from_bits((self.count..4).fold(self.ids, |ids, _| ids << 16 | u64::from(NO_ID)));
        Ok(if self.absolute {
            path
        } else {
            relative(base, path)
        })
    }
}

fn relative(base: Path, name: Path) -> Path {
    let joined = name.ids().iter().fold(base, |path, &id| path.child(id));
    if joined.is_reserved() { name } else { joined }
}
