//! Whether the accounts of a Bootstrap-Pack are whole.
//!
//! An account is a Security and a Server instance with the same Short Server ID. The bootstrap
//! server's has only the first (Core 1.2, "Bootstrap Information").

use std::collections::{BTreeMap, BTreeSet};

use lwm2m_runtime::{ErrorKind, Path, Value};

use super::{Write, WriteError};

const SECURITY: u16 = 0;
const IS_BOOTSTRAP: u16 = 1;
const SECURITY_SERVER_ID: u16 = 10;
const SERVER: u16 = 1;
const SERVER_ID: u16 = 0;

impl Write<'_> {
    pub(super) fn account_faults(&self) -> Vec<WriteError> {
        let fields = BTreeMap::from_iter(self.fields.iter().map(|field| (field.path, field)));
        let value = |path| fields.get(&path)?.value();
        let mut faults = Vec::new();
        let mut refuse = |kind, path, cause: &str| {
            let error = self.refuse(kind, path, cause);
            faults.push(match fields.get(&path) {
                Some(field) => error.keyed(&field.key),
                None => error,
            });
        };

        // For Security and for Server, where each Short Server ID stands.
        let mut places = [BTreeMap::new(), BTreeMap::new()];
        let mut has_bootstrap_account = false;
        for instance in BTreeSet::from_iter(fields.keys().map(|path| path.truncate(2))) {
            let (places, path) = match *instance.ids() {
                [SECURITY, id] => {
                    let flag = Path::resource(SECURITY, id, IS_BOOTSTRAP);
                    if matches!(value(flag), Some(Value::Boolean(true))) {
                        if std::mem::replace(&mut has_bootstrap_account, true) {
                            refuse(ErrorKind::Duplicate, flag, "a second bootstrap account");
                        }
                        continue;
                    }
                    (
                        &mut places[0],
                        Path::resource(SECURITY, id, SECURITY_SERVER_ID),
                    )
                }
                [SERVER, id] => (&mut places[1], Path::resource(SERVER, id, SERVER_ID)),
                _ => continue,
            };
            match value(path) {
                Some(Value::Integer(id)) if places.contains_key(&id) => {
                    refuse(ErrorKind::Duplicate, path, "another account has this ID");
                }
                Some(Value::Integer(id)) => _ = places.insert(id, path),
                _ => refuse(ErrorKind::Missing, path, "a server's account needs it"),
            }
        }

        // The device keeps its instances of an object that the pack leaves out.
        let [security, server] = &places;
        for (own, others, object, name) in [
            (security, server, SERVER, "Server"),
            (server, security, SECURITY, "Security"),
        ] {
            if fields.keys().any(|path| path.object_id() == Some(object)) {
                for (id, &path) in own.iter().filter(|(id, _)| !others.contains_key(id)) {
                    let cause = format!("no {name} instance has the Short Server ID {id}");
                    refuse(ErrorKind::NoAccount, path, &cause);
                }
            }
        }
        faults
    }
}
