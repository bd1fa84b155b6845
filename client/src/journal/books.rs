//! What the journal takes, what it lets go, and when it writes that down.

use lwm2m_runtime::ErrorKind;

use super::backlog::{MAX_SERVERS, Moment, Readings, WhenFull};
use super::cursor::{self, Kind};
use super::dates::Dates;
use super::error::JournalError;
use super::flight::Flight;
use super::header::Header;
use super::pages::Pages;
use super::progress::Progress;
use super::ring::Ring;
use super::values::LONGEST_VALUE;
use crate::entry::{self, Sink};
use crate::error::Error;
use crate::event::{Cause, Events, Loss, Operation};
use crate::party::Party;
use crate::time::Calendar;

/// A journal that refuses keeps a quarter of its last page for notes, and no more than this.
const MOST_RESERVED: usize = 512;

/// All of a journal but its pages.
pub(super) struct Books {
    pub(super) ring: Ring,
    pub(super) progress: Progress,
    pub(super) dates: Dates,
    /// One for each place among the shares of the progress.
    pub(super) flights: [Flight; MAX_SERVERS],
    /// How far any server had come when it was opened.
    pub(super) delivered_earlier: u64,
    when_full: WhenFull,
    /// Whether a server has been given readings, and no page says so.
    has_unwritten_gift: bool,
    /// Whether the progress has changed since the last try to write it. After a try that fails the
    /// next entry needs a new page, which starts with the progress.
    has_news: bool,
    /// Whether the date is to be tried at the next poll. A failure waits for the next change.
    may_note_date: bool,
    /// Whether the newest page was found to end in damage, which has not been reported.
    has_bad_end: bool,
}

impl Books {
    #[inline]
    pub(super) const fn new(when_full: WhenFull) -> Self {
        Self {
            ring: Ring::EMPTY,
            progress: Progress::NONE,
            dates: Dates::NONE,
            flights: [Flight::NONE; MAX_SERVERS],
            delivered_earlier: 0,
            when_full,
            has_unwritten_gift: false,
            has_news: false,
            may_note_date: true,
            has_bad_end: false,
        }
    }

    #[inline(never)] // Its frame must not add to that of the caller, who holds a whole client.
    pub(super) fn load(&mut self, pages: &mut dyn Pages) -> Result<(), JournalError> {
        self.ring = Ring::open(pages, &mut |pages, note| {
            let progress = Progress::read(pages, note.body.clone(), note.readings.end);
            progress.map(|it| self.progress = it).is_some()
        })?;
        self.delivered_earlier = self.progress.delivered();
        self.has_bad_end = self.ring.is_sealed();
        Ok(())
    }

    pub(super) fn count(&self) -> usize {
        let start = self.progress.floor().max(self.ring.start());
        self.ring.end().saturating_sub(start) as usize
    }

    pub(super) fn has_more(&self, server: u16, is_sending: bool) -> bool {
        self.progress.owed(server).is_some_and(|(index, owed)| {
            let flight = self.flights.get(index).filter(|_| is_sending);
            flight.map_or(owed.start, |it| it.end.max(owed.start)) < owed.end
        })
    }

    pub(super) fn add(
        &mut self,
        pages: &mut dyn Pages,
        readings: Readings<'_>,
        moment: Moment,
        calendar: Calendar,
    ) -> Result<(), Error> {
        let mut fits = Ok(());
        readings(&mut |path, value| {
            if entry::parts(value).2.len() > LONGEST_VALUE {
                fits = Err(Error::InvalidReading(*path, ErrorKind::TooLong));
            }
        });
        fits?;
        // The next poll tries again, and reports a failure.
        self.may_note_date = self.note_date(pages, calendar).is_err() || self.may_note_date;
        let first = self.ring.end();
        self.append_readings(pages, readings, moment)?;
        if let Moment::Clock(_) = moment {
            self.dates.wait_from(first);
        }
        Ok(())
    }

    pub(super) fn give(&mut self, pages: &mut dyn Pages, server: u16) -> Result<(), Error> {
        let is_new = self.progress.give(server, self.ring.end());
        self.has_unwritten_gift |= is_new.ok_or(Error::BatchFull)?;
        self.has_news |= self.has_unwritten_gift;
        self.save(pages)?;
        match self.has_unwritten_gift {
            true => Err(Error::BatchFull),
            false => Ok(()),
        }
    }

    pub(super) fn acknowledge(&mut self, index: usize, end: u64) {
        self.progress.acknowledge(index, end);
        self.end_flight(index);
        self.may_note_date = true;
    }

    pub(super) fn clear(&mut self, pages: &mut dyn Pages, events: &mut Events) {
        self.count_erased(events);
        self.has_news |= self.count() != 0;
        self.progress.raise_floor(self.ring.end());
        self.flights.fill(Flight::NONE);
        self.save_or_report(pages, events);
    }

    pub(super) fn retain(&mut self, has_account: &dyn Fn(u16) -> bool) {
        while let Some(index) = self.progress.forget_one(has_account) {
            self.end_flight(index);
        }
    }

    /// A poll hands out all events between two steps, so a loss is reported before it is written down.
    pub(super) fn tend(
        &mut self,
        pages: &mut dyn Pages,
        calendar: Calendar,
        events: &mut Events,
    ) -> bool {
        if core::mem::take(&mut self.has_bad_end) {
            report(events, Cause::Damaged);
        } else if self.count_erased(events) {
            // Its note waits for the next step.
        } else if self.has_news {
            self.save_or_report(pages, events);
        } else if self.may_note_date && self.dates.note(calendar).is_some() {
            if let Err(error) = self.note_date(pages, calendar) {
                self.may_note_date = false;
                let is_full = error == Error::BatchFull;
                report(
                    events,
                    if is_full {
                        Cause::NoRoom
                    } else {
                        Cause::Storage
                    },
                );
            }
        } else {
            return false;
        }
        true
    }

    pub(super) fn save_or_report(&mut self, pages: &mut dyn Pages, events: &mut Events) {
        if self.save(pages).is_err() {
            report(events, Cause::Storage);
        }
    }

    fn end_flight(&mut self, index: usize) {
        if let Some(flight) = self.flights.get_mut(index) {
            *flight = Flight::NONE;
        }
        self.has_news = true;
    }

    /// Counts the readings whose pages have gone, in this boot or an earlier one. It says whether
    /// there were any.
    fn count_erased(&mut self, events: &mut Events) -> bool {
        let lost = self.ring.start().saturating_sub(self.progress.floor());
        if lost != 0 {
            let loss = match self.when_full {
                WhenFull::DropOldest => Loss::NoRoom,
                WhenFull::Refuse => Loss::Damaged,
            };
            events.count_loss(loss, lost.try_into().unwrap_or(usize::MAX));
            for index in self.progress.owed_before(self.ring.start()) {
                if let Some(flight) = self.flights.get_mut(index) {
                    flight.tear();
                }
            }
            self.progress.raise_floor(self.ring.start());
            self.has_news = true;
        }
        lost != 0
    }
}

/// Its entries. One whose write fails is tried once more, in a new page.
impl Books {
    fn append_readings(
        &mut self,
        pages: &mut dyn Pages,
        readings: Readings<'_>,
        moment: Moment,
    ) -> Result<(), Error> {
        if let Some(head) = self.ring.head() {
            let plan = head.plan(pages, moment, readings);
            let body = &|sink: Sink<'_>| cursor::write_readings(sink, plan, readings);
            let (len, room) = (cursor::room_for(pages, body), self.ring.room(pages));
            // Without room for a note, a full journal could not say what it is to send.
            let reserved = (pages.page_size() / 4).min(MOST_RESERVED);
            if len + reserved > room {
                self.spare_page(pages)?;
            }
            if len <= room && self.ring.append(pages, plan.0, body).is_ok() {
                return Ok(());
            }
        }
        let plan = cursor::leading(moment);
        self.append_to_new_page(pages, plan.0, &|sink| {
            cursor::write_readings(sink, plan, readings)
        })
    }

    /// With no room the progress stays in RAM, so a restart makes acknowledged readings go twice.
    fn save(&mut self, pages: &mut dyn Pages) -> Result<(), Error> {
        let progress = &self.progress;
        if !core::mem::take(&mut self.has_news) {
            return Ok(());
        } else if append_note(&mut self.ring, pages, &|sink| progress.write(sink)) {
            self.has_unwritten_gift = false;
            return Ok(());
        }
        match self.turn(pages) {
            Err(Error::BatchFull) => Ok(()),
            outcome => outcome,
        }
    }

    fn note_date(&mut self, pages: &mut dyn Pages, calendar: Calendar) -> Result<(), Error> {
        if let Some(note) = &self.dates.note(calendar) {
            if !append_note(&mut self.ring, pages, note) {
                self.append_to_new_page(pages, Kind::Note, note)?;
            }
            self.dates.stop_waiting();
            // Their first blocks may have stated ages.
            self.flights.iter_mut().for_each(Flight::tear);
        }
        Ok(())
    }

    fn append_to_new_page(
        &mut self,
        pages: &mut dyn Pages,
        kind: Kind,
        body: &dyn Fn(Sink<'_>),
    ) -> Result<(), Error> {
        if cursor::room_for(pages, body) > Ring::room_after(pages, &|it| self.progress.write(it)) {
            return Err(Error::BatchFull);
        }
        self.turn(pages)?;
        (self.ring.append(pages, kind, body)).map_err(|_| Error::JournalFailed)
    }

    fn turn(&mut self, pages: &mut dyn Pages) -> Result<(), Error> {
        let oldest = self.spare_page(pages)?;
        let turned = (self.ring).turn(pages, oldest, &|sink| self.progress.write(sink));
        self.has_unwritten_gift &= turned.is_err();
        turned.map_err(|_| Error::JournalFailed)
    }

    /// The oldest page that is left once the next is erased, if that may be done.
    fn spare_page(&self, pages: &mut dyn Pages) -> Result<Header, Error> {
        let oldest = self.ring.oldest_after_turn(pages);
        let is_held = oldest.first > self.progress.floor().max(self.ring.start());
        match self.when_full {
            WhenFull::Refuse if is_held => Err(Error::BatchFull),
            _ => Ok(oldest),
        }
    }
}

/// Says whether the note has gone into the newest page.
fn append_note(ring: &mut Ring, pages: &mut dyn Pages, note: &dyn Fn(Sink<'_>)) -> bool {
    cursor::room_for(pages, note) <= ring.room(pages)
        && ring.append(pages, Kind::Note, note).is_ok()
}

fn report(events: &mut Events, cause: Cause) {
    events.fail(Party::Bootstrap, Operation::Journal, &cause);
}
