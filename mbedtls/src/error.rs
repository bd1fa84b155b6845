//! Mbed TLS's numbers for errors, in the client's words.

use core::ffi::c_int;

use lwm2m_client::DtlsError;
use mbedtls_rs_sys as sys;

pub(crate) fn check(code: c_int) -> Result<(), DtlsError> {
    match code {
        0.. => Ok(()),
        _ => Err(convert(code)),
    }
}

pub(crate) fn convert(code: c_int) -> DtlsError {
    // A code is the sum of a high-level module's and a low-level module's.
    match (-(-code & 0x7F80), -(-code & 0x7F)) {
        (
            sys::MBEDTLS_ERR_SSL_ALLOC_FAILED
            | sys::MBEDTLS_ERR_CIPHER_ALLOC_FAILED
            | sys::MBEDTLS_ERR_MD_ALLOC_FAILED
            | sys::MBEDTLS_ERR_ECP_ALLOC_FAILED
            | sys::MBEDTLS_ERR_PK_ALLOC_FAILED
            | sys::MBEDTLS_ERR_X509_ALLOC_FAILED,
            _,
        )
        | (_, sys::MBEDTLS_ERR_MPI_ALLOC_FAILED | sys::MBEDTLS_ERR_ASN1_ALLOC_FAILED) => {
            DtlsError::NoMemory
        }
        (sys::MBEDTLS_ERR_SSL_PEER_CLOSE_NOTIFY, _) => DtlsError::Closed,
        (sys::MBEDTLS_ERR_SSL_TIMEOUT, _) => DtlsError::NoAnswer,
        (sys::MBEDTLS_ERR_X509_UNKNOWN_SIG_ALG, sys::MBEDTLS_ERR_OID_NOT_FOUND)
        | (sys::MBEDTLS_ERR_PK_UNKNOWN_PK_ALG | sys::MBEDTLS_ERR_PK_UNKNOWN_NAMED_CURVE, _) => {
            DtlsError::UnsupportedAlgorithm
        }
        // X.509's own codes, and those of the key in a certificate.
        (sys::MBEDTLS_ERR_SSL_BAD_CERTIFICATE | -0x3000..=-0x2080 | -0x3E80..=-0x3900, _) => {
            DtlsError::UntrustedCertificate
        }
        _ => DtlsError::Other(code),
    }
}
