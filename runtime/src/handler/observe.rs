//! The table of observations.

use super::Request;
use super::exchange::{Exchange, NO_SERVER, Outcome};
use super::snapshot::{Level, Snapshot};
use crate::{Attributes, Path, Refusal};

/// A server and its CoAP token, which together name an observation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(4))] // So that it is copied and compared in words.
pub(super) struct Observer {
    pub(super) server: u16,
    len: u16,
    token: [u8; 8],
}

impl Observer {
    const NONE: Self = Self {
        server: NO_SERVER,
        len: 0,
        token: [0; 8],
    };

    #[inline(never)]
    pub(super) fn new(server: u16, token: &[u8]) -> Option<Self> {
        let mut observer = Self {
            server,
            len: token.len() as u16,
            ..Self::NONE
        };
        // `copy_from_slice` would link a panic.
        for (index, &byte) in token.iter().enumerate() {
            *observer.token.get_mut(index)? = byte;
        }
        Some(observer)
    }

    pub(super) fn token(&self) -> &[u8] {
        self.token.get(..self.len.into()).unwrap_or_default()
    }
}

/// One observed path. A composite observation has a row for each, with the same observer.
#[derive(Clone, Copy)]
#[repr(C)] // As for `Exchange`.
pub(super) struct Observation {
    pub(super) observer: Observer,
    pub(super) content_format: u16,
    pub(super) is_composite: bool,
    pub(super) is_touched: bool,
    /// A condition has held, and waits for `pmin`.
    pub(super) is_triggered: bool,
    /// A look was put off, and waits for `epmin`.
    pub(super) is_deferred: bool,
    /// The level as it was last looked at, for edges.
    pub(super) seen: Level,
    /// The round in which the hook last ran.
    pub(super) refreshed_in: u32,
    pub(super) sent: Snapshot,
    pub(super) path: Path,
    pub(super) sent_at: u64,
    pub(super) seen_at: u64,
    /// Those of the request itself.
    pub(super) attributes: Attributes,
}

impl Observation {
    /// All zeros, so that a table is cheap to start.
    pub(super) const FREE: Self = Self {
        observer: Observer::NONE,
        content_format: 0,
        is_composite: false,
        refreshed_in: 0,
        is_touched: false,
        is_triggered: false,
        is_deferred: false,
        seen: Level::None,
        sent: Snapshot::EMPTY,
        path: Path::ROOT,
        sent_at: 0,
        seen_at: 0,
        attributes: Attributes::NONE,
    };

    pub(super) fn is_free(&self) -> bool {
        self.observer.server == NO_SERVER
    }

    pub(super) fn free(&mut self) {
        self.observer.server = NO_SERVER;
    }

    #[inline(never)]
    pub(super) fn is_for(&self, observer: &Observer) -> bool {
        self.observer == *observer
    }
}

#[inline(never)]
pub(super) fn cancel(rows: &mut [Observation], observer: &Observer) {
    for row in rows {
        if row.is_for(observer) {
            row.free();
        }
    }
}

impl Exchange<'_> {
    /// Reads the query of a read, which only an Observe or its cancellation may have.
    pub(super) fn own_attributes(&self, request: &Request<'_>, own: &mut Attributes) -> Outcome {
        match request.observe {
            Some((0 | 1, _)) => self.merge(request, own),
            None if request.query.is_empty() => Ok(()),
            _ => Err(Refusal::BadRequest),
        }
    }

    /// Acts on the Observe option of a read that has been answered. A new observation takes the
    /// place of any with the same token.
    #[inline(never)]
    pub(super) fn observe(
        &mut self,
        request: &Request<'_>,
        rows: &mut [Observation],
        own: &Attributes,
        paths: impl Iterator<Item = Path> + Clone,
    ) -> Outcome {
        let (starts, token) = match request.observe {
            Some((option, token)) if option != 0 || request.window == 0 => (option == 0, token),
            _ => return Ok(()),
        };
        let Some(observer) = &Observer::new(self.server, token) else {
            return if starts {
                Err(Refusal::BadRequest)
            } else {
                Ok(())
            };
        };
        // One path needs no count, which saves its flash: it either gets its old row or had none.
        if starts && paths.size_hint() != (1, Some(1)) {
            let room = rows
                .iter()
                .filter(|row| row.is_free() || row.is_for(observer));
            if paths.clone().nth(room.count()).is_some() {
                return Err(Refusal::Internal);
            }
        }
        cancel(rows, observer);
        if starts {
            for path in paths {
                let row = rows
                    .iter_mut()
                    .find(|row| row.is_free())
                    .ok_or(Refusal::Internal)?;
                (row.observer, row.path, row.attributes) = (*observer, path, *own);
                row.content_format = self.reply.content_format;
                row.is_composite = self.target == Path::ROOT;
            }
            self.restart(rows, observer);
        }
        Ok(())
    }

    /// Notes that an observation's values are being sent, and numbers the response.
    #[inline(never)]
    pub(super) fn restart(&mut self, rows: &mut [Observation], observer: &Observer) {
        for row in rows {
            if row.is_for(observer) {
                self.snapshot(&row.path, &mut row.sent);
                (row.seen, row.sent_at, row.seen_at) = (row.sent.level, self.now, self.now);
                (row.is_touched, row.is_triggered, row.is_deferred) = (false, false, false);
            }
        }
        self.state.sequence = (self.state.sequence + 1) & 0xFF_FFFF;
        self.reply.observe = Some(self.state.sequence);
    }
}
