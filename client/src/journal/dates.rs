//! Dates for readings that have only a time on the clock of their boot.
//!
//! When the date becomes known, a note ties it to that clock for the readings that need it. So a
//! reading's date is in the first such note after it, or nowhere.

use core::ops::Range;

use super::backlog::Moment;
use super::cursor::Found;
use super::pages::Pages;
use super::ring::{Ring, Walk};
use super::stream::Reader;
use super::values::{from_zigzag, to_zigzag};
use crate::entry::{Sink, write_number};
use crate::time::{Calendar, Instant};

/// The first byte of its note.
const NOTE: u8 = 1;

pub(super) struct Dates {
    /// The first reading of this boot that waits for the date.
    waiting_from: Option<u64>,
    /// What the last search has found, for all readings that it would find the same for.
    known: (Range<u64>, Calendar),
}

impl Dates {
    pub(super) const NONE: Self = Self {
        waiting_from: None,
        known: (0..0, Calendar::UNKNOWN),
    };

    /// Notes that the reading with this number has no date.
    pub(super) fn wait_from(&mut self, reading: u64) {
        self.waiting_from.get_or_insert(reading);
    }

    pub(super) fn waiting_from(&self) -> Option<u64> {
        self.waiting_from
    }

    /// The note that dates the readings which wait, if there are any and the date is known.
    pub(super) fn note(&self, calendar: Calendar) -> Option<impl Fn(Sink<'_>) + use<>> {
        let (from, zero) = (self.waiting_from?, calendar.micros_at(Instant::ZERO)?);
        Some(move |sink: Sink<'_>| {
            sink(&[NOTE]);
            write_number(sink, from);
            write_number(sink, to_zigzag(zero.cast_unsigned()));
        })
    }

    /// Its note has been written.
    pub(super) fn stop_waiting(&mut self) {
        *self = Self::NONE;
    }

    /// The date of an entry that `walk` has just passed, or its time on the clock of this boot.
    pub(super) fn resolve(
        &mut self,
        pages: &mut dyn Pages,
        ring: &Ring,
        walk: &Walk,
        found: &Found,
    ) -> Option<Moment> {
        let reading = found.readings.start;
        match found.moment? {
            Moment::Clock(at) if self.waiting_from.is_none_or(|from| reading < from) => {
                if !self.known.0.contains(&reading) {
                    self.known = self.search(pages, ring, walk, reading);
                }
                self.known.1.millis_at(at).map(Moment::Date)
            }
            moment => Some(moment),
        }
    }

    fn search(
        &self,
        pages: &mut dyn Pages,
        ring: &Ring,
        walk: &Walk,
        reading: u64,
    ) -> (Range<u64>, Calendar) {
        let mut walk = walk.clone();
        while let Some(found) = ring.next(pages, &mut walk) {
            match read(pages, &found) {
                Some((from, calendar)) if from <= reading => {
                    return (from..found.readings.end, calendar);
                }
                // It is of a later boot, whose clock says nothing of this reading.
                Some((from, _)) => return (reading..from, Calendar::UNKNOWN),
                None => {}
            }
        }
        (reading..ring.end(), Calendar::UNKNOWN)
    }
}

fn read(pages: &mut dyn Pages, found: &Found) -> Option<(u64, Calendar)> {
    let mut reader = Reader::new(found.body.clone());
    (found.moment.is_none() && reader.byte(pages)? == NOTE).then_some(())?;
    let (from, zero) = (reader.number(pages)?, from_zigzag(reader.number(pages)?));
    Some((from, Calendar::starting_at(zero.cast_signed())))
}
