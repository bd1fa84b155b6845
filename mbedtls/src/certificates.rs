//! The device's certificate and key, and the judging of the server's certificate.

use core::cell::Cell;
use core::ffi::{c_int, c_void};
use core::net::IpAddr;
use core::{iter, ptr, slice};

use lwm2m_client::{Credentials, DtlsError};
use mbedtls_rs_sys as sys;

use crate::arena;
use crate::error::{check, convert};
use crate::fingerprint::TRUST_ANCHOR;
use crate::io::{self, Io, Random};
use crate::name::Name;
use crate::owned::{Object, Shared};
use crate::record;

/// The certificate usage of RFC 6698, as in `/0/x/15`, with which one certificate is trusted.
const DOMAIN_ISSUED: u8 = 3;
/// The tag of `iPAddress` among a certificate's alternative names.
const IP_ADDRESS: c_int = 0x87;
/// The message Certificate has 18 bytes besides the device's.
const MAX_OWN: usize = sys::MBEDTLS_SSL_OUT_CONTENT_LEN as usize - 18;

static SUITES: [c_int; 2] = [sys::MBEDTLS_TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8 as c_int, 0];

type Certificate = Object<sys::mbedtls_x509_crt>;

pub(crate) struct Certificates {
    own: Certificate,
    key: Object<sys::mbedtls_pk_context>,
    trust: Shared<Trust>,
}

/// Which servers an account trusts.
struct Trust {
    /// `/0/x/4`.
    certificate: Certificate,
    is_anchor: bool,
    name: Name,
    /// In seconds since 1970. Only an anchor has it: a pin is the trust, whatever its dates.
    date: Option<i64>,
    /// What Mbed TLS has found wrong with the chain so far.
    faults: Cell<u32>,
}

impl Certificates {
    pub(crate) fn new(
        credentials: &Credentials<'_>,
        io: &Shared<Io>,
        random: Random<'_>,
    ) -> Result<Self, DtlsError> {
        let refusals = arena::refusals();
        let result = io.lend(0, &[], random, || Self::read(credentials, io));
        // The parser of keys tries each format in turn, and takes a lack of room for a wrong one.
        match result {
            Err(_) if arena::refusals() != refusals => Err(DtlsError::NoMemory),
            result => result,
        }
    }

    /// `io` must have been lent random numbers.
    fn read(credentials: &Credentials<'_>, io: &Shared<Io>) -> Result<Self, DtlsError> {
        if !matches!(credentials.certificate_usage, TRUST_ANCHOR | DOMAIN_ISSUED) {
            return Err(DtlsError::UnsupportedMode);
        }
        if credentials.identity.len() > MAX_OWN {
            return Err(DtlsError::InvalidKeys);
        }
        let der = credentials.secret_key;
        let is_anchor = credentials.certificate_usage == TRUST_ANCHOR;
        let trust = Shared::new(Trust {
            certificate: parse(credentials.server_key)?,
            is_anchor,
            name: Name::new(credentials.server_name)?,
            date: credentials
                .date
                .filter(|_| is_anchor)
                .map(|date| date.unix()),
            faults: Cell::new(0),
        })?;
        let own = parse(credentials.identity)?;
        // The suite signs with ECDSA. Only an authority's key may be of another kind.
        if !has_ecdsa_key(&own) || !(is_anchor || has_ecdsa_key(&trust.certificate)) {
            return Err(DtlsError::InvalidKeys);
        }
        // SAFETY: The functions are the key's own, it copies what it reads, and `random` gets an `Io`.
        unsafe {
            let key = Object::new(sys::mbedtls_pk_init, sys::mbedtls_pk_free)?;
            let (random, io) = (Some(io::random as _), io.context());
            let code = sys::mbedtls_pk_parse_key(
                key.pointer(),
                der.as_ptr(),
                der.len(),
                ptr::null(),
                0,
                random,
                io,
            );
            let public = &raw const (*own.pointer()).pk;
            if code != 0 || sys::mbedtls_pk_check_pair(public, key.pointer(), random, io) != 0 {
                return Err(DtlsError::InvalidKeys);
            }
            Ok(Self { own, key, trust })
        }
    }

    /// Why the server's message Certificate was not trusted. Mbed TLS leaves out, in silence, each
    /// certificate whose signature it does not know.
    pub(crate) fn cause_of_refusal(&self, message: &[u8]) -> DtlsError {
        let relevant = if self.trust.is_anchor { usize::MAX } else { 1 };
        let mut errors = record::certificates(message)
            .take(relevant)
            .filter_map(|der| parse(der).err());
        errors
            .find(|error| *error == DtlsError::UnsupportedAlgorithm)
            .unwrap_or(DtlsError::UntrustedCertificate)
    }

    /// # Safety
    /// Both structures are initialized, and `self` outlives their use.
    pub(crate) unsafe fn attach(
        &self,
        config: *mut sys::mbedtls_ssl_config,
        ssl: *mut sys::mbedtls_ssl_context,
    ) -> Result<(), DtlsError> {
        let (own, key, trust) = (self.own.pointer(), self.key.pointer(), &self.trust);
        // SAFETY: As above. `verify` gets a `Trust`.
        unsafe {
            sys::mbedtls_ssl_conf_ciphersuites(config, SUITES.as_ptr());
            sys::mbedtls_ssl_conf_authmode(config, sys::MBEDTLS_SSL_VERIFY_REQUIRED as c_int);
            sys::mbedtls_ssl_conf_ca_chain(config, trust.certificate.pointer(), ptr::null_mut());
            sys::mbedtls_ssl_conf_verify(config, Some(verify), trust.context());
            check(sys::mbedtls_ssl_conf_own_cert(config, own, key))?;
            trust.name.attach(ssl)
        }
    }
}

/// Whether the name is the certificate's, as far as Mbed TLS has not checked that.
///
/// # Safety
/// Mbed TLS has parsed or zeroed the certificate.
unsafe fn suits(name: &Name, certificate: &sys::mbedtls_x509_crt) -> bool {
    let address = match name {
        Name::Host(_) => return true,
        Name::Address(IpAddr::V4(address)) => &address.octets()[..],
        Name::Address(IpAddr::V6(address)) => &address.octets()[..],
        Name::Unknown => return false,
    };
    // SAFETY: The list and its bytes belong to the certificate.
    unsafe {
        iter::successors(Some(&certificate.subject_alt_names), |it| it.next.as_ref())
            .any(|it| it.buf.tag == IP_ADDRESS && bytes(&it.buf) == address)
    }
}

fn parse(der: &[u8]) -> Result<Certificate, DtlsError> {
    // SAFETY: The functions are the certificate's own, and it copies what it reads.
    unsafe {
        let parsed = Object::new(sys::mbedtls_x509_crt_init, sys::mbedtls_x509_crt_free)?;
        let code = sys::mbedtls_x509_crt_parse_der(parsed.pointer(), der.as_ptr(), der.len());
        match code {
            0 => Ok(parsed),
            _ if convert(code) == DtlsError::UnsupportedAlgorithm => {
                Err(DtlsError::UnsupportedAlgorithm)
            }
            _ => Err(DtlsError::InvalidKeys),
        }
    }
}

fn has_ecdsa_key(certificate: &Certificate) -> bool {
    let ecdsa = sys::mbedtls_pk_type_t_MBEDTLS_PK_ECDSA;
    // SAFETY: The certificate is initialized, and so is its key.
    unsafe { sys::mbedtls_pk_can_do(&raw const (*certificate.pointer()).pk, ecdsa) != 0 }
}

/// # Safety
/// `buffer` is a part of a certificate that Mbed TLS has parsed or zeroed.
unsafe fn bytes(buffer: &sys::mbedtls_x509_buf) -> &[u8] {
    if buffer.p.is_null() {
        return &[];
    }
    // SAFETY: A part that is not null lies within the certificate's DER.
    unsafe { slice::from_raw_parts(buffer.p, buffer.len) }
}

/// Called for each certificate of the chain, the server's own last. Any flag that is left refuses it.
unsafe extern "C" fn verify(
    trust: *mut c_void,
    certificate: *mut sys::mbedtls_x509_crt,
    depth: c_int,
    flags: *mut u32,
) -> c_int {
    // SAFETY: `attach` gave a `Trust`, and Mbed TLS gives a certificate and its flags. The
    // certificate is zeroed if the server has sent none whose signature Mbed TLS knows.
    let (trust, certificate, flags) =
        unsafe { (&*trust.cast::<Trust>(), &*certificate, &mut *flags) };
    let untimely = match trust.date {
        Some(date) if date < unix(&certificate.valid_from) => sys::MBEDTLS_X509_BADCERT_FUTURE,
        Some(date) if date > unix(&certificate.valid_to) => sys::MBEDTLS_X509_BADCERT_EXPIRED,
        _ => 0,
    };
    let faults = trust.faults.take() | *flags | untimely;
    // SAFETY: Ours is parsed, and so is not empty. The server's is parsed or zeroed.
    let (is_known, is_named) = unsafe {
        let known = &(*trust.certificate.pointer()).raw;
        let is_known = bytes(&certificate.raw) == bytes(known);
        (is_known, suits(&trust.name, certificate))
    };
    *flags = match depth {
        // Whether the issuers matter is not known until the last.
        1.. => {
            trust.faults.set(faults);
            0
        }
        _ if certificate.version == 0 => sys::MBEDTLS_X509_BADCERT_BAD_PK,
        _ if is_known => untimely,
        _ if !trust.is_anchor => sys::MBEDTLS_X509_BADCERT_NOT_TRUSTED,
        _ if !is_named => faults | sys::MBEDTLS_X509_BADCERT_CN_MISMATCH,
        _ => faults,
    };
    0
}

/// The seconds since 1970.
fn unix(time: &sys::mbedtls_x509_time) -> i64 {
    // With years that start in March, a leap day is the last of its year.
    let (year, month) = (time.year - c_int::from(time.mon < 3), (time.mon + 9) % 12);
    let before_year = year * 365 + year / 4 - year / 100 + year / 400;
    let days = before_year + (153 * month + 2) / 5 + time.day - 719_469;
    i64::from(days) * 86_400 + i64::from(time.hour * 3600 + time.min * 60 + time.sec)
}
