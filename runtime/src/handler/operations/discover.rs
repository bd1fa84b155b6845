//! Discover.

use crate::api::link_format::{Details, list};
use crate::attributes::ALL;
use crate::handler::checks::access::DEFAULT_PMIN;
use crate::handler::checks::settings;
use crate::handler::checks::target;
use crate::handler::checks::target::Operation;
use crate::handler::exchange::Exchange;
use crate::handler::request::Request;
use crate::handler::response::Outcome;
use crate::handler::steps::encode::LINK_FORMAT;
use crate::handler::steps::{encode, refresh};
use crate::handler::tables::stored;
use crate::object::info::ActionInfo;
use crate::set::members::Members;
use crate::{Attributes, ErrorKind, Path, Refusal};

/// How many levels below the target a query asks for, if it says.
fn levels(query: &[&str]) -> Result<Option<u8>, ErrorKind> {
    match query {
        [] => Ok(None),
        [item] => match item.as_bytes().strip_prefix(b"depth=") {
            Some([digit @ b'0'..=b'3']) => Ok(Some(digit - b'0')),
            _ => Err(ErrorKind::InvalidDiscoverQuery),
        },
        _ => Err(ErrorKind::InvalidDiscoverQuery),
    }
}

#[inline(never)]
pub(in crate::handler) fn discover(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    buffer: &mut [u8],
) -> Outcome {
    let levels = levels(request.query);
    // The hook may fill in what would else be left out.
    let reaches_resources =
        levels.is_ok_and(|it| it.is_none_or(|it| request.path.depth() + usize::from(it) >= 3));
    if reaches_resources {
        refresh::fill(exchange, &request.path);
    }
    target::locate(exchange, &request.path, Operation::Discover)?;
    let levels = levels.map_err(|kind| exchange.deny(Refusal::BadRequest, kind))?;
    let mut writer = encode::output(exchange, buffer);
    let listed = list(
        &*exchange,
        &request.path,
        exchange.state.version,
        levels,
        &mut writer,
    );
    listed.map_err(|kind| exchange.deny(Refusal::NotFound, kind))?;
    encode::label(exchange, LINK_FORMAT, writer.len())
}

impl Details for Exchange<'_> {
    fn set(&self) -> &dyn Members {
        Exchange::set(self)
    }

    fn inherit(&self, attributes: &mut Attributes, path: &Path) {
        stored::inherit(attributes, self.stored, self.server, path, ALL);
    }

    fn default_pmin(&self) -> Option<u32> {
        settings::setting(Exchange::set(self), self.server, DEFAULT_PMIN)
    }

    /// A set that has not opted into actions lacks the mandatory ones too.
    fn has_action(&self, _: &ActionInfo, path: &Path) -> bool {
        self.device.has_action(path)
    }
}
