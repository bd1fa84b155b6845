//! The client's trait, over a connection and the session that outlives it.

use core::{fmt, mem};

use lwm2m_client::rand_core::CryptoRng;
use lwm2m_client::{Credentials, Dtls, DtlsError, Progress};

use crate::arena::Arena;
use crate::connection::Connection;
use crate::fingerprint::Fingerprint;
use crate::io::Random;
use crate::owned::Bytes;
use crate::record;
use crate::session::Session;
use crate::suspension::{self, Form};

/// A [`Dtls`] connection. It takes nothing from the [`Arena`] until it connects.
pub struct Mbedtls<R> {
    random: R,
    state: State,
}

#[derive(Default)]
struct State {
    connection: Option<Connection>,
    phase: Phase,
    session: Option<Session>,
    /// Of the credentials that the connection and the session are for.
    fingerprint: Fingerprint,
    datagram: Option<Bytes>,
    message: Option<Bytes>,
    /// The records that followed a message in its datagram, and how many of their bytes are read.
    rest: Option<(Bytes, usize)>,
}

// SAFETY: It owns all that it points to, the arena has a lock, and Mbed TLS ties nothing to a thread.
unsafe impl Send for State {}
// SAFETY: What takes `&self` only reads these fields, and never reaches into the connection.
unsafe impl Sync for State {}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Handshaking,
    Resuming,
    Connected {
        has_connection_id: bool,
        is_resumed: bool,
    },
    /// The error waits until any alert has been sent.
    Failed(DtlsError),
}

impl<R: CryptoRng> Mbedtls<R> {
    /// One that is not connected. The keys of each session come from `random`.
    pub fn new(arena: Arena, random: R) -> Self {
        // Having it proves that Mbed TLS can allocate.
        let _ = arena;
        let state = State::default();
        Self { random, state }
    }
}

impl State {
    /// Gives Mbed TLS a record, or with an empty one only the time.
    fn step(&mut self, record: &[u8], now: u64, random: Random<'_>) {
        let Some(connection) = &self.connection else {
            return;
        };
        let result = connection.io.lend(now, record, random, || {
            let is_done = match self.phase {
                Phase::Failed(_) => false,
                Phase::Connected { .. } => {
                    if record::is_protected(record) {
                        self.message = connection.read()?;
                    }
                    false
                }
                phase => match connection
                    .check_room(record)
                    .and_then(|()| connection.shake_hands())
                {
                    // Some servers offer a session, and then send an alert instead of declining it.
                    Err(DtlsError::Alert(_)) if phase == Phase::Resuming => {
                        self.phase = Phase::Handshaking;
                        connection.reset()?;
                        connection.shake_hands()?
                    }
                    result => result?,
                },
            };
            if is_done {
                self.phase = Phase::Connected {
                    has_connection_id: connection.has_connection_id(),
                    is_resumed: connection.is_resumed(),
                };
                self.session = connection.session();
            }
            Ok(())
        });
        if let Err(error) = result {
            if error == DtlsError::Closed {
                // RFC 5246, 7.2.1: close_notify is answered in kind.
                let answer = || connection.write_close_notify();
                _ = connection.io.lend(now, &[], random, answer);
            }
            self.phase = Phase::Failed(error);
            // RFC 5246, 7.2.2: a session does not outlive a fatal alert.
            self.session.take_if(|_| error != DtlsError::Closed);
        }
    }

    /// Frees what the last call has given out.
    fn release(&mut self) {
        self.datagram = None;
        self.message = None;
    }

    /// Reads records up to the first that has a message, and gives those that are left.
    fn read<'a>(&mut self, mut records: &'a [u8], now: u64, random: Random<'_>) -> &'a [u8] {
        self.release();
        // Whole records, one at a time: a few stray bytes after one are fatal to Mbed TLS.
        while let Some(record) = record::split_off(&mut records) {
            self.step(record, now, random);
            if self.message.is_some() {
                return records;
            }
        }
        &[]
    }

    fn receive(&mut self, datagram: &[u8], now: u64, random: Random<'_>) {
        self.rest = None;
        let rest = self.read(datagram, now, random);
        if !rest.is_empty() {
            // With no room they are lost, as a datagram may be.
            self.rest = Bytes::new(rest).ok().map(|rest| (rest, 0));
        }
    }

    fn read_on(&mut self, random: Random<'_>) {
        self.release();
        if let (Some((rest, start)), Some(connection)) = (self.rest.take(), &self.connection) {
            let records = rest.get(start..).unwrap_or_default();
            let left = self.read(records, connection.io.now(), random).len();
            let start = rest.len() - left;
            self.rest = (left > 0).then_some((rest, start));
        }
    }

    /// Has the connection make a datagram, for the next poll.
    fn write(
        &mut self,
        now: u64,
        random: Random<'_>,
        write: &dyn Fn(&Connection) -> Result<(), DtlsError>,
    ) -> Result<(), DtlsError> {
        self.release();
        match (&self.connection, self.phase) {
            (Some(connection), Phase::Connected { .. }) => {
                connection.io.lend(now, &[], random, || write(connection))
            }
            (_, Phase::Failed(error)) => Err(error),
            _ => Err(DtlsError::Closed),
        }
    }

    fn poll(&mut self, now: u64, random: Random<'_>) -> Result<Progress, DtlsError> {
        self.release();
        self.step(&[], now, random);
        let io = &self.connection.as_ref().ok_or(DtlsError::Closed)?.io;
        self.datagram = io.next_datagram();
        match self.phase {
            _ if self.datagram.is_some() => Ok(Progress::Transmit),
            Phase::Handshaking | Phase::Resuming => Ok(Progress::Waiting(io.deadline())),
            Phase::Connected { .. } => Ok(Progress::Connected),
            Phase::Failed(error) => Err(error),
        }
    }

    /// Writes down the connection, or else the session. The connection is then of no more use.
    fn save(&mut self, buffer: &mut [u8]) -> Result<usize, DtlsError> {
        // With no Connection ID, a server would not know the connection at a new port.
        #[cfg(any(feature = "certificates", feature = "large-build"))]
        if let Some(connection) = &self.connection
            && self.has_connection_id()
            && connection.can_be_saved()
        {
            let save = |to: &mut [u8]| connection.save(to);
            return suspension::write(buffer, self.fingerprint, Form::Connection, &save);
        }
        self.session.as_ref().map_or(Ok(0), |session| {
            let save = |to: &mut [u8]| session.save(to);
            suspension::write(buffer, self.fingerprint, Form::Session, &save)
        })
    }

    fn load(credentials: &Credentials<'_>, suspended: &[u8]) -> Result<Self, DtlsError> {
        let mut this = Self {
            fingerprint: Fingerprint::of(credentials)?,
            ..Self::default()
        };
        match suspension::read(suspended, this.fingerprint)? {
            (Form::Session, saved) => this.session = Some(Session::load(saved)?),
            #[cfg(any(feature = "certificates", feature = "large-build"))]
            (Form::Connection, saved) => {
                let connection = this.connection.insert(Connection::load(saved)?);
                this.session = connection.session();
                this.phase = Phase::Connected {
                    has_connection_id: true,
                    is_resumed: true,
                };
            }
        }
        Ok(this)
    }

    fn has_connection_id(&self) -> bool {
        matches!(self.phase, Phase::Connected { has_connection_id, .. } if has_connection_id)
    }
}

impl<R: CryptoRng> Dtls for Mbedtls<R> {
    fn connect(&mut self, credentials: &Credentials<'_>, _now: u64) -> Result<(), DtlsError> {
        self.close();
        let Self { random, state } = self;
        let fingerprint = Fingerprint::of(credentials)?;
        let is_same = mem::replace(&mut state.fingerprint, fingerprint) == fingerprint;
        // It is offered once. If that handshake fails, the next is a full one.
        let session = state.session.take().filter(|_| is_same);
        if session.is_some() {
            state.phase = Phase::Resuming;
        }
        let connection = Connection::new(credentials, session, &mut |to| random.fill_bytes(to))?;
        state.connection = Some(connection);
        Ok(())
    }

    fn check_credentials(&mut self, credentials: &Credentials<'_>) -> Result<(), DtlsError> {
        Connection::check(credentials, &mut |to| self.random.fill_bytes(to))
    }

    fn receive(&mut self, datagram: &[u8], now: u64) -> Result<Option<&[u8]>, DtlsError> {
        let Self { random, state } = self;
        state.receive(datagram, now, &mut |to| random.fill_bytes(to));
        Ok(state.message.as_deref())
    }

    fn next_message(&mut self) -> Option<&[u8]> {
        let Self { random, state } = self;
        state.read_on(&mut |to| random.fill_bytes(to));
        state.message.as_deref()
    }

    fn send(&mut self, message: &[u8], now: u64) -> Result<(), DtlsError> {
        let Self { random, state } = self;
        state.write(now, &mut |to| random.fill_bytes(to), &|it| {
            it.write(message)
        })
    }

    fn poll(&mut self, now: u64) -> Result<Progress, DtlsError> {
        let Self { random, state } = self;
        state.poll(now, &mut |to| random.fill_bytes(to))
    }

    fn datagram(&self) -> &[u8] {
        self.state.datagram.as_deref().unwrap_or_default()
    }

    fn send_close_notify(&mut self, now: u64) {
        let Self { random, state } = self;
        let random = &mut |to: &mut [u8]| random.fill_bytes(to);
        // If it cannot be made, the connection ends in silence.
        _ = state.write(now, random, &Connection::write_close_notify);
    }

    fn close(&mut self) {
        self.state = State {
            session: self.state.session.take(),
            fingerprint: self.state.fingerprint,
            ..State::default()
        };
    }

    fn resumes_after_sleep(&self) -> bool {
        self.can_resume() && !self.state.has_connection_id()
    }

    fn can_resume(&self) -> bool {
        self.state.session.is_some()
    }

    fn is_resumed(&self) -> bool {
        matches!(self.state.phase, Phase::Connected { is_resumed, .. } if is_resumed)
    }

    /// If `buffer` is too short, it is zeroed, and the connection goes on.
    fn suspend(&mut self, buffer: &mut [u8]) -> Result<usize, DtlsError> {
        let len = self.state.save(buffer)?;
        self.close();
        Ok(len)
    }

    fn restore(
        &mut self,
        credentials: &Credentials<'_>,
        suspended: &[u8],
        _now: u64,
    ) -> Result<bool, DtlsError> {
        self.close();
        if !suspended.is_empty() {
            self.state = State::load(credentials, suspended)?;
        }
        Ok(self.state.connection.is_some())
    }
}

impl<R> fmt::Debug for Mbedtls<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mbedtls").finish_non_exhaustive()
    }
}
