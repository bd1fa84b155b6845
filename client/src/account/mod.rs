//! Accounts: where each server is, with which keys it is reached, and its settings.

mod check;
mod credentials;
mod ids;
mod read;
mod source;

pub(crate) use check::{admits, check, has_other, missing_for_firmware, missing_resource};
pub(crate) use credentials::{credentials, keys_for};
pub(crate) use ids::{package, security, server};
pub(crate) use lwm2m_runtime::__private::settings::{number, server_of, setting};
pub(crate) use read::{SINGLE, bytes, find, instances, package_uri, party_of, resource_of, write};
pub(crate) use source::{Accounts, Kind, Source};
