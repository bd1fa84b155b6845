//! The three places that accounts may come from.

use lwm2m_runtime::__private::Members;
use lwm2m_runtime::__private::settings::{number, server_of};
use lwm2m_runtime::Path;

use super::ids::{security, server};
use super::read::{asks_for_oscore, bytes, find, resource_of};
use crate::bytes::{Digest, head};
use crate::event::Cause;
use crate::party::{ONLY_SERVER, Party};
use crate::uri::Uri;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Objects,
    InCode,
    /// There are none: every loopback caller is server 1.
    Open,
}

/// How one kind of account is read. They are pointers, so that the other kinds are not linked.
pub(crate) struct Source {
    kind: Kind,
    next_server: fn(&dyn Members, &mut Path) -> Option<u16>,
    fingerprint: fn(&dyn Members, u16) -> Option<u32>,
    uri: for<'a> fn(&Accounts<'a>, &'a dyn Members, Party) -> Result<Uri<'a>, Cause>,
}

impl Source {
    pub(crate) const OBJECTS: &Self = &Self {
        kind: Kind::Objects,
        next_server: |set, cursor| loop {
            if let Some(id) = server_of(set.next_instance(cursor, &Path::object(server::OBJECT))?) {
                return Some(id);
            }
        },
        fingerprint,
        uri: uri_in_set,
    };

    pub(crate) const IN_CODE: &Self = &Self {
        kind: Kind::InCode,
        next_server: |_, cursor| {
            let is_first = core::mem::replace(cursor, Path::object(server::OBJECT)) == Path::ROOT;
            is_first.then_some(ONLY_SERVER)
        },
        fingerprint: |_, _| Some(0),
        uri: |accounts, _, _| Uri::parse(accounts.in_code[0]).ok_or(Cause::InvalidUri),
    };

    pub(crate) const OPEN: &Self = &Self {
        kind: Kind::Open,
        next_server: |_, _| None,
        fingerprint: |_, _| Some(0),
        uri: |_, _, _| Err(Cause::NoAccount),
    };

    pub(crate) const fn is(&self, kind: Kind) -> bool {
        self.kind as u8 == kind as u8
    }
}

/// A client's name and its accounts, as far as they are not in the set.
#[derive(Clone, Copy)]
pub(crate) struct Accounts<'a> {
    source: &'static Source,
    has_dtls: bool,
    pub(crate) endpoint: &'a [u8],
    /// The URI, the identity and the key of an account that is given in code.
    pub(super) in_code: [&'a [u8]; 3],
}

impl<'a> Accounts<'a> {
    pub(crate) fn new(
        source: &'static Source,
        has_dtls: bool,
        endpoint: &'a [u8],
        in_code: [&'a [u8]; 3],
    ) -> Self {
        Self {
            source,
            has_dtls,
            endpoint,
            in_code,
        }
    }

    pub(crate) fn are(&self, kind: Kind) -> bool {
        self.source.is(kind)
    }

    /// Moves `cursor`, from the root, to the next server that may have an account.
    pub(crate) fn next_server(&self, set: &dyn Members, cursor: &mut Path) -> Option<u16> {
        (self.source.next_server)(set, cursor)
    }

    /// A digest of where and how a server is reached, if it has a whole account. It shows when the
    /// application has changed that.
    pub(crate) fn fingerprint(&self, set: &dyn Members, server: u16) -> Option<u32> {
        (self.source.fingerprint)(set, server)
    }

    /// Adds the endpoint's name and any account in code, which no fingerprint covers.
    pub(crate) fn add_names(&self, digest: &mut Digest) {
        digest.add_part(self.endpoint);
        for name in self.in_code {
            digest.add_part(name);
        }
    }

    /// Where a party is, if its account is one that may be used.
    pub(crate) fn uri(&self, set: &'a dyn Members, party: Party) -> Result<Uri<'a>, Cause> {
        self.reachable((self.source.uri)(self, set, party)?)
    }

    /// Nothing that asks for DTLS ever falls back to plain CoAP.
    pub(crate) fn reachable<'u>(&self, uri: Uri<'u>) -> Result<Uri<'u>, Cause> {
        match uri.is_secure && !self.has_dtls {
            true => Err(Cause::NoDtls),
            false => Ok(uri),
        }
    }
}

fn uri_in_set<'a>(
    accounts: &Accounts<'a>,
    set: &'a dyn Members,
    party: Party,
) -> Result<Uri<'a>, Cause> {
    let (path, account) = find(set, security::OBJECT, party).ok_or(Cause::NoAccount)?;
    let uri = Uri::parse(bytes(account, security::URI)).ok_or(Cause::InvalidUri)?;
    let is_plain = number(account, security::MODE) == Some(security::NO_SECURITY);
    let at_fault = if asks_for_oscore(account) {
        security::OSCORE
    } else if uri.is_secure != is_plain {
        return Ok(uri);
    } else if accounts.has_dtls {
        security::MODE
    } else {
        return Err(Cause::NoDtls);
    };
    Err(Cause::Inconsistent(resource_of(&path, at_fault)))
}

/// So many bytes at each end of a key count, which makes a poll's cost the same for any key. They
/// cover a whole pre-shared key, and a certificate's signature.
const KEY_END: usize = 32;

fn fingerprint(set: &dyn Members, id: u16) -> Option<u32> {
    find(set, server::OBJECT, Party::Server(id))?;
    let (_, account) = find(set, security::OBJECT, Party::Server(id))?;
    let mut digest = Digest::new();
    digest.add_part(bytes(account, security::URI));
    for resource in security::IDENTITY..=security::SECRET_KEY {
        let key = bytes(account, resource);
        let tail = key.get(key.len().saturating_sub(KEY_END).max(KEY_END)..);
        digest
            .add_number(key.len() as u32)
            .add(head(key, KEY_END))
            .add(tail.unwrap_or_default());
    }
    digest.add_number(number(account, security::MODE).unwrap_or(u32::MAX));
    Some(digest.add_number(asks_for_oscore(account).into()).finish())
}
