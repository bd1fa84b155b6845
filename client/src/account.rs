//! What the client reads in the standard's objects: accounts, and their settings.

use lwm2m_runtime::__private::{Erased, Members};
use lwm2m_runtime::{Bytes, Path, ResourceValue, Value};

use crate::bytes::Digest;
use crate::uri::Uri;

/// What stands for the bootstrap server where a Short Server ID is wanted.
pub(crate) const BOOTSTRAP_SERVER: u16 = 0;
/// The instance ID of a single resource's value.
pub(crate) const SINGLE: u16 = u16::MAX;

pub(crate) mod security {
    pub(crate) const OBJECT: u16 = 0;
    pub(crate) const URI: u16 = 0;
    pub(crate) const IS_BOOTSTRAP: u16 = 1;
    pub(crate) const MODE: u16 = 2;
    pub(crate) const IDENTITY: u16 = 3;
    pub(crate) const SERVER_KEY: u16 = 4;
    pub(crate) const SECRET_KEY: u16 = 5;
    pub(crate) const SHORT_SERVER_ID: u16 = 10;
    pub(crate) const HOLD_OFF: u16 = 11;
    pub(crate) const ACCOUNT_TIMEOUT: u16 = 12;
    pub(crate) const SERVER_NAME: u16 = 14;
    pub(crate) const CERTIFICATE_USAGE: u16 = 15;
    pub(crate) const OSCORE: u16 = 17;

    pub(crate) const NO_SECURITY: u32 = 3;
}

pub(crate) mod server {
    pub(crate) const OBJECT: u16 = 1;
    pub(crate) const SHORT_SERVER_ID: u16 = 0;
    pub(crate) const LIFETIME: u16 = 1;
    pub(crate) const DISABLE: u16 = 4;
    pub(crate) const DISABLE_TIMEOUT: u16 = 5;
    pub(crate) const STORING: u16 = 6;
    pub(crate) const BINDING: u16 = 7;
    pub(crate) const UPDATE_TRIGGER: u16 = 8;
    pub(crate) const BOOTSTRAP_TRIGGER: u16 = 9;
    pub(crate) const ALERT_CODE: u16 = 11;
    pub(crate) const LAST_BOOTSTRAPPED: u16 = 12;
    pub(crate) const ORDER: u16 = 13;
    pub(crate) const INITIAL_DELAY: u16 = 14;
    pub(crate) const FAILURE_BLOCKS: u16 = 15;
    pub(crate) const BOOTSTRAP_ON_FAILURE: u16 = 16;
    pub(crate) const RETRY_COUNT: u16 = 17;
    pub(crate) const RETRY_TIMER: u16 = 18;
    pub(crate) const SEQUENCE_DELAY: u16 = 19;
    pub(crate) const SEQUENCE_COUNT: u16 = 20;
    pub(crate) const MUTE_SEND: u16 = 23;
}

/// The Firmware Update object.
pub(crate) mod package {
    pub(crate) const OBJECT: u16 = 5;
    pub(crate) const INSTANCE: lwm2m_runtime::Path = lwm2m_runtime::Path::instance(OBJECT, 0);
    pub(crate) const PACKAGE: u16 = 0;
    pub(crate) const URI: u16 = 1;
    pub(crate) const UPDATE: u16 = 2;
    pub(crate) const STATE: u16 = 3;
    pub(crate) const RESULT: u16 = 5;
    pub(crate) const DELIVERY: u16 = 9;
    pub(crate) const CANCEL: u16 = 10;
    pub(crate) const CHANGED_AT: u16 = 12;
    pub(crate) const MAX_DEFER: u16 = 13;
    pub(crate) const IS_AUTOMATIC: u16 = 14;
}

pub(crate) fn package_uri(set: &dyn Members) -> &[u8] {
    set.instance(&package::INSTANCE)
        .map_or(&[], |it| bytes(it, package::URI))
}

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

/// The same, for a firmware update.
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

/// The path of a resource of the instance at `instance`.
pub(crate) fn resource_of(instance: &Path, resource: u16) -> Path {
    let [object, id] =
        [instance.object_id(), instance.instance_id()].map(|id| id.unwrap_or(u16::MAX));
    Path::resource(object, id, resource)
}

/// Each instance at or below a path.
pub(crate) fn instances(
    set: &dyn Members,
    scope: Path,
) -> impl Iterator<Item = (Path, &dyn Erased)> {
    let mut path = Path::ROOT;
    core::iter::from_fn(move || {
        set.next_instance(&mut path, &scope)
            .map(|instance| (path, instance))
    })
}

/// A whole number or a Boolean, cut to the range of a `u32`. A negative one counts as absent.
#[inline(never)]
pub(crate) fn number(instance: &dyn Erased, resource: u16) -> Option<u32> {
    let number = match instance.value(resource, SINGLE)? {
        Value::Integer(number) => number.try_into().ok()?,
        Value::Unsigned(number) => number,
        Value::Boolean(flag) => flag.into(),
        _ => return None,
    };
    Some(number.try_into().unwrap_or(u32::MAX))
}

/// Text or opaque bytes. An absent resource is empty.
#[inline(never)]
pub(crate) fn bytes(instance: &dyn Erased, resource: u16) -> &[u8] {
    let bytes = match instance.value(resource, SINGLE) {
        Some(Value::String(text)) => text.bytes(),
        Some(Value::Opaque(bytes)) => bytes,
        _ => return &[],
    };
    bytes.as_slice().unwrap_or_default()
}

/// The server that a Security or a Server instance is for.
#[inline(never)]
pub(crate) fn server_of(instance: &dyn Erased) -> Option<u16> {
    let resource = match instance.lwm2m_info().id {
        security::OBJECT if number(instance, security::IS_BOOTSTRAP) == Some(1) => {
            return Some(BOOTSTRAP_SERVER);
        }
        security::OBJECT => security::SHORT_SERVER_ID,
        _ => server::SHORT_SERVER_ID,
    };
    let id = number(instance, resource).filter(|id| (1..0xFFFF).contains(id))?;
    Some(id as u16)
}

/// A server's instance of the Security or the Server object.
#[inline(never)]
pub(crate) fn find(set: &dyn Members, object: u16, server: u16) -> Option<(Path, &dyn Erased)> {
    instances(set, Path::object(object)).find(|(_, instance)| server_of(*instance) == Some(server))
}

/// A resource of a server's Server instance, or of the bootstrap server's Security instance.
#[inline(never)]
pub(crate) fn setting(set: &dyn Members, server: u16, resource: u16) -> Option<u32> {
    let object = if server == BOOTSTRAP_SERVER {
        security::OBJECT
    } else {
        server::OBJECT
    };
    number(find(set, object, server)?.1, resource)
}

/// A digest of where and how a server is reached, if it has a whole account.
pub(crate) fn fingerprint(set: &dyn Members, server: u16) -> Option<u32> {
    find(set, server::OBJECT, server)?;
    let (account, mut digest) = (find(set, security::OBJECT, server)?.1, Digest::new());
    for &resource in &[
        security::URI,
        security::IDENTITY,
        security::SERVER_KEY,
        security::SECRET_KEY,
    ] {
        digest.add_part(bytes(account, resource));
    }
    digest.add(&[asks_for_oscore(account).into()]);
    Some(
        digest
            .add_number(number(account, security::MODE).unwrap_or(u32::MAX))
            .finish(),
    )
}

/// Whether a Security instance links to an OSCORE instance. The client lacks OSCORE, so such an
/// account must never send.
pub(crate) fn asks_for_oscore(account: &dyn Erased) -> bool {
    matches!(account.value(security::OSCORE, SINGLE), Some(Value::ObjectLink(link)) if !link.is_null())
}

/// Whether a server has an account that can work, besides that of this Server instance.
pub(crate) fn has_other(set: &dyn Members, settings: &Path) -> bool {
    instances(set, Path::object(server::OBJECT)).any(|(path, instance)| {
        let account = server_of(instance).and_then(|server| find(set, security::OBJECT, server));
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
#[inline(never)]
pub(crate) fn check(set: &dyn Members, room: usize) -> Result<(), Path> {
    let mut count = 0;
    for &(object, partner) in &[
        (security::OBJECT, server::OBJECT),
        (server::OBJECT, security::OBJECT),
    ] {
        for (path, instance) in instances(set, Path::object(object)) {
            let server = server_of(instance).ok_or(path)?;
            let is_first = find(set, object, server).is_some_and(|(first, _)| first == path);
            let is_paired = server == BOOTSTRAP_SERVER || find(set, partner, server).is_some();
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
