//! Write-Attributes.

use crate::attributes::ALL;
use crate::handler::checks::target;
use crate::handler::checks::target::Operation;
use crate::handler::exchange::Exchange;
use crate::handler::request::{NO_SERVER, Request};
use crate::handler::response::Outcome;
use crate::handler::steps::{observe, refresh};
use crate::handler::tables::stored::{self, Stored};
use crate::{Attributes, ErrorKind, Refusal};

/// What a row is to a Write-Attributes, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Room {
    Own,
    Free,
    /// No server can clear the attributes of what a Write or the application has removed.
    Gone,
    Taken,
}

#[inline(never)]
pub(in crate::handler) fn write_attributes(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
) -> Outcome {
    let found = refresh::locate_or_fill(exchange, &request.path);
    // A value that is on its way can have attributes.
    match core::mem::take(&mut exchange.reply.is_pending) {
        true => exchange.reply.cause = None,
        false => _ = found?,
    }
    if !request.payload.is_empty() || request.is_piece() {
        return exchange.refuse_target(ErrorKind::AttributesWithPayload);
    }
    let mut attributes = Attributes::NONE;
    stored::inherit(
        &mut attributes,
        exchange.stored,
        exchange.server,
        &request.path,
        ALL,
    );
    let old = attributes;
    observe::merge(exchange, request, &mut attributes)?;
    let (mut index, mut best) = (0, Room::Taken);
    for (candidate, row) in exchange.stored.iter().enumerate() {
        let room = room(exchange, row);
        if room < best {
            (index, best) = (candidate, room);
        }
    }
    let server = match best {
        Room::Own if attributes.is_none() => NO_SERVER,
        _ if attributes.is_none() => return Ok(()),
        Room::Taken => {
            let kind = ErrorKind::TooManyAttributes;
            return Err(exchange.deny(Refusal::Internal, kind));
        }
        _ => exchange.server,
    };
    if let Some(plans) = exchange.optional.plans {
        (plans.attributes)(exchange, &old, &attributes)?;
    }
    if let Some(row) = exchange.stored.get_mut(index) {
        (row.server, row.path, row.attributes) = (server, exchange.target, attributes);
    }
    Ok(())
}

#[inline(never)]
fn room(exchange: &Exchange<'_>, row: &Stored) -> Room {
    if row.server == NO_SERVER {
        Room::Free
    } else if row.server == exchange.server && row.path == exchange.target {
        Room::Own
    } else if target::locate(exchange, &row.path, Operation::Discover).is_err() {
        Room::Gone
    } else {
        Room::Taken
    }
}
