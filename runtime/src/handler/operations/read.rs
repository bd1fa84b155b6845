//! Read and Observe.

use crate::Attributes;
use crate::handler::checks::target;
use crate::handler::checks::target::Operation;
use crate::handler::exchange::Exchange;
use crate::handler::request::Request;
use crate::handler::response::Outcome;
use crate::handler::steps::{encode, observe, refresh};
use crate::handler::tables::observations::Observation;

pub(in crate::handler) fn read(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    rows: &mut [Observation],
    buffer: &mut [u8],
) -> Outcome {
    let is_fresh = refresh::locate_or_fill(exchange, &request.path)?;
    let mut own = Attributes::NONE;
    observe::own_attributes(exchange, request, &mut own)?;
    if !is_fresh && refresh::refresh_path(exchange, &request.path)? {
        // The hook may have taken the value away.
        target::locate(exchange, &request.path, Operation::Read)?;
    }
    exchange.follow = request.follow;
    encode::negotiate(exchange, request.accept, None, buffer)?;
    observe::observe(
        exchange,
        request,
        rows,
        &own,
        core::iter::once(request.path),
    )
}
