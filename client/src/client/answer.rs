//! Routing for a peer's request: from its message to its answer.

use lwm2m_runtime::__private::{Engine, Event as HandlerEvent, Members};
use lwm2m_runtime::Path;
use lwm2m_runtime::handler::{Code, Method, Request};

use super::Machine;
use crate::account::{self, security, server};
use crate::coap::{Duplicate, Header, Incoming, Kind, Message, Reply, Row, option};
use crate::event::{Cause, Event};
use crate::link::Sender;
use crate::party::Party;
use crate::serve::{Asked, Asker, Guard, SlotEvents, Transfers};
use crate::settings::Env;
use crate::store::{Limits, Store};

/// Is given all that a request may change.
type Serve<'a> = &'a mut dyn FnMut(&Env<'_>, &mut Engine<'_>, &mut Transfers<'_>, &mut Guard<'_>);

impl Machine<'_, '_> {
    /// Who is on the channel in this place, if its requests are taken now.
    pub(super) fn asker(&self, place: usize) -> Option<Asker> {
        let party = self.channels.get(place)?.party()?;
        let version = match party {
            Party::Bootstrap => self
                .state
                .bootstrap
                .takes_requests()
                .then_some(self.env.settings.version)?,
            Party::Server(_) => self
                .servers
                .at(place)
                .map(|it| &it.registration)
                .filter(|it| it.is_listening())?
                .version(),
            Party::FileHost => return None,
        };
        Some(Asker::new(party, place, version))
    }

    /// Acts on a request that is new, and answers it.
    pub(super) fn answer(&mut self, place: usize, from: &Sender, message: &Message<'_>) {
        let Some((asker, party)) = self.hear(place) else {
            return;
        };
        // RFC 7252, 5.4.1 and 5.7.2.
        let mut reply = match message.bad_option() {
            Some(_) if message.header.kind != Kind::Confirmable => return,
            Some(number @ (option::PROXY_URI | option::PROXY_SCHEME)) => {
                Reply::refusal(Code::NO_PROXY, Cause::BadOption(number))
            }
            Some(number) => Reply::refusal(Code::BAD_OPTION, Cause::BadOption(number)),
            None if party == Party::Bootstrap => self.serve_bootstrap(asker, from, message),
            None => self.carry_out(asker, from, message, false),
        };
        self.report_refusal(party, &mut reply);
        let row = self.remember(from, &message.header, &reply);
        if reply.code == Code::EMPTY {
            // The request may have overwritten the last response.
            self.responder.vacate_buffer();
            if message.header.kind == Kind::Confirmable {
                (self.responder).send_empty(&from.route, Kind::Acknowledgement, message.header.id);
            }
            return;
        }
        let (store, bootstrap) = (&self.state.store, &self.state.bootstrap);
        let is_unsaved =
            bootstrap.awaits_check() || (store.is_pending() && !bootstrap.is_halfway());
        if is_unsaved && reply.is_success() && reply.code != Code::CONTENT {
            self.responder.await_save(row);
        }
        self.respond(from, &message.header, &reply, row);
    }

    /// Tells the application of a refusal, and puts its cause in the payload if that is asked for.
    pub(super) fn report_refusal(&mut self, party: Party, reply: &mut Reply) {
        if let Some(cause) = reply.cause {
            self.state.events.push(Event::Refused {
                server: party.number(),
                code: reply.code.into(),
                cause,
            });
            let payload = self.buffers.reply.get_mut(self.setup.sizes.reply_head()..);
            reply.len = self
                .setup
                .parts
                .explain
                .zip(payload)
                .map_or(0, |(explain, payload)| explain(&cause, payload));
        }
    }

    /// Deals with a message that has come before, and says whether it has.
    pub(super) fn answer_copy(
        &mut self,
        place: Option<usize>,
        from: &Sender,
        message: &Message<'_>,
    ) -> bool {
        let Some(duplicate) = self.responder.deduplicate(from, message, self.env.now) else {
            return false;
        };
        // The server counts the time awake from the answer that it gets.
        let asker = place.and_then(|place| self.hear(place));
        match (duplicate, asker) {
            (Duplicate::Owed(row, reply), _) if reply.code != Code::CONTENT => {
                self.respond(from, &message.header, &reply, row)
            }
            // The table keeps no payload, and reading again does no harm.
            (Duplicate::Owed(row, first), Some((asker, _))) => {
                let mut reply = self.carry_out(asker, from, message, true);
                reply.observe = first.observe.filter(|_| reply.is_success());
                self.respond(from, &message.header, &reply, row);
            }
            _ => {}
        }
        true
    }

    pub(super) fn remember(&mut self, from: &Sender, header: &Header, reply: &Reply) -> Row {
        let lifetime = match header.kind {
            Kind::Confirmable => self.env.settings.coap.exchange_lifetime(),
            _ => self.env.settings.coap.non_lifetime(),
        };
        self.responder.remember(
            &from.peer,
            header,
            reply,
            self.env.now,
            self.env.now + lifetime,
        )
    }

    /// What bounds the state now.
    pub(super) fn limits(&self) -> Limits {
        let can_bootstrap = self.state.bootstrap.is_running() || self.has_bootstrap_account();
        Limits {
            backup_size: can_bootstrap.then_some(self.buffers.backup.len()),
            backup: self.state.bootstrap.backup(),
        }
    }

    pub(super) fn has_bootstrap_account(&self) -> bool {
        self.setup.parts.bootstrap.is_some()
            && account::find(self.engine.set(), security::OBJECT, Party::Bootstrap).is_some()
    }

    pub(super) fn serve(&mut self, work: Serve<'_>) {
        let limits = self.limits();
        let Machine {
            env,
            setup,
            state,
            buffers,
            slot,
            ..
        } = self;
        let slot_events =
            &mut |set: &dyn Members, path: &Path, event: &HandlerEvent<'_>, store: &mut Store| {
                (setup.parts.firmware?.take_event)(
                    &mut state.firmware,
                    env,
                    set,
                    (path, event),
                    *slot.as_mut()?,
                    store,
                )
            };
        let slot_events = setup.parts.firmware.map(|_| slot_events as SlotEvents<'_>);
        let applied = &mut |engine: &Engine<'_>, request: &Request<'_>| {
            if let Some(bootstrap) = setup.parts.bootstrap {
                (bootstrap.note_request)(&mut state.bootstrap, engine, request);
            }
        };
        let guard = &mut Guard::new(
            env,
            (&mut state.store, buffers.owned),
            limits,
            self.servers,
            slot_events,
            applied,
        );
        let payload = buffers
            .reply
            .get_mut(setup.sizes.reply_head()..)
            .unwrap_or_default();
        let transfers = &mut Transfers::new(
            (self.block1, buffers.request),
            (&mut state.block2, buffers.response),
            payload,
        );
        work(env, self.engine, transfers, guard);
    }

    fn hear(&mut self, place: usize) -> Option<(Asker, Party)> {
        let (asker, channel) = (self.asker(place)?, self.channels.get_mut(place)?);
        channel.hear(self.env.now);
        Some((asker, channel.party()?))
    }

    fn serve_bootstrap(&mut self, asker: Asker, from: &Sender, message: &Message<'_>) -> Reply {
        self.state.bootstrap.hear(&self.env);
        let is_finish =
            message.header.code == Code::POST && message.values(option::URI_PATH).eq([b"bs"]);
        match self
            .setup
            .parts
            .bootstrap
            .filter(|_| is_finish)
            .map(|it| (it.finish)(self))
        {
            Some(Ok(())) => Reply::bare(Code::CHANGED),
            Some(Err(cause)) => Reply::refusal(Code::NOT_ACCEPTABLE, cause),
            None => self.carry_out(asker, from, message, false),
        }
    }

    /// A read that `is_copy` has no effect.
    fn carry_out(
        &mut self,
        asker: Asker,
        from: &Sender,
        message: &Message<'_>,
        is_copy: bool,
    ) -> Reply {
        let asked = &match Asked::of(message, asker, self.buffers.root) {
            Ok(asked) => asked,
            Err((code, cause)) => return Reply::refusal(code, cause),
        };
        let expires = self.env.now + self.env.settings.coap.exchange_lifetime();
        let incoming = &Incoming {
            place: asker.place(),
            peer: from.peer,
            path: asked.path,
            message,
            expires,
        };
        let mut reply = self.serve_request(asked, incoming, is_copy);
        if asked.is_read() && !is_copy {
            self.note_observe(incoming, &reply);
            if let Some(slow) = self.setup.parts.slow.filter(|_| reply.is_pending) {
                (slow.promise)(self, incoming, &mut reply);
            }
        } else if asked.method == Method::Post && reply.code == Code::CHANGED {
            self.execute(&asked.path);
        } else if reply.code == Code::CHANGED && message.values(option::URI_QUERY).next().is_some()
        {
            // Attributes that are as they were may still be unsaved, after a save that has failed.
            self.state.store.change();
        }
        reply
    }

    pub(super) fn serve_request(
        &mut self,
        asked: &Asked<'_>,
        incoming: &Incoming<'_>,
        is_copy: bool,
    ) -> Reply {
        let mut reply = Reply::bare(Code::INTERNAL);
        self.serve(&mut |env, engine, transfers, guard| {
            reply = transfers.serve(env, engine, guard, asked, incoming, is_copy)
        });
        reply
    }

    /// An Observe takes the place of any that had its token (RFC 7641, 4.1), and may ask for small blocks.
    pub(super) fn note_observe(&mut self, incoming: &Incoming<'_>, reply: &Reply) {
        let (message, block) = (incoming.message, incoming.message.block(option::BLOCK2));
        if message.number(option::OBSERVE).is_some() && block.is_none_or(|it| it.offset == 0) {
            self.forget_notifications(incoming.place, Some(&message.header.token));
        }
        if let (Some(_), Some(block), Some(server)) =
            (reply.observe, block, self.servers.at_mut(incoming.place))
        {
            server.observe_in_blocks(block.size);
        }
    }

    /// Carries out an action of the Server object. A Disable is saved before it is answered.
    fn execute(&mut self, action: &Path) {
        match *action.ids() {
            [server::OBJECT, _, server::BOOTSTRAP_TRIGGER] => self.state.bootstrap.request(),
            [server::OBJECT, _, _]
                if self
                    .servers
                    .execute(self.env.now, self.engine.set(), action) =>
            {
                _ = self.state.store.change()
            }
            _ => {}
        }
    }

    fn respond(&mut self, to: &Sender, request: &Header, reply: &Reply, row: Row) {
        let (kind, id) = match request.kind {
            Kind::Confirmable => (Kind::Acknowledgement, request.id),
            _ => (Kind::NonConfirmable, self.channels.new_id()),
        };
        let header = Header {
            kind,
            code: reply.code,
            id,
            token: request.token,
        };
        let len = reply.assemble(
            self.buffers.reply,
            self.setup.sizes.reply_head(),
            &header,
            self.buffers.root,
        );
        self.responder.respond(&to.route, row, len);
    }
}
