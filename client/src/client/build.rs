//! Making a client, and giving it parts.

use core::fmt;

use lwm2m_runtime::__private::{Extension, has_format};
use lwm2m_runtime::handler::{Format, Handler};
use lwm2m_runtime::{ContentFormat, ObjectSet};
use rand_core::Rng;

use super::config::Config;
use super::{Client, firmware, secure};
use crate::account::{self, Kind};
use crate::coap::{Block1, Channel, MessageIds, Responder};
use crate::dtls::Dtls;
use crate::error::Error;
use crate::image::Firmware;
use crate::journal::JournalSlot;
use crate::server::{Batch, MAX_SERVERS, Servers};

/// Making one.
impl<
    S: ObjectSet,
    R: Rng,
    M: AsMut<[u8]>,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES>
{
    /// A client that has these formats, and links no others. With no Accept, a Read gets the first
    /// that can carry its target.
    ///
    /// # Errors
    /// If a setting is invalid, the set lacks a resource that accounts need, or `memory` has fewer
    /// bytes than [`Config::memory`].
    #[inline]
    pub fn new(
        config: &Config<'_>,
        formats: &[Format<S>],
        mut random: R,
        mut memory: M,
    ) -> Result<Self, Error> {
        const {
            assert!(
                SERVERS >= 1 && SERVERS <= MAX_SERVERS,
                "a client has room for 1 to 7 servers"
            )
        };
        const { assert!(MESSAGES >= 1, "a client must remember a message") };
        config.check()?;
        let (mut setup, state, when_full) = config.unpack();
        let needed = config.memory(SERVERS);
        if let Some(path) = const { account::missing_resource(S::INFO.core_resources) }
            && setup.source.is(Kind::Objects)
        {
            return Err(Error::MissingResource(path));
        } else if memory.as_mut().len() < needed {
            return Err(Error::TooLittleMemory(needed));
        }
        let has_senml_json = has_format(formats, ContentFormat::SenmlJson);
        let parts = &mut setup.parts;
        // Only SenML carries both times and several objects.
        if !has_senml_json && !has_format(formats, ContentFormat::SenmlCbor) {
            parts.send = None;
        }
        if (parts.send.is_some() || parts.history.is_some())
            && (has_senml_json || has_format(formats, ContentFormat::Json))
        {
            let [.., timed_json] = &mut parts.extensions;
            *timed_json = Some(Extension::TIMED_JSON);
        }
        config.write_names(memory.as_mut());
        Ok(Self {
            setup,
            state,
            servers: Servers::new(&setup.settings, setup.source.is(Kind::InCode)),
            channels: [Channel::CLOSED; SERVERS],
            batch: Batch::new(when_full),
            ids: MessageIds::after(random.next_u32() as u16),
            responder: Responder::new(),
            block1: Block1::new(),
            handler: Handler::with_composite(formats, config.has_composite()),
            random,
            memory,
            connections: (),
            firmware: (),
            journal: JournalSlot::new(()),
        })
    }
}

/// The parts that it can be given.
impl<S: ObjectSet, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize>
    Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Gives it DTLS, for `coaps://` accounts and firmware images: a connection for each of `SERVERS`.
    #[inline]
    #[must_use]
    pub fn with_dtls<C: Dtls>(
        self,
        connections: [C; SERVERS],
    ) -> Client<S, R, M, SERVERS, PATHS, MESSAGES, [C; SERVERS], F, J> {
        let mut client = self.with_parts(|_, firmware, journal| (connections, firmware, journal));
        client.setup.parts.secure = Some(secure::PART);
        client
    }

    /// Has it carry out the Firmware Update object, `/5/0`. A pull takes one of `SERVERS` while it
    /// runs, so leave one to spare.
    ///
    /// # Errors
    /// If the set lacks State or Update Result.
    #[inline]
    #[allow(clippy::type_complexity)]
    pub fn with_firmware<G: Firmware>(
        self,
        firmware: G,
    ) -> Result<Client<S, R, M, SERVERS, PATHS, MESSAGES, D, G, J>, Error> {
        let mut client =
            self.with_parts(|connections, _, journal| (connections, firmware, journal));
        client.enable_firmware().map(|()| client)
    }

    #[inline]
    pub(crate) fn with_parts<E, G, K>(
        self,
        swap: impl FnOnce(D, F, JournalSlot<J>) -> (E, G, JournalSlot<K>),
    ) -> Client<S, R, M, SERVERS, PATHS, MESSAGES, E, G, K> {
        let (connections, firmware, journal) = swap(self.connections, self.firmware, self.journal);
        Client {
            setup: self.setup,
            state: self.state,
            servers: self.servers,
            channels: self.channels,
            batch: self.batch,
            responder: self.responder,
            block1: self.block1,
            ids: self.ids,
            handler: self.handler,
            random: self.random,
            memory: self.memory,
            connections,
            firmware,
            journal,
        }
    }

    #[inline]
    pub(crate) fn enable_firmware(&mut self) -> Result<(), Error> {
        if let Some(path) = const { account::missing_for_firmware(S::INFO.core_resources) } {
            return Err(Error::MissingResource(path));
        }
        self.setup.parts.firmware = Some(firmware::PART);
        let [pieces, ..] = &mut self.setup.parts.extensions;
        *pieces = Some(Extension::PIECES);
        self.state.store.make_way_for_firmware();
        Ok(())
    }

    #[cfg(feature = "std")]
    pub(crate) fn journal_slot(&mut self) -> &mut JournalSlot<J> {
        &mut self.journal
    }

    /// For a driver whose parts have one type, whether or not they are there.
    #[cfg(feature = "std")]
    pub(crate) fn parts_mut(&mut self, has_dtls: bool) -> (&mut D, &mut F) {
        self.setup.parts.secure = self.setup.parts.secure.or(has_dtls.then_some(secure::PART));
        (&mut self.connections, &mut self.firmware)
    }
}

impl<S, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize> fmt::Debug
    for Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client")
            .field("handler", &self.handler)
            .finish_non_exhaustive()
    }
}
