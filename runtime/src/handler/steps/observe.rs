//! Starting an observation, and the attributes in a query.

use super::encode;
use crate::handler::checks::target;
use crate::handler::exchange::Exchange;
use crate::handler::request::Request;
use crate::handler::response::Outcome;
use crate::handler::tables::observations::{self, Observation, Observer};
use crate::handler::tables::snapshot::{Level, Snapshot};
use crate::{Attributes, ErrorKind, Path, Refusal};

/// The Observe option has 24 bits (RFC 7641, 4.4).
pub(in crate::handler) const SEQUENCE_MASK: u32 = 0xFF_FFFF;

/// Reads the query of a read, which only an Observe or its cancellation may have.
pub(in crate::handler) fn own_attributes(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    own: &mut Attributes,
) -> Outcome {
    match request.observe {
        Some((0 | 1, _)) => merge(exchange, request, own),
        Some(_) => exchange.refuse_target(ErrorKind::InvalidObserve),
        None if request.query.is_empty() => Ok(()),
        None => exchange.refuse_target(ErrorKind::QueryWithoutObserve),
    }
}

/// Starts an observation, if a read that has been answered asks for one. It takes the place of
/// any with the same token.
#[inline(never)]
pub(in crate::handler) fn observe(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    rows: &mut [Observation],
    own: &Attributes,
    paths: impl Iterator<Item = Path> + Clone,
) -> Outcome {
    let (Some((0, token)), 0) = (request.observe, request.window) else {
        return Ok(());
    };
    let Some(observer) = &Observer::new(exchange.server, request.channel, token) else {
        return exchange.refuse_target(ErrorKind::TokenTooLong);
    };
    let room = rows
        .iter()
        .filter(|row| row.is_free() || row.is_for(observer));
    if paths.clone().nth(room.count()).is_some() {
        let kind = ErrorKind::TooManyObservations;
        return Err(exchange.deny(Refusal::Internal, kind));
    }
    observations::cancel(rows, observer);
    for (row, path) in rows.iter_mut().filter(|row| row.is_free()).zip(paths) {
        (row.observer, row.path, row.attributes) = (*observer, path, *own);
        row.content_format = exchange.reply.content_format;
        row.is_composite = exchange.target == Path::ROOT;
    }
    restart(exchange, rows, observer);
    Ok(())
}

/// Notes that an observation's values are being sent, and numbers the response.
#[inline(never)]
pub(in crate::handler) fn restart(
    exchange: &mut Exchange<'_>,
    rows: &mut [Observation],
    observer: &Observer,
) {
    for row in rows {
        if row.is_for(observer) {
            take_snapshot(exchange, &row.path, &mut row.sent);
            (row.seen, row.sent_at, row.seen_at) = (row.sent.level, exchange.now, exchange.now);
            (row.is_touched, row.is_triggered, row.is_deferred) = (false, false, false);
            row.skipped_at = None;
            row.sample.spend(exchange.now);
        }
    }
    exchange.state.sequence = (exchange.state.sequence + 1) & SEQUENCE_MASK;
    exchange.reply.observe = Some(exchange.state.sequence);
}

/// Takes a snapshot of what the caller would read at `scope`.
#[inline(never)]
pub(in crate::handler) fn take_snapshot(
    exchange: &Exchange<'_>,
    scope: &Path,
    snapshot: &mut Snapshot,
) {
    (snapshot.level, snapshot.digest) = (Level::None, 0xCBF2_9CE4_8422_2325);
    snapshot.is_finite = true;
    encode::for_each_value(exchange, scope, |path, value| {
        snapshot.add_bits(path.to_bits());
        snapshot.note(value);
        (exchange.optional.note_float)(snapshot, value, path == scope);
        if path != scope {
            snapshot.level = Level::None;
        }
    });
}

/// Applies a request's query, and checks the result against its target.
#[inline(never)]
pub(in crate::handler) fn merge(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    attributes: &mut Attributes,
) -> Outcome {
    let ty = target::resource(exchange, &request.path).map(|resource| resource.ty);
    let query = request.query.iter().map(|item| item.as_bytes());
    let applied = attributes.apply(query).ok_or(ErrorKind::InvalidAttribute);
    applied
        .and_then(|()| attributes.check(ty))
        .or_else(|kind| exchange.refuse_target(kind))
}
