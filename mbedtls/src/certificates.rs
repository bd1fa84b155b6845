//! The device's certificate and key, and the judging of the server's certificate.

use core::cell::Cell;
use core::ffi::{c_int, c_void};
use core::net::IpAddr;
use core::{iter, ptr, slice};

use lwm2m_client::{Credentials, DtlsError};
use mbedtls_rs_sys as sys;

use crate::arena;
use crate::error::check;
use crate::io::{self, Io, Random};
use crate::owned::{Bytes, Object, Shared};

/// The certificate usages of RFC 6698, as in `/0/x/15`.
const TRUST_ANCHOR: u8 = 2;
const DOMAIN_ISSUED: u8 = 3;
/// The tag of `iPAddress` among a certificate's alternative names.
const IP_ADDRESS: c_int = 0x87;
const MAX_NAME: usize = 255;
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
    /// In seconds since 1970.
    date: Option<i64>,
    /// What Mbed TLS has found wrong with the chain so far.
    faults: Cell<u32>,
}

enum Name {
    /// It ends with a zero. Mbed TLS sends and checks it.
    Host(Bytes),
    /// RFC 6066 forbids sending it, and Mbed TLS checks only what it sends.
    Address(IpAddr),
    Unknown,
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
        let trust = Shared::new(Trust {
            certificate: parse(credentials.server_key)?,
            is_anchor: credentials.certificate_usage == TRUST_ANCHOR,
            name: Name::new(credentials.server_name)?,
            date: credentials.date.map(|date| date.unix()),
            faults: Cell::new(0),
        })?;
        let (own, der) = (parse(credentials.identity)?, credentials.secret_key);
        // SAFETY: The functions are the key's own, it copies what it reads, and `random` gets an `Io`.
        unsafe {
            let key = Object::new(sys::mbedtls_pk_init, sys::mbedtls_pk_free)?;
            check_keys(sys::mbedtls_pk_parse_key(
                key.pointer(),
                der.as_ptr(),
                der.len(),
                ptr::null(),
                0,
                Some(io::random),
                io.context(),
            ))?;
            check_keys(sys::mbedtls_pk_check_pair(
                &raw const (*own.pointer()).pk,
                key.pointer(),
                Some(io::random),
                io.context(),
            ))?;
            Ok(Self { own, key, trust })
        }
    }

    /// # Safety
    /// Both structures are initialized, and `self` outlives their use.
    pub(crate) unsafe fn attach(
        &self,
        config: *mut sys::mbedtls_ssl_config,
        ssl: *mut sys::mbedtls_ssl_context,
    ) -> Result<(), DtlsError> {
        let (own, key, trust) = (self.own.pointer(), self.key.pointer(), &self.trust);
        let host = match &trust.name {
            Name::Host(name) => name.as_ptr().cast(),
            _ => ptr::null(),
        };
        // SAFETY: As above. `verify` gets a `Trust`, and the name is null or ends with a zero.
        unsafe {
            sys::mbedtls_ssl_conf_ciphersuites(config, SUITES.as_ptr());
            sys::mbedtls_ssl_conf_authmode(config, sys::MBEDTLS_SSL_VERIFY_REQUIRED as c_int);
            sys::mbedtls_ssl_conf_ca_chain(config, trust.certificate.pointer(), ptr::null_mut());
            sys::mbedtls_ssl_conf_verify(config, Some(verify), trust.context());
            check(sys::mbedtls_ssl_conf_own_cert(config, own, key))?;
            check(sys::mbedtls_ssl_set_hostname(ssl, host))
        }
    }
}

impl Name {
    fn new(name: &str) -> Result<Self, DtlsError> {
        if let Ok(address) = name.trim_matches(['[', ']']).parse() {
            return Ok(Self::Address(address));
        }
        match name.len() {
            0 => Ok(Self::Unknown),
            len @ ..=MAX_NAME if !name.contains('\0') => {
                let mut copy = Bytes::zeroed(len + 1)?;
                iter::zip(&mut *copy, name.bytes()).for_each(|(to, byte)| *to = byte);
                Ok(Self::Host(copy))
            }
            _ => Err(DtlsError::InvalidKeys),
        }
    }

    /// Whether it is the certificate's, as far as Mbed TLS has not checked that.
    ///
    /// # Safety
    /// Mbed TLS has parsed the certificate.
    unsafe fn suits(&self, certificate: &sys::mbedtls_x509_crt) -> bool {
        let address = match self {
            Self::Host(_) => return true,
            Self::Address(IpAddr::V4(address)) => &address.octets()[..],
            Self::Address(IpAddr::V6(address)) => &address.octets()[..],
            Self::Unknown => return false,
        };
        // SAFETY: The list and its bytes belong to the certificate.
        unsafe {
            iter::successors(Some(&certificate.subject_alt_names), |it| it.next.as_ref())
                .any(|it| it.buf.tag == IP_ADDRESS && bytes(&it.buf) == address)
        }
    }
}

fn parse(der: &[u8]) -> Result<Certificate, DtlsError> {
    // SAFETY: The functions are the certificate's own, and it copies what it reads.
    unsafe {
        let parsed = Object::new(sys::mbedtls_x509_crt_init, sys::mbedtls_x509_crt_free)?;
        let code = sys::mbedtls_x509_crt_parse_der(parsed.pointer(), der.as_ptr(), der.len());
        check_keys(code).map(|()| parsed)
    }
}

fn check_keys(code: c_int) -> Result<(), DtlsError> {
    match code {
        0 => Ok(()),
        _ => Err(DtlsError::InvalidKeys),
    }
}

/// # Safety
/// `buffer` is a filled part of a parsed certificate.
unsafe fn bytes(buffer: &sys::mbedtls_x509_buf) -> &[u8] {
    // SAFETY: As above.
    unsafe { slice::from_raw_parts(buffer.p, buffer.len) }
}

/// Called for each certificate of the chain, the server's own last. Any flag that is left refuses it.
unsafe extern "C" fn verify(
    trust: *mut c_void,
    certificate: *mut sys::mbedtls_x509_crt,
    depth: c_int,
    flags: *mut u32,
) -> c_int {
    // SAFETY: `attach` gave a `Trust`, and Mbed TLS gives a parsed certificate and its flags.
    let (trust, certificate, flags) =
        unsafe { (&*trust.cast::<Trust>(), &*certificate, &mut *flags) };
    let untimely = match trust.date {
        Some(date) if date < unix(&certificate.valid_from) => sys::MBEDTLS_X509_BADCERT_FUTURE,
        Some(date) if date > unix(&certificate.valid_to) => sys::MBEDTLS_X509_BADCERT_EXPIRED,
        _ => 0,
    };
    let faults = trust.faults.take() | *flags | untimely;
    // SAFETY: Both certificates are parsed.
    let (is_known, is_named) = unsafe {
        let known = &(*trust.certificate.pointer()).raw;
        let is_known = bytes(&certificate.raw) == bytes(known);
        (is_known, trust.name.suits(certificate))
    };
    *flags = match depth {
        // Whether the issuers matter is not known until the last.
        1.. => {
            trust.faults.set(faults);
            0
        }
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
