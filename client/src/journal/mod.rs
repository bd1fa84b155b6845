//! Readings for Send, kept in flash memory until their servers have acknowledged them.
//!
//! Open a [`Journal`] on some [`Pages`], and give it to the client with
//! [`with_journal`](crate::Client::with_journal).
//!
//! # Power cuts and damage
//!
//! A power cut during a write loses only the readings of that call, and the rest of that page stays
//! unused. Damage to the very newest entries looks like a power cut, so their readings cannot be
//! counted. After the next start, either gives an `Event::Failed` with `Operation::Journal` and
//! `Cause::Damaged`.
//!
//! After a restart, `Event::Dropped` may count some readings twice, or some that were delivered, but
//! it never hides any.
//!
//! # Dates
//!
//! The first poll or reading after `set_date` writes down how the clock relates to the date. That
//! dates the earlier readings on this clock for good. A path cannot come twice with one time in a
//! Send, so a second such reading starts the next Send.
//!
//! # The format
//!
//! This is version 1. Fixed fields are little-endian, a *number* is LEB128, and each CRC is the
//! CRC-32 of zlib. Pages are numbered as they are begun, and page `n` stands at index `n` modulo
//! the page count. Readings are numbered from 0.
//!
//! A page starts with two copies of this header, which are written after its first entry. Later
//! versions keep the first two fields and the last, and `Journal::open` refuses them.
//!
//! | Bytes | Field |
//! |--:|---|
//! | 3 | `LwJ` |
//! | 1 | The version |
//! | 4 | The page's number |
//! | 8 | The number of its first reading |
//! | 4 | The CRC of the page size, the page count and the word size, in 4 bytes each |
//! | 4 | The CRC of the 20 bytes above |
//!
//! Entries follow. Each starts at a whole word, and has a head, a body and a check of 4 bytes. The
//! head is one byte, with the kind in its top two bits and the body's length below them. For a body
//! of more than 62 bytes those six bits are 0, and two more bytes hold the length.
//!
//! | Kind | Name | Body |
//! |--:|---|---|
//! | 2 | Leader | Twice its time, plus 1 if that is a date. Then a label and a value for each reading |
//! | 1 | Follower | The time since the page's last leader. Then a label and a value for each reading |
//! | 0 | Repeat | The time since that leader. Then a value for each of the leader's labels |
//! | 3 | Note of progress | 0, the oldest reading that is held, and how many after it some server has acknowledged. Then for each server its ID, how many after the oldest it has acknowledged, and how many more it is owed |
//! | 3 | Note of the date | 1, the first reading that it dates, and the microseconds since 1970 at which their clock was zero, in zigzag form |
//!
//! Each page's first entry is a note of progress, and the newest such note counts. A leader has at
//! most 15 followers and repeats, which are lost with it.
//!
//! A time is a number: twice the seconds, or twice the milliseconds plus 1. A label is a byte for
//! the type, plus 16 if the path has four IDs, and then the IDs as numbers.
//!
//! | Type | Value |
//! |---|---|
//! | 0 Integer, 2 Time | A number in zigzag form: 0, -1 and 1 are 0, 1 and 2 |
//! | 1 Unsigned Integer, 3 Boolean | A number |
//! | 4 `f32`, 5 `f64` | 4 or 8 bytes |
//! | 6 Objlnk | A number: the object's ID times 65,536, plus the instance's |
//! | 7 String, 8 Opaque | A number for the length, and the bytes |
//!
//! The check is a CRC plus the count of all readings before the entry, modulo 2³². So the first
//! sound entry after damage tells how many readings are lost. The CRC covers three fields of 4
//! bytes, the head and the body. The fields are the page's number, the entry's offset in the page,
//! and its leader's offset, or 0 for a leader or a note.

mod backlog;
mod books;
mod cursor;
mod dates;
mod error;
#[cfg(feature = "std")]
mod file;
mod flight;
mod header;
mod pages;
mod progress;
mod ring;
mod sending;
mod slot;
mod stream;
mod values;

pub use backlog::WhenFull;
pub(crate) use backlog::{Backlog, MAX_SERVERS, Moment, Reading, Readings, Visitor};
pub use error::JournalError;
#[cfg(feature = "std")]
pub use file::JournalFile;
pub use pages::{PageError, Pages};
pub(crate) use slot::JournalSlot;
pub use slot::MaybeJournal;

use core::fmt;

use self::books::Books;
use self::sending::Sending;
use crate::error::Error;
use crate::event::Events;
use crate::fields::{Fields, Record};
use crate::time::Calendar;

/// Readings in flash memory, which outlast a restart and a power cut.
pub struct Journal<P: ?Sized> {
    books: Books,
    pages: P,
}

impl<P: Pages> Journal<P> {
    /// The journal that `pages` hold, or else an empty one, which erases each page when it needs it.
    ///
    /// It reads the start of each page and the whole of the newest, and writes nothing.
    ///
    /// # Errors
    /// If the pages are too few or too small, cannot be read, or hold a journal of a later version
    /// or of another layout. To give that journal up, erase each page.
    #[inline]
    pub fn open(mut pages: P, when_full: WhenFull) -> Result<Self, JournalError> {
        let mut books = Books::new(when_full);
        books.load(&mut pages)?;
        Ok(Self { books, pages })
    }
}

/// What the client does with one.
impl Journal<dyn Pages + '_> {
    pub(crate) fn count(&self) -> usize {
        self.books.count()
    }

    /// Adds all of some readings, or none.
    pub(crate) fn add(
        &mut self,
        readings: Readings<'_>,
        moment: Moment,
        calendar: Calendar,
    ) -> Result<(), Error> {
        self.books.add(&mut self.pages, readings, moment, calendar)
    }

    /// Owes a server all readings that it has not been given.
    pub(crate) fn give(&mut self, server: u16) -> Result<(), Error> {
        self.books.give(&mut self.pages, server)
    }

    pub(crate) fn clear(&mut self, events: &mut Events) {
        self.books.clear(&mut self.pages, events);
    }

    /// Forgets the servers that have no account any more. What only they still waited for goes.
    pub(crate) fn retain(&mut self, has_account: &dyn Fn(u16) -> bool) {
        self.books.retain(has_account);
    }

    /// Whether a server is owed more than is on its way to it, if a Send is.
    pub(crate) fn has_more(&self, server: u16, is_sending: bool) -> bool {
        self.books.has_more(server, is_sending)
    }

    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        self.books.progress.suspend(out);
    }

    pub(crate) fn resume(&mut self, from: &mut Fields<'_>) -> Option<()> {
        let books = &mut self.books;
        books.progress.resume(from, books.ring.end())?;
        books.delivered_earlier = books.progress.delivered();
        Some(())
    }

    pub(crate) fn backlog(&mut self) -> impl Backlog {
        Sending {
            books: &mut self.books,
            pages: &mut self.pages,
        }
    }

    /// The first reading that has only a time on this clock, and waits for the date.
    pub(crate) fn undated_from(&self) -> Option<u64> {
        self.books.dates.waiting_from()
    }

    /// Notes that the clock has run on since this reading, although the RAM was off.
    pub(crate) fn share_clock_from(&mut self, reading: u64) {
        if reading < self.books.ring.end() {
            self.books.dates.wait_from(reading);
        }
    }

    /// Reports a loss or writes a note, if one is due, and says whether it has.
    pub(crate) fn tend(&mut self, calendar: Calendar, events: &mut Events) -> bool {
        self.books.tend(&mut self.pages, calendar, events)
    }
}

impl<P: ?Sized> fmt::Debug for Journal<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journal")
            .field("readings", &self.books.count())
            .finish_non_exhaustive()
    }
}
