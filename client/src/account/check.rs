//! Whether accounts, and the values that servers write into them, are ones that the client can use.

use lwm2m_runtime::__private::settings::{number, server_of};
use lwm2m_runtime::__private::{Erased, Members};
use lwm2m_runtime::{Bytes, Path, ResourceValue, Value};

use super::ids::{package, security, server};
use super::read::{asks_for_oscore, bytes, find, instances, party_of, resource_of};
use crate::party::Party;
use crate::uri::Uri;

/// The first resource that accounts need, of a set whose two objects have these.
pub(crate) const fn missing_resource(present: [u32; 6]) -> Option<Path> {
    let needed = [
        1 << security::URI
            | 1 << security::IS_BOOTSTRAP
            | 1 << security::MODE
            | 1 << security::SHORT_SERVER_ID,
        1 << server::SHORT_SERVER_ID | 1 << server::LIFETIME,
    ];
    let (object, lacks) = match needed[0] & !present[0] {
        0 => (server::OBJECT, needed[1] & !present[1]),
        lacks => (security::OBJECT, lacks),
    };
    match lacks {
        0 => None,
        _ => Some(Path::resource(object, 0, u32::trailing_zeros(lacks) as u16)),
    }
}

/// The first resource that a firmware update needs, of a set whose object 5 has these.
pub(crate) const fn missing_for_firmware(present: [u32; 6]) -> Option<Path> {
    match (1 << package::STATE | 1 << package::RESULT) & !present[package::OBJECT as usize] {
        0 => None,
        lacks => Some(Path::resource(
            package::OBJECT,
            0,
            u32::trailing_zeros(lacks) as u16,
        )),
    }
}

/// Whether a server has an account that can work, besides that of this Server instance.
pub(crate) fn has_other(set: &dyn Members, settings: &Path) -> bool {
    instances(set, Path::object(server::OBJECT)).any(|(path, instance)| {
        let account = party_of(instance).and_then(|party| find(set, security::OBJECT, party));
        path != *settings && account.is_some_and(|(_, it)| check_security(it).is_ok())
    })
}

/// Whether the client can work with a value that is written into an account.
pub(crate) fn admits(
    set: &dyn Members,
    path: &Path,
    value: &Value<'_>,
    is_bootstrap: bool,
) -> bool {
    let number = i64::from_value(*value).ok();
    match (&*path.ids(), value) {
        ([server::OBJECT, _, server::BINDING], Value::String(text)) => {
            is_binding(text.bytes()) || (is_bootstrap && text.bytes().is_empty())
        }
        // Changing it would part the instance from its Security instance.
        ([server::OBJECT, _, server::SHORT_SERVER_ID], _) if !is_bootstrap => {
            let own = set.instance(path).and_then(server_of);
            own.is_some_and(|own| number == Some(own.into()))
        }
        ([server::OBJECT, _, server::LIFETIME], _) => {
            number.is_some_and(|it| u32::try_from(it).is_ok())
        }
        (
            [server::OBJECT, ..]
            | [
                security::OBJECT,
                _,
                security::HOLD_OFF | security::ACCOUNT_TIMEOUT,
            ],
            Value::Integer(number),
        ) => *number >= 0,
        _ => true,
    }
}

/// Whether it has only the standard's letters, each once, and UDP among them (Core 1.2, "Behaviour with Current Transport Binding and Modes").
fn is_binding(text: Bytes<'_>) -> bool {
    const LETTERS: &[u8] = b"UQSTNMH";
    let (mut seen, mut is_valid) = (0u8, true);
    text.for_each_chunk(|chunk| {
        for letter in chunk {
            let bit = LETTERS
                .iter()
                .position(|it| it == letter)
                .map_or(0, |index| 1 << index);
            is_valid &= bit & !seen != 0;
            seen |= bit;
        }
    });
    is_valid && seen & 1 != 0
}

/// Checks that there are from one to `room` server accounts, and that all agree. The error is the
/// path at fault.
pub(crate) fn check(set: &dyn Members, room: usize) -> Result<(), Path> {
    let mut count = 0;
    for &(object, partner) in &[
        (security::OBJECT, server::OBJECT),
        (server::OBJECT, security::OBJECT),
    ] {
        for (path, instance) in instances(set, Path::object(object)) {
            let party = party_of(instance).ok_or(path)?;
            let is_first = find(set, object, party).is_some_and(|(first, _)| first == path);
            let is_paired = party == Party::Bootstrap || find(set, partner, party).is_some();
            count += usize::from(object == server::OBJECT);
            if !is_first || !is_paired || count > room {
                return Err(path);
            } else if object == security::OBJECT {
                check_security(instance).map_err(|resource| resource_of(&path, resource))?;
            }
        }
    }
    if count == 0 {
        Err(Path::object(server::OBJECT))
    } else {
        Ok(())
    }
}

/// The URI, the mode and the keys must agree.
fn check_security(account: &dyn Erased) -> Result<(), u16> {
    let uri = Uri::parse(bytes(account, security::URI)).ok_or(security::URI)?;
    if asks_for_oscore(account) {
        return Err(security::OSCORE);
    }
    let keys: &[u16] = match (number(account, security::MODE), uri.is_secure) {
        (Some(security::NO_SECURITY), false) => &[],
        (Some(0), true) => &[security::IDENTITY, security::SECRET_KEY],
        (Some(1 | 2), true) => &[
            security::IDENTITY,
            security::SERVER_KEY,
            security::SECRET_KEY,
        ],
        _ => return Err(security::MODE),
    };
    let missing = keys.iter().find(|&&key| bytes(account, key).is_empty());
    missing.map_or(Ok(()), |&key| Err(key))
}
