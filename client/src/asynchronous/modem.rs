//! The driver on a modem that has its own sockets and DTLS.

use embassy_futures::select::{Either, select};
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;
use rand_core::Rng;

use super::clock::Clock;
use super::saving::failed_save;
use crate::client::{Client, Output};
use crate::event::{self, Event};
use crate::image::MaybeFirmware;
use crate::journal::MaybeJournal;
use crate::link::ReleaseHint;
use crate::modem::{Connected, Destination, ModemError, Socket};
use crate::storage::Storage;
use crate::suspension::{NoSuspension, Suspension};

/// A modem with a connected socket for each host, as `nrf-modem` has.
pub trait Modem {
    /// Opens a socket, with DTLS if the destination has credentials. The future is dropped if it takes
    /// longer than the client waits, which is 93 seconds by default.
    ///
    /// A socket with the same [index](Socket::index) may be left from before a suspension. Close it,
    /// or use it again if it leads to this destination with the same keys.
    ///
    /// # Errors
    /// If there is no connection. The client tries again, ever more slowly.
    fn connect(
        &mut self,
        socket: Socket,
        to: &Destination<'_>,
    ) -> impl Future<Output = Result<Connected, ModemError>>;

    /// Sends one message, and passes the hint on to the network.
    ///
    /// # Errors
    /// If the connection has ended. A message that is only lost is no error.
    fn send(
        &mut self,
        socket: Socket,
        message: &[u8],
        release: ReleaseHint,
    ) -> impl Future<Output = Result<(), ModemError>>;

    /// Waits until any open socket has a message or has ended. It gives that socket, and the
    /// message's length or the error. The future is often dropped, and must lose nothing then.
    fn receive(
        &mut self,
        buffer: &mut [u8],
    ) -> impl Future<Output = (Socket, Result<usize, ModemError>)>;

    /// Closes a socket. It also comes for one that has failed, or has never opened.
    fn disconnect(&mut self, socket: Socket) -> impl Future<Output = ()>;
}

/// What a [`Client`] runs on when a modem owns the socket and the DTLS.
#[derive(Debug)]
pub struct ModemDriver<'b, X, C, T, Z = NoSuspension> {
    modem: X,
    clock: C,
    storage: T,
    suspension: Suspension<Z>,
    buffer: &'b mut [u8],
}

impl<'b, X: Modem, C: Clock, T: Storage> ModemDriver<'b, X, C, T> {
    /// `buffer` must hold the longest message, 1,152 bytes, and a whole saved state. With nothing to
    /// save, give `()` as the `storage`.
    pub fn new(modem: X, clock: C, storage: T, buffer: &'b mut [u8]) -> Self {
        Self {
            modem,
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
    ) -> ModemDriver<'b, X, C, T, Z> {
        ModemDriver {
            modem: self.modem,
            clock: self.clock,
            storage: self.storage,
            suspension,
            buffer: self.buffer,
        }
    }
}

impl<X: Modem, C: Clock, T: Storage, Z: Storage> ModemDriver<'_, X, C, T, Z> {
    /// The modem, to switch it on and off at [`Event::Wake`] and [`Event::Sleep`].
    pub fn modem(&mut self) -> &mut X {
        &mut self.modem
    }

    /// The storage, and a buffer for it: what [`Client::load`] and [`Client::factory_reset`] take.
    pub fn storage(&mut self) -> (&mut T, &mut [u8]) {
        (&mut self.storage, self.buffer)
    }

    /// The suspension, and a buffer for it: what [`Client::resume`] and [`Client::suspend`] take.
    pub fn suspension(&mut self) -> (&mut Suspension<Z>, &mut [u8]) {
        (&mut self.suspension, self.buffer)
    }

    /// Runs the client until something happens, or gives `None` at the time `until`. It calls
    /// [`Client::use_modem`] itself. It may return late by as long as the modem takes to connect.
    ///
    /// The future may be dropped at any point. At worst that loses a message, fails a connection, or
    /// leaves a socket open until its index is used again.
    pub async fn next_event<
        S,
        A,
        R,
        M,
        F,
        const SERVERS: usize,
        const PATHS: usize,
        const MESSAGES: usize,
    >(
        &mut self,
        client: &mut Client<S, R, M, SERVERS, PATHS, MESSAGES, (), F, impl MaybeJournal>,
        objects: &mut S,
        app: &mut A,
        until: u64,
    ) -> Option<Event>
    where
        S: ObjectSet + Serves<A>,
        R: Rng,
        M: AsMut<[u8]>,
        F: MaybeFirmware,
    {
        client.use_modem();
        let mut now = self.clock.now();
        loop {
            match client.poll(objects, app, now) {
                Output::Event(event) => return Some(event),
                Output::Connect { socket } => {
                    let give_up_at = client.connection_deadline(now);
                    if let Some(to) = client.destination(objects, socket, now) {
                        let connecting = self.modem.connect(socket, &to);
                        let outcome =
                            match select(connecting, self.clock.sleep_until(give_up_at)).await {
                                Either::First(outcome) => outcome,
                                Either::Second(()) => Err(ModemError::Unreachable),
                            };
                        client.handle_connected(objects, socket, outcome);
                        now = self.clock.now();
                    }
                }
                Output::Message {
                    socket,
                    message,
                    release,
                } => {
                    if let Err(error) = self.modem.send(socket, message, release).await {
                        client.handle_disconnected(socket, error);
                    }
                }
                Output::Disconnect { socket } => self.modem.disconnect(socket).await,
                Output::SpendSuspension => client.spend_suspension(&mut self.suspension),
                Output::Save => {
                    if let Err(error) = client.save(objects, app, &mut self.storage, self.buffer) {
                        return Some(failed_save(&error)).inspect(event::log);
                    }
                }
                // A client with a modem knows no addresses.
                Output::Transmit { .. } | Output::Resolve { .. } => {}
                Output::Idle { .. } if now >= until => return None,
                Output::Idle { until: deadline } => {
                    let sleep = self
                        .clock
                        .sleep_until(deadline.map_or(until, |it| it.min(until)));
                    let woken = select(self.modem.receive(self.buffer), sleep).await;
                    now = self.clock.now();
                    match woken {
                        // One that has been cut short is lost.
                        Either::First((socket, Ok(len))) if len <= self.buffer.len() => {
                            client.handle_message(objects, app, socket, &self.buffer[..len], now);
                        }
                        Either::First((socket, Err(error))) => {
                            let is_known = client.handle_disconnected(socket, error);
                            if !is_known {
                                self.modem.disconnect(socket).await;
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
    }
}
