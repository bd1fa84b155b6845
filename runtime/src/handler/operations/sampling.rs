//! Deciding when the hook is asked for an observed value, and what its answer means.

use core::cell::Cell;
use core::mem;

use super::notify::{self, NEVER};
use crate::attributes::{EPMIN, PMIN};
use crate::handler::application::behaviour::Event;
use crate::handler::exchange::{Exchange, Purpose};
use crate::handler::response::Outcome;
use crate::handler::steps::refresh;
use crate::handler::tables::observations::Observation;
use crate::handler::tables::sample::Stage;
use crate::handler::tables::snapshot::Level;
use crate::{Attributes, ErrorKind, Path, Refusal};

/// The oldest that a sample may be when it is sent, in seconds: the default Max-Age (RFC 7252, 5.10.5).
const MAX_AGE: u32 = 60;

/// Asks the hook if a look needs it, and says whether the fields may be tested.
pub(in crate::handler) fn before_look(
    exchange: &mut Exchange<'_>,
    row: &mut Observation,
    attributes: &Attributes,
) -> bool {
    let period = period_of(exchange, &row.path);
    row.sample.has_period = period > Some(0);
    let Some(period) = period else {
        row.sample.spend(exchange.now);
        return true;
    };
    let is_due = row.send_at(attributes) <= exchange.now;
    row.sample.is_awaited &= is_due;
    if !row.sample.is_awaited {
        row.sample.wake_at = NEVER;
    }
    // A notification that is certain gets its sample when it goes out.
    if !(is_due || row.is_triggered || row.is_deferred) {
        ask_in_time(exchange, row, attributes, period);
    }
    let is_touched = row.is_touched && !attributes.has_conditions();
    row.is_triggered |= row.sample.refusal.is_some() || (is_touched && row.sample.is_unknown());
    !row.sample.is_unknown()
}

/// Asks the hook unless it is too soon, and notes when it next needs a look.
fn ask_in_time(
    exchange: &mut Exchange<'_>,
    row: &mut Observation,
    attributes: &Attributes,
    period: u32,
) {
    // Any change counts alike, so none can matter before `pmin` is over.
    let pmin = match attributes.has_conditions() && row.sent.level != Level::None {
        true => 0,
        false => attributes.or_zero(PMIN),
    };
    let absent = exchange.state.absent_channels;
    let is_absent = absent.checked_shr(row.observer.channel.into()).unwrap_or(0) & 1 != 0;
    let gap = match period {
        0 if is_absent => pmin,
        _ => period,
    };
    let gap = gap.min(attributes.greatest_period(EPMIN).unwrap_or(gap));
    let earliest = plus(row.sent_at, pmin);
    let is_urgent = row.is_touched || row.sample.stage == Stage::Pending;
    let is_time = is_urgent || plus(row.sample.asked_at, gap) <= exchange.now;
    if is_time && earliest <= exchange.now {
        ask(exchange, row);
    } else {
        row.sample.is_put_off |= row.sample.round != round(exchange);
    }
    if period != 0 || row.sample.is_put_off {
        row.sample.wake_at = plus(row.sample.asked_at, gap).max(earliest);
    }
}

/// Gets the samples for the notification of the row at `index`, which has been found due or gone.
/// It gives none while the hook is waited for, or if the hook has filled in what was gone.
pub(in crate::handler) fn freshen(
    exchange: &mut Exchange<'_>,
    rows: &mut [Observation],
    index: usize,
    purpose: Purpose,
) -> Option<Outcome> {
    let row = rows.get(index)?;
    let attributes = &notify::in_force(row, exchange.stored, exchange.set());
    let (observer, due_at, now) = (row.observer, row.send_at(attributes), exchange.now);
    let is_gone = notify::locate_observed(exchange) == Err(Refusal::NotFound);
    let give_up_at = match row.sample.is_awaited {
        true => row.sample.wake_at,
        false => plus(now, exchange.state.patience),
    };
    let is_due = due_at <= now;
    let (mut is_pending, mut refused) = (false, None);
    for part in rows.iter_mut().filter(|part| part.is_for(&observer)) {
        let pace = period_of(exchange, &part.path).max(attributes.pmin());
        let pace = match purpose {
            Purpose::Sending => pace.unwrap_or(0).min(MAX_AGE),
            Purpose::Storing => pace.unwrap_or(0),
        };
        let sample = &part.sample;
        let lasts = match sample.stage {
            _ if is_gone && sample.refusal.is_none() => 0,
            Stage::AnsweredLate => pace.max(MAX_AGE),
            Stage::Answered if sample.asked_at >= due_at => pace,
            _ => 0,
        };
        if plus(sample.asked_at, lasts) <= now {
            ask(exchange, part);
        }
        let sample = &mut part.sample;
        if sample.stage == Stage::Pending && is_due && give_up_at <= now {
            (sample.stage, sample.refusal) = (Stage::AnsweredLate, Some(Refusal::Unavailable));
        }
        is_pending |= sample.stage == Stage::Pending;
        refused = refused.or(sample.refusal.map(|refusal| (refusal, part.path)));
    }
    let Observation { sample, path, .. } = rows.get_mut(index)?;
    sample.is_awaited = is_pending && is_due && refused.is_none();
    if let Some((refusal, path)) = refused {
        let refusal = exchange.reply.because(refusal, ErrorKind::Refused, path);
        return Some(Err(refusal));
    }
    sample.wake_at = match period_of(exchange, path) {
        _ if sample.is_awaited => give_up_at,
        // The sample may yet be skipped.
        Some(period @ 1..) => plus(now, period),
        _ => NEVER,
    };
    Some(notify::locate_observed(exchange)).filter(|it| !is_pending && (is_due || it.is_err()))
}

/// Once in a round, or a reading that differs each time would never let the round end.
fn ask(exchange: &mut Exchange<'_>, row: &mut Observation) {
    let (round, sample) = (round(exchange), &mut row.sample);
    if mem::replace(&mut sample.round, round) == round {
        return;
    }
    let answer = refresh::refresh(exchange, &core::iter::once(row.path));
    // The exchange goes on to other observations.
    exchange.reply.cause = None;
    let is_pending = mem::take(&mut exchange.reply.is_pending);
    sample.stage = match sample.stage {
        _ if is_pending => Stage::Pending,
        Stage::Pending => Stage::AnsweredLate,
        _ => Stage::Answered,
    };
    sample.refusal = answer.err().filter(|_| !is_pending);
    (sample.asked_at, sample.is_put_off) = (exchange.now, false);
}

fn round(exchange: &mut Exchange<'_>) -> u32 {
    if mem::replace(&mut exchange.state.round_at, exchange.now) != exchange.now {
        exchange.end_round();
    }
    exchange.state.round
}

/// The refresh period in seconds, or zero, unless the path's object has no hooks.
fn period_of(exchange: &mut Exchange<'_>, path: &Path) -> Option<u32> {
    let answer = Cell::new((*path == Path::ROOT).then_some(0));
    exchange.tell(path, Event::RefreshPeriod(&answer));
    answer.get()
}

#[inline(never)]
fn plus(time: u64, seconds: u32) -> u64 {
    time.saturating_add(u64::from(seconds) * 1000)
}
