//! Deciding when an observer is told.

use crate::attributes::{ALL, CON, EPMAX, EPMIN, GT, Key, Keys, LT, PMAX, PMIN, ST};
use crate::handler::checks::access::DEFAULT_PMIN;
use crate::handler::checks::settings;
use crate::handler::checks::target::Operation;
use crate::handler::checks::{access, explain, target};
use crate::handler::exchange::{Exchange, Purpose};
use crate::handler::response::{Head, Notification, Outcome};
use crate::handler::steps::{encode, observe};
use crate::handler::tables::observations::{Observation, Observer};
use crate::handler::tables::sample::Stage;
use crate::handler::tables::snapshot::{Level, Snapshot};
use crate::handler::tables::stored::Stored;
use crate::handler::tables::{observations, stored};
use crate::set::members::Members;
use crate::{Attributes, ErrorKind, Path, Refusal};

/// A time that no clock reaches. It takes less flash than an `Option`.
pub(in crate::handler) const NEVER: u64 = u64::MAX;

/// The Server object's resources for the other default attributes.
const DEFAULT_PMAX: u16 = 3;
const DEFAULT_CON: u16 = 26;

/// The stored attributes that give way to the query of an Observe-Composite.
const REPLACED_ON_COMPOSITE: Keys = 1 << PMIN | 1 << PMAX | 1 << EPMIN | 1 << EPMAX | 1 << CON;

/// The attributes that are in force for an observed path.
#[inline(never)]
pub(in crate::handler) fn in_force(
    row: &Observation,
    table: &[Stored],
    set: &dyn Members,
) -> Attributes {
    let (mut attributes, server) = (row.attributes, row.observer.server);
    let inherited = match attributes.is_none() {
        true => ALL,
        false if row.is_composite => ALL & !REPLACED_ON_COMPOSITE,
        false => 0,
    };
    let mut path = row.path;
    while path != Path::ROOT {
        stored::inherit(&mut attributes, table, server, &path, inherited);
        path = path.parent();
    }
    for &(key, resource) in &[
        (PMIN, DEFAULT_PMIN),
        (PMAX, DEFAULT_PMAX),
        (CON, DEFAULT_CON),
    ] {
        attributes.or_whole(key, settings::setting(set, server, resource));
    }
    attributes
}

/// When a period ends: the `least` if something waits for it, and else the greatest of that pair.
#[inline(never)]
fn after(start: u64, attributes: &Attributes, least: Key, is_waiting: bool) -> u64 {
    let seconds = match is_waiting {
        true => Some(attributes.or_zero(least)),
        false => attributes.greatest_period(least),
    };
    seconds.map_or(NEVER, |it| start.saturating_add(u64::from(it) * 1000))
}

impl Observation {
    pub(super) fn send_at(&self, attributes: &Attributes) -> u64 {
        match self.skipped_at {
            // It is overdue, but waking at once would only find the same sample.
            Some(time) => after(time, attributes, PMIN, false),
            None => after(self.sent_at, attributes, PMIN, self.is_triggered),
        }
    }

    fn look_at(&self, attributes: &Attributes) -> u64 {
        after(
            self.seen_at,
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
        let crosses = |limit| {
            let side = new.compare(limit);
            side != 0 && side != last.compare(limit)
        };
        let moves_by = |step| {
            let direction = new.compare(last);
            direction != 0 && new.sign_less(last, step, direction) != -direction
        };
        attributes.threshold(GT).is_some_and(crosses)
            || attributes.threshold(LT).is_some_and(crosses)
            || attributes.threshold(ST).is_some_and(moves_by)
            || (self.seen != now.level && attributes.edge() == Some(now.level == Level::High))
    }
}

/// The first time, from `start` on, at which a row needs a look.
pub(in crate::handler) fn next_wake(
    rows: &[Observation],
    table: &[Stored],
    set: &dyn Members,
    start: u64,
) -> u64 {
    let mut first = NEVER;
    for row in rows {
        if !row.is_free() {
            let attributes = &in_force(row, table, set);
            // A notification that waits for its value is overdue.
            let send_at = match row.sample.is_awaited {
                true => NEVER,
                false => row.send_at(attributes),
            };
            for time in [send_at, row.look_at(attributes), row.sample.wake_at] {
                if (start..first).contains(&time) {
                    first = time;
                }
            }
        }
    }
    first
}

#[inline(never)]
pub(in crate::handler) fn notify<'b>(
    exchange: &mut Exchange<'_>,
    rows: &mut [Observation],
    buffer: &'b mut [u8],
) -> Option<Notification<'b>> {
    let mut seen = 0;
    while let Some((index, found)) = next_due(exchange, rows, &mut seen) {
        let Some(found) = freshen(exchange, rows, index, found, Purpose::Sending) else {
            continue;
        };
        let observer = rows.get(index)?.observer;
        let is_confirmable = is_confirmable(exchange, rows, &observer);
        if let Some(outcome) = report(exchange, rows, index, found, buffer) {
            return Some(Notification {
                observer,
                is_confirmable,
                response: explain::respond(exchange, outcome, None, buffer),
            });
        }
    }
    exchange.end_round();
    None
}

/// Looks at the rows in turn until one is due, or `seen` has counted them all.
pub(in crate::handler) fn next_due(
    exchange: &mut Exchange<'_>,
    rows: &mut [Observation],
    seen: &mut usize,
) -> Option<(usize, Outcome)> {
    while *seen < rows.len() {
        *seen += 1;
        // Starting after the last one sent keeps a value that always changes from starving the rest.
        let index = exchange.state.turn;
        exchange.state.turn = if index + 1 < rows.len() { index + 1 } else { 0 };
        if let Some(found) = examine(exchange, rows, index) {
            return Some((index, found));
        }
    }
    None
}

/// Looks at a row. Says if its observation's values are due, or gives the refusal that ends it.
fn examine(exchange: &mut Exchange<'_>, rows: &mut [Observation], index: usize) -> Option<Outcome> {
    let row = rows.get_mut(index).filter(|row| !row.is_free())?;
    let (is_due, found) = (look(exchange, row), locate_observed(exchange));
    if row.sample.is_awaited {
        // The wait runs out whether or not the host can send.
        let found = freshen(exchange, rows, index, found, Purpose::Sending);
        exchange.reply.cause = None;
        return found;
    }
    let may_be_filled_in = found == Err(Refusal::NotFound) && row.sample.is_unknown();
    (is_due || (found.is_err() && !may_be_filled_in)).then_some(found)
}

/// Has the hook refresh the values of what `examine` has found, which it may also fill in or refuse.
/// It gives none if there is nothing to send yet.
pub(in crate::handler) fn freshen(
    exchange: &mut Exchange<'_>,
    rows: &mut [Observation],
    index: usize,
    found: Outcome,
    purpose: Purpose,
) -> Option<Outcome> {
    (exchange.optional.freshen).map_or(Some(found), |step| step(exchange, rows, index, purpose))
}

/// Encodes what `examine` has found, and counts it as sent.
pub(in crate::handler) fn report(
    exchange: &mut Exchange<'_>,
    rows: &mut [Observation],
    index: usize,
    found: Outcome,
    buffer: &mut [u8],
) -> Option<Outcome> {
    let row = rows.get(index)?;
    let (observer, number) = (&{ row.observer }, row.content_format);
    let outcome = found.and_then(|()| encode_observed(exchange, number, observer, rows, buffer));
    match outcome {
        _ if skips_sample(exchange, rows.get_mut(index)?) => return None,
        Ok(()) => observe::restart(exchange, rows, observer),
        Err(_) => observations::cancel(rows, observer),
    }
    Some(outcome)
}

/// Whether encoding has failed for this sample alone. The observation then goes on without it.
pub(in crate::handler) fn skips_sample(exchange: &mut Exchange<'_>, row: &mut Observation) -> bool {
    let cause = exchange.reply.cause.map(|cause| cause.kind());
    let is_skipped = matches!(cause, Some(ErrorKind::NotFinite | ErrorKind::Overflow));
    if is_skipped {
        exchange.reply = Head::EMPTY;
        row.skipped_at = Some(exchange.now);
        row.sample.stage = Stage::Sent;
    }
    is_skipped
}

/// A composite observation has no one target, and is checked as it is encoded.
pub(super) fn locate_observed(exchange: &Exchange<'_>) -> Outcome {
    match exchange.target {
        Path::ROOT => Ok(()),
        _ => target::locate(exchange, &exchange.target, Operation::Read),
    }
}

/// Yes outranks no, and no outranks a path that does not say.
pub(in crate::handler) fn is_confirmable(
    exchange: &Exchange<'_>,
    rows: &[Observation],
    observer: &Observer,
) -> Option<bool> {
    let mut answer = None;
    for row in rows {
        if row.is_for(observer) && answer != Some(true) {
            answer = in_force(row, exchange.stored, exchange.set())
                .con()
                .or(answer);
        }
    }
    answer
}

pub(in crate::handler) fn encode_observed(
    exchange: &mut Exchange<'_>,
    number: u16,
    observer: &Observer,
    rows: &[Observation],
    buffer: &mut [u8],
) -> Outcome {
    if exchange.target != Path::ROOT {
        return encode::encode(exchange, number, buffer, None);
    }
    let composite = exchange.codec(number).and(exchange.state.composite);
    (composite
        .ok_or_else(|| encode::lacks_format(exchange))?
        .notify)(exchange, number, observer, rows, buffer)
}

/// Makes the exchange that of a row's Observe request.
pub(in crate::handler) fn turn_to(exchange: &mut Exchange<'_>, row: &Observation) {
    access::identify(exchange, row.observer.server);
    exchange.target = if row.is_composite {
        Path::ROOT
    } else {
        row.path
    };
}

/// Turns to a row, and says whether it is due. Its value is tested, unless `epmin` says that it is
/// too soon.
#[inline(never)]
fn look(exchange: &mut Exchange<'_>, row: &mut Observation) -> bool {
    turn_to(exchange, row);
    let attributes = &in_force(row, exchange.stored, exchange.set());
    row.skipped_at = None;
    row.is_deferred = exchange.now < after(row.seen_at, attributes, EPMIN, true);
    let is_known = (exchange.optional.before_look)(exchange, row, attributes);
    if !row.is_deferred {
        if is_known {
            let mut now = Snapshot::EMPTY;
            observe::take_snapshot(exchange, &row.path, &mut now);
            // A sample that cannot be sent must not bring on the sending of the next.
            if now.is_finite || carries_non_finite(exchange, row.content_format) {
                row.is_triggered |= row.holds(attributes, &now);
            }
            row.seen = now.level;
        }
        (row.seen_at, row.is_touched) = (exchange.now, false);
    }
    let time = row.send_at(attributes);
    time <= exchange.now && time != NEVER
}

fn carries_non_finite(exchange: &Exchange<'_>, number: u16) -> bool {
    exchange
        .codec(number)
        .is_none_or(|codec| !codec.read.abilities.is_text)
}
