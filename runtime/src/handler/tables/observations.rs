//! The table of observations.

use super::sample::Sample;
use super::snapshot::{Level, Snapshot};
use crate::handler::request::{Caller, Method, NO_SERVER, Request};
use crate::{Attributes, Path};

/// A server and its CoAP token, which together name an observation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(4))] // So that it is copied and compared in words.
pub(in crate::handler) struct Observer {
    pub(in crate::handler) server: u16,
    pub(in crate::handler) channel: u8,
    len: u8,
    token: [u8; 8],
}

impl Observer {
    const NONE: Self = Self {
        server: NO_SERVER,
        channel: 0,
        len: 0,
        token: [0; 8],
    };

    #[inline(never)]
    pub(in crate::handler) fn new(server: u16, channel: u8, token: &[u8]) -> Option<Self> {
        let mut observer = Self {
            server,
            channel,
            len: token.len() as u8,
            ..Self::NONE
        };
        // `copy_from_slice` would link a panic.
        for (index, &byte) in token.iter().enumerate() {
            *observer.token.get_mut(index)? = byte;
        }
        Some(observer)
    }

    pub(in crate::handler) fn token(&self) -> &[u8] {
        self.token.get(..self.len.into()).unwrap_or_default()
    }
}

/// One observed path. A composite observation has a row for each, with the same observer.
#[derive(Clone, Copy)]
#[repr(C)] // As for `Exchange`.
pub(in crate::handler) struct Observation {
    pub(in crate::handler) observer: Observer,
    pub(in crate::handler) content_format: u16,
    pub(in crate::handler) is_composite: bool,
    pub(in crate::handler) is_touched: bool,
    /// A condition has held, and waits for `pmin`.
    pub(in crate::handler) is_triggered: bool,
    /// A look was put off, and waits for `epmin`.
    pub(in crate::handler) is_deferred: bool,
    /// The level as it was last looked at, for edges.
    pub(in crate::handler) seen: Level,
    pub(in crate::handler) sample: Sample,
    pub(in crate::handler) sent: Snapshot,
    pub(in crate::handler) path: Path,
    pub(in crate::handler) sent_at: u64,
    pub(in crate::handler) seen_at: u64,
    /// When it was last due, if that sample could not be sent.
    pub(in crate::handler) skipped_at: Option<u64>,
    /// Those of the request itself.
    pub(in crate::handler) attributes: Attributes,
}

impl Observation {
    /// All zeros, so that a table is cheap to start.
    pub(in crate::handler) const FREE: Self = Self {
        observer: Observer::NONE,
        content_format: 0,
        is_composite: false,
        sample: Sample::NONE,
        is_touched: false,
        is_triggered: false,
        is_deferred: false,
        seen: Level::None,
        sent: Snapshot::EMPTY,
        path: Path::ROOT,
        sent_at: 0,
        seen_at: 0,
        skipped_at: None,
        attributes: Attributes::NONE,
    };

    pub(in crate::handler) fn is_free(&self) -> bool {
        self.observer.server == NO_SERVER
    }

    pub(in crate::handler) fn free(&mut self) {
        self.observer.server = NO_SERVER;
    }

    #[inline(never)]
    pub(in crate::handler) fn is_for(&self, observer: &Observer) -> bool {
        self.observer == *observer
    }
}

#[inline(never)]
pub(in crate::handler) fn cancel(rows: &mut [Observation], observer: &Observer) {
    for row in rows {
        if row.is_for(observer) {
            row.free();
        }
    }
}

pub(in crate::handler) fn cancel_all(rows: &mut [Observation], server: u16) {
    let own = rows.iter_mut().filter(|row| row.observer.server == server);
    own.for_each(Observation::free);
}

/// Observe 1 ends an observation whatever the answer, since the server has forgotten it by then.
pub(in crate::handler) fn cancel_if_asked(rows: &mut [Observation], request: &Request<'_>) {
    if let (Caller::Server(server), Method::Get | Method::Fetch, Some((1, token))) =
        (request.caller, request.method, request.observe)
        && let Some(observer) = Observer::new(server, request.channel, token)
    {
        cancel(rows, &observer);
    }
}
