//! Readings for Send, kept in flash memory until their servers have acknowledged them.
//!
//! Open a [`Journal`] on some [`Pages`], and give it to the client with
//! [`with_journal`](crate::Client::with_journal).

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
