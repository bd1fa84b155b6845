//! The driver on the traits of `embedded-nal-async`.

use core::net::{IpAddr, SocketAddr};

use embassy_futures::select::{Either, select};
use embedded_nal_async::{AddrType, Dns, UnconnectedUdp};
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;
use rand_core::Rng;

use super::clock::Clock;
use super::saving::failed_save;
use crate::client::{Client, Output};
use crate::dtls::Connections;
use crate::event::{self, Cause, Event};
use crate::image::MaybeFirmware;
use crate::journal::MaybeJournal;
use crate::link::ReleaseHint;
use crate::modem::ModemError;
use crate::storage::Storage;
use crate::suspension::{NoSuspension, Suspension};

/// What a [`Client`] runs on.
#[derive(Debug)]
pub struct Driver<'b, U, N, C, T, Z = NoSuspension> {
    socket: U,
    tell_release: Option<fn(&mut U, ReleaseHint)>,
    local: SocketAddr,
    dns: N,
    clock: C,
    storage: T,
    suspension: Suspension<Z>,
    buffer: &'b mut [u8],
}

impl<'b, U: UnconnectedUdp, N: Dns, C: Clock, T: Storage> Driver<'b, U, N, C, T> {
    /// A driver on a socket that is bound to `local`, whose family is that of the addresses it looks up.
    ///
    /// `buffer` must hold the longest datagram, 1,152 bytes or about 1,200 with DTLS, and a whole saved
    /// state. With nothing to save, give `()` as the `storage`.
    pub fn new(
        socket: U,
        local: SocketAddr,
        dns: N,
        clock: C,
        storage: T,
        buffer: &'b mut [u8],
    ) -> Self {
        Self {
            socket,
            tell_release: None,
            local,
            dns,
            clock,
            storage,
            suspension: Suspension::none(),
            buffer,
        }
    }

    /// Gives it the place of the client's suspension, which it marks as used when the client asks.
    /// The buffer must hold a whole suspension too.
    pub fn with_suspension<Z: Storage>(
        self,
        suspension: Suspension<Z>,
    ) -> Driver<'b, U, N, C, T, Z> {
        Driver {
            socket: self.socket,
            tell_release: self.tell_release,
            local: self.local,
            dns: self.dns,
            clock: self.clock,
            storage: self.storage,
            suspension,
            buffer: self.buffer,
        }
    }
}

impl<U: UnconnectedUdp, N: Dns, C: Clock, T: Storage, Z: Storage> Driver<'_, U, N, C, T, Z> {
    /// The suspension, and a buffer for it: what [`Client::resume`] and [`Client::suspend`] take.
    pub fn suspension(&mut self) -> (&mut Suspension<Z>, &mut [u8]) {
        (&mut self.suspension, self.buffer)
    }

    /// Has `tell` called before each datagram is sent, for a modem's release assistance. The client
    /// needs [`Config::release_hints`](crate::Config::release_hints).
    #[must_use]
    pub fn with_release_hints(mut self, tell: fn(&mut U, ReleaseHint)) -> Self {
        self.tell_release = Some(tell);
        self
    }

    /// The storage, and a buffer for it: what [`Client::load`] and [`Client::factory_reset`] take.
    pub fn storage(&mut self) -> (&mut T, &mut [u8]) {
        (&mut self.storage, self.buffer)
    }

    /// Runs the client until something happens, or gives `None` at the time `until`.
    ///
    /// The future may be dropped at any point. At worst that loses a datagram, or delays a look-up.
    ///
    /// # Errors
    /// If the socket cannot be read.
    pub async fn next_event<
        S,
        A,
        R,
        M,
        D,
        F,
        const SERVERS: usize,
        const PATHS: usize,
        const MESSAGES: usize,
    >(
        &mut self,
        client: &mut Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, impl MaybeJournal>,
        objects: &mut S,
        app: &mut A,
        until: u64,
    ) -> Result<Option<Event>, U::Error>
    where
        S: ObjectSet + Serves<A>,
        R: Rng,
        M: AsMut<[u8]>,
        D: Connections,
        F: MaybeFirmware,
    {
        let mut now = self.clock.now();
        let trouble = loop {
            match client.poll(objects, app, now) {
                Output::Event(event) => return Ok(Some(event)),
                Output::Transmit {
                    to,
                    datagram,
                    release,
                } => {
                    if let Some((tell, hint)) = self.tell_release.zip(release) {
                        tell(&mut self.socket, hint);
                    }
                    if self.socket.send(self.local, to, datagram).await.is_err() {
                        break Event::Unsent {
                            to,
                            cause: Cause::Network,
                        };
                    }
                }
                Output::Resolve { host, port, lookup } => {
                    let address = self.resolve(host).await;
                    client.handle_resolved(lookup, address.map(|ip| SocketAddr::new(ip, port)));
                    now = self.clock.now();
                }
                Output::Save => {
                    if let Err(error) = client.save(objects, app, &mut self.storage, self.buffer) {
                        break failed_save(&error);
                    }
                }
                Output::SpendSuspension => client.spend_suspension(&mut self.suspension),
                // This is no driver for a modem, so none can be reached.
                Output::Connect { socket } => {
                    _ = client.handle_disconnected(socket, ModemError::Unreachable)
                }
                Output::Message { .. } | Output::Disconnect { .. } => {}
                Output::Idle { .. } if now >= until => return Ok(None),
                Output::Idle { until: deadline } => {
                    let sleep = self
                        .clock
                        .sleep_until(deadline.map_or(until, |it| it.min(until)));
                    let woken = select(self.socket.receive_into(self.buffer), sleep).await;
                    now = self.clock.now();
                    if let Either::First(received) = woken {
                        let (len, _, from) = received?;
                        // One that has been cut short is lost.
                        if let Some(datagram) = self.buffer.get(..len) {
                            client.handle_datagram(objects, app, from, datagram, now);
                        }
                    }
                }
            }
        };
        event::log(&trouble);
        Ok(Some(trouble))
    }

    async fn resolve(&self, host: &str) -> Option<IpAddr> {
        let family = if self.local.is_ipv4() {
            AddrType::IPv4
        } else {
            AddrType::IPv6
        };
        match host.parse() {
            Ok(address) => Some(address),
            Err(_) => self.dns.get_host_by_name(host, family).await.ok(),
        }
    }
}
