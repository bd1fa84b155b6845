//! Entries in a fixed buffer, the oldest first.

use crate::bytes;
use crate::entry::{Entry, entries};

pub(crate) struct Queue<'a> {
    buffer: &'a mut [u8],
    /// How many of its bytes are in use.
    len: &'a mut usize,
}

impl<'a> Queue<'a> {
    pub(crate) fn new(buffer: &'a mut [u8], len: &'a mut usize) -> Self {
        Self { buffer, len }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        entries(bytes::head(self.buffer, *self.len))
    }

    /// Adds an entry, and says whether there was room.
    pub(crate) fn push(&mut self, entry: &Entry<'_>) -> bool {
        let room = self.buffer.get_mut(*self.len..).unwrap_or_default();
        entry.store(room).map(|len| *self.len += len).is_some()
    }

    /// Drops the oldest entries until `len` more bytes fit. It gives their number, or drops none
    /// if that would not do.
    pub(crate) fn make_room(&mut self, len: usize) -> Option<usize> {
        let mut excess = self.len.saturating_sub(self.buffer.len().checked_sub(len)?);
        if excess == 0 {
            return Some(0);
        }
        Some(self.edit(&mut |entry| {
            if excess == 0 {
                return Some(entry.flags);
            }
            excess = excess.saturating_sub(entry.len());
            None
        }))
    }

    /// Gives each entry the flags that `judge` returns, or drops it. It counts those dropped.
    pub(crate) fn edit(&mut self, judge: &mut dyn FnMut(&Entry<'_>) -> Option<u16>) -> usize {
        let (mut start, mut kept, mut dropped) = (0, 0, 0);
        while let Some(mut rest) = self.buffer.get(start..*self.len)
            && let Some(entry) = Entry::take(&mut rest)
        {
            let end = *self.len - rest.len();
            match judge(&entry) {
                Some(flags) => {
                    bytes::shift(self.buffer, start..end, kept);
                    bytes::copy(self.buffer, kept, &flags.to_be_bytes());
                    kept += end - start;
                }
                None => dropped += 1,
            }
            start = end;
        }
        *self.len = kept;
        dropped
    }
}
