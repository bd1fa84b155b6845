//! A request that may change something: what the client checks before, and notes after.

use lwm2m_runtime::__private::{Change, Engine, Event, Host, Members, Origin};
use lwm2m_runtime::handler::Request;
use lwm2m_runtime::{Path, Refusal};

use super::request::Asker;
use crate::account::{self, Kind, package, server};
use crate::coap::{self, Block1, Reply};
use crate::event::Cause;
use crate::party::ONLY_SERVER;
use crate::server::Servers;
use crate::settings::Env;
use crate::store::{Limits, Room, Store};

/// Whether the client itself carries out the resource at `path`.
pub(super) fn has_action(set: &dyn Members, path: &Path, has_firmware: bool) -> bool {
    let is_declared = |id| set.info(path).is_ok_and(|info| info.action(id).is_some());
    match *path.ids() {
        [server::OBJECT, _, server::UPDATE_TRIGGER, ..] => true,
        [
            server::OBJECT,
            _,
            id @ (server::DISABLE | server::BOOTSTRAP_TRIGGER),
            ..,
        ] => is_declared(id),
        [package::OBJECT, _, package::UPDATE, ..] => has_firmware,
        [package::OBJECT, _, package::CANCEL, ..] => has_firmware && is_declared(package::CANCEL),
        _ => false,
    }
}

/// Gives one of the handler's events to the firmware update, and says what that makes of it.
pub(crate) type SlotEvents<'a> =
    &'a mut dyn FnMut(&dyn Members, &Path, &Event<'_>, &mut Store) -> Option<Result<(), Refusal>>;

/// Is shown each request that has been applied.
pub(crate) type Applied<'a> = &'a mut dyn FnMut(&Engine<'_>, &Request<'_>);

/// All that a server's request may change, besides the objects.
pub(crate) struct Guard<'a> {
    env: &'a Env<'a>,
    store: &'a mut Store,
    /// The buffer of owned paths.
    owned: &'a mut [u8],
    limits: Limits,
    servers: &'a mut Servers,
    firmware: Option<SlotEvents<'a>>,
    applied: Applied<'a>,
}

impl<'a> Guard<'a> {
    pub(crate) fn new(
        env: &'a Env<'a>,
        (store, owned): (&'a mut Store, &'a mut [u8]),
        limits: Limits,
        servers: &'a mut Servers,
        firmware: Option<SlotEvents<'a>>,
        applied: Applied<'a>,
    ) -> Self {
        Self {
            env,
            store,
            owned,
            limits,
            servers,
            firmware,
            applied,
        }
    }

    pub(super) fn has_firmware(&self) -> bool {
        self.firmware.is_some()
    }

    /// Hands a request that is no read to the handler. One that `needs_no_room` is not measured.
    #[allow(clippy::too_many_arguments)]
    pub(super) fn handle(
        &mut self,
        engine: &mut Engine<'_>,
        block1: &mut Block1,
        asker: Asker,
        request: &Request<'_>,
        origin: &mut Origin<'_>,
        needs_no_room: bool,
        scratch: &mut [u8],
    ) -> Reply {
        let room = (!needs_no_room)
            .then(|| self.store.room(engine, self.owned, &self.limits))
            .flatten();
        let mut host = Guarded {
            guard: self,
            block1,
            asker,
            room,
            cause: None,
        };
        let mut reply = Reply::of(&engine.handle(request, origin, scratch, &mut host).0, None);
        let Guarded { room, cause, .. } = host;
        if reply.is_success() {
            room.inspect(|room| self.store.commit(room));
            (self.applied)(engine, request);
        }
        reply.cause = cause.or(reply.cause);
        if cause == Some(Cause::Busy) {
            coap::busy()
        } else {
            reply
        }
    }

    /// Whether deleting this Server instance would leave the device with no way to a server.
    fn is_last_account(&self, set: &dyn Members, settings: &Path) -> bool {
        match self.env.accounts.are(Kind::Objects) {
            true => self.limits.backup_size.is_none() && !account::has_other(set, settings),
            false => set.instance(settings).and_then(account::server_of) == Some(ONLY_SERVER),
        }
    }
}

/// One request.
struct Guarded<'g, 'a> {
    guard: &'g mut Guard<'a>,
    block1: &'g mut Block1,
    asker: Asker,
    room: Option<Room>,
    /// Why the client has refused it.
    cause: Option<Cause>,
}

impl Guarded<'_, '_> {
    fn objection(
        &mut self,
        set: &dyn Members,
        path: &Path,
        event: &Event<'_>,
    ) -> Option<(Refusal, Cause)> {
        let (guard, is_bootstrap) = (&*self.guard, self.asker.is_bootstrap());
        match (event, &*path.ids()) {
            (Event::Plan(Change::Value { value, .. }), _)
                if !account::admits(set, path, value, is_bootstrap) =>
            {
                Some((Refusal::BadRequest, Cause::Inconsistent(*path)))
            }
            (Event::Plan(Change::Deletion), [server::OBJECT, _])
                if !is_bootstrap && guard.is_last_account(set, path) =>
            {
                Some((Refusal::MethodNotAllowed, Cause::NoAccount))
            }
            (Event::Plan(change), _)
                if !guard
                    .store
                    .admits(self.room.as_mut()?, set, guard.owned, path, change) =>
            {
                Some((Refusal::Internal, Cause::NoRoom))
            }
            (Event::Execute(_), [server::OBJECT, _, server::BOOTSTRAP_TRIGGER])
                if guard.limits.backup_size.is_none() =>
            {
                Some((Refusal::MethodNotAllowed, Cause::NoAccount))
            }
            // A resource takes one value at a time.
            (Event::WritePiece(_), _) if self.block1.streamer_of(path)? != self.asker.place() => {
                Some((Refusal::Unavailable, Cause::Busy))
            }
            _ => None,
        }
    }
}

impl Host for Guarded<'_, '_> {
    fn has_action(&self, set: &dyn Members, path: &Path) -> bool {
        has_action(set, path, self.guard.has_firmware())
    }

    fn event(
        &mut self,
        set: &dyn Members,
        path: &Path,
        event: &Event<'_>,
    ) -> Option<Result<(), Refusal>> {
        if let Some((refusal, cause)) = self.objection(set, path, event) {
            self.cause = Some(cause);
            return Some(Err(refusal));
        }
        let guard = &mut *self.guard;
        match event {
            Event::Plan(_) => return Some(Ok(())),
            // Any stream of this value is over. One that goes on is noted again, with its next block.
            Event::WritePiece(piece) if piece.offset == 0 => self.block1.end_streams(path),
            Event::Written | Event::Deleted => {
                let is_deleted = matches!(event, Event::Deleted);
                guard
                    .store
                    .note(guard.owned, path, is_deleted, self.asker.is_bootstrap());
                guard.servers.note_change(set, path);
                if is_deleted {
                    self.block1.end_streams(path);
                }
            }
            _ => {}
        }
        guard.firmware.as_mut()?(set, path, event, guard.store)
    }
}
