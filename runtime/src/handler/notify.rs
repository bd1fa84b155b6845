//! Deciding when an observer is told.

use core::cmp::Ordering;

use super::exchange::{Exchange, Outcome};
use super::observe::{self, Observation};
use super::snapshot::{Level, Snapshot};
use super::stored::{self, Stored};
use super::target::Operation;
use super::{Notification, access};
use crate::attributes::{EDGE, EPMIN, GT, Key, LT, PMAX, PMIN, ST};
use crate::set::members::Members;
use crate::{Attributes, Path, Refusal};

/// A time that no clock reaches. It takes less flash than an `Option`.
pub(super) const NEVER: u64 = u64::MAX;

/// The Server object's resources for the default periods.
const DEFAULT_PMIN: u16 = 2;
const DEFAULT_PMAX: u16 = 3;

/// Sets the attributes that are in force for an observed path.
#[inline(never)]
fn in_force(attributes: &mut Attributes, row: &Observation, table: &[Stored], set: &dyn Members) {
    *attributes = row.attributes;
    let (mut path, server) = (row.path, row.observer.server);
    while row.attributes.is_none() && path != Path::ROOT {
        stored::inherit(attributes, table, server, &path);
        path.pop();
    }
    attributes.or_whole(PMIN, access::setting(set, server, DEFAULT_PMIN));
    attributes.or_whole(PMAX, access::setting(set, server, DEFAULT_PMAX));
}

/// When a period ends: the `least` if something waits for it, and else the greatest of that pair.
#[inline(never)]
fn after(start: &u64, attributes: &Attributes, least: Key, is_waiting: bool) -> u64 {
    crate::by_reference(start);
    let (least, most) = (
        *attributes.or_zero(least) as u32,
        *attributes.or_zero(least + 1) as u32,
    );
    let seconds = match is_waiting {
        true => least,
        // A greatest period of zero, or one below the least, has no effect.
        false if most == 0 || most < least => return NEVER,
        false => most,
    };
    start.saturating_add(u64::from(seconds) * 1000)
}

/// Compares how far one number lies above another with a limit.
///
/// It is the only comparison of 128 bits, which is long on a 32-bit target.
#[inline(never)]
fn compare(number: &i128, base: &i128, limit: &i64) -> Ordering {
    crate::by_reference((number, base, limit));
    number.wrapping_sub(*base).cmp(&(*limit).into())
}

impl Observation {
    fn send_at(&self, attributes: &Attributes) -> u64 {
        after(&self.sent_at, attributes, PMIN, self.is_triggered)
    }

    fn look_at(&self, attributes: &Attributes) -> u64 {
        after(
            &self.seen_at,
            attributes,
            EPMIN,
            self.is_deferred | self.is_touched,
        )
    }

    /// Whether what is there now is worth sending.
    #[inline(never)]
    fn holds(&self, attributes: &Attributes, now: &Snapshot) -> bool {
        if !attributes.has_conditions()
            || self.sent.level == Level::None
            || now.level == Level::None
        {
            return self.is_touched || now.digest != self.sent.digest;
        }
        let (last, new) = (&self.sent.number, &now.number);
        for key in GT..LT + 1 {
            let limit = attributes.or_zero(key);
            let side = compare(new, &0, limit);
            if attributes.has(key) && side.is_ne() && side != compare(last, &0, limit) {
                return true;
            }
        }
        let (low, high) = match compare(new, last, &0) {
            Ordering::Less => (new, last),
            Ordering::Greater => (last, new),
            Ordering::Equal => return self.has_edge(attributes, now),
        };
        (attributes.has(ST) && compare(high, low, attributes.or_zero(ST)).is_ge())
            || self.has_edge(attributes, now)
    }

    fn has_edge(&self, attributes: &Attributes, now: &Snapshot) -> bool {
        attributes.has(EDGE)
            && self.seen != now.level
            && (now.level == Level::High) == (*attributes.or_zero(EDGE) as u8 != 0)
    }
}

#[inline(never)]
pub(super) fn next_wake(rows: &[Observation], table: &[Stored], set: &dyn Members) -> u64 {
    let (mut first, attributes) = (NEVER, &mut { Attributes::NONE });
    for row in rows {
        if !row.is_free() {
            in_force(attributes, row, table, set);
            first = first
                .min(row.send_at(attributes))
                .min(row.look_at(attributes));
        }
    }
    first
}

#[inline(never)]
pub(super) fn end_round(rows: &mut [Observation]) {
    for row in rows {
        row.is_refreshed = false;
    }
}

impl Exchange<'_> {
    #[inline(never)]
    pub(super) fn notify<'b>(
        &mut self,
        rows: &mut [Observation],
        buffer: &'b mut [u8],
    ) -> Option<Notification<'b>> {
        if core::mem::replace(&mut self.state.round_at, self.now) != self.now {
            end_round(rows);
        }
        // Starting after the last one sent keeps a value that always changes from starving the rest.
        let count = rows.len();
        for _ in 0..count {
            let index = self.state.turn;
            self.state.turn = if index + 1 < count { index + 1 } else { 0 };
            let Some(row) = rows.get_mut(index).filter(|row| !row.is_free()) else {
                continue;
            };
            self.server = row.observer.server;
            self.target = if row.is_composite {
                Path::ROOT
            } else {
                row.path
            };
            let attributes = &mut { Attributes::NONE };
            in_force(attributes, row, self.stored, self.set());
            self.look(row, attributes);
            let (observer, number) = (row.observer, row.content_format);
            let is_due = self.has_come(row.send_at(attributes));
            for part in rows.iter_mut() {
                if is_due && part.is_for(&observer) {
                    self.refresh_once(part);
                }
            }
            let mut outcome = match self.target {
                Path::ROOT => Ok(()),
                _ => self.locate(&self.target, Operation::Read),
            };
            if outcome.is_ok() {
                if !is_due {
                    continue;
                }
                outcome = self.encode_observed(number, &observer, rows, buffer);
            }
            match outcome {
                Ok(()) => self.restart(rows, &observer),
                Err(_) => observe::cancel(rows, &observer),
            }
            return Some(Notification {
                observer,
                is_confirmable: attributes.con(),
                response: self.reply.respond(outcome, buffer),
            });
        }
        end_round(rows);
        None
    }

    fn encode_observed(
        &mut self,
        number: u16,
        observer: &observe::Observer,
        rows: &[Observation],
        buffer: &mut [u8],
    ) -> Outcome {
        if self.target != Path::ROOT {
            return self.encode(number, buffer, None);
        }
        let composite = self.codec(number).and_then(|codec| codec.composite);
        (composite.ok_or(Refusal::NotAcceptable)?.notify)(self, number, observer, rows, buffer)
    }

    fn has_come(&self, time: u64) -> bool {
        time <= self.now && time != NEVER
    }

    /// Once in a round, or a reading that differs each time would never let the round end.
    fn refresh_once(&mut self, row: &mut Observation) {
        if !core::mem::replace(&mut row.is_refreshed, true) {
            (self.optional.refresh)(self, &row.path);
        }
    }

    /// Refreshes an observed value and tests its conditions, unless `epmin` says that it is too soon.
    #[inline(never)]
    fn look(&mut self, row: &mut Observation, attributes: &Attributes) {
        row.is_deferred = self.now < after(&row.seen_at, attributes, EPMIN, true);
        if !row.is_deferred {
            self.refresh_once(row);
            let mut now = Snapshot::EMPTY;
            self.snapshot(&row.path, &mut now);
            row.is_triggered |= row.holds(attributes, &now);
            (row.seen, row.seen_at, row.is_touched) = (now.level, self.now, false);
        }
    }
}
