//! The bootstrap server's Discover and Read.

use crate::api::link_format;
use crate::api::link_format::Lwm2mVersion;
use crate::handler::checks::access::ACCESS_CONTROL;
use crate::handler::checks::settings::SERVER;
use crate::handler::checks::target::{Operation, check_visible};
use crate::handler::checks::{access, target};
use crate::handler::exchange::Exchange;
use crate::handler::request::Request;
use crate::handler::response::Outcome;
use crate::handler::steps::encode::LINK_FORMAT;
use crate::handler::steps::{encode, refresh};
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::{ErrorKind, Path, Refusal};

pub(in crate::handler) fn bootstrap_get(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    buffer: &mut [u8],
) -> Outcome {
    let path = &request.path;
    if request.accept.first() == Some(&LINK_FORMAT) {
        return bootstrap_discover(exchange, path, buffer);
    }
    check_visible(path)?;
    if !matches!(path.id(OBJECT), SERVER | ACCESS_CONTROL)
        || path.id(RESOURCE) != NO_ID
        || exchange.state.version == Lwm2mVersion::V1_0
    {
        let kind = ErrorKind::NotBootstrapRead;
        return Err(exchange.deny(Refusal::MethodNotAllowed, kind));
    }
    target::locate(exchange, path, Operation::Read)?;
    refresh::refresh_path(exchange, path)?;
    encode::negotiate(exchange, request.accept, None, buffer)
}

fn bootstrap_discover(exchange: &mut Exchange<'_>, target: &Path, buffer: &mut [u8]) -> Outcome {
    if target.id(INSTANCE) != NO_ID {
        return exchange.refuse_target(ErrorKind::InvalidPath);
    } else if *target != Path::ROOT && !target::exists(exchange, target) {
        return Err(Refusal::NotFound);
    }
    let (mut out, set) = (encode::output(exchange, buffer), exchange.set());
    let version = exchange.state.version;
    if version == Lwm2mVersion::V1_0 {
        out.put(b"lwm2m=\"1.0\"");
    } else {
        out.put(b"</>;lwm2m=");
        out.put(version.as_str().as_bytes());
    }
    let mut path = Path::ROOT;
    while set.advance(&mut path, target) {
        link_format::list_member(&mut out, &[], set, &path, version);
        (exchange.optional.describe_account)(&mut out, set, &path);
        if path.id(OBJECT) == SERVER
            && let Some(server) = access::server_at(set, &path)
        {
            link_format::parameter(&mut out, b";ssid=", server.into());
        }
    }
    encode::label(exchange, LINK_FORMAT, out.len())
}
