//! What is kept of a connection in order to resume it.

use lwm2m_client::DtlsError;
use mbedtls_rs_sys as sys;

use crate::error::check;
use crate::owned::Object;
use crate::suspension::Verified;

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
