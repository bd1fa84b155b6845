//! A request that may change something: what the client checks before, and notes after.

use lwm2m_runtime::__private::{Change, Event, Host, Members};
use lwm2m_runtime::handler::Request;
use lwm2m_runtime::{Path, Refusal};

use crate::account::{self, package, server};
use crate::block1;
use crate::coap::{Block, code};
use crate::context::{Context, Saving, Update};
use crate::event::Cause;
use crate::reply::Reply;
use crate::settings::{Accounts, Settings};
use crate::state::{self, Room};

/// Whether the client itself carries out the resource at `path`.
fn has_action(set: &dyn Members, path: &Path, has_firmware: bool) -> bool {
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

/// The client's part in a read.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    pub(super) has_firmware: bool,
    /// A read that is being repeated must find the same values.
    pub(super) is_repeat: bool,
}

impl Host for Reader {
    fn has_action(&self, set: &dyn Members, path: &Path) -> bool {
        has_action(set, path, self.has_firmware)
    }

    fn event(
        &mut self,
        _: &dyn Members,
        _: &Path,
        event: &Event<'_>,
    ) -> Option<Result<(), Refusal>> {
        (self.is_repeat && matches!(event, Event::BeforeRead)).then_some(Ok(()))
    }
}

/// The client's part in any other request.
struct Guard<'a> {
    settings: &'a Settings,
    is_bootstrap: bool,
    can_bootstrap: bool,
    saving: &'a mut Saving,
    owned: &'a mut [u8],
    room: Option<Room>,
    /// The value that another peer is streaming, and whether this request is a block.
    other_stream: Option<Path>,
    is_block: bool,
    update: Option<(Update<'a>, crate::context::FirmwareEvent)>,
    instance_changes: u32,
    /// Why it has refused.
    cause: Option<Cause>,
}

impl Guard<'_> {
    fn check(
        &mut self,
        set: &dyn Members,
        path: &Path,
        change: &Change<'_>,
    ) -> Result<(), Refusal> {
        let is_last_account = || match self.settings.accounts {
            Accounts::Objects => !self.can_bootstrap && !account::has_other(set, path),
            _ => {
                set.instance(path).and_then(account::server_of) == Some(crate::roster::ONLY_SERVER)
            }
        };
        let (refusal, cause) = match change {
            Change::Value { value, .. }
                if !account::admits(set, path, value, self.is_bootstrap) =>
            {
                (Refusal::BadRequest, Cause::Inconsistent(*path))
            }
            Change::Deletion
                if !self.is_bootstrap
                    && path.object_id() == Some(server::OBJECT)
                    && is_last_account() =>
            {
                (Refusal::MethodNotAllowed, Cause::NoAccount)
            }
            _ => {
                let owned = crate::bytes::head(self.owned, self.saving.owned_len);
                let room = self.room.as_mut();
                if room.is_none_or(|room| room.admits(set, owned, self.settings, path, change)) {
                    return Ok(());
                }
                (Refusal::Internal, Cause::NoRoom)
            }
        };
        self.cause = Some(cause);
        Err(refusal)
    }
}

impl Host for Guard<'_> {
    fn has_action(&self, set: &dyn Members, path: &Path) -> bool {
        has_action(set, path, self.update.is_some())
    }

    fn event(
        &mut self,
        set: &dyn Members,
        path: &Path,
        event: &Event<'_>,
    ) -> Option<Result<(), Refusal>> {
        match event {
            Event::Plan(change) => return Some(self.check(set, path, change)),
            // The handler has one stream open, and a resource takes one value at a time.
            Event::WritePiece(_)
                if self
                    .other_stream
                    .is_some_and(|it| self.is_block || path.starts_with(it)) =>
            {
                self.cause = Some(Cause::Busy);
                return Some(Err(Refusal::Unavailable));
            }
            Event::Written | Event::Deleted => {
                self.instance_changes += u32::from(path.depth() == 2);
                let flags = [matches!(event, Event::Deleted), self.is_bootstrap];
                if let Some(part) = self.saving.part {
                    (part.note)(self.saving, self.owned, self.settings, path, flags);
                }
            }
            _ => {}
        }
        let (update, take) = self.update.as_mut()?;
        take(update, set, path, event)
    }
}

/// Hands a request that is no read to the handler, for the peer in this place.
pub(crate) fn handle(
    cx: &mut Context<'_>,
    place: usize,
    request: &Request<'_>,
    block: Option<&Block>,
) -> Reply {
    // A block in the middle of a stream changes nothing that is saved.
    let is_inner_block = block.is_some_and(|it| it.offset != 0 && it.has_more);
    let room = (!is_inner_block).then(|| state::room(cx));
    let firmware = cx.core.parts.firmware;
    let (can_bootstrap, is_bootstrap) = (cx.can_bootstrap(), cx.core.is_bootstrapping());
    let is_slot_claimed = cx.core.saving.claims_image;
    let settings = &cx.core.settings;
    let update = firmware
        .zip(cx.firmware.as_deref_mut())
        .map(|(part, firmware)| {
            let update = Update {
                updating: &mut cx.core.updating,
                firmware,
                settings,
                is_slot_claimed,
                now: cx.engine.now,
            };
            (update, part.event)
        });
    let mut guard = Guard {
        settings,
        is_bootstrap,
        can_bootstrap,
        saving: &mut cx.core.saving,
        owned: cx.buffers.owned,
        room,
        other_stream: cx.block1.streamed_by_another(place),
        is_block: block.is_some(),
        update,
        instance_changes: 0,
        cause: None,
    };
    cx.responder.vacate_buffer();
    let mut reply = Reply::of(&match firmware {
        Some(part) => (part.handle)(&mut cx.engine, request, cx.buffers.reply, &mut guard),
        None => cx.engine.handle(request, cx.buffers.reply, &mut guard),
    });
    reply.cause = guard.cause.or(reply.cause);
    cx.core.instance_changes = cx
        .core
        .instance_changes
        .wrapping_add(guard.instance_changes);
    if reply.is_success() && guard.room.is_some_and(|room| room.has_new_value()) {
        // A server could choose a value that leaves the digest as it was.
        cx.core.saving.digest = None;
    }
    if let Some(part) = firmware {
        (part.show)(cx);
    }
    if let Some(part) = cx
        .core
        .parts
        .bootstrap
        .filter(|_| is_bootstrap && reply.is_success())
    {
        (part.note_request)(cx, request);
    }
    match reply.cause {
        Some(Cause::Busy) if reply.code == code::UNAVAILABLE => block1::busy(),
        _ => reply,
    }
}
