//! The checks that every request gets, and the choice of its operation.

use super::checks::target::{Operation, check_visible};
use super::checks::{access, explain, target};
use super::exchange::{Exchange, Standing};
use super::operations::{create, delete, discover, read, write, write_attributes};
use super::request::{Caller, Method, NO_SERVER, Request};
use super::response::{Code, Outcome, Response};
use super::steps::encode::LINK_FORMAT;
use super::tables::observations;
use super::tables::observations::Observation;
use crate::model::{INSTANCE, NO_ID};
use crate::{ContentFormat, ErrorKind, Path, Refusal};

const TEXT: [u16; 2] = ContentFormat::Text.numbers();

#[inline(never)]
pub(super) fn handle<'b>(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    rows: &mut [Observation],
    buffer: &'b mut [u8],
) -> Response<'b> {
    exchange.end_round();
    observations::cancel_if_asked(rows, request);
    let outcome = admit(exchange, request).and_then(|()| route(exchange, request, rows, buffer));
    explain::respond(exchange, outcome, Some(request.method), buffer)
}

/// The checks that come before an operation is chosen.
#[inline(never)]
fn admit(exchange: &mut Exchange<'_>, request: &Request<'_>) -> Outcome {
    exchange.expect(Code::CHANGED);
    (exchange.target, exchange.reply.window) = (request.path, request.window);
    let (path, method) = (&request.path, request.method);
    if path.is_reserved() {
        return exchange.refuse(ErrorKind::InvalidPath, &Path::ROOT);
    }
    let server = match request.caller {
        Caller::Server(NO_SERVER | u16::MAX) => {
            let kind = ErrorKind::NoAccount;
            return Err(exchange.deny(Refusal::Unauthorized, kind));
        }
        Caller::Server(id) => id,
        Caller::Bootstrap if exchange.optional.bootstrap.is_none() => {
            return Err(Refusal::Unauthorized);
        }
        Caller::Bootstrap => {
            return match method {
                Method::Get if !request.query.is_empty() => {
                    exchange.refuse_target(ErrorKind::UnexpectedQuery)
                }
                Method::Get | Method::Put | Method::Delete => Ok(()),
                _ => Err(Refusal::MethodNotAllowed),
            };
        }
    };
    access::identify(exchange, server);
    // A hidden object and a caller with no account outrank every other fault.
    check_visible(path)?;
    let takes_query = matches!(method, Method::Get | Method::Fetch)
        || (method == Method::Put && request.content_format.is_none());
    let is_composite = matches!(method, Method::Fetch | Method::IPatch);
    if exchange.standing == Standing::Stranger {
        Err(Refusal::Unauthorized)
    } else if !(request.query.is_empty() || takes_query) {
        exchange.refuse_target(ErrorKind::UnexpectedQuery)
    } else if is_composite != (*path == Path::ROOT)
        || (is_composite && exchange.state.refuses_composite)
    {
        Err(Refusal::MethodNotAllowed)
    } else {
        Ok(())
    }
}

fn route(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    rows: &mut [Observation],
    buffer: &mut [u8],
) -> Outcome {
    let (path, is_bootstrap) = (&request.path, exchange.is_bootstrap());
    let is_text = |number| number == TEXT[0] || number == TEXT[1];
    match (request.method, exchange.optional.bootstrap) {
        (Method::Get, Some(steps)) if is_bootstrap => {
            return (steps.get)(exchange, request, buffer);
        }
        (Method::Delete, Some(steps)) if is_bootstrap => {
            return (steps.delete)(exchange, path, rows);
        }
        _ => {}
    }
    match request.method {
        Method::Get if is_discover(exchange, request) => {
            discover::discover(exchange, request, buffer)
        }
        Method::Get => read::read(exchange, request, rows, buffer),
        Method::Fetch => {
            let codec = exchange.codec_of(request)?;
            let composite = exchange.state.composite.ok_or(Refusal::UnsupportedFormat)?;
            (composite.read)(exchange, codec, request, rows, buffer)
        }
        Method::Delete => delete::delete(exchange, path, rows),
        Method::Put if !is_bootstrap && !request.query.is_empty() => {
            write_attributes::write_attributes(exchange, request)
        }
        Method::Post if path.id(INSTANCE) == NO_ID => create::create(exchange, request, buffer),
        Method::Post if path.has_depth(3) && request.content_format.is_none_or(is_text) => {
            target::locate(exchange, path, Operation::Execute)?;
            (exchange.optional.execute)(exchange, request)
        }
        Method::Put | Method::Post | Method::IPatch => write::write(exchange, request, buffer),
    }
}

/// Whether link format comes before any other that is asked for and known.
fn is_discover(exchange: &Exchange<'_>, request: &Request<'_>) -> bool {
    for &number in request.accept {
        if number == LINK_FORMAT {
            return !matches!(request.observe, Some((0, _)));
        } else if exchange.codec(number).is_some() {
            break;
        }
    }
    false
}
