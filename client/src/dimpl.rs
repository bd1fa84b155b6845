//! DTLS with a pre-shared key, from the `dimpl` crate.

use std::boxed::Box;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::vec::Vec;
use std::{fmt, vec};

use ::dimpl::crypto::{Dtls12CipherSuite, rust_crypto};
use ::dimpl::{Config, Error, Output, PskResolver, SecurityError};

use crate::dtls::{Credentials, Dtls, DtlsError, Progress, SecurityMode};

/// The type, version, epoch, sequence number and length of a record.
const RECORD_HEADER: usize = 13;
/// Identities and keys have a length of 16 bits (RFC 4279, 2).
const LONGEST_KEY: usize = u16::MAX as usize;
const MTU: usize = 1400;

/// A [`Dtls`] connection for `std`, in Rust alone: `TLS_PSK_WITH_AES_128_CCM_8`.
///
/// It has no certificates, resumption or Connection ID, and needs a server with the extended master secret.
#[derive(Default)]
pub struct Dimpl {
    /// The lock is never taken. It only makes this `Sync`.
    connection: Option<Mutex<Box<Connection>>>,
    datagram: Vec<u8>,
    message: Option<Vec<u8>>,
}

struct Connection {
    dtls: dimpl::Dtls,
    /// The client's time at an instant.
    start: (Instant, u64),
    incoming: VecDeque<Vec<u8>>,
    outgoing: VecDeque<Vec<u8>>,
    buffer: Vec<u8>,
    progress: Progress,
    /// Why it has ended. That is told once both queues are empty.
    end: Option<DtlsError>,
}

struct Key(Vec<u8>);

impl PskResolver for Key {
    fn resolve(&self, _: &[u8]) -> Option<Vec<u8>> {
        Some(self.0.clone())
    }
}

impl Dimpl {
    /// One that is not connected.
    pub fn new() -> Self {
        Self::default()
    }

    fn connection(&mut self) -> Result<&mut Connection, DtlsError> {
        let connection = self.connection.as_mut().ok_or(DtlsError::Closed)?;
        Ok(connection.get_mut().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Connection {
    /// Moves the clock, does `step`, and gathers what comes of both.
    fn run(&mut self, now: u64, step: impl FnOnce(&mut dimpl::Dtls) -> Result<(), Error>) {
        if self.end.is_some() {
            return;
        }
        let (instant, origin) = self.start;
        let moved = self
            .dtls
            .handle_timeout(instant + Duration::from_millis(now.saturating_sub(origin)));
        match moved.and_then(|()| step(&mut self.dtls)) {
            Ok(()) => self.gather(),
            Err(error) => self.end = Some(convert(error)),
        }
    }

    fn gather(&mut self) {
        let (instant, origin) = self.start;
        loop {
            match self.dtls.poll_output(&mut self.buffer) {
                Output::Packet(datagram) => self.outgoing.push_back(datagram.into()),
                Output::ApplicationData(message) => self.incoming.push_back(message.into()),
                Output::BufferTooSmall { needed } => self.buffer.resize(needed, 0),
                Output::Connected => self.progress = Progress::Connected,
                Output::CloseNotify => self.end = Some(DtlsError::Closed),
                Output::Timeout(at) => {
                    if let Progress::Waiting(until) = &mut self.progress {
                        let wait = at
                            .saturating_duration_since(instant)
                            .as_nanos()
                            .div_ceil(1_000_000);
                        *until = origin.saturating_add(wait.try_into().unwrap_or(u64::MAX));
                    }
                    return;
                }
                _ => {}
            }
        }
    }

    fn receive(&mut self, mut datagram: &[u8], now: u64) {
        self.incoming.clear();
        // One record at a time: `dimpl` drops a whole datagram that has more than eight.
        while let [_, _, _, _, _, _, _, _, _, _, _, high, low, ..] = *datagram
            && let len = RECORD_HEADER + usize::from(u16::from_be_bytes([high, low]))
            && let Some(record) = datagram.split_off(..len)
        {
            self.run(now, |dtls| match dtls.handle_packet(record) {
                // Anyone can fill the queue with records for the future.
                Err(Error::ReceiveQueueFull) => Ok(()),
                handled => handled,
            });
        }
    }

    /// Fails if it has ended, and has nothing left to give.
    fn check_end(&self) -> Result<(), DtlsError> {
        match self.end {
            Some(error) if self.incoming.is_empty() && self.outgoing.is_empty() => Err(error),
            _ => Ok(()),
        }
    }
}

impl Dtls for Dimpl {
    fn connect(&mut self, credentials: &Credentials<'_>, now: u64) -> Result<(), DtlsError> {
        self.close();
        self.check_credentials(credentials)?;
        let config = Config::builder()
            .with_crypto_provider(rust_crypto::default_provider())
            .with_psk_client(
                credentials.identity.into(),
                Arc::new(Key(credentials.secret_key.into())),
            )
            .dtls12_cipher_suites(&[Dtls12CipherSuite::PSK_AES128_CCM_8])
            .dtls13_cipher_suites(&[])
            .mtu(MTU)
            // Room for the flight with the longest identity.
            .max_queue_tx(2 * LONGEST_KEY / MTU)
            .flight_start_rto(Duration::from_millis(credentials.first_timeout.into()))
            // The client has the shorter patience.
            .flight_retries(16)
            .handshake_timeout(Duration::from_secs(30 * 86_400))
            .build();
        let start = (Instant::now(), now);
        let mut dtls = dimpl::Dtls::new_12_psk(
            Arc::new(config.map_err(|_| DtlsError::InvalidKeys)?),
            start.0,
        );
        dtls.set_active(true);
        self.connection = Some(Mutex::new(Box::new(Connection {
            dtls,
            start,
            incoming: VecDeque::new(),
            outgoing: VecDeque::new(),
            buffer: vec![0; 2048],
            progress: Progress::Waiting(now),
            end: None,
        })));
        Ok(())
    }

    fn check_credentials(&mut self, credentials: &Credentials<'_>) -> Result<(), DtlsError> {
        let fits = |bytes: &[u8]| (1..=LONGEST_KEY).contains(&bytes.len());
        if credentials.mode != SecurityMode::PreSharedKey {
            Err(DtlsError::UnsupportedMode)
        } else if fits(credentials.identity) && fits(credentials.secret_key) {
            Ok(())
        } else {
            Err(DtlsError::InvalidKeys)
        }
    }

    fn receive(&mut self, datagram: &[u8], now: u64) -> Result<Option<&[u8]>, DtlsError> {
        let connection = self.connection()?;
        connection.receive(datagram, now);
        connection.check_end()?;
        Ok(self.next_message())
    }

    fn next_message(&mut self) -> Option<&[u8]> {
        self.message = self.connection().ok()?.incoming.pop_front();
        self.message.as_deref()
    }

    fn send(&mut self, message: &[u8], now: u64) -> Result<(), DtlsError> {
        let connection = self.connection()?;
        connection.run(now, |dtls| dtls.send_application_data(message).map(drop));
        connection.check_end()
    }

    fn poll(&mut self, now: u64) -> Result<Progress, DtlsError> {
        let connection = self.connection()?;
        connection.run(now, |_| Ok(()));
        connection.check_end()?;
        let Some(datagram) = connection.outgoing.pop_front() else {
            return Ok(connection.progress);
        };
        self.datagram = datagram;
        Ok(Progress::Transmit)
    }

    fn datagram(&self) -> &[u8] {
        &self.datagram
    }

    fn send_close_notify(&mut self, now: u64) {
        if let Ok(connection) = self.connection() {
            connection.run(now, dimpl::Dtls::close);
        }
    }

    fn close(&mut self) {
        *self = Self::default();
    }
}

fn convert(error: Error) -> DtlsError {
    match error {
        Error::SecurityError(SecurityError::FatalAlert { description }) => {
            DtlsError::Alert(description)
        }
        // The second is for a ServerHello with no extensions at all.
        Error::SecurityError(SecurityError::ExtendedMasterSecretNotNegotiated)
        | Error::IncompleteServerHello => DtlsError::NoExtendedMasterSecret,
        Error::PskError(_) => DtlsError::InvalidKeys,
        Error::ConnectionClosed => DtlsError::Closed,
        Error::Timeout(_) => DtlsError::NoAnswer,
        other => {
            #[cfg(feature = "log")]
            log::warn!("dimpl: {other}");
            DtlsError::Other(if matches!(other, Error::SecurityError(_)) {
                1
            } else {
                0
            })
        }
    }
}

impl fmt::Debug for Dimpl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dimpl").finish_non_exhaustive()
    }
}
