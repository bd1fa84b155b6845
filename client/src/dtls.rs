//! What a DTLS back end is given, and what it gives.

use core::fmt;

use lwm2m_runtime::Time;

/// One DTLS 1.2 connection, as the client, with no I/O or clock of its own.
///
/// After each other call, the client calls [`poll`](Self::poll) until it gives no `Transmit`. After
/// an error it calls [`close`](Self::close). Times are the client's milliseconds.
pub trait Dtls {
    /// Starts a handshake, in place of any connection before it. If the credentials are the same,
    /// it may resume that one's session.
    ///
    /// # Errors
    /// If it lacks the mode, or cannot use the keys.
    fn connect(&mut self, credentials: &Credentials<'_>, now: u64) -> Result<(), DtlsError>;

    /// Says whether [`connect`](Self::connect) would take these credentials, and leaves any
    /// connection as it is. A bootstrap whose accounts fail this check is refused.
    ///
    /// # Errors
    /// If it lacks the mode or the certificate usage, or cannot use the keys.
    fn check_credentials(&mut self, credentials: &Credentials<'_>) -> Result<(), DtlsError> {
        let _ = credentials;
        Ok(())
    }

    /// Takes a datagram, and gives the first message in it, if any. What is not an authentic record,
    /// or has come before, is ignored.
    ///
    /// # Errors
    /// If the handshake has failed, or the server has ended the connection.
    fn receive(&mut self, datagram: &[u8], now: u64) -> Result<Option<&[u8]>, DtlsError>;

    /// Gives the next message of a datagram that had several (RFC 6347, 4.1.1). The client answers
    /// each before it asks for the next, so they must outlast calls of `send` and `poll`. They may be
    /// dropped at the next `receive`.
    fn next_message(&mut self) -> Option<&[u8]> {
        None
    }

    /// Makes a datagram of a message, for the next poll. It is only called once connected.
    ///
    /// # Errors
    /// If the connection has ended.
    fn send(&mut self, message: &[u8], now: u64) -> Result<(), DtlsError>;

    /// Does what is due, and says how things stand.
    ///
    /// # Errors
    /// If the handshake has failed, or the connection has ended.
    fn poll(&mut self, now: u64) -> Result<Progress, DtlsError>;

    /// The datagram that the last [`Progress::Transmit`] was for.
    fn datagram(&self) -> &[u8];

    /// Makes a datagram of the alert close_notify (RFC 5246, 7.2.1), for the next poll. It is only
    /// called once connected, and [`close`](Self::close) follows that poll.
    fn send_close_notify(&mut self, now: u64) {
        let _ = now;
    }

    /// Ends the connection in silence. It may keep what it needs to resume the session.
    fn close(&mut self);

    /// Whether to shake hands again after each sleep in queue mode, in which the address may change.
    /// Say yes if the session can be resumed, and has no Connection ID.
    fn resumes_after_sleep(&self) -> bool {
        false
    }

    /// Whether it holds a session that the next handshake can offer to resume. If so, an Update that
    /// gets no answer is tried once more after a handshake.
    fn can_resume(&self) -> bool {
        self.resumes_after_sleep()
    }

    /// Whether the handshake that has just ended resumed a session. After a full handshake the client
    /// registers anew, and after a resumed one an Update is enough.
    fn is_resumed(&self) -> bool {
        self.resumes_after_sleep()
    }

    /// Writes down what it needs to go on after its RAM has been off, and gives the length. That is
    /// the whole connection if it can, or else the session, or else nothing. It is then as after
    /// [`close`](Self::close), and sends nothing more under that connection's keys.
    ///
    /// # Errors
    /// [`DtlsError::NoMemory`], if `buffer` is too short.
    fn suspend(&mut self, buffer: &mut [u8]) -> Result<usize, DtlsError> {
        let _ = buffer;
        self.close();
        Ok(0)
    }

    /// Takes back what [`suspend`](Self::suspend) wrote under the same credentials. It gives true if
    /// it is now connected, and false if it needs a handshake, which may resume the session.
    ///
    /// The client sends nothing until it has made sure that these bytes are never restored again.
    ///
    /// # Errors
    /// If the bytes are of no use to it. It is then as after [`close`](Self::close).
    fn restore(
        &mut self,
        credentials: &Credentials<'_>,
        suspended: &[u8],
        now: u64,
    ) -> Result<bool, DtlsError> {
        let _ = (credentials, suspended, now);
        Ok(false)
    }
}

/// How a [`Dtls`] connection stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// [`Dtls::datagram`] is to be sent.
    Transmit,
    /// The handshake waits for a datagram, or until this time.
    Waiting(u64),
    /// Messages can be sent and received.
    Connected,
}

/// How an account proves who is who: `/0/x/2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SecurityMode {
    /// 0, with `TLS_PSK_WITH_AES_128_CCM_8`.
    PreSharedKey,
    /// 1, with `TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8`.
    RawPublicKey,
    /// 2, with `TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8`.
    Certificate,
}

/// What a handshake needs of an account. Its `Debug` shows no key.
#[non_exhaustive]
pub struct Credentials<'a> {
    /// `/0/x/2`.
    pub mode: SecurityMode,
    /// `/0/x/3`: the identity of the pre-shared key, or the device's own certificate, in DER.
    pub identity: &'a [u8],
    /// `/0/x/4`: the server's certificate, or a trust anchor, in DER.
    pub server_key: &'a [u8],
    /// `/0/x/5`: the pre-shared key, or the device's private key, in DER.
    pub secret_key: &'a [u8],
    /// `/0/x/14`, or else the URI's host, which may be an address.
    pub server_name: &'a str,
    /// `/0/x/15`. It is 3, the server's very certificate, if that is absent.
    pub certificate_usage: u8,
    /// Today's, if the application has given it.
    pub date: Option<Time>,
    /// The milliseconds before a flight's first retransmission. The client ends a handshake that
    /// takes too long.
    pub first_timeout: u32,
}

impl fmt::Debug for Credentials<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Credentials");
        fields
            .field("mode", &self.mode)
            .field("server_name", &self.server_name)
            .finish_non_exhaustive()
    }
}

/// Why there is no DTLS connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum DtlsError {
    /// The back end lacks the account's security mode, or its certificate usage.
    UnsupportedMode,
    /// A key or a certificate of the account is missing, too long or malformed.
    InvalidKeys,
    /// The server did not answer the handshake.
    NoAnswer,
    /// The server began the handshake, and then fell silent. That is how most refuse a wrong key.
    Unfinished,
    /// The server has sent this fatal alert.
    Alert(u8),
    /// The server's certificate is not one that the account trusts.
    UntrustedCertificate,
    /// The server has closed the connection.
    Closed,
    /// The back end has run out of memory.
    NoMemory,
    /// The server lacks the extended master secret, which the back end needs.
    NoExtendedMasterSecret,
    /// A certificate has a kind of key or of signature that the back end lacks.
    UnsupportedAlgorithm,
    /// A message of the server's handshake is longer than the back end takes.
    #[non_exhaustive]
    HandshakeTooLong {
        /// The message's bytes, with its header.
        size: u32,
        /// The most that the back end takes.
        limit: u16,
    },
    /// Anything else, with the back end's own number for it.
    Other(i32),
}

impl DtlsError {
    /// Makes a [`HandshakeTooLong`](Self::HandshakeTooLong), for a back end.
    pub const fn handshake_too_long(size: u32, limit: u16) -> Self {
        Self::HandshakeTooLong { size, limit }
    }

    /// Whether trying again with the same account is of no use.
    pub(crate) fn is_final(self) -> bool {
        matches!(
            self,
            Self::UnsupportedMode
                | Self::InvalidKeys
                | Self::UntrustedCertificate
                | Self::UnsupportedAlgorithm
                | Self::HandshakeTooLong { .. }
                | Self::Alert(42..=46 | 48 | 49 | 112..=115)
        )
    }
}

impl fmt::Display for DtlsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::UnsupportedMode => {
                "the back end lacks the account's security mode or certificate usage"
            }
            Self::InvalidKeys => {
                "a key or a certificate of the account is missing, too long or malformed"
            }
            Self::NoAnswer => "no answer to the handshake",
            Self::Unfinished => {
                "the server did not finish the handshake: the key or the identity is probably wrong"
            }
            Self::Alert(code @ (20 | 51 | 115)) => {
                return write!(
                    f,
                    "the server refuses the key or the identity (alert {code})"
                );
            }
            Self::Alert(code @ (42..=46 | 48)) => {
                return write!(
                    f,
                    "the server refuses the device's certificate (alert {code})"
                );
            }
            Self::Alert(code) => {
                return write!(f, "the server refuses the connection (alert {code})");
            }
            Self::UntrustedCertificate => "the server's certificate is not trusted",
            Self::Closed => "the server has closed the connection",
            Self::NoMemory => "out of memory",
            Self::NoExtendedMasterSecret => "the server lacks the extended master secret",
            Self::UnsupportedAlgorithm => {
                "the back end lacks a certificate's algorithm: for RSA, P-384 and SHA-384, \
                 lwm2m-mbedtls needs its feature `common-authorities`"
            }
            Self::HandshakeTooLong { size, limit } => {
                return write!(
                    f,
                    "the server's handshake has a message of {size} bytes, and the back end takes \
                     {limit}: lwm2m-mbedtls takes more with its feature `handshake-4k` or `handshake-8k`"
                );
            }
            Self::Other(number) => return write!(f, "the back end has failed with error {number}"),
        })
    }
}

impl core::error::Error for DtlsError {}

/// A client's connections, one for each session: `()` or an array. It is a bound for generic drivers.
pub trait Connections {
    /// The one for the session with this index.
    fn connection(&mut self, index: u8) -> Option<&mut dyn Dtls>;
}

impl Connections for () {
    fn connection(&mut self, _: u8) -> Option<&mut dyn Dtls> {
        None
    }
}

impl<D: Dtls, const N: usize> Connections for [D; N] {
    fn connection(&mut self, index: u8) -> Option<&mut dyn Dtls> {
        Some(self.get_mut(usize::from(index))?)
    }
}

#[cfg(feature = "std")]
impl Connections for std::vec::Vec<std::boxed::Box<dyn Dtls + Send + Sync>> {
    fn connection(&mut self, index: u8) -> Option<&mut dyn Dtls> {
        Some(&mut **self.get_mut(usize::from(index))?)
    }
}
