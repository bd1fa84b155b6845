//! The fields of a suspension: each owner writes its own in a row, and reads them in that order.

use crate::bytes;
use crate::time::{Backoff, Instant};

/// Writes fields over what a buffer holds, and notices whether that has changed it.
pub(crate) struct Record<'a> {
    buffer: &'a mut [u8],
    len: usize,
    has_changed: bool,
}

impl<'a> Record<'a> {
    pub(crate) fn over(buffer: &'a mut [u8]) -> Self {
        Self {
            buffer,
            len: 0,
            has_changed: false,
        }
    }

    /// The length of all that was written, whether or not it has fitted.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn has_changed(&self) -> bool {
        self.has_changed
    }

    /// In LEB128.
    #[inline(never)]
    pub(crate) fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.put(&[number as u8 | 0x80]);
            number >>= 7;
        }
        self.put(&[number as u8]);
    }

    pub(crate) fn flag(&mut self, flag: bool) {
        self.number(flag.into());
    }

    /// `usize::MAX` stands for no limit, and is 0 whatever the width of a word.
    pub(crate) fn size(&mut self, size: usize) {
        self.number(size.wrapping_add(1) as u64);
    }

    pub(crate) fn time(&mut self, time: Instant) {
        self.number(time.millis());
    }

    pub(crate) fn optional_time(&mut self, time: Option<Instant>) {
        self.flag(time.is_some());
        time.into_iter().for_each(|it| self.time(it));
    }

    pub(crate) fn backoff(&mut self, backoff: Backoff) {
        self.number(backoff.failures().into());
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.put(bytes);
    }

    /// As [`bytes`](Self::bytes), for those that `write` puts in place. It gives their whole length,
    /// also when it has no room.
    pub(crate) fn bytes_from(&mut self, write: &dyn Fn(&mut [u8]) -> usize) {
        let len = write(&mut []);
        self.number(len as u64);
        if let Some(room) = self.buffer.get_mut(self.len..self.len + len) {
            let old = bytes::Digest::of(room);
            write(room);
            self.has_changed |= bytes::Digest::of(room) != old;
        }
        self.len += len;
    }

    #[inline(never)]
    fn put(&mut self, bytes: &[u8]) {
        self.has_changed |= self.buffer.get(self.len..self.len + bytes.len()) != Some(bytes);
        bytes::copy(self.buffer, self.len, bytes);
        self.len += bytes.len();
    }
}

/// Reads what a [`Record`] has written. Each method gives `None` if the field is not of its kind.
pub(crate) struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    pub(crate) fn of(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// What has not been read.
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.0
    }

    pub(crate) fn number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        self.leb128()?.try_into().ok()
    }

    pub(crate) fn flag(&mut self) -> Option<bool> {
        Some(self.leb128()? != 0)
    }

    /// The one whose index has been written as a number.
    pub(crate) fn one_of<T: Copy>(&mut self, all: &[T]) -> Option<T> {
        all.get(self.number::<usize>()?).copied()
    }

    pub(crate) fn size(&mut self) -> Option<usize> {
        Some(self.number::<usize>()?.wrapping_sub(1))
    }

    pub(crate) fn time(&mut self) -> Option<Instant> {
        self.leb128().map(Instant::from_millis)
    }

    pub(crate) fn optional_time(&mut self) -> Option<Option<Instant>> {
        match self.flag()? {
            true => self.time().map(Some),
            false => Some(None),
        }
    }

    pub(crate) fn backoff(&mut self) -> Option<Backoff> {
        self.number().map(Backoff::after)
    }

    pub(crate) fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.number()?;
        self.0.split_off(..len)
    }

    #[inline(never)]
    fn leb128(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let &byte = self.0.split_off_first()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}
