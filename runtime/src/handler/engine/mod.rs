//! The handler as `lwm2m-client` drives it. Nothing here is generic, so the client is compiled once.

mod observed;
mod payloads;
mod saved;
mod suspended;

pub use super::exchange::Purpose;
pub use observed::Due;
pub use payloads::{Pack, Samples};

use core::mem;

use super::application::behaviour::Device;
use super::application::host::{Host, Hosted};
use super::checks::{access, target};
use super::dispatch;
use super::exchange::{Exchange, Optional, State};
use super::optional::Extension;
use super::request::{Caller, Request};
use super::response::Response;
use super::steps::encode::LINK_FORMAT;
use super::steps::etag;
use super::tables::observations::Observation;
use super::tables::stored::Stored;
use super::tables::transfer::Transfer;
use crate::api::link_format::Lwm2mVersion;
use crate::set::members::Members;
use crate::{ContentFormat, Path};

/// What a host adds to a handler.
pub struct Hosting<'a> {
    /// The alternate path, spelled `lwm2m/`, or nothing.
    pub root: &'a [u8],
    /// In milliseconds.
    pub now: u64,
    /// The steps that it needs beyond the set's.
    pub extensions: &'a [Option<Extension>],
}

/// What a host knows of a request beyond its options.
pub struct Origin<'a> {
    /// Tells apart callers that have one Short Server ID.
    pub channel: u8,
    /// The version of LwM2M that the caller speaks.
    pub version: Lwm2mVersion,
    /// Whether its SenML is SenML-ETCH.
    pub is_etch: bool,
    /// The longest payload that needs no ETag.
    pub longest_untagged: usize,
    /// The caller's Write in blocks, which the host keeps between requests.
    pub transfer: &'a mut Option<Transfer>,
}

/// A response, and the ETag of its whole payload if that is long enough to need one.
pub type Tagged<'b> = (Response<'b>, Option<u32>);

/// A handler with its objects and their application.
pub struct Engine<'a> {
    device: &'a mut dyn Device,
    optional: Optional,
    state: &'a mut State,
    stored: &'a mut [Stored],
    rows: &'a mut [Observation],
    root: &'a [u8],
    now: u64,
}

impl<'a> Engine<'a> {
    pub(super) fn new(
        device: &'a mut dyn Device,
        optional: &Optional,
        state: &'a mut State,
        stored: &'a mut [Stored],
        rows: &'a mut [Observation],
        hosting: &Hosting<'a>,
    ) -> Self {
        let mut optional = *optional;
        for Extension(extend) in hosting.extensions.iter().flatten() {
            extend(&mut optional);
        }
        Self {
            device,
            optional,
            state,
            stored,
            rows,
            root: hosting.root,
            now: hosting.now,
        }
    }

    /// The objects.
    pub fn set(&self) -> &dyn Members {
        self.device
    }

    /// The objects, to change.
    pub fn set_mut(&mut self) -> &mut dyn Members {
        self.device
    }

    /// The handler's formats, in order.
    pub fn formats(&self) -> impl Iterator<Item = ContentFormat> {
        (self.state.codecs.iter()).map_while(|codec| codec.map(|codec| codec.format))
    }

    /// As `Handler::handle`, with the host's behaviour ahead of the application's.
    pub fn handle<'b>(
        &mut self,
        request: &Request<'_>,
        origin: &mut Origin<'_>,
        buffer: &'b mut [u8],
        host: &mut dyn Host,
    ) -> Tagged<'b> {
        let request = &Request {
            channel: origin.channel,
            is_etch: origin.is_etch,
            ..*request
        };
        self.state.version = origin.version;
        self.state.longest_untagged = origin.longest_untagged;
        self.state.transfer = *origin.transfer;
        let device = &mut Hosted {
            host,
            device: self.device,
        };
        let mut exchange = Exchange::new(device, &self.optional, self.state, self.stored, self.now);
        if request.caller != Caller::Bootstrap {
            exchange.root = self.root;
        }
        let response = dispatch::handle(&mut exchange, request, self.rows, buffer);
        if response.content_format() == Some(LINK_FORMAT) {
            etag::note_links(&mut exchange);
        }
        *origin.transfer = self.state.transfer.take();
        (response, mem::take(&mut self.state.etag))
    }

    /// Asks the hooks again about a read that has had to wait, and gives the response with no payload.
    /// Unlike a new request, it does not have the observed values refreshed again.
    pub fn probe(
        &mut self,
        request: &Request<'_>,
        origin: &mut Origin<'_>,
        host: &mut dyn Host,
    ) -> Response<'static> {
        let round = self.state.round;
        let (response, _) = self.handle(request, origin, &mut [], host);
        self.state.round = round;
        response
    }

    /// Whether a server may read an instance.
    pub fn may_read(&mut self, server: u16, instance: &Path) -> bool {
        let (mut exchange, _) = self.exchange();
        access::identify(&mut exchange, server);
        target::may_read(&exchange, instance)
    }

    fn exchange(&mut self) -> (Exchange<'_>, &mut [Observation]) {
        self.state.longest_untagged = usize::MAX;
        let mut exchange = Exchange::new(
            self.device,
            &self.optional,
            self.state,
            self.stored,
            self.now,
        );
        exchange.root = self.root;
        (exchange, self.rows)
    }
}
