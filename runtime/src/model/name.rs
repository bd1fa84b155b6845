//! Paths as text, which the record formats split into a base name and a name.

use super::{Bytes, ErrorKind, Path};
use crate::tuning::{self, seldom};

/// What the ID being read starts as. Any digit, even a zero, takes it away from this, and leaves
/// the bits below to the number.
const NO_DIGIT: u32 = 1 << 20;

/// The bits that a number sets as it passes 65535.
const TOO_LARGE: u32 = 0xF_0000;

/// The length from which a name is likely to hold an ID of four digits.
const LONG: usize = 10;

const ABSOLUTE: u32 = 1 << 17;
/// The bit that 65535 plus one sets.
const RESERVED: u32 = 1 << 16;

/// A path read so far. A copy after the base name serves every record, so that is read only once.
#[derive(Clone, Copy)]
pub(crate) struct Name {
    /// The IDs that a slash has closed, each plus one, the last lowest.
    ids: u64,
    count: u32,
    open: u32,
    /// Every number on the way, for their `TOO_LARGE` bits. Any other fault sets those too.
    numbers: u32,
    /// `ABSOLUTE`, and every ID plus one for its `RESERVED` bit.
    flags: u32,
}

impl Default for Name {
    #[inline]
    fn default() -> Self {
        Self {
            ids: 0,
            count: 0,
            open: NO_DIGIT,
            numbers: 0,
            flags: 0,
        }
    }
}

impl Name {
    pub(crate) fn of(text: &Bytes<'_>) -> Self {
        match text.as_slice() {
            Some(plain) => Self::of_plain(plain),
            None => Self::default().with(text),
        }
    }

    #[inline(never)]
    pub(crate) fn of_plain(text: &[u8]) -> Self {
        let mut name = Self::default();
        name.push(text);
        name
    }

    /// It, with more text after it.
    pub(crate) fn with(mut self, text: &Bytes<'_>) -> Self {
        text.for_each_chunk(|chunk| self.push(chunk));
        self
    }

    #[inline]
    fn push(&mut self, text: &[u8]) {
        for &byte in text {
            self.push_byte(byte);
        }
    }

    #[inline(always)]
    fn push_byte(&mut self, byte: u8) {
        match u32::from(byte).wrapping_sub(b'0'.into()) {
            digit @ ..10 => {
                self.open = self.open.wrapping_mul(10).wrapping_add(digit);
                self.numbers |= self.open;
            }
            _ if byte == b'/' && self.open != NO_DIGIT => self.close(),
            _ => self.start_or_spoil(byte),
        }
    }

    #[inline]
    fn start_or_spoil(&mut self, byte: u8) {
        seldom();
        if byte == b'/' && self.flags == 0 {
            self.flags = ABSOLUTE;
        } else {
            self.numbers = TOO_LARGE;
        }
    }

    #[inline]
    fn close(&mut self) {
        let id = (core::mem::replace(&mut self.open, NO_DIGIT) & 0xFFFF) + 1;
        self.flags |= id;
        self.ids = self.ids << 16 | u64::from(id);
        self.count = self.count.wrapping_add(1);
    }

    /// The path that it gives with `text` after it. That must start with a slash and, unless that
    /// is all, not end with one.
    #[inline]
    pub(crate) fn full(&self, text: &[u8]) -> Result<Path, ErrorKind> {
        let mut name = *self;
        name.push(text);
        name.finish()
    }

    /// What `full` gives, if `text` is long enough that reading four digits at once is quicker.
    /// Sensors' objects and resources have IDs that long.
    #[inline(always)]
    pub(crate) fn full_of_long(&self, mut text: &[u8]) -> Option<Path> {
        if text.len() < LONG {
            return None;
        }
        let mut name = *self;
        loop {
            if name.open == NO_DIGIT
                && let Some((number, rest)) = tuning::split_four_digits(text)
            {
                (name.open, text) = (number, rest);
            }
            let Some((&byte, rest)) = text.split_first() else {
                return name.finish().ok();
            };
            name.push_byte(byte);
            text = rest;
        }
    }

    #[inline(always)]
    fn finish(mut self) -> Result<Path, ErrorKind> {
        if self.open != NO_DIGIT {
            self.close();
        } else if self.count != 0 {
            self.numbers = TOO_LARGE;
        }
        match self.check()? {
            true => Ok(Path::ROOT.join(self.ids, self.count as usize)),
            false => Err(ErrorKind::InvalidPath),
        }
    }

    /// Ends the path. It may end with a slash, and is taken as relative to `base` unless it starts
    /// with one or would be too deep.
    #[inline]
    pub(crate) fn below(&self, text: &[u8], base: Path) -> Result<Path, ErrorKind> {
        let mut name = *self;
        name.push(text);
        if name.open != NO_DIGIT {
            name.close();
        }
        let count = name.count as usize;
        match name.check()? || base.depth() + count > 4 {
            true => Ok(Path::ROOT.join(name.ids, count)),
            false => Ok(base.join(name.ids, count)),
        }
    }

    /// Says whether a name that has no fault is absolute.
    #[inline]
    fn check(&self) -> Result<bool, ErrorKind> {
        if self.numbers & TOO_LARGE != 0 || self.count > 4 {
            Err(ErrorKind::InvalidPath)
        } else if self.flags & RESERVED != 0 {
            Err(ErrorKind::ReservedId)
        } else {
            Ok(self.flags & ABSOLUTE != 0)
        }
    }
}

/// One or more digits and nothing else, up to 65535.
pub(crate) fn parse_id(digits: &[u8]) -> Option<u16> {
    digits.first()?;
    digits.iter().try_fold(0u16, |id, byte| {
        let digit = Some(byte.wrapping_sub(b'0')).filter(|&digit| digit < 10)?;
        (u32::from(id) * 10 + u32::from(digit)).try_into().ok()
    })
}
