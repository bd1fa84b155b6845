//! The server's name, as SNI sends it.

use core::net::IpAddr;
use core::{iter, ptr};

use lwm2m_client::DtlsError;
use mbedtls_rs_sys as sys;

use crate::error::check;
use crate::owned::Bytes;

const MAX_NAME: usize = 255;

pub(crate) enum Name {
    /// It ends with a zero. Mbed TLS sends it, and checks a certificate against it.
    Host(Bytes),
    /// RFC 6066 forbids sending it, and Mbed TLS checks only what it sends.
    #[cfg_attr(not(feature = "certificates"), allow(dead_code))]
    Address(IpAddr),
    Unknown,
}

impl Name {
    pub(crate) fn new(name: &str) -> Result<Self, DtlsError> {
        Self::check(name)?;
        if let Ok(address) = name.trim_matches(['[', ']']).parse() {
            return Ok(Self::Address(address));
        }
        // No host's name has a colon: it is an address that Rust cannot read, such as one with a
        // zone. Mbed TLS's own parser of addresses may read before its start (CVE-2026-25833).
        if name.is_empty() || name.contains(':') {
            return Ok(Self::Unknown);
        }
        let mut copy = Bytes::zeroed(name.len() + 1)?;
        iter::zip(&mut *copy, name.bytes()).for_each(|(to, byte)| *to = byte);
        Ok(Self::Host(copy))
    }

    /// Whether [`new`](Self::new) takes it, given the room.
    pub(crate) fn check(name: &str) -> Result<(), DtlsError> {
        let fits = name.len() <= MAX_NAME && !name.contains('\0');
        fits.then_some(()).ok_or(DtlsError::InvalidKeys)
    }

    /// # Safety
    /// `ssl` is initialized.
    pub(crate) unsafe fn attach(
        &self,
        ssl: *mut sys::mbedtls_ssl_context,
    ) -> Result<(), DtlsError> {
        let host = match self {
            Self::Host(name) => name.as_ptr().cast(),
            _ => ptr::null(),
        };
        // SAFETY: The name is null or ends with a zero, and Mbed TLS takes a copy.
        check(unsafe { sys::mbedtls_ssl_set_hostname(ssl, host) })
    }
}
