//! Giving every refusal a cause.

use super::target;
use super::target::check_visible;
use crate::handler::exchange::{Exchange, Standing};
use crate::handler::request::Method;
use crate::handler::response::{Outcome, Response};
use crate::object::info::ResourceInfo;
use crate::{ErrorKind, Path, Refusal};

/// The response, in which every refusal has a cause.
pub(in crate::handler) fn respond<'b>(
    exchange: &mut Exchange<'_>,
    outcome: Outcome,
    method: Option<Method>,
    buffer: &'b [u8],
) -> Response<'b> {
    if let (Err(refusal), None) = (outcome, exchange.reply.cause) {
        explain(exchange, refusal, method, &{ exchange.target });
    }
    exchange.reply.respond(outcome, buffer)
}

/// Notes why a check of `path` has failed.
pub(in crate::handler) fn explain(
    exchange: &mut Exchange<'_>,
    refusal: Refusal,
    method: Option<Method>,
    path: &Path,
) {
    let kind = match (refusal, method) {
        (Refusal::NotFound, _) => ErrorKind::NotFound,
        (Refusal::Unauthorized, _) if check_visible(path).is_err() => ErrorKind::HiddenObject,
        (Refusal::Unauthorized, _) if exchange.standing == Standing::Stranger => {
            ErrorKind::NoAccount
        }
        (Refusal::Unauthorized, _) => ErrorKind::NoRight,
        (_, Some(Method::Delete)) => ErrorKind::NotDeletable,
        _ => match target::resource(exchange, path) {
            Some(it) if path.has_depth(4) && !it.is(ResourceInfo::MULTIPLE) => ErrorKind::IsSingle,
            Some(it) if method == Some(Method::Put) && !it.is(ResourceInfo::WRITABLE) => {
                ErrorKind::NotWritable
            }
            Some(it) if method == Some(Method::Get) && !it.is(ResourceInfo::READABLE) => {
                ErrorKind::NotReadable
            }
            _ => ErrorKind::NotAllowed,
        },
    };
    exchange.reply.because(refusal, kind, *path);
}
