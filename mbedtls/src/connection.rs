//! One connection's structures, and the calls on them.

use core::cell::Cell;
use core::ffi::c_int;
use core::ptr;

use lwm2m_client::{Credentials, DtlsError, SecurityMode};
use mbedtls_rs_sys as sys;

use crate::arena;
#[cfg(feature = "certificates")]
use crate::certificates::Certificates;
use crate::error::{check, convert};
use crate::io::{self, Io, Random};
use crate::owned::{Bytes, Object, Shared};
use crate::session::Session;

const MAX_KEY: usize = if cfg!(feature = "long-keys") { 64 } else { 32 };
/// What IPv6's least MTU leaves for a handshake's datagram.
const MTU: u16 = 1232;

static PSK_SUITES: [c_int; 2] = [sys::MBEDTLS_TLS_PSK_WITH_AES_128_CCM_8 as c_int, 0];

/// Each field points only to those after it, so they drop in a safe order.
pub(crate) struct Connection {
    ssl: Object<sys::mbedtls_ssl_context>,
    config: Object<sys::mbedtls_ssl_config>,
    #[cfg(feature = "certificates")]
    certificates: Option<Certificates>,
    pub(crate) io: Shared<Io>,
    has_exchanged_keys: Cell<bool>,
}

impl Connection {
    /// Whether [`new`](Self::new) would take these credentials. A pre-shared key takes no memory.
    pub(crate) fn check(
        credentials: &Credentials<'_>,
        random: Random<'_>,
    ) -> Result<(), DtlsError> {
        #[cfg(not(feature = "certificates"))]
        let _ = random;
        match credentials.mode {
            SecurityMode::PreSharedKey => check_key(credentials),
            #[cfg(feature = "certificates")]
            SecurityMode::Certificate => {
                let io = Shared::new(Io::default())?;
                Certificates::new(credentials, &io, random).map(drop)
            }
            _ => Err(DtlsError::UnsupportedMode),
        }
    }

    pub(crate) fn new(
        credentials: &Credentials<'_>,
        session: Option<Session>,
        random: Random<'_>,
    ) -> Result<Self, DtlsError> {
        // SAFETY: Each structure gets its own functions.
        #[cfg_attr(not(feature = "certificates"), allow(unused_mut))]
        let mut this = unsafe {
            Self {
                ssl: Object::new(sys::mbedtls_ssl_init, sys::mbedtls_ssl_free)?,
                config: Object::new(sys::mbedtls_ssl_config_init, sys::mbedtls_ssl_config_free)?,
                #[cfg(feature = "certificates")]
                certificates: None,
                io: Shared::new(Io::default())?,
                has_exchanged_keys: Cell::new(false),
            }
        };
        let (ssl, config) = (this.ssl.pointer(), this.config.pointer());
        // SAFETY: Both are initialized, and what they are given lives as long as they do.
        unsafe {
            check(sys::mbedtls_ssl_config_defaults(
                config,
                sys::MBEDTLS_SSL_IS_CLIENT as c_int,
                sys::MBEDTLS_SSL_TRANSPORT_DATAGRAM as c_int,
                sys::MBEDTLS_SSL_PRESET_DEFAULT as c_int,
            ))?;
            // It is the client that ends a handshake which takes too long.
            let first = credentials.first_timeout.max(1);
            sys::mbedtls_ssl_conf_handshake_timeout(config, first, u32::MAX);
            io::attach(&this.io, config, ssl);
            match credentials.mode {
                SecurityMode::PreSharedKey => this.set_key(credentials)?,
                #[cfg(feature = "certificates")]
                SecurityMode::Certificate => {
                    let certificates = Certificates::new(credentials, &this.io, random)?;
                    let certificates = this.certificates.insert(certificates);
                    certificates.attach(config, ssl)?;
                }
                _ => return Err(DtlsError::UnsupportedMode),
            }
            #[cfg(not(feature = "certificates"))]
            let _ = random;
            check(sys::mbedtls_ssl_setup(ssl, config))?;
            sys::mbedtls_ssl_set_mtu(ssl, MTU);
            // Ours is empty: the client tells its servers apart by their addresses.
            let enabled = sys::MBEDTLS_SSL_CID_ENABLED as c_int;
            check(sys::mbedtls_ssl_set_cid(ssl, enabled, [].as_ptr(), 0))?;
            session.map_or(Ok(()), |session| session.offer(ssl))?;
        }
        Ok(this)
    }

    fn set_key(&self, credentials: &Credentials<'_>) -> Result<(), DtlsError> {
        check_key(credentials)?;
        let (identity, key) = (credentials.identity, credentials.secret_key);
        let copies = (Bytes::new(identity)?, Bytes::new(key)?);
        // SAFETY: This does what `mbedtls_ssl_conf_psk` does, which stops at 32 bytes. Mbed TLS
        // checks the key against the room for the premaster secret, and frees both copies.
        unsafe {
            let config = self.config.pointer();
            (*config).private_psk_identity = copies.0.leak();
            (*config).private_psk_identity_len = identity.len();
            (*config).private_psk = copies.1.leak();
            (*config).private_psk_len = key.len();
            sys::mbedtls_ssl_conf_ciphersuites(config, PSK_SUITES.as_ptr());
        }
        Ok(())
    }

    /// Takes the handshake as far as it can go, and says whether it is done.
    pub(crate) fn shake_hands(&self) -> Result<bool, DtlsError> {
        loop {
            // SAFETY: It is set up. No function gives the state.
            let state = unsafe { (*self.ssl.pointer()).private_state };
            match state as sys::mbedtls_ssl_states {
                sys::mbedtls_ssl_states_MBEDTLS_SSL_HANDSHAKE_OVER => break,
                sys::mbedtls_ssl_states_MBEDTLS_SSL_CLIENT_KEY_EXCHANGE => {
                    self.has_exchanged_keys.set(true);
                }
                _ => {}
            }
            if !self.step()? {
                return Ok(false);
            }
        }
        // SAFETY: It is set up. The size of messages is the client's to choose.
        unsafe { sys::mbedtls_ssl_set_mtu(self.ssl.pointer(), 0) };
        Ok(true)
    }

    /// Reads or writes one message of the handshake, unless that is still to come.
    fn step(&self) -> Result<bool, DtlsError> {
        let refusals = arena::refusals();
        // SAFETY: It is set up.
        let code = unsafe { sys::mbedtls_ssl_handshake_step(self.ssl.pointer()) };
        // With no room for a hash, Mbed TLS sends a wrong Finished, and the server blames the key.
        if arena::refusals() != refusals {
            while self.io.next_datagram().is_some() {}
            return Err(DtlsError::NoMemory);
        }
        self.outcome(code)
    }

    /// Whether the handshake, once done, was an abbreviated one (RFC 5246, 7.3).
    pub(crate) fn is_resumed(&self) -> bool {
        !self.has_exchanged_keys.get()
    }

    /// Has the next handshake start afresh, with no session.
    pub(crate) fn reset(&self) -> Result<(), DtlsError> {
        self.has_exchanged_keys.set(false);
        // SAFETY: It is set up.
        check(unsafe { sys::mbedtls_ssl_session_reset(self.ssl.pointer()) })
    }

    /// The message in the record that is lent, if there is one and room for it.
    pub(crate) fn read(&self) -> Result<Option<Bytes>, DtlsError> {
        let (ssl, mut spare) = (self.ssl.pointer(), [0; 32]);
        // SAFETY: It is set up, and each read has the room that it states.
        unsafe {
            // Reading nothing decrypts the record, so that only an authentic one takes memory.
            self.outcome(sys::mbedtls_ssl_read(ssl, spare.as_mut_ptr(), 0))?;
            let len = sys::mbedtls_ssl_get_bytes_avail(ssl);
            let mut message = Bytes::zeroed(len).ok().filter(|_| len > 0);
            let to = message.as_deref_mut().unwrap_or(&mut spare);
            while sys::mbedtls_ssl_get_bytes_avail(ssl) > 0 {
                check(sys::mbedtls_ssl_read(ssl, to.as_mut_ptr(), to.len()))?;
            }
            Ok(message)
        }
    }

    pub(crate) fn write(&self, message: &[u8]) -> Result<(), DtlsError> {
        let ssl = self.ssl.pointer();
        // SAFETY: It is set up, and only reads the slice.
        check(unsafe { sys::mbedtls_ssl_write(ssl, message.as_ptr(), message.len()) })
    }

    pub(crate) fn write_close_notify(&self) -> Result<(), DtlsError> {
        // SAFETY: It is set up.
        check(unsafe { sys::mbedtls_ssl_close_notify(self.ssl.pointer()) })
    }

    pub(crate) fn session(&self) -> Option<Session> {
        // SAFETY: It is set up.
        unsafe { Session::of(self.ssl.pointer()) }
    }

    pub(crate) fn has_connection_id(&self) -> bool {
        let (ssl, mut enabled) = (self.ssl.pointer(), 0);
        // SAFETY: It is set up, and the ID and its length may be null.
        unsafe {
            sys::mbedtls_ssl_get_peer_cid(ssl, &mut enabled, ptr::null_mut(), ptr::null_mut())
        };
        enabled == sys::MBEDTLS_SSL_CID_ENABLED as c_int
    }

    /// Whether a call has finished, as opposed to waiting for a record.
    fn outcome(&self, code: c_int) -> Result<bool, DtlsError> {
        match code {
            0.. => Ok(true),
            // The second is for a ChangeCipherSpec after the handshake, which does no harm.
            sys::MBEDTLS_ERR_SSL_WANT_READ | sys::MBEDTLS_ERR_SSL_UNEXPECTED_RECORD => Ok(false),
            sys::MBEDTLS_ERR_SSL_FATAL_ALERT_MESSAGE => {
                // SAFETY: With this code, the current message is an alert's two bytes. No function
                // gives them.
                let description = unsafe { *(*self.ssl.pointer()).private_in_msg.add(1) };
                Err(DtlsError::Alert(description))
            }
            _ => Err(convert(code)),
        }
    }
}

fn check_key(credentials: &Credentials<'_>) -> Result<(), DtlsError> {
    // ClientKeyExchange has 14 bytes besides the identity.
    let longest = sys::MBEDTLS_SSL_OUT_CONTENT_LEN as usize - 14;
    let fits = (1..=MAX_KEY).contains(&credentials.secret_key.len())
        && (1..=longest).contains(&credentials.identity.len());
    fits.then_some(()).ok_or(DtlsError::InvalidKeys)
}
