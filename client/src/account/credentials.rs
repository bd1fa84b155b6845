//! What a handshake needs of an account.

use lwm2m_runtime::__private::Members;
use lwm2m_runtime::__private::settings::number;
use lwm2m_runtime::{Path, Time};

use super::ids::security;
use super::read::{asks_for_oscore, bytes, find, instances, party_of};
use super::source::{Accounts, Kind};
use crate::dtls::{Credentials, DtlsError, SecurityMode};
use crate::party::Party;
use crate::uri::Uri;

/// RFC 6698's DANE-EE: the account has the server's very certificate.
const DOMAIN_ISSUED: u8 = 3;

/// Those of a party's account. They are for that party, or else for the host of the URI `elsewhere`.
pub(crate) fn credentials<'a>(
    accounts: &Accounts<'a>,
    set: &'a dyn Members,
    party: Party,
    elsewhere: Option<&'a [u8]>,
    date: Option<Time>,
    first_timeout: u32,
) -> Result<Credentials<'a>, DtlsError> {
    let [mut uri, identity, secret_key] = accounts.in_code;
    let mut name = &[][..];
    let mut credentials = Credentials {
        mode: SecurityMode::PreSharedKey,
        identity,
        server_key: &[],
        secret_key,
        server_name: "",
        certificate_usage: DOMAIN_ISSUED,
        date,
        first_timeout,
    };
    if accounts.are(Kind::Objects) {
        let (_, account) = find(set, security::OBJECT, party).ok_or(DtlsError::InvalidKeys)?;
        credentials.mode = match number(account, security::MODE) {
            Some(0) => SecurityMode::PreSharedKey,
            Some(1) => SecurityMode::RawPublicKey,
            Some(2) => SecurityMode::Certificate,
            _ => return Err(DtlsError::UnsupportedMode),
        };
        credentials.identity = bytes(account, security::IDENTITY);
        credentials.server_key = bytes(account, security::SERVER_KEY);
        credentials.secret_key = bytes(account, security::SECRET_KEY);
        if let Some(usage) = number(account, security::CERTIFICATE_USAGE) {
            credentials.certificate_usage =
                usage.try_into().map_err(|_| DtlsError::UnsupportedMode)?;
        }
        uri = bytes(account, security::URI);
        name = bytes(account, security::SERVER_NAME);
    }
    if name.is_empty() || elsewhere.is_some() {
        name = Uri::parse(elsewhere.unwrap_or(uri)).map_or(&[], |uri| uri.host);
    }
    credentials.server_name = str::from_utf8(name).unwrap_or_default();
    Ok(credentials)
}

/// Whose keys a file host gets: the account's for that host and port, or else for that host, or else
/// those of the server with the lowest ID that has any.
pub(crate) fn keys_for(set: &dyn Members, wanted: &Uri<'_>) -> Party {
    let ranked = instances(set, Path::object(security::OBJECT)).filter_map(|(_, account)| {
        let uri = Uri::parse(bytes(account, security::URI)).filter(|it| it.is_secure)?;
        let party = party_of(account).filter(|_| !asks_for_oscore(account))?;
        let distance = match uri.host == wanted.host {
            true => u8::from(uri.port != wanted.port),
            false => 2,
        };
        Some(((distance, party == Party::Bootstrap, party.number()), party))
    });
    ranked
        .min_by_key(|(rank, _)| *rank)
        .map_or(Party::FileHost, |(_, party)| party)
}
