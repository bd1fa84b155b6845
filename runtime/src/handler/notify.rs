//! Deciding when an observer is told.

use super::exchange::Exchange;
use super::observe::{Observation, Snapshot};
use super::read::Wanted;
use super::stored::{self, Stored};
use super::target::Operation;
use super::{Caller, Code, Method, Notification, Request, access};
use crate::attributes::{EDGE, EPMAX, EPMIN, GT, Key, LT, PMAX, PMIN, ST};
use crate::set::members::Members;
use crate::{Attributes, Path};

/// The Server object's resources for the default periods.
const DEFAULTS: [(Key, u16); 2] = [(PMIN, 2), (PMAX, 3)];

/// The attributes in force for an observed path.
fn in_force(row: &Observation, table: &[Option<Stored>], set: &dyn Members) -> Attributes {
    let mut attributes = row.attributes;
    if attributes.is_none() {
        for depth in (1..=row.path.depth()).rev() {
            attributes.inherit(&stored::at(table, row.server, &row.path.truncate(depth)));
        }
    }
    for (key, resource) in DEFAULTS {
        let default = access::setting(set, row.server, resource).map(i64::from);
        attributes.set(key, attributes.get(key).or(default));
    }
    // A greatest period of zero, or one below the least, has no effect.
    for (least, most) in [(PMIN, PMAX), (EPMIN, EPMAX)] {
        let least = attributes.get(least).unwrap_or(0).max(1);
        attributes.set(most, attributes.get(most).filter(|&most| most >= least));
    }
    attributes
}

/// When the period `key` ends, if it is set.
fn after(start: u64, attributes: &Attributes, key: Key) -> Option<u64> {
    Some(start.saturating_add(u64::from(attributes.get(key)? as u32) * 1000))
}

impl Observation {
    fn send_at(&self, attributes: &Attributes) -> Option<u64> {
        match self.is_triggered {
            true => after(self.sent_at, attributes, PMIN).or(Some(self.sent_at)),
            false => after(self.sent_at, attributes, PMAX),
        }
    }

    fn look_at(&self, attributes: &Attributes) -> Option<u64> {
        match self.is_deferred || self.is_touched {
            true => after(self.seen_at, attributes, EPMIN).or(Some(self.seen_at)),
            false => after(self.seen_at, attributes, EPMAX),
        }
    }

    /// Whether what is there now is worth sending.
    fn holds(&self, attributes: &Attributes, now: &Snapshot) -> bool {
        let get = |key| attributes.get(key).map(i128::from);
        let has_conditions = [GT, LT, ST, EDGE]
            .iter()
            .any(|&key| attributes.get(key).is_some());
        let (true, Some(last), Some(new)) = (has_conditions, self.sent.number, now.number) else {
            return self.is_touched || now.digest != self.sent.digest;
        };
        let crosses = |limit| (last <= limit && limit < new) || (last >= limit && limit > new);
        [GT, LT].iter().any(|&key| get(key).is_some_and(crosses))
            || get(ST).is_some_and(|step| new != last && (new - last).abs() >= step)
            || get(EDGE).is_some_and(|edge| self.seen != Some(new) && (new != 0) == (edge != 0))
    }
}

pub(super) fn next_wake(
    rows: &[Option<Observation>],
    table: &[Option<Stored>],
    set: &dyn Members,
) -> Option<u64> {
    let mut first = u64::MAX;
    for row in rows.iter().flatten() {
        let attributes = in_force(row, table, set);
        for time in [row.send_at(&attributes), row.look_at(&attributes)] {
            first = first.min(time.unwrap_or(u64::MAX));
        }
    }
    (first != u64::MAX).then_some(first)
}

impl Exchange<'_> {
    #[inline(never)]
    pub(super) fn notify<'b>(&mut self, buffer: &'b mut [u8]) -> Option<Notification<'b>> {
        if core::mem::replace(&mut self.state.round_at, self.now) != self.now {
            self.end_round();
        }
        // Starting after the last one sent keeps a value that always changes from starving the rest.
        let count = self.observations.len();
        for _ in 0..count {
            let index = self.state.turn;
            self.state.turn = if index + 1 < count { index + 1 } else { 0 };
            let Some(&Some(mut row)) = self.observations.get(index) else {
                continue;
            };
            self.server = row.server;
            let attributes = in_force(&row, self.stored, self.set());
            self.look(&mut row, &attributes);
            *self.observations.get_mut(index)? = Some(row);
            let is_composite = row.target == Path::ROOT;
            let is_due = row
                .send_at(&attributes)
                .is_some_and(|time| time <= self.now);
            for other in 0..count {
                if let Some(&Some(mut part)) = self.observations.get(other)
                    && is_due
                    && part.is_with(&row)
                {
                    self.refresh_once(&mut part);
                    *self.observations.get_mut(other)? = Some(part);
                }
            }
            let located = if is_composite {
                Ok(None)
            } else {
                self.locate(&row.path, Operation::Read)
            };
            if !is_due && located.is_ok() {
                continue;
            }
            let request = Request::new(Caller::Server(row.server), Method::Get, row.target);
            let request = request.accept(core::slice::from_ref(&row.content_format));
            let outcome =
                located.and_then(|_| self.negotiate(&request, Wanted::Observed(index), buffer));
            match outcome {
                Ok(_) => self.restart(&row),
                Err(_) => self.cancel(row.token.as_slice()),
            }
            return Some(Notification {
                server: row.server,
                token: row.token,
                is_confirmable: attributes.con(),
                response: self
                    .reply
                    .respond(outcome.map(|_| Code::CONTENT), 0, buffer),
            });
        }
        self.end_round();
        None
    }

    pub(super) fn end_round(&mut self) {
        for row in self.observations.iter_mut().flatten() {
            row.is_refreshed = false;
        }
    }

    /// Once in a round, or a reading that differs each time would never let the round end.
    fn refresh_once(&mut self, row: &mut Observation) {
        if !core::mem::replace(&mut row.is_refreshed, true) {
            self.refresh(Wanted::List(core::slice::from_ref(&row.path)));
        }
    }

    /// Refreshes an observed value and tests its conditions, unless `epmin` says that it is too soon.
    fn look(&mut self, row: &mut Observation, attributes: &Attributes) {
        row.is_deferred = after(row.seen_at, attributes, EPMIN).is_some_and(|time| self.now < time);
        if !row.is_deferred {
            self.refresh_once(row);
            let now = self.snapshot(&row.path);
            row.is_triggered |= row.holds(attributes, &now);
            (row.seen, row.seen_at, row.is_touched) = (now.number, self.now, false);
        }
    }
}
