//! From the objects to entries.

use lwm2m_runtime::__private::{Engine, Erased, Members, ResourceInfo};
use lwm2m_runtime::{Bytes, Path, Value};

use super::format::{holds_accounts, says};
use super::owned::{PROVISIONED, flags_of};
use crate::account::{self, SINGLE};
use crate::entry::{Each, Entry, entries};

/// Passes the entries for the accounts, the rights and the attributes.
pub(super) fn describe_accounts(engine: &Engine<'_>, each: Each<'_>) {
    let mut path = Path::ROOT;
    while engine.set().advance(&mut path, &Path::ROOT) {
        match engine.set().instance(&path) {
            _ if !holds_accounts(&path) => {}
            Some(instance) => {
                each(&Entry::bare(says::INSTANCE, path));
                describe_resources(instance, &path, &|_, _| true, each);
            }
            None => each(&Entry::bare(says::OBJECT, path)),
        }
    }
    engine.attributes(&mut |server, &path, text| {
        let (stamp, value) = (server.into(), Value::Opaque(Bytes::new(text)));
        each(&Entry {
            flags: says::ATTRIBUTES,
            path,
            stamp,
            value,
        });
    });
}

/// Passes the entries for all else that servers have changed, which `table` lists.
pub(super) fn describe_changes(set: &dyn Members, table: &[u8], each: Each<'_>) {
    let table = || entries(table);
    let owned = || table().map(|entry| entry.path);
    for path in owned().filter(|path| path.depth() == 2 && set.instance(path).is_none()) {
        each(&Entry::bare(says::DELETED, path));
    }
    for (path, instance) in account::instances(set, Path::ROOT) {
        let flags = flags_of(table(), &path);
        let is_created = flags.is_some_and(|flags| flags != PROVISIONED);
        if flags.is_some() {
            each(&Entry {
                stamp: (!is_created).into(),
                ..Entry::bare(says::INSTANCE, path)
            });
        }
        if owned().any(|it| it.starts_with(path)) {
            let is_owned = |resource: &ResourceInfo, path: &Path| {
                (is_created && resource.is(ResourceInfo::WRITABLE)) || owned().any(|it| it == *path)
            };
            describe_resources(instance, &path, &is_owned, each);
        }
    }
}

pub(super) fn describe_resources(
    instance: &dyn Erased,
    path: &Path,
    is_wanted: &dyn Fn(&ResourceInfo, &Path) -> bool,
    each: Each<'_>,
) {
    for (index, resource) in instance.lwm2m_info().resources.iter().enumerate() {
        let path = account::resource_of(path, resource.id);
        let Some(field) = instance
            .lwm2m_field(index)
            .filter(|_| is_wanted(resource, &path))
        else {
            continue;
        };
        if !field.is_present() {
            each(&Entry::bare(says::ABSENT, path));
        } else if resource.is(ResourceInfo::MULTIPLE) {
            each(&Entry::bare(says::PRESENT, path));
        }
        let mut cursor = 0;
        while let Some((id, value)) = field.next_value(&mut cursor) {
            let path = match *path.ids() {
                [object, instance, resource] if id != SINGLE => {
                    Path::resource_instance(object, instance, resource, id)
                }
                _ => path,
            };
            each(&Entry {
                value,
                ..Entry::bare(says::VALUE, path)
            });
        }
    }
}
