//! Execute.

use crate::Call;
use crate::handler::application::behaviour::Event;
use crate::handler::exchange::Exchange;
use crate::handler::request::Request;
use crate::handler::response::Outcome;

pub(in crate::handler) fn execute(exchange: &mut Exchange<'_>, request: &Request<'_>) -> Outcome {
    if request.is_piece() {
        return Err(exchange.not_streamed());
    }
    match Call::new(request.path, request.payload) {
        Ok(call) => exchange.ask(&request.path, Event::Execute(&call.by(exchange.server))),
        Err(error) => exchange.fault(&error),
    }
}
