//! Paths as text, which the record formats split into a base name and a name.

use crate::path::NO_ID;
use crate::{ErrorKind, Path};

/// A path read so far. A copy after the base name serves every record, so that is read only once.
#[derive(Clone, Copy)]
pub(crate) struct Name {
    path: Path,
    /// How many IDs a slash has closed.
    closed: usize,
    /// The ID being read, if its first digit has come.
    open: Option<u32>,
    absolute: bool,
    fault: Option<ErrorKind>,
}

impl Name {
    pub(crate) const EMPTY: Self = Self {
        path: Path::ROOT,
        closed: 0,
        open: None,
        absolute: false,
        fault: None,
    };

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn push(&mut self, text: &[u8]) {
        for &byte in text {
            match byte {
                b'0'..=b'9' => {
                    self.open =
                        Some((self.open.unwrap_or(0) * 10 + u32::from(byte - b'0')).min(0x1_0000))
                }
                b'/' if self.open.is_some() => self.close(),
                b'/' if self.closed == 0 && !self.absolute => self.absolute = true,
                _ => self.fault = Some(ErrorKind::InvalidPath),
            }
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn close(&mut self) {
        match self.open.take().map(u16::try_from) {
            None => {}
            Some(Ok(NO_ID)) => self.fault = Some(ErrorKind::ReservedId),
            Some(Ok(id)) if self.closed < 4 => {
                self.path = self.path.with(self.closed, id);
                self.closed += 1;
            }
            Some(_) => self.fault = Some(ErrorKind::InvalidPath),
        }
    }

    /// The path, taken as relative to `base` unless it starts with a slash or would be too deep.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn below(mut self, base: Path) -> Result<Path, ErrorKind> {
        self.close();
        match self.fault {
            Some(fault) => Err(fault),
            None if self.absolute || base.depth() + self.closed > 4 => Ok(self.path),
            None => Ok(self
                .path
                .ids()
                .iter()
                .fold(base, |path, &id| path.child(id))),
        }
    }
}
