//! Removing an instance, and all that is kept for it.

use crate::Path;
use crate::handler::application::behaviour::Event;
use crate::handler::checks::access;
use crate::handler::checks::settings;
use crate::handler::exchange::Exchange;
use crate::handler::request::NO_SERVER;
use crate::handler::tables::observations;
use crate::handler::tables::observations::Observation;
use crate::model::OBJECT;

const DEVICE: u16 = 3;

pub(in crate::handler) fn is_removable(exchange: &mut Exchange<'_>, instance: &Path) -> bool {
    instance.id(OBJECT) != DEVICE && exchange.population(instance).is_some()
}

/// Removes an instance that is not fixed, and all that is kept for it.
pub(in crate::handler) fn remove_instance(
    exchange: &mut Exchange<'_>,
    instance: &Path,
    rows: &mut [Observation],
) {
    let server = match instance.id(OBJECT) {
        settings::SERVER => access::server_at(exchange.set(), instance),
        _ => None,
    };
    discard(exchange, instance);
    (exchange.optional.remove_controls)(exchange, instance);
    if let Some(server) = server.filter(|&id| access::settings_of(exchange, id).is_none()) {
        forget_server(exchange, server, rows);
    }
}

pub(in crate::handler) fn remove_controls(exchange: &mut Exchange<'_>, instance: &Path) {
    let mut control = Path::ROOT;
    while access::next_control(exchange, instance, &mut control).is_some() {
        discard(exchange, &control);
    }
}

/// Drops one instance, unless its object's instances are fixed.
fn discard(exchange: &mut Exchange<'_>, instance: &Path) {
    if exchange.set().instance(instance).is_some() && exchange.set_mut().remove(instance) {
        forget(exchange, instance);
        exchange.tell(instance, Event::Deleted);
    }
}

/// Drops the attributes, the observations and the transfer of a server that is gone.
pub(in crate::handler) fn forget_server(
    exchange: &mut Exchange<'_>,
    server: u16,
    rows: &mut [Observation],
) {
    exchange
        .state
        .transfer
        .take_if(|open| open.server == server);
    observations::cancel_all(rows, server);
    for row in exchange
        .stored
        .iter_mut()
        .filter(|row| row.server == server)
    {
        row.server = NO_SERVER;
    }
}

/// Drops the attributes and the transfer of what is gone, which the next of its ID must not get.
#[inline(never)]
pub(in crate::handler) fn forget(exchange: &mut Exchange<'_>, path: &Path) {
    exchange
        .state
        .transfer
        .take_if(|open| open.path.starts_with(*path));
    exchange.state.unfinished.forget(path);
    for row in exchange.stored.iter_mut() {
        if row.path.starts_with(*path) {
            row.server = NO_SERVER;
        }
    }
}
