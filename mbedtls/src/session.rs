//! What is kept of a connection in order to resume it.

use lwm2m_client::{Credentials, DtlsError, SecurityMode};
use mbedtls_rs_sys as sys;

use crate::error::check;
use crate::owned::Object;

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
        // The hash so far, and that of the next part, so that parts cannot run into each other.
        let mut pair = [[0; 32]; 2];
        for part in [
            &settings,
            credentials.identity,
            credentials.server_key,
            credentials.secret_key,
            credentials.server_name.as_bytes(),
        ] {
            pair[1] = sha256(part)?;
            pair[0] = sha256(pair.as_flattened())?;
        }
        Ok(Self(pair[0]))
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
    /// A copy of the session, if the server has offered to resume it and there is room.
    ///
    /// # Safety
    /// `ssl` is set up.
    pub(crate) unsafe fn of(ssl: *const sys::mbedtls_ssl_context) -> Option<Self> {
        // SAFETY: The functions are the session's own, and the copy shares nothing with `ssl`.
        unsafe {
            let copy =
                Object::new(sys::mbedtls_ssl_session_init, sys::mbedtls_ssl_session_free).ok()?;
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
}
