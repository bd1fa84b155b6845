//! Making a Send from the journal, with no copy of its readings.

use core::ops::Range;

use lwm2m_runtime::{Path, Value};

use super::backlog::{Backlog, Moment, Reading, Visitor};
use super::books::Books;
use super::flight::Flight;
use super::pages::Pages;
use super::stream::Reader;
use super::values::{LONGEST_VALUE, Label};
use crate::event::{Cause, Events, Loss};
use crate::time::Origin;

/// Half of what Leshan takes by default.
const LONGEST_SEND: usize = 4096;

/// So many readings of a float fit in that, so that a Send is seldom measured twice.
const MOST_READINGS: usize = 360;

/// The most readings that one Send passes, with those that it leaves out.
const MOST_PASSED: u64 = 2048;

/// Takes a reading's number, its time if it has one, its path and its value. It says whether it
/// wants the next.
type Each<'a> = &'a mut dyn FnMut(u64, Option<Moment>, &Path, &Value<'_>) -> bool;

/// Passes each sound reading whose number is in `range`.
fn read(books: &mut Books, pages: &mut dyn Pages, range: Range<u64>, each: Each<'_>) {
    let (mut walk, mut buffer) = (books.ring.seek(pages, range.start), [0; LONGEST_VALUE]);
    while let Some(found) = books.ring.next(pages, &mut walk) {
        if found.readings.start >= range.end {
            return;
        } else if found.readings.end <= range.start || found.readings.is_empty() {
            continue;
        }
        let moment = books.dates.resolve(pages, &books.ring, &walk, &found);
        let (mut body, mut labels) = (Reader::new(found.body), found.labels.map(Reader::new));
        for number in found.readings {
            let label = match &mut labels {
                None => Label::read(&mut body, pages),
                Some(leader) => Label::read(leader, pages)
                    .filter(|it| it.pass_value(leader, pages, &mut []).is_some()),
            };
            let Some((label, value)) =
                label.and_then(|it| Some((it, it.read_value(&mut body, pages, &mut buffer)?)))
            else {
                break;
            };
            if range.contains(&number) && !each(number, moment, &label.path, &value) {
                return;
            }
        }
    }
}

/// A journal as a [`Backlog`].
pub(crate) struct Sending<'a> {
    pub(super) books: &'a mut Books,
    pub(super) pages: &'a mut dyn Pages,
}

impl Sending<'_> {
    /// A server's place, the first reading that it is owed, and its Send.
    fn flight(&self, server: u16) -> Option<(usize, u64, Flight)> {
        let (index, owed) = self.books.progress.owed(server)?;
        Some((index, owed.start, *self.books.flights.get(index)?))
    }
}

impl Backlog for Sending<'_> {
    fn longest_send(&self) -> usize {
        LONGEST_SEND
    }

    fn owes(&self, server: u16) -> bool {
        let owed = self.books.progress.owed(server);
        owed.is_some_and(|(_, it)| !it.is_empty())
    }

    fn begin(
        &mut self,
        server: u16,
        most: usize,
        may_read: &mut dyn FnMut(&Path) -> bool,
        _: &mut Events,
    ) -> Result<usize, Cause> {
        let (books, pages) = (&mut *self.books, &mut *self.pages);
        let Some((index, owed)) = books.progress.owed(server) else {
            return Ok(0);
        };
        books.ring.mark(pages, owed.start);
        let mut flight = Flight::up_to(owed.end.min(owed.start.saturating_add(MOST_PASSED)));
        let (delivered, mut sound) = (books.progress.delivered(), 0);
        let (range, earlier) = (owed.start..flight.end, books.delivered_earlier);
        read(books, pages, range, &mut |number, moment, path, _| {
            let is_new = number >= delivered;
            let goes_on = usize::from(flight.sent) < most.min(MOST_READINGS)
                && (moment.is_none() || flight.admit(path, may_read));
            if goes_on {
                sound += u64::from(is_new);
                flight.undated += u16::from(is_new && moment.is_none());
                flight.orphaned += u16::from(number < earlier && moment.is_none());
            } else {
                flight.end = number;
            }
            goes_on
        });
        let new = flight.end.saturating_sub(owed.start.max(delivered));
        flight.damaged = new.saturating_sub(sound) as u16;
        if !books.ring.answers(pages) {
            return Err(Cause::Storage);
        } else if let Some(slot) = books.flights.get_mut(index) {
            *slot = flight;
        }
        Ok(flight.sent.into())
    }

    fn visit(&mut self, server: u16, from: usize, origin: Origin, each: Visitor<'_>) {
        let Some((_, start, flight)) = self.flight(server) else {
            return;
        };
        let (books, pages) = (&mut *self.books, &mut *self.pages);
        let range = start + from as u64..flight.end;
        read(books, pages, range, &mut |number, moment, path, value| {
            let Some(moment) = moment.filter(|_| !flight.leaves_out(path)) else {
                return true;
            };
            each(&Reading {
                path: *path,
                time: moment.timestamp(origin),
                value: *value,
                end: (number + 1 - start) as usize,
            })
        });
    }

    fn is_torn(&self, server: u16) -> bool {
        self.flight(server).is_none_or(|(.., it)| it.is_torn())
    }

    fn finish(&mut self, server: u16, events: &mut Events) -> usize {
        let Some((index, _, flight)) = self.flight(server) else {
            return 0;
        };
        // What can go to no server is counted by the first that passes it.
        let new = flight.end.saturating_sub(self.books.progress.delivered()) as usize;
        let losses = [
            (Loss::NotReadable, flight.unreadable.into()),
            (Loss::Undated, new.min(flight.undated.into())),
            (Loss::Undated, flight.orphaned.into()),
            (Loss::Damaged, new.min(flight.damaged.into())),
        ];
        for (loss, count) in losses {
            events.count_loss(loss, count);
        }
        self.books.acknowledge(index, flight.end);
        // A loss is written down only after its event is out, so that no power cut hides it.
        if !events.has_losses() {
            self.books.save_or_report(self.pages, events);
        }
        flight.sent.into()
    }
}
