//! Fetching an image from its URI, block by block (RFC 7959, 2.4).
//!
//! A spare channel looks the host up. If one of the servers is at that address, the pull goes on in
//! that server's channel, since two DTLS connections cannot have one pair of ports.

use lwm2m_runtime::__private::Members;
use lwm2m_runtime::handler::Code;

use super::status::result;
use crate::account;
use crate::bytes::Digest;
use crate::coap::{
    Answer, Block, ChannelMut, Channels, Failure, Message, Options, Request, Target, Token, option,
};
use crate::dtls::DtlsError;
use crate::event::{Cause, Events, Operation};
use crate::fields::{Fields, Record};
use crate::image::{CHECKPOINT, Firmware, FirmwareError};
use crate::link::Status;
use crate::party::Party;
use crate::server::Servers;
use crate::settings::Env;
use crate::store::{SaveProgress, SaveTicket, Store};
use crate::time::{Backoff, Deadline, Duration, Instant};
use crate::uri::{self, Uri};

/// Package URI's longest.
const LONGEST_URI: usize = 255;
/// RFC 7959, 2.2.
const SMALLEST_BLOCK: usize = 16;

/// What is known of the image's ETag.
#[derive(Clone, Copy)]
enum Etag {
    Unknown,
    /// Its CRC-32, from before a restart.
    Saved(u32),
    Exact(Token),
}

/// The channel that its requests take.
#[derive(Clone, Copy)]
enum Way {
    /// It has none yet.
    None,
    /// The file host's own, in this place.
    Own(usize),
    /// That of the server with this Short Server ID.
    Server(u16),
}

/// Whether the slot and the saved state agree with the next block.
#[derive(Clone, Copy)]
enum Footing {
    /// There has been a restart, and the slot has yet to say where it may go on.
    Restored,
    /// The slot has gone back. Until that is saved, a restart would take erased bytes for written.
    Rewound(SaveTicket),
    Sure,
}

/// What is saved of a pull.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Checkpoint {
    /// So many bytes have been given to the slot.
    pub(super) offset: usize,
    /// The CRC-32 of the ETag. With none it is 0, the CRC of no bytes.
    pub(super) etag: u32,
    /// The tries that have failed since it last got further. They are counted only in queue mode.
    pub(super) failures: u8,
}

impl Checkpoint {
    pub(super) const START: Self = Self {
        offset: 0,
        etag: 0,
        failures: 0,
    };
}

#[derive(Clone, Copy)]
pub(super) struct Pull {
    /// The block to ask for next. All before it are in the slot.
    next: Block,
    /// How far it has ever come. Only getting further makes it forget its failures.
    furthest: usize,
    /// The offset and the failures of its checkpoint.
    kept: usize,
    failures: u8,
    footing: Footing,
    etag: Etag,
    /// Whether it had been given up, so that only the same ETag lets it go on.
    is_revived: bool,
    way: Way,
    backoff: Backoff,
    retry_at: Instant,
}

/// What a step has come to.
pub(super) enum Progress<'a> {
    Nothing,
    Moved,
    /// These bytes are for the slot, at this offset.
    Piece {
        offset: usize,
        bytes: &'a [u8],
        is_last: bool,
    },
    /// It has failed for good, with this Update Result.
    Over(u8),
}

impl Pull {
    /// One that starts at the beginning, or goes on from a [checkpoint](Self::checkpoint).
    pub(super) fn new(checkpoint: Checkpoint, block_size: usize) -> Self {
        let Checkpoint {
            offset,
            etag,
            failures,
        } = checkpoint;
        Self {
            next: Block {
                offset,
                ..Block::first(block_size)
            },
            furthest: offset,
            kept: offset,
            failures,
            footing: Footing::Restored,
            is_revived: false,
            etag: if etag == 0 {
                Etag::Unknown
            } else {
                Etag::Saved(etag)
            },
            way: Way::None,
            backoff: Backoff::after(failures.into()),
            retry_at: Instant::ZERO,
        }
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            offset: self.kept,
            etag: match (self.kept, self.etag) {
                (0, _) | (_, Etag::Unknown) => 0,
                (_, Etag::Saved(digest)) => digest,
                (_, Etag::Exact(etag)) => Digest::of(etag.bytes()),
            },
            failures: self.failures,
        }
    }

    /// The bytes that the slot has been given.
    pub(super) fn offset(&self) -> usize {
        self.next.offset
    }

    /// Gives up its channel, and moves its checkpoint to where it is.
    pub(super) fn halt(&mut self) {
        self.way = Way::None;
        self.kept = self.next.offset;
    }

    /// Gives one that has failed for good all its attempts again.
    pub(super) fn revive(&mut self) {
        self.is_revived = true;
        self.failures = 0;
        self.backoff = Backoff::FRESH;
        self.retry_at = Instant::ZERO;
    }

    /// Writes down how it is paced, which the saved state lacks.
    pub(super) fn suspend(&self, out: &mut Record<'_>) {
        out.backoff(self.backoff);
        out.time(self.retry_at);
        out.size(self.furthest);
        out.flag(self.is_revived);
    }

    pub(super) fn resume(&mut self, from: &mut Fields<'_>) -> Option<()> {
        self.backoff = from.backoff()?;
        self.retry_at = from.time()?;
        self.furthest = from.size()?;
        self.is_revived = from.flag()?;
        Some(())
    }

    /// Goes back to where the slot may resume, and says whether there was anything to do.
    pub(super) fn find_footing(&mut self, slot: &mut dyn Firmware, store: &mut Store) -> bool {
        self.footing = match self.footing {
            Footing::Restored => {
                let written = self.kept;
                let offset = (written != 0).then(|| slot.resume_at(written));
                let offset = offset.filter(|it| *it <= written && it % SMALLEST_BLOCK == 0);
                self.go_back_to(offset.unwrap_or(0));
                match self.kept == written {
                    true => Footing::Sure,
                    false => Footing::Rewound(store.change()),
                }
            }
            Footing::Rewound(ticket) if store.progress(ticket) == SaveProgress::Saved => {
                Footing::Sure
            }
            _ => return false,
        };
        true
    }

    fn go_back_to(&mut self, offset: usize) {
        (self.next.offset, self.kept) = (offset, offset);
        // A block begins at a multiple of its size.
        self.next.size = 1 << (offset | self.next.size).trailing_zeros();
    }

    pub(super) fn is_at_start(&self) -> bool {
        self.next.offset == 0
    }

    /// Whether what is on its way to a file host is this pull's.
    pub(super) fn has_way(&self) -> bool {
        !matches!(self.way, Way::None)
    }

    pub(super) fn leave_server(&mut self, id: u16) {
        if matches!(self.way, Way::Server(own) if own == id) {
            self.way = Way::None;
        }
    }

    pub(super) fn deadline(&self, next: &mut Deadline) {
        next.include(self.retry_at);
    }

    /// Takes the next step towards its next block.
    pub(super) fn advance(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        channels: &mut Channels<'_>,
        servers: &mut Servers,
        events: &mut Events,
    ) -> Progress<'static> {
        let text = account::package_uri(set);
        let uri = match Uri::parse(text).filter(|_| text.len() <= LONGEST_URI) {
            _ if env.now < self.retry_at || !matches!(self.footing, Footing::Sure) => {
                return Progress::Nothing;
            }
            Some(uri) => uri,
            None if uri::has_other_scheme(text) => {
                return Progress::Over(result::UNSUPPORTED_PROTOCOL);
            }
            None => return Progress::Over(result::INVALID_URI),
        };
        let (party, outcome) = match self.way {
            Way::None => (
                Party::FileHost,
                self.find_way(env, set, &uri, channels, servers),
            ),
            Way::Own(place) => (
                Party::FileHost,
                self.use_own(place, &uri, channels, servers),
            ),
            Way::Server(id) => (
                Party::Server(id),
                self.use_server(id, &uri, channels, servers),
            ),
        };
        outcome.unwrap_or_else(|cause| self.fail(env, party, &cause.into(), events))
    }

    fn find_way(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        uri: &Uri<'_>,
        channels: &mut Channels<'_>,
        servers: &Servers,
    ) -> Result<Progress<'static>, Cause> {
        // A caller in open mode gives way.
        let is_spare = |place: &usize| {
            servers
                .at(*place)
                .is_none_or(|it| it.registration.is_unneeded())
        };
        let spare = (0..channels.len())
            .filter(is_spare)
            .min_by_key(|&it| (channels[it].party().is_some(), channels[it].active_at()));
        let Some((place, mut channel)) = spare.and_then(|place| Some((place, channels.at(place)?)))
        else {
            return Ok(Progress::Over(FirmwareError::NoRam as u8));
        };
        if channel.party() == Some(Party::Bootstrap) {
            return Ok(Progress::Nothing);
        }
        channel.open(
            Party::FileHost,
            &env.accounts.reachable(*uri)?,
            account::keys_for(set, uri),
        )?;
        self.way = Way::Own(place);
        Ok(Progress::Moved)
    }

    fn use_own(
        &mut self,
        place: usize,
        uri: &Uri<'_>,
        channels: &mut Channels<'_>,
        servers: &Servers,
    ) -> Result<Progress<'static>, Cause> {
        let is_shared = |index: &usize| {
            *index != place
                && channels
                    .get(place)
                    .is_some_and(|own| channels[*index].overlaps(own))
        };
        let sharer = (0..channels.len())
            .filter(is_shared)
            .find_map(|index| servers.at(index))
            .filter(|it| !it.registration.is_unneeded());
        let Some(mut channel) = channels
            .at(place)
            .filter(|it| it.party() == Some(Party::FileHost))
        else {
            self.way = Way::None;
            return Ok(Progress::Moved);
        };
        match (sharer, channel.link.status()) {
            (Some(server), _) => {
                channel.close();
                self.way = Way::Server(server.registration.server());
            }
            // A new account needs the place.
            _ if servers.at(place).is_some() => self.way = Way::None,
            (_, Status::Failed) => return channel.failure().map_or(Ok(Progress::Nothing), Err),
            (_, Status::Down) => channel.link.connect(),
            _ => return self.request(uri, &mut channel),
        }
        Ok(Progress::Moved)
    }

    fn use_server(
        &mut self,
        id: u16,
        uri: &Uri<'_>,
        channels: &mut Channels<'_>,
        servers: &mut Servers,
    ) -> Result<Progress<'static>, Cause> {
        let channel = channels
            .place_of(Party::Server(id))
            .and_then(|place| channels.at(place));
        match (servers.named(id).map(|it| &mut it.registration), channel) {
            (None, _) => self.way = Way::None,
            (Some(it), Some(channel)) if it.is_asleep() && channel.has_spare_ids() => {
                it.request_update()
            }
            (Some(it), Some(mut channel)) if it.is_listening() => {
                return self.request(uri, &mut channel);
            }
            _ => return Ok(Progress::Nothing),
        }
        Ok(Progress::Moved)
    }

    fn request(
        &self,
        uri: &Uri<'_>,
        channel: &mut ChannelMut<'_>,
    ) -> Result<Progress<'static>, Cause> {
        if !channel.is_ready(Operation::Download) {
            return Ok(Progress::Nothing);
        }
        let options =
            |out: &mut Options<'_>| out.number(option::BLOCK2, Some(self.next.to_option()));
        channel.request(
            &Request::new(Operation::Download, uri, Target::Itself, &options),
            None,
        )?;
        Ok(Progress::Moved)
    }

    /// Takes the answer to its request, which a party has given.
    pub(super) fn conclude<'a>(
        &mut self,
        env: &Env<'_>,
        party: Party,
        answer: &Answer<'a>,
        events: &mut Events,
    ) -> Progress<'a> {
        if !self.has_way() {
            return Progress::Nothing;
        }
        let taken = answer
            .success()
            .and_then(|response| Ok(self.take_block(response)?));
        taken.unwrap_or_else(|failure| self.fail(env, party, &failure, events))
    }

    fn take_block<'a>(&mut self, response: &Message<'a>) -> Result<Progress<'a>, Cause> {
        let block = match response.number(option::BLOCK2) {
            Some(value) => Block::from_option(value).ok_or(Cause::Protocol)?,
            None => Block::first(self.next.size),
        };
        let (etag, bytes) = (response.tag(option::ETAG), response.payload);
        // Some hosts give the ETag only once, so only another one is a change.
        let has_changed = match (self.etag, etag) {
            _ if self.is_at_start() => false,
            (Etag::Exact(old), Some(new)) => old != new,
            (Etag::Saved(digest), Some(new)) => digest != Digest::of(new.bytes()),
            _ => false,
        };
        let has_changed = has_changed || (block.offset == 0 && !self.is_at_start());
        // A new image at an old URI is no failure.
        if core::mem::take(&mut self.is_revived) && (has_changed || etag.is_none()) {
            self.go_back_to(0);
            self.furthest = 0;
            return Ok(Progress::Moved);
        } else if has_changed {
            self.go_back_to(0);
            return Err(Cause::Changed);
        } else if block.offset != self.next.offset || (block.has_more && bytes.len() != block.size)
        {
            return Err(Cause::Protocol);
        }
        self.etag = etag.map_or(
            if block.offset == 0 {
                Etag::Unknown
            } else {
                self.etag
            },
            Etag::Exact,
        );
        self.next = Block {
            offset: block.offset.saturating_add(bytes.len()),
            ..Block::first(block.size.min(self.next.size))
        };
        self.kept = self.kept.max(self.next.offset / CHECKPOINT * CHECKPOINT);
        if self.next.offset > self.furthest {
            self.furthest = self.next.offset;
            self.backoff = Backoff::FRESH;
            self.failures = 0;
        }
        Ok(Progress::Piece {
            offset: block.offset,
            bytes,
            is_last: !block.has_more,
        })
    }

    fn fail(
        &mut self,
        env: &Env<'_>,
        party: Party,
        failure: &Failure,
        events: &mut Events,
    ) -> Progress<'static> {
        let cause = failure.cause;
        events.fail(party, Operation::Download, &cause);
        if party == Party::FileHost {
            self.way = Way::None;
        }
        let last_result = match cause {
            // A shorter image may have taken the place of the one that was begun.
            _ if matches!(cause.code(), Some(Code::BAD_REQUEST | Code::BAD_OPTION))
                && !self.is_at_start() =>
            {
                self.go_back_to(0);
                result::INVALID_URI
            }
            _ if cause.blames_request() || cause == Cause::NoRoom => {
                return Progress::Over(result::INVALID_URI);
            }
            Cause::Dtls(DtlsError::NoMemory) => return Progress::Over(FirmwareError::NoRam as u8),
            Cause::NoDtls
            | Cause::Dtls(
                DtlsError::UnsupportedMode
                | DtlsError::UnsupportedAlgorithm
                | DtlsError::InvalidKeys,
            ) => {
                return Progress::Over(result::UNSUPPORTED_PROTOCOL);
            }
            Cause::UnknownHost if self.is_at_start() => result::INVALID_URI,
            _ => result::CONNECTION_LOST,
        };
        let Some(wait) = self.backoff.fail_in_sequence(&env.settings.retries) else {
            return Progress::Over(last_result);
        };
        let wait: Duration = wait.max(failure.max_age);
        events.retry(party, Operation::Download, wait);
        self.retry_at = env.now + wait;
        // The device may wait with its RAM off, and must not start the sequence anew at each wake.
        if env.settings.awake.is_some() {
            self.kept = self.next.offset;
            self.failures = self.failures.saturating_add(1);
        }
        Progress::Moved
    }
}
