//! A firmware update's states. Every transition is here.

use lwm2m_runtime::__private::{Event as HandlerEvent, Members};
use lwm2m_runtime::handler::Piece;
use lwm2m_runtime::{Path, Refusal, Value};

use super::pull::{Checkpoint, Progress, Pull};
use super::status::{self, PULL_ONLY, PUSH_ONLY, result, state};
use crate::account::{self, package};
use crate::coap::{Answer, Channels};
use crate::event::{Event, Events};
use crate::fields::{Fields, Record};
use crate::image::{Firmware, FirmwareError};
use crate::party::Party;
use crate::server::Servers;
use crate::settings::Env;
use crate::store::{Note, SaveProgress, SaveTicket, Store, Timer};
use crate::time::{Deadline, Duration, Instant};

#[derive(Clone, Copy)]
enum Update {
    /// With the Update Result of the last one.
    Idle(u8),
    Pushing {
        offset: usize,
        give_up_at: Instant,
    },
    Pulling(Pull),
    /// It shows as idle with a lost connection, and goes on if its URI is written again.
    Stalled(Pull),
    /// The slot holds an image that has passed its check. Its result may say that installing has failed
    /// or has been put off, and then until when at most.
    Downloaded {
        result: u8,
        deferred_until: Option<Instant>,
    },
    /// Its result would be lost in the reboot, unless it is saved that this has begun.
    Installing {
        at: Instant,
        saved: SaveTicket,
        is_overdue: bool,
    },
    /// It was saved as `Installing`, and the slot has yet to say how that has ended.
    Rebooted,
}

/// Whether the storage may say that the slot holds an image, or the start of one. Until it surely does
/// not, other bytes in the slot would be taken for that image after a restart.
#[derive(Clone, Copy)]
enum Claim {
    None,
    Held,
    Ending(SaveTicket),
}

/// What a step has come to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Advance {
    Nothing,
    Moved,
    /// The new firmware runs, so the client must register anew.
    Installed,
}

pub(crate) struct FirmwareUpdate {
    update: Update,
    claim: Claim,
    /// The state and the result that the object has, and those that the application has been told.
    shown: Option<[u8; 2]>,
    told: [u8; 2],
    /// Whether the application has asked for the image to be installed.
    is_install_wanted: bool,
    /// Whether the application holds downloads up. That is not saved.
    is_paused: bool,
    /// Whether the Package URI that is being written is the one before.
    is_same_uri: bool,
}

const DEFERRED: u8 = FirmwareError::Deferred as u8;

/// How it stands, and what is saved of it.
impl FirmwareUpdate {
    pub(crate) const IDLE: Self = Self {
        update: Update::Idle(result::INITIAL),
        claim: Claim::None,
        shown: None,
        told: [state::IDLE, result::INITIAL],
        is_install_wanted: false,
        is_paused: false,
        is_same_uri: false,
    };

    /// State and Update Result.
    fn status(&self) -> [u8; 2] {
        match self.update {
            Update::Idle(result) => [state::IDLE, result],
            Update::Stalled(_) => [state::IDLE, result::CONNECTION_LOST],
            Update::Pushing { .. } | Update::Pulling(_) => [state::DOWNLOADING, result::INITIAL],
            Update::Downloaded { result, .. } => [state::DOWNLOADED, result],
            Update::Installing { .. } | Update::Rebooted => [state::UPDATING, result::INITIAL],
        }
    }

    fn pull(&self) -> Option<&Pull> {
        match &self.update {
            Update::Pulling(pull) => Some(pull),
            _ => None,
        }
    }

    fn checkpoint(&self) -> Option<Checkpoint> {
        match &self.update {
            Update::Pulling(pull) | Update::Stalled(pull) => Some(pull.checkpoint()),
            _ => None,
        }
    }

    /// The bytes that a download under way has given to the slot.
    pub(crate) fn downloaded(&self) -> Option<usize> {
        match &self.update {
            Update::Pushing { offset, .. } => Some(*offset),
            Update::Pulling(pull) => Some(pull.offset()),
            _ => None,
        }
    }

    /// Whether what is on its way to a file host is still wanted.
    pub(crate) fn uses_channel(&self) -> bool {
        self.pull().is_some_and(Pull::has_way)
    }

    pub(crate) fn deadline(&self, next: &mut Deadline) {
        match &self.update {
            Update::Pushing {
                give_up_at: time, ..
            }
            | Update::Downloaded {
                deferred_until: Some(time),
                ..
            }
            | Update::Installing { at: time, .. } => next.include(*time),
            Update::Pulling(pull) if !self.is_paused => pull.deadline(next),
            _ => {}
        }
    }

    pub(crate) fn notes(&self, each: &mut dyn FnMut(Note)) {
        let ([state, result], checkpoint) = (self.status(), self.checkpoint());
        if [state, result] != [state::IDLE, result::INITIAL] {
            // A pull under way has no result, so its failures take that place.
            let failures = checkpoint.filter(|_| state == state::DOWNLOADING);
            each(Note::Firmware {
                status: [state, failures.map_or(result, |it| it.failures)],
                pull: checkpoint.map(|it| (it.offset, it.etag)),
            });
        }
        if let Update::Downloaded {
            deferred_until: Some(end),
            ..
        } = self.update
        {
            each(Note::Ends(Timer::Deferral, end));
        }
    }

    /// Picks up what a restart has cut short.
    pub(crate) fn restore(&mut self, note: &Note, block_size: usize) {
        self.update = match (*note, self.update) {
            (Note::Firmware { status, pull }, _) => match (status, pull) {
                ([state @ (state::IDLE | state::DOWNLOADING), failures], Some((offset, etag))) => {
                    let checkpoint = Checkpoint {
                        offset,
                        etag,
                        failures,
                    };
                    match (state, Pull::new(checkpoint, block_size)) {
                        (state::IDLE, pull) => Update::Stalled(pull),
                        (_, pull) => Update::Pulling(pull),
                    }
                }
                ([state::DOWNLOADING, _], None) => Update::Idle(result::CONNECTION_LOST),
                ([state::DOWNLOADED, result], _) => Update::Downloaded {
                    result,
                    deferred_until: None,
                },
                ([state::UPDATING, _], _) => Update::Rebooted,
                ([_, result], _) => Update::Idle(result),
            },
            (Note::Ends(Timer::Deferral, end), Update::Downloaded { result, .. }) => {
                Update::Downloaded {
                    result,
                    deferred_until: Some(end),
                }
            }
            _ => return,
        };
        if self.claims_slot() {
            self.claim = Claim::Held;
        }
    }

    /// The state could not be read today, and may be read after the next restart.
    pub(crate) fn distrust_storage(&mut self) {
        self.claim = Claim::Held;
    }

    fn claims_slot(&self) -> bool {
        self.status()[0] >= state::DOWNLOADED || self.checkpoint().is_some_and(|it| it.offset != 0)
    }

    /// Whether a new image may be begun. If not, it asks for the save that would allow that.
    fn may_overwrite(&mut self, store: &mut Store) -> bool {
        match self.claim {
            Claim::None => true,
            Claim::Ending(ticket) => store.progress(ticket) == SaveProgress::Saved,
            Claim::Held => {
                self.note_change(store);
                false
            }
        }
    }

    fn enter(&mut self, update: Update, store: &mut Store) {
        self.update = update;
        self.is_install_wanted = false;
        self.note_change(store);
    }

    fn note_change(&mut self, store: &mut Store) {
        let ticket = store.change();
        self.claim = match self.claim {
            _ if self.claims_slot() => Claim::Held,
            Claim::Held => Claim::Ending(ticket),
            other => other,
        };
    }
}

/// What outlasts a sleep with the RAM off, beside the saved state.
impl FirmwareUpdate {
    /// A push would be lost, and an installation is about to begin.
    pub(crate) fn may_suspend(&self) -> bool {
        !matches!(
            self.update,
            Update::Pushing { .. } | Update::Installing { .. }
        )
    }

    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        self.told.iter().for_each(|it| out.number((*it).into()));
        out.flag(self.is_paused);
        out.optional_time(match self.update {
            Update::Downloaded { deferred_until, .. } => deferred_until,
            _ => None,
        });
        out.flag(self.pull().is_some());
        self.pull().into_iter().for_each(|it| it.suspend(out));
    }

    /// Adds to what has been restored from the saved state, where that is still in the same state.
    pub(crate) fn resume(&mut self, from: &mut Fields<'_>) -> Option<()> {
        self.told = [from.number()?, from.number()?];
        self.is_paused |= from.flag()?;
        if let (Some(end), Update::Downloaded { deferred_until, .. }) =
            (from.optional_time()?, &mut self.update)
        {
            deferred_until.get_or_insert(end);
        }
        match (from.flag()?, &mut self.update) {
            (false, _) => Some(()),
            (true, Update::Pulling(pull)) => pull.resume(from),
            (true, _) => Pull::new(Checkpoint::START, 0).resume(from),
        }
    }
}

/// What time and the application bring about.
impl FirmwareUpdate {
    /// Forgets all, for a device that starts anew.
    pub(crate) fn reset(&mut self) {
        *self = Self {
            is_paused: self.is_paused,
            ..Self::IDLE
        };
    }

    /// Holds downloads up. A pull gives up its channel, and has it saved how far it has come.
    pub(crate) fn pause(&mut self, store: &mut Store) {
        self.is_paused = true;
        if let Update::Pulling(pull) = &mut self.update {
            pull.halt();
            self.note_change(store);
        }
    }

    pub(crate) fn go_on(&mut self) {
        self.is_paused = false;
    }

    /// This server's account has gone, and another with its ID may be for another host.
    pub(crate) fn leave_server(&mut self, id: u16) {
        if let Update::Pulling(pull) = &mut self.update {
            pull.leave_server(id);
        }
    }

    /// Has an image installed that has been downloaded.
    pub(crate) fn request_install(&mut self) {
        self.is_install_wanted =
            matches!(self.update, Update::Downloaded { .. } | Update::Rebooted);
    }

    /// Lets the object and the application have what has changed.
    pub(crate) fn show(&mut self, env: &Env<'_>, set: &mut dyn Members, events: &mut Events) {
        let (status, before) = (self.status(), self.shown);
        if before == Some(status) || matches!(self.update, Update::Rebooted) {
            return;
        }
        self.shown = Some(status);
        let [state, result] = status;
        status::show(
            set,
            status,
            env.date()
                .filter(|_| before.is_some_and(|[old, _]| old != state)),
        );
        if core::mem::replace(&mut self.told, status) != status {
            events.push(Event::Firmware { state, result });
        }
    }

    /// Takes the next step that needs no network, if one is due.
    pub(crate) fn advance(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        slot: &mut dyn Firmware,
        store: &mut Store,
    ) -> Advance {
        match self.update {
            Update::Rebooted if slot.is_installed() => {
                self.enter(Update::Idle(result::SUCCESS), store)
            }
            Update::Rebooted => {
                let is_wanted = self.is_install_wanted;
                self.keep_image(FirmwareError::Failed, store);
                self.is_install_wanted = is_wanted;
            }
            Update::Pulling(ref mut pull) if !self.is_paused => {
                if !pull.find_footing(slot, store) {
                    return Advance::Nothing;
                }
            }
            Update::Pushing { give_up_at, .. } if give_up_at <= env.now => {
                self.enter(Update::Idle(result::CONNECTION_LOST), store)
            }
            Update::Downloaded {
                result,
                deferred_until,
            } => return self.await_install(env, set, result, deferred_until, store),
            Update::Installing {
                at,
                saved,
                is_overdue,
            } if at <= env.now => match store.progress(saved) {
                SaveProgress::Pending => return Advance::Nothing,
                SaveProgress::Failed => self.keep_image(FirmwareError::Failed, store),
                SaveProgress::Saved => {
                    return self.install(slot, !is_overdue && status::allows_deferral(set), store);
                }
            },
            _ => return Advance::Nothing,
        }
        Advance::Moved
    }

    /// A wrong date at the start cannot make a deferral longer than `/5/0/13`.
    fn await_install(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        result: u8,
        deferred_until: Option<Instant>,
        store: &mut Store,
    ) -> Advance {
        let longest = status::setting(set, package::MAX_DEFER).filter(|_| result == DEFERRED);
        let latest = longest.map(|seconds| env.now + Duration::from_seconds(seconds));
        let end = latest.map(|latest| deferred_until.map_or(latest, |end| end.min(latest)));
        let is_overdue = end.is_some_and(|end| end <= env.now);
        let is_automatic =
            result == result::INITIAL && status::setting(set, package::IS_AUTOMATIC) == Some(1);
        if is_overdue || is_automatic || self.is_install_wanted {
            self.begin_install(env, is_overdue, store);
        } else if end != deferred_until {
            self.update = Update::Downloaded {
                result,
                deferred_until: end,
            };
            store.change_timer();
        } else {
            return Advance::Nothing;
        }
        Advance::Moved
    }

    /// The Execute's answer and the new state go out first, since installing may reboot.
    fn begin_install(&mut self, env: &Env<'_>, is_overdue: bool, store: &mut Store) {
        let at = env.now + Duration::from_millis(env.settings.coap.ack_timeout.into()).half();
        self.enter(
            Update::Installing {
                at,
                saved: store.change(),
                is_overdue,
            },
            store,
        );
    }

    fn install(&mut self, slot: &mut dyn Firmware, may_defer: bool, store: &mut Store) -> Advance {
        match slot.install(may_defer) {
            Ok(()) => {
                self.enter(Update::Idle(result::SUCCESS), store);
                return Advance::Installed;
            }
            Err(FirmwareError::Deferred) if may_defer => {
                self.keep_image(FirmwareError::Deferred, store)
            }
            Err(error @ (FirmwareError::Integrity | FirmwareError::UnsupportedPackage)) => {
                self.enter(Update::Idle(error as u8), store)
            }
            Err(_) => self.keep_image(FirmwareError::Failed, store),
        }
        Advance::Moved
    }

    fn keep_image(&mut self, reason: FirmwareError, store: &mut Store) {
        self.enter(
            Update::Downloaded {
                result: reason as u8,
                deferred_until: None,
            },
            store,
        );
    }

    /// Stores a piece, and checks the image if that was its last. The error is that of storing it.
    fn write(
        &mut self,
        slot: &mut dyn Firmware,
        offset: usize,
        bytes: &[u8],
        is_last: bool,
        store: &mut Store,
    ) -> Result<(), FirmwareError> {
        slot.write(offset, bytes)
            .inspect_err(|error| self.enter(Update::Idle(*error as u8), store))?;
        match is_last.then(|| slot.check(offset.saturating_add(bytes.len()))) {
            Some(Ok(())) => self.enter(
                Update::Downloaded {
                    result: result::INITIAL,
                    deferred_until: None,
                },
                store,
            ),
            Some(Err(error)) => self.enter(Update::Idle(error as u8), store),
            None => {}
        }
        Ok(())
    }
}

/// A pull.
impl FirmwareUpdate {
    /// Takes its next step, and says whether there was one.
    pub(crate) fn advance_pull(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        channels: &mut Channels<'_>,
        servers: &mut Servers,
        store: &mut Store,
        events: &mut Events,
    ) -> bool {
        if self.is_paused
            || (self.pull().is_some_and(Pull::is_at_start) && !self.may_overwrite(store))
        {
            return false;
        }
        let Update::Pulling(pull) = &mut self.update else {
            return false;
        };
        let before = pull.checkpoint();
        match pull.advance(env, set, channels, servers, events) {
            Progress::Nothing => return false,
            Progress::Over(result) => self.end_pull(result, store),
            Progress::Moved | Progress::Piece { .. } => self.note_checkpoint(before, store),
        }
        true
    }

    /// What has been fetched is kept after a lost connection, if an ETag can vouch for it.
    fn end_pull(&mut self, result: u8, store: &mut Store) {
        let mut update = Update::Idle(result);
        if let (Update::Pulling(mut pull), result::CONNECTION_LOST) = (self.update, result) {
            pull.halt();
            if pull.checkpoint().etag != 0 {
                update = Update::Stalled(pull);
            }
        }
        self.enter(update, store);
    }

    /// That its failures have been forgotten is not worth a save.
    fn note_checkpoint(&mut self, before: Checkpoint, store: &mut Store) {
        let is_news = |it: Checkpoint| {
            (it.offset, it.etag) != (before.offset, before.etag) || it.failures > before.failures
        };
        if self.checkpoint().is_some_and(is_news) {
            self.note_change(store);
        }
    }

    /// Takes the answer to its request, which a party has given.
    pub(crate) fn conclude_pull(
        &mut self,
        env: &Env<'_>,
        party: Party,
        answer: &Answer<'_>,
        slot: &mut dyn Firmware,
        store: &mut Store,
        events: &mut Events,
    ) {
        let Update::Pulling(pull) = &mut self.update else {
            return;
        };
        let before = pull.checkpoint();
        match pull.conclude(env, party, answer, events) {
            Progress::Piece {
                offset,
                bytes,
                is_last,
            } => _ = self.write(slot, offset, bytes, is_last, store),
            Progress::Over(result) => self.end_pull(result, store),
            Progress::Nothing | Progress::Moved => {}
        }
        self.note_checkpoint(before, store);
    }
}

/// What a server's Write and Execute bring about.
impl FirmwareUpdate {
    /// The outcome of one of the handler's events, if it is the firmware update's.
    pub(crate) fn take_event(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        (path, event): (&Path, &HandlerEvent<'_>),
        slot: &mut dyn Firmware,
        store: &mut Store,
    ) -> Option<Result<(), Refusal>> {
        let [package::OBJECT, 0, resource] = *path.ids() else {
            return None;
        };
        let ([current, _], delivery) = (self.status(), status::setting(set, package::DELIVERY));
        match (resource, event) {
            (package::PACKAGE, HandlerEvent::Streams(answer)) => answer.set(true),
            (package::PACKAGE, HandlerEvent::WritePiece(piece)) => {
                return Some(self.push(env, piece, delivery, slot, store));
            }
            (package::URI, HandlerEvent::BeforeWrite(Value::String(uri))) => {
                self.is_same_uri = uri.bytes() == *account::package_uri(set);
                return match uri.bytes().is_empty() {
                    _ if current == state::UPDATING => Some(Err(Refusal::MethodNotAllowed)),
                    false if delivery == Some(PUSH_ONLY) => Some(Err(Refusal::MethodNotAllowed)),
                    false if current != state::IDLE => Some(Err(Refusal::BadRequest)),
                    _ => None,
                };
            }
            (package::URI, HandlerEvent::Written) if current != state::UPDATING => {
                self.take_uri(env, set, store);
                return None;
            }
            (package::UPDATE, HandlerEvent::Execute(_)) if current == state::DOWNLOADED => {
                self.begin_install(env, false, store)
            }
            (package::CANCEL, HandlerEvent::Execute(_))
                if matches!(current, state::DOWNLOADING | state::DOWNLOADED) =>
            {
                self.enter(Update::Idle(result::CANCELLED), store);
            }
            (package::UPDATE | package::CANCEL, HandlerEvent::Execute(_)) => {
                return Some(Err(Refusal::MethodNotAllowed));
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    /// An empty URI resets the update, and any other starts a pull.
    fn take_uri(&mut self, env: &Env<'_>, set: &dyn Members, store: &mut Store) {
        let is_same = core::mem::take(&mut self.is_same_uri);
        let update = match (account::package_uri(set), self.update) {
            ([], _) => Update::Idle(result::INITIAL),
            (_, Update::Stalled(mut pull)) if is_same => {
                pull.revive();
                Update::Pulling(pull)
            }
            _ => Update::Pulling(Pull::new(Checkpoint::START, env.settings.coap.block_size)),
        };
        self.enter(update, store);
    }

    fn push(
        &mut self,
        env: &Env<'_>,
        piece: &Piece<'_>,
        delivery: Option<u32>,
        slot: &mut dyn Firmware,
        store: &mut Store,
    ) -> Result<(), Refusal> {
        let pushing = Update::Pushing {
            offset: piece.offset.saturating_add(piece.bytes.len()),
            give_up_at: env.now + env.settings.coap.exchange_lifetime(),
        };
        let is_reset = piece.is_last && matches!(piece.bytes, [] | [0]);
        match self.update {
            _ if self.is_paused && !is_reset => return Err(Refusal::Unavailable),
            Update::Pushing { offset, .. } if offset == piece.offset => self.update = pushing,
            // It may have been cancelled on the way.
            _ if piece.offset != 0 => return Err(Refusal::Incomplete),
            Update::Installing { .. } | Update::Rebooted => return Err(Refusal::MethodNotAllowed),
            _ if is_reset => {
                self.enter(Update::Idle(result::INITIAL), store);
                return Ok(());
            }
            Update::Idle(_) | Update::Stalled(_) | Update::Pushing { .. }
                if delivery != Some(PULL_ONLY) =>
            {
                if matches!(self.update, Update::Stalled(_)) {
                    self.enter(Update::Idle(result::CONNECTION_LOST), store);
                }
                if !self.may_overwrite(store) {
                    store.change();
                    return Err(Refusal::Unavailable);
                }
                self.enter(pushing, store);
            }
            _ => return Err(Refusal::MethodNotAllowed),
        }
        self.write(slot, piece.offset, piece.bytes, piece.is_last, store)
            .map_err(|error| match error {
                FirmwareError::NoFlash | FirmwareError::NoRam => Refusal::TooLarge,
                FirmwareError::Integrity | FirmwareError::UnsupportedPackage => Refusal::BadRequest,
                _ => Refusal::Internal,
            })
    }
}
