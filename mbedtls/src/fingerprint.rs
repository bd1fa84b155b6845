//! Telling one account's credentials from another's, without keeping them.

use lwm2m_client::{Credentials, DtlsError, SecurityMode};
use mbedtls_rs_sys as sys;

use crate::error::check;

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
