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
#[cfg(feature = "large-build")]
use crate::name::Name;
use crate::owned::{Bytes, Object, Shared};
use crate::record;
use crate::session::Session;
#[cfg(any(feature = "certificates", feature = "large-build"))]
use crate::suspension::Verified;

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
    first_timeout: u32,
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

    /// One that has no keys, and is not yet set up.
    fn blank(first_timeout: u32) -> Result<Self, DtlsError> {
        // SAFETY: Each structure gets its own functions.
        let this = unsafe {
            Self {
                ssl: Object::new(sys::mbedtls_ssl_init, sys::mbedtls_ssl_free)?,
                config: Object::new(sys::mbedtls_ssl_config_init, sys::mbedtls_ssl_config_free)?,
                #[cfg(feature = "certificates")]
                certificates: None,
                io: Shared::new(Io::default())?,
                first_timeout: first_timeout.max(1),
                has_exchanged_keys: Cell::new(false),
            }
        };
        let (ssl, config) = (this.ssl.pointer(), this.config.pointer());
        // SAFETY: Both are initialized, and `io` lives as long as they do.
        unsafe {
            check(sys::mbedtls_ssl_config_defaults(
                config,
                sys::MBEDTLS_SSL_IS_CLIENT as c_int,
                sys::MBEDTLS_SSL_TRANSPORT_DATAGRAM as c_int,
                sys::MBEDTLS_SSL_PRESET_DEFAULT as c_int,
            ))?;
            this.set_first_timeout(this.first_timeout);
            // RFC 6066, 4. Mbed TLS offers no more than it can send, whatever it can receive.
            let longest_record = sys::MBEDTLS_SSL_MAX_FRAG_LEN_2048 as u8;
            check(sys::mbedtls_ssl_conf_max_frag_len(config, longest_record))?;
            io::attach(&this.io, config, ssl);
        }
        Ok(this)
    }

    pub(crate) fn new(
        credentials: &Credentials<'_>,
        session: Option<Session>,
        random: Random<'_>,
    ) -> Result<Self, DtlsError> {
        #[cfg_attr(not(feature = "certificates"), allow(unused_mut))]
        let mut this = Self::blank(credentials.first_timeout)?;
        let (ssl, config) = (this.ssl.pointer(), this.config.pointer());
        // SAFETY: Both are initialized, and what they are given lives as long as they do.
        unsafe {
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

    /// One that is connected. It never shakes hands, so it is spared the reading of the keys.
    #[cfg(any(feature = "certificates", feature = "large-build"))]
    pub(crate) fn load(saved: Verified<'_>) -> Result<Self, DtlsError> {
        let (this, saved) = (Self::blank(0)?, saved.bytes());
        let (ssl, config) = (this.ssl.pointer(), this.config.pointer());
        // SAFETY: Both are initialized, `ssl` is unused, and the bytes are Mbed TLS's own. After an
        // error in loading it is freed and zeroed, so it can be freed again.
        unsafe {
            check(sys::mbedtls_ssl_setup(ssl, config))?;
            check(sys::mbedtls_ssl_context_load(
                ssl,
                saved.as_ptr(),
                saved.len(),
            ))?;
        }
        Ok(this)
    }

    /// Whether Mbed TLS can save it. After a resumption it cannot until the server has sent a
    /// message, since only that shows that the last flight has arrived.
    #[cfg(any(feature = "certificates", feature = "large-build"))]
    pub(crate) fn can_be_saved(&self) -> bool {
        let (ssl, mut len) = (self.ssl.pointer(), 0);
        // SAFETY: It is set up. With no room, Mbed TLS only checks and measures.
        let code = unsafe { sys::mbedtls_ssl_context_save(ssl, ptr::null_mut(), 0, &mut len) };
        code == sys::MBEDTLS_ERR_SSL_BUFFER_TOO_SMALL
    }

    /// Gives the length, and has then lost its keys. With no room it stays as it was.
    #[cfg(any(feature = "certificates", feature = "large-build"))]
    pub(crate) fn save(&self, to: &mut [u8]) -> Option<usize> {
        let (ssl, mut len) = (self.ssl.pointer(), 0);
        // SAFETY: It is set up, and no more is written than the room that is stated.
        unsafe { sys::mbedtls_ssl_context_save(ssl, to.as_mut_ptr(), to.len(), &mut len) };
        // The length is set once all is written. What may fail after that, in a full arena, is the
        // making of the next handshake, which is not needed.
        (1..=to.len()).contains(&len).then_some(len)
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
            #[cfg(feature = "large-build")]
            Name::new(credentials.server_name)?.attach(self.ssl.pointer())?;
        }
        Ok(())
    }

    fn set_first_timeout(&self, timeout: u32) {
        // SAFETY: It is initialized. It is the client that ends a handshake which takes too long.
        unsafe {
            sys::mbedtls_ssl_conf_handshake_timeout(self.config.pointer(), timeout, u32::MAX)
        };
    }

    /// Refuses a record of the handshake that has no room, which Mbed TLS would drop in silence.
    pub(crate) fn check_room(&self, record: &[u8]) -> Result<(), DtlsError> {
        let (size, limit) = (
            record::room_for_handshake(record),
            sys::MBEDTLS_SSL_IN_CONTENT_LEN,
        );
        if size <= limit as usize {
            return Ok(());
        }
        let fatal = sys::MBEDTLS_SSL_ALERT_LEVEL_FATAL as u8;
        let alert = sys::MBEDTLS_SSL_ALERT_MSG_INTERNAL_ERROR as u8;
        // SAFETY: It is set up.
        unsafe { sys::mbedtls_ssl_send_alert_message(self.ssl.pointer(), fatal, alert) };
        Err(DtlsError::handshake_too_long(size as u32, limit as u16))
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
        #[cfg(feature = "certificates")]
        self.drop_server_certificate();
        Ok(true)
    }

    /// It has been judged, and would only take room in the arena and in a suspension.
    #[cfg(feature = "certificates")]
    fn drop_server_certificate(&self) {
        // SAFETY: After a handshake there is a session. Its certificate is null or its own, from the
        // arena, and only a renegotiation would read it. This is how Mbed TLS frees it too.
        unsafe {
            let session = (*self.ssl.pointer()).private_session;
            let certificate = (&raw mut (*session).private_peer_cert).replace(ptr::null_mut());
            sys::mbedtls_x509_crt_free(certificate);
            arena::free(certificate.cast());
        }
    }

    /// Reads or writes one message of the handshake, unless that is still to come.
    fn step(&self) -> Result<bool, DtlsError> {
        // At any timeout but the first, Mbed TLS falls back to datagrams of 508 bytes. After a
        // resumption it holds messages to that as well. Before keys are exchanged no flight needs
        // the fallback, so each timeout there passes for the first.
        let running = self.io.timeout().filter(|_| !self.has_exchanged_keys.get());
        self.set_first_timeout(running.unwrap_or(self.first_timeout));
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
            #[cfg(feature = "certificates")]
            sys::MBEDTLS_ERR_X509_CERT_VERIFY_FAILED => {
                // SAFETY: With this code, the current message is the server's Certificate, whole,
                // and with its header. No function gives it.
                let message = unsafe {
                    let ssl = self.ssl.pointer();
                    core::slice::from_raw_parts((*ssl).private_in_msg, (*ssl).private_in_hslen)
                };
                let cause = self
                    .certificates
                    .as_ref()
                    .map(|it| it.cause_of_refusal(message));
                Err(cause.unwrap_or(DtlsError::UntrustedCertificate))
            }
            _ => Err(convert(code)),
        }
    }
}

fn check_key(credentials: &Credentials<'_>) -> Result<(), DtlsError> {
    #[cfg(feature = "large-build")]
    Name::check(credentials.server_name)?;
    // ClientKeyExchange has 14 bytes besides the identity.
    let longest = sys::MBEDTLS_SSL_OUT_CONTENT_LEN as usize - 14;
    let fits = (1..=MAX_KEY).contains(&credentials.secret_key.len())
        && (1..=longest).contains(&credentials.identity.len());
    fits.then_some(()).ok_or(DtlsError::InvalidKeys)
}
