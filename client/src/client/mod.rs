//! The client as its driver and its application see it.

mod control;
mod drive;
mod readings;
mod saving;

pub use drive::{Lookup, Output};

use core::fmt;

use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::{Format, Handler};
use rand_core::Rng;

use crate::batch::MAX_SERVERS;
use crate::block1::{Block1, Transfer};
use crate::config::Config;
use crate::context::{Buffers, Core};
use crate::dtls::Dtls;
use crate::error::Error;
use crate::image::Firmware;
use crate::responder::{Received, Responder};
use crate::session::{Phase, Session};
use crate::settings::Accounts;
use crate::{account, bytes, firmware, roster, secure, send};

/// An LwM2M client for the set `S`, with no I/O, clock or heap of its own.
///
/// `R` gives random numbers, and `M` is the memory for its buffers, such as `&'static mut [u8]`. It
/// has room for `SERVERS` server accounts (up to 7), for `PATHS` observed paths and attributes on as
/// many, and for the last `MESSAGES` requests, to know their copies. `D` and `F` are what
/// [`with_dtls`](Self::with_dtls) and [`with_firmware`](Self::with_firmware) have given it.
///
/// Call [`poll`](Self::poll) until it gives [`Output::Idle`]: at the start, after each other call,
/// after changing a value, and when its time has come. Times are milliseconds on any clock that
/// never goes back.
pub struct Client<
    S,
    R,
    M,
    const SERVERS: usize = 1,
    const PATHS: usize = 8,
    const MESSAGES: usize = 16,
    D = (),
    F = (),
> {
    core: Core,
    sessions: [Session; SERVERS],
    responder: Responder<[Received; MESSAGES]>,
    block1: Block1<[Option<Transfer>; SERVERS]>,
    handler: Handler<S, PATHS, PATHS>,
    random: R,
    memory: M,
    connections: D,
    firmware: F,
}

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
        let (settings, mut parts, needed) = (config.settings, config.parts, config.memory(SERVERS));
        if let (Accounts::Objects, Some(path)) = (
            settings.accounts,
            const { account::missing_resource(S::INFO.core_resources) },
        ) {
            return Err(Error::MissingResource(path));
        } else if memory.as_mut().len() < needed {
            return Err(Error::TooLittleMemory(needed));
        }
        let is_senml =
            |format: &Format<S>| send::FORMATS.contains(&format.content_format().number());
        parts.send = parts.send.filter(|_| formats.iter().any(is_senml));
        let buffers = Buffers::of(memory.as_mut(), &settings.sizes);
        bytes::copy(buffers.endpoint, 0, config.endpoint.as_bytes());
        let ([identity, key], mut at) = (config.pre_shared_key, 0);
        for part in [config.uri.as_bytes(), identity, key] {
            bytes::copy(buffers.uri, at, part);
            at += part.len();
        }
        if let [_, name @ ..] = config.alternate_path.as_bytes() {
            bytes::copy(buffers.root, 0, name);
            bytes::copy(buffers.root, name.len(), b"/");
        }
        let mut sessions: [Session; SERVERS] = core::array::from_fn(|index| {
            Session::new(index as u8, 0, Phase::Free, settings.version)
        });
        if let (Accounts::InCode, Some(only)) = (settings.accounts, sessions.first_mut()) {
            (only.server, only.phase) = (roster::ONLY_SERVER, Phase::InLine);
        }
        Ok(Self {
            core: Core::new(settings, parts, SERVERS as u8, random.next_u32() as u16),
            sessions,
            responder: Responder::new(),
            block1: Block1::new(),
            handler: Handler::new(formats),
            random,
            memory,
            connections: (),
            firmware: (),
        })
    }
}

/// The parts that it can be given.
impl<S: ObjectSet, R, M, D, F, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize>
    Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F>
{
    /// Gives it DTLS, for `coaps://` accounts and firmware images: a connection for each of `SERVERS`.
    #[inline]
    #[must_use]
    pub fn with_dtls<C: Dtls>(
        self,
        connections: [C; SERVERS],
    ) -> Client<S, R, M, SERVERS, PATHS, MESSAGES, [C; SERVERS], F> {
        let mut client = self.with_parts(|_, firmware| (connections, firmware));
        client.core.parts.secure = Some(secure::PART);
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
    ) -> Result<Client<S, R, M, SERVERS, PATHS, MESSAGES, D, G>, Error> {
        let mut client = self.with_parts(|connections, _| (connections, firmware));
        client.enable_firmware().map(|()| client)
    }

    #[inline]
    pub(crate) fn with_parts<E, G>(
        self,
        swap: impl FnOnce(D, F) -> (E, G),
    ) -> Client<S, R, M, SERVERS, PATHS, MESSAGES, E, G> {
        let Self {
            core,
            sessions,
            responder,
            block1,
            handler,
            random,
            memory,
            connections,
            firmware,
        } = self;
        let (connections, firmware) = swap(connections, firmware);
        Client {
            core,
            sessions,
            responder,
            block1,
            handler,
            random,
            memory,
            connections,
            firmware,
        }
    }

    #[inline]
    pub(crate) fn enable_firmware(&mut self) -> Result<(), Error> {
        if let Some(path) = const { account::missing_for_firmware(S::INFO.core_resources) } {
            return Err(Error::MissingResource(path));
        }
        self.core.parts.firmware = Some(firmware::PART);
        self.core.settings.streams_package = true;
        Ok(())
    }

    /// For a driver whose parts have one type, whether or not they are there.
    #[cfg(feature = "std")]
    pub(crate) fn parts_mut(&mut self, has_dtls: bool) -> (&mut D, &mut F) {
        self.core.parts.secure = self.core.parts.secure.or(has_dtls.then_some(secure::PART));
        (&mut self.connections, &mut self.firmware)
    }
}

impl<S, R, M, D, F, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize> fmt::Debug
    for Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client")
            .field("handler", &self.handler)
            .finish_non_exhaustive()
    }
}
