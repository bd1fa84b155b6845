//! The bytes that outlast the RAM: their form, what Mbed TLS has saved, and a seal over both.
//!
//! Mbed TLS trusts what it loads. It copies a Connection ID of any stated length into 32 bytes, and
//! takes any sequence number. So it gets only [`Verified`] bytes.

use lwm2m_client::DtlsError;
use mbedtls_rs_sys as sys;

use crate::fingerprint::Fingerprint;

const SEAL: usize = 16;

/// The first byte. A change to the layout takes new numbers.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Session = 1,
    #[cfg(any(feature = "certificates", feature = "large-build"))]
    Connection = 2,
}

/// What Mbed TLS has saved under the same credentials, unchanged. It checks by itself that its
/// version and its build are the same.
#[derive(Clone, Copy)]
pub(crate) struct Verified<'a>(&'a [u8]);

impl<'a> Verified<'a> {
    pub(crate) fn bytes(self) -> &'a [u8] {
        self.0
    }
}

/// Gives the whole length. `save` gives the length of what it has written, unless that has no room.
pub(crate) fn write(
    buffer: &mut [u8],
    fingerprint: Fingerprint,
    form: Form,
    save: &dyn Fn(&mut [u8]) -> Option<usize>,
) -> Result<usize, DtlsError> {
    let mut fill = || {
        let end = buffer.len().saturating_sub(SEAL);
        let (first, room) = buffer.get_mut(..end)?.split_first_mut()?;
        *first = form as u8;
        let len = 1 + save(room)?;
        let (content, rest) = buffer.split_at_mut_checked(len)?;
        *rest.first_chunk_mut()? = seal(fingerprint, content).ok()?;
        Some(len + SEAL)
    };
    fill().ok_or_else(|| {
        // Mbed TLS writes the secrets before it finds that the rest has no room.
        buffer.fill(0);
        DtlsError::NoMemory
    })
}

pub(crate) fn read(
    suspended: &[u8],
    fingerprint: Fingerprint,
) -> Result<(Form, Verified<'_>), DtlsError> {
    let damaged = DtlsError::Other(sys::MBEDTLS_ERR_SSL_BAD_INPUT_DATA);
    let (content, found) = suspended.split_last_chunk::<SEAL>().ok_or(damaged)?;
    // Every byte is compared, so that the time tells nothing of the right seal.
    let pairs = seal(fingerprint, content)?.into_iter().zip(found);
    let difference = pairs.fold(0, |all, (left, right)| all | (left ^ right));
    let (&form, saved) = content
        .split_first()
        .filter(|_| difference == 0)
        .ok_or(damaged)?;
    let form = match form {
        1 => Form::Session,
        #[cfg(any(feature = "certificates", feature = "large-build"))]
        2 => Form::Connection,
        _ => return Err(DtlsError::Other(sys::MBEDTLS_ERR_SSL_VERSION_MISMATCH)),
    };
    Ok((form, Verified(saved)))
}

/// Only who has the account's secret key can make it.
fn seal(fingerprint: Fingerprint, content: &[u8]) -> Result<[u8; SEAL], DtlsError> {
    Ok(fingerprint.followed_by(content)?.truncated())
}
