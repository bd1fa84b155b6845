//! Finding accounts in the set, and reading and writing their resources.

use lwm2m_runtime::__private::settings::{is_bootstrap_account, server_of};
use lwm2m_runtime::__private::{Erased, Members};
use lwm2m_runtime::{Path, Value};

use super::ids::{package, security};
use crate::party::Party;

/// The instance ID of a single resource's value.
pub(crate) const SINGLE: u16 = u16::MAX;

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

/// Text or opaque bytes. An absent resource is empty.
pub(crate) fn bytes(instance: &dyn Erased, resource: u16) -> &[u8] {
    let bytes = match instance.value(resource, SINGLE) {
        Some(Value::String(text)) => text.bytes(),
        Some(Value::Opaque(bytes)) => bytes,
        _ => return &[],
    };
    bytes.as_slice().unwrap_or_default()
}

/// The Firmware Update object's Package URI.
pub(crate) fn package_uri(set: &dyn Members) -> &[u8] {
    set.instance(&package::INSTANCE)
        .map_or(&[], |it| bytes(it, package::URI))
}

/// Whom a Security or a Server instance is for.
pub(crate) fn party_of(instance: &dyn Erased) -> Option<Party> {
    match is_bootstrap_account(instance) {
        true => Some(Party::Bootstrap),
        false => server_of(instance).map(Party::Server),
    }
}

/// A party's instance of the Security or the Server object.
pub(crate) fn find(set: &dyn Members, object: u16, party: Party) -> Option<(Path, &dyn Erased)> {
    instances(set, Path::object(object)).find(|(_, instance)| party_of(*instance) == Some(party))
}

/// Sets a single resource, if the struct has it and it can take the value.
pub(crate) fn write(set: &mut dyn Members, resource: &Path, value: &Value<'_>) {
    if let Some(field) = set.field_mut(resource) {
        _ = field.offer_whole(SINGLE, value, true);
    }
}

/// Whether a Security instance links to an OSCORE instance. The client lacks OSCORE, so such an
/// account must never send.
pub(crate) fn asks_for_oscore(account: &dyn Erased) -> bool {
    matches!(account.value(security::OSCORE, SINGLE), Some(Value::ObjectLink(link)) if !link.is_null())
}
