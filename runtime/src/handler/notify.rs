//! Deciding when an observer is told.

use core::cmp::Ordering;

use super::exchange::{Exchange, Outcome};
use super::observe::{self, Observation, Observer};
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
        let change = compare(new, last, &0);
        let (low, high) = if change.is_lt() {
            (new, last)
        } else {
            (last, new)
        };
        if attributes.has(ST)
            && change.is_ne()
            && compare(high, low, attributes.or_zero(ST)).is_ge()
        {
            return true;
        }
        attributes.has(EDGE)
            && self.seen != now.level
            && (now.level == Level::High) == (*attributes.or_zero(EDGE) as u8 != 0)
    }
}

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

impl Exchange<'_> {
    #[inline(never)]
    pub(super) fn notify<'b>(
        &mut self,
        rows: &mut [Observation],
        buffer: &'b mut [u8],
    ) -> Option<Notification<'b>> {
        // Starting after the last one sent keeps a value that always changes from starving the rest.
        let count = rows.len();
        for _ in 0..count {
            let index = self.state.turn;
            self.state.turn = if index + 1 < count { index + 1 } else { 0 };
            if let Some(row) = rows.get_mut(index).filter(|row| !row.is_free()) {
                let attributes = &mut { Attributes::NONE };
                let is_due = self.look(row, attributes);
                let (observer, number) = (row.observer, row.content_format);
                if let Some(outcome) = self.report(rows, &observer, number, is_due, buffer) {
                    return Some(Notification {
                        observer,
                        is_confirmable: attributes.con(),
                        response: self.reply.respond(outcome, buffer),
                    });
                }
            }
        }
        self.end_round();
        None
    }

    /// Encodes an observation's values if they are due, or ends it if it cannot go on.
    fn report(
        &mut self,
        rows: &mut [Observation],
        observer: &Observer,
        number: u16,
        is_due: bool,
        buffer: &mut [u8],
    ) -> Option<Outcome> {
        for part in rows.iter_mut() {
            if is_due && part.is_for(observer) {
                (self.optional.refresh_once)(self, part);
            }
        }
        let mut outcome = match self.target {
            Path::ROOT => Ok(()),
            _ => self.locate(&self.target, Operation::Read),
        };
        if outcome.is_ok() {
            outcome = is_due.then(|| self.encode_observed(number, observer, rows, buffer))?;
        }
        match outcome {
            Ok(()) => self.restart(rows, observer),
            Err(_) => observe::cancel(rows, observer),
        }
        Some(outcome)
    }

    fn encode_observed(
        &mut self,
        number: u16,
        observer: &Observer,
        rows: &[Observation],
        buffer: &mut [u8],
    ) -> Outcome {
        if self.target != Path::ROOT {
            return self.encode(number, buffer, None);
        }
        let composite = self.codec(number).and_then(|codec| codec.composite);
        (composite.ok_or(Refusal::NotAcceptable)?.notify)(self, number, observer, rows, buffer)
    }

    pub(super) fn end_round(&mut self) {
        self.state.round = self.state.round.wrapping_add(1);
    }

    /// Once in a round, or a reading that differs each time would never let the round end.
    pub(super) fn refresh_once(&mut self, row: &mut Observation) {
        if core::mem::replace(&mut self.state.round_at, self.now) != self.now {
            self.end_round();
        }
        if core::mem::replace(&mut row.refreshed_in, self.state.round) != self.state.round {
            (self.optional.refresh)(self, &row.path);
        }
    }

    /// Turns to a row, sets the attributes in force for it, and says whether it is due. Its value is
    /// refreshed and tested, unless `epmin` says that it is too soon.
    fn look(&mut self, row: &mut Observation, attributes: &mut Attributes) -> bool {
        self.server = row.observer.server;
        self.target = if row.is_composite {
            Path::ROOT
        } else {
            row.path
        };
        in_force(attributes, row, self.stored, self.set());
        row.is_deferred = self.now < after(&row.seen_at, attributes, EPMIN, true);
        if !row.is_deferred {
            (self.optional.refresh_once)(self, row);
            let mut now = Snapshot::EMPTY;
            self.snapshot(&row.path, &mut now);
            row.is_triggered |= row.holds(attributes, &now);
            (row.seen, row.seen_at, row.is_touched) = (now.level, self.now, false);
        }
        let time = row.send_at(attributes);
        time <= self.now && time != NEVER
    }
}
