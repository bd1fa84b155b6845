//! What servers own of the objects, and who has which right to it.

use std::collections::BTreeMap;

use crate::objects::{AccessControl, Objects, Security, Server, Valve};

/// The bits of an access control list.
pub(crate) mod right {
    pub(crate) const READ: u16 = 1;
    pub(crate) const WRITE: u16 = 2;
    pub(crate) const EXECUTE: u16 = 4;
    pub(crate) const DELETE: u16 = 8;
    pub(crate) const CREATE: u16 = 16;
}

/// The instance ID that stands for a whole object, and the owner that is the bootstrap server.
pub(crate) const MAX_ID: u16 = u16::MAX;

/// Objects 0, 1 and 2.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Accounts {
    pub(crate) security: BTreeMap<u16, Security>,
    pub(crate) servers: BTreeMap<u16, Server>,
    pub(crate) access: BTreeMap<u16, AccessControl>,
}

impl Accounts {
    pub(crate) fn server_ids(&self) -> Vec<u16> {
        self.servers.values().map(|it| it.id).collect()
    }

    pub(crate) fn server(&self, id: u16) -> Option<&Server> {
        self.servers.values().find(|it| it.id == id)
    }

    pub(crate) fn has_bootstrap_server(&self) -> bool {
        self.security.values().any(|it| it.is_bootstrap)
    }

    /// Whether a server has any of the `rights` (LwM2M Core, "Obtaining Access Right").
    pub(crate) fn grant(&self, server: u16, rights: u16, object: u16, instance: u16) -> bool {
        if self.server(server).is_none() {
            return false;
        } else if self.servers.len() == 1 {
            return true;
        }
        let is_meant = |it: &&AccessControl| it.object == object && it.instance == instance;
        self.access.values().filter(is_meant).any(|control| {
            let entry = |id| control.rights.as_ref()?.get(&id).copied();
            let as_owner = (control.owner == server).then_some(u16::MAX);
            entry(server).or(as_owner).or(entry(0)).unwrap_or(0) & rights != 0
        })
    }
}

/// All else that a server can write.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Values {
    pub(crate) period: u32,
    pub(crate) name: String,
    pub(crate) package_uri: String,
    pub(crate) valves: BTreeMap<u16, Valve>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Owned {
    pub(crate) accounts: Accounts,
    pub(crate) values: Values,
}

impl Owned {
    pub(crate) fn of(objects: &Objects) -> Self {
        Self {
            accounts: Accounts {
                security: objects.security.clone(),
                servers: objects.servers.clone(),
                access: objects.access.clone(),
            },
            values: Values {
                period: objects.meter.period,
                name: objects.meter.name.clone(),
                package_uri: objects.update.uri.clone(),
                valves: objects.valves.clone(),
            },
        }
    }

    /// As `self == Owned::of(objects)`, with no copy.
    pub(crate) fn is_as_in(&self, objects: &Objects) -> bool {
        self.accounts.security == objects.security
            && self.accounts.servers == objects.servers
            && self.accounts.access == objects.access
            && self.values.period == objects.meter.period
            && self.values.name == objects.meter.name
            && self.values.package_uri == objects.update.uri
            && self.values.valves == objects.valves
    }
}

/// What one request changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Item {
    PeriodAndName,
    PackageUri,
    Valve(u16),
    /// Each by its instance ID.
    Lifetime(u16),
    Rights(u16),
    /// The asking server's attribute on the total, which only a Discover shows.
    Pmax,
}

/// The text of an item that is not there.
pub(crate) const ABSENT: &str = "absent";

impl Item {
    /// Its value as text, if it is one of the accounts.
    pub(crate) fn among_accounts(self, accounts: &Accounts) -> Option<String> {
        let text = match self {
            Self::Lifetime(id) => accounts.servers.get(&id).map(|it| it.lifetime.to_string()),
            Self::Rights(id) => accounts
                .access
                .get(&id)
                .map(|it| format!("{:?}", it.rights)),
            _ => return None,
        };
        text.or(Some(ABSENT.into()))
    }

    /// Its value as text, if it is one of the others.
    pub(crate) fn among_values(self, values: &Values) -> Option<String> {
        let text = match self {
            Self::PeriodAndName => Some(format!("{} {}", values.period, values.name)),
            Self::PackageUri => Some(values.package_uri.clone()),
            Self::Valve(id) => values.valves.get(&id).map(|it| it.label.clone()),
            _ => return None,
        };
        text.or(Some(ABSENT.into()))
    }
}

/// What the device vouches for when it answers a request with success.
#[derive(Clone, Debug)]
pub(crate) struct Promise {
    pub(crate) item: Item,
    /// A body in blocks has none, since late copies may mix it with an earlier one.
    pub(crate) value: Option<String>,
}
