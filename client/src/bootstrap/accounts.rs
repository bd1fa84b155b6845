//! Whether the accounts that a bootstrap has written can be used.

use lwm2m_runtime::__private::{Engine, Members};
use lwm2m_runtime::handler::Request;
use lwm2m_runtime::{Path, Time, Value};

use crate::account::{self, security, server};
use crate::dtls::DtlsError;
use crate::event::Cause;
use crate::party::Party;

/// Checks that they are whole and agree, and that there are at most `room` servers.
pub(super) fn check(engine: &Engine<'_>, room: usize) -> Result<(), Path> {
    // Whether an account needs its keys depends on its mode, and is checked with that.
    let is_needed = |path: &Path| {
        !matches!(
            *path.ids(),
            [
                security::OBJECT,
                _,
                security::IDENTITY..=security::SECRET_KEY
            ]
        )
    };
    engine.unwritten(is_needed).map_or(Ok(()), Err)?;
    account::check(engine.set(), room)
}

/// Whether the DTLS back end, if there is one, can connect with a party's account.
type KeyCheck<'a> = &'a mut dyn FnMut(Party) -> Option<Result<(), DtlsError>>;

/// Checks the keys of each secure account.
pub(crate) fn check_keys(set: &dyn Members, back_end: KeyCheck<'_>) -> Result<(), Cause> {
    for (_, account) in account::instances(set, Path::object(security::OBJECT)) {
        if account::number(account, security::MODE) != Some(security::NO_SECURITY) {
            match account::party_of(account)
                .and_then(&mut *back_end)
                .ok_or(Cause::NoDtls)?
            {
                // The bootstrap's own connection may be all that is in the way.
                Ok(()) | Err(DtlsError::NoMemory) => {}
                Err(error) => return Err(Cause::Dtls(error)),
            }
        }
    }
    Ok(())
}

/// Where a request has asked for OSCORE, in a struct that has no field for that, or else where an
/// `earlier` one has. A Write skips such a resource, which must not turn OSCORE into plain CoAP.
pub(super) fn unkept_oscore(
    engine: &Engine<'_>,
    request: &Request<'_>,
    earlier: Option<Path>,
) -> Option<Path> {
    let lacks_field = |path: &Path| {
        (engine.set().instance(path)).is_some_and(|it| it.find(security::OSCORE).is_none())
    };
    let mut found = earlier.filter(lacks_field);
    engine.records(request, &mut |path, value| {
        // A set with no link has no reader for one, so the null link is known by its bytes.
        let is_null = matches!(value, [] | [0xFF, 0xFF, 0xFF, 0xFF] | b"65535:65535");
        if matches!(*path.ids(), [security::OBJECT, _, security::OSCORE])
            && !is_null
            && lacks_field(path)
        {
            found = Some(*path);
        }
    });
    found
}

/// Sets each server's Last Bootstrapped.
pub(super) fn date(set: &mut dyn Members, date: Time) {
    let mut path = Path::ROOT;
    while set
        .next_instance(&mut path, &Path::object(server::OBJECT))
        .is_some()
    {
        account::write(
            set,
            &account::resource_of(&path, server::LAST_BOOTSTRAPPED),
            &Value::Time(date),
        );
    }
}
