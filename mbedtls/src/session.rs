//! What is kept of a connection in order to resume it.

use lwm2m_client::{Credentials, DtlsError, SecurityMode};
use mbedtls_rs_sys as sys;

use crate::error::check;
use crate::owned::Object;
use crate::suspension::Verified;

/// The certificate usage of RFC 6698, as in `/0/x/15`, with which an authority is trusted.
pub(crate) const TRUST_ANCHOR: u8 = 2;

/// A hash of all that decides whom a handshake trusts, and as whom.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Fingerprint([u8; 32]);

impl Fingerprint {
    pub(crate) fn of(credentials: &Credentials<'_>) -> Result<Self, DtlsError> {
        let has_certificate = credentials.mode != SecurityMode::PreSharedKey;
        let has_anchor = has_certificate && credentials.certificate_usage == TRUST_ANCHOR;
        let checks_dates = has_anchor && credentials.date.is_some();
        let settings = [
            credentials.mode as u8,
            credentials.certificate_usage,
            checks_dates.into(),
        ];
        let parts = [
            &settings,
            credentials.identity,
            credentials.server_key,
            credentials.secret_key,
            credentials.server_name.as_bytes(),
        ];
        parts
            .into_iter()
            .try_fold(Self::default(), Self::followed_by)
    }

    /// Hashes it with the hash of one more part, so that parts cannot run into each other.
    pub(crate) fn followed_by(self, part: &[u8]) -> Result<Self, DtlsError> {
        sha256([self.0, sha256(part)?].as_flattened()).map(Self)
    }

    pub(crate) fn truncated<const N: usize>(self) -> [u8; N] {
        core::array::from_fn(|index| self.0[index])
    }
}

fn sha256(bytes: &[u8]) -> Result<[u8; 32], DtlsError> {
    let mut hash = [0; 32];
    // SAFETY: It reads the slice, and writes 32 bytes.
    check(unsafe { sys::mbedtls_sha256(bytes.as_ptr(), bytes.len(), hash.as_mut_ptr(), 0) })?;
    Ok(hash)
}

pub(crate) struct Session(Object<sys::mbedtls_ssl_session>);

impl Session {
    fn empty() -> Result<Self, DtlsError> {
        // SAFETY: The functions are the session's own.
        unsafe { Object::new(sys::mbedtls_ssl_session_init, sys::mbedtls_ssl_session_free) }
            .map(Self)
    }

    /// A copy of the session, if the server has offered to resume it and there is room.
    ///
    /// # Safety
    /// `ssl` is set up.
    pub(crate) unsafe fn of(ssl: *const sys::mbedtls_ssl_context) -> Option<Self> {
        let Self(copy) = Self::empty().ok()?;
        // SAFETY: The copy is initialized, and shares nothing with `ssl`.
        unsafe {
            check(sys::mbedtls_ssl_get_session(ssl, copy.pointer())).ok()?;
            let session = &*copy.pointer();
            // Mbed TLS never offers a shorter ID.
            let is_offered = session.private_id_len >= 16;
            #[cfg(any(feature = "certificates", feature = "large-build"))]
            let is_offered = is_offered || session.private_ticket_len != 0;
            is_offered.then_some(Self(copy))
        }
    }

    /// Has the next handshake offer it.
    ///
    /// # Safety
    /// `ssl` is set up.
    pub(crate) unsafe fn offer(self, ssl: *mut sys::mbedtls_ssl_context) -> Result<(), DtlsError> {
        // SAFETY: Mbed TLS takes a copy.
        check(unsafe { sys::mbedtls_ssl_set_session(ssl, self.0.pointer()) })
    }

    /// Gives the length, unless it has no room.
    pub(crate) fn save(&self, to: &mut [u8]) -> Option<usize> {
        let (session, mut len) = (self.0.pointer(), 0);
        // SAFETY: It is initialized, and no more is written than the room that is stated.
        let code =
            unsafe { sys::mbedtls_ssl_session_save(session, to.as_mut_ptr(), to.len(), &mut len) };
        (code == 0).then_some(len)
    }

    pub(crate) fn load(saved: Verified<'_>) -> Result<Self, DtlsError> {
        let (this, saved) = (Self::empty()?, saved.bytes());
        // SAFETY: It is initialized, and the bytes are Mbed TLS's own. After an error it is freed and
        // zeroed, so it can be freed again.
        check(unsafe {
            sys::mbedtls_ssl_session_load(this.0.pointer(), saved.as_ptr(), saved.len())
        })?;
        Ok(this)
    }
}
