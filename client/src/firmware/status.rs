//! What the Firmware Update object shows of an update, and what it says about one.

use lwm2m_runtime::__private::Members;
use lwm2m_runtime::{Path, Time, Value};

use crate::account::{self, package};

/// State, `/5/0/3`.
pub(super) mod state {
    pub(crate) const IDLE: u8 = 0;
    pub(crate) const DOWNLOADING: u8 = 1;
    pub(crate) const DOWNLOADED: u8 = 2;
    pub(crate) const UPDATING: u8 = 3;
}

/// The values of Update Result, `/5/0/5`, that are not a `FirmwareError`.
pub(super) mod result {
    pub(crate) const INITIAL: u8 = 0;
    pub(crate) const SUCCESS: u8 = 1;
    pub(crate) const CONNECTION_LOST: u8 = 4;
    pub(crate) const INVALID_URI: u8 = 7;
    pub(crate) const UNSUPPORTED_PROTOCOL: u8 = 9;
    pub(crate) const CANCELLED: u8 = 10;
}

/// Firmware Update Delivery Method, `/5/0/9`.
pub(super) const PULL_ONLY: u32 = 0;
pub(super) const PUSH_ONLY: u32 = 1;

pub(super) fn setting(set: &dyn Members, resource: u16) -> Option<u32> {
    account::number(set.instance(&package::INSTANCE)?, resource)
}

/// Version 1.0 of the object has no result for a deferral, and `/5/0/13` may forbid one.
pub(super) fn allows_deferral(set: &dyn Members) -> bool {
    set.info(&package::INSTANCE)
        .is_ok_and(|info| info.version > (1, 0))
        && setting(set, package::MAX_DEFER) != Some(0)
}

/// Sets State and Update Result, and the date on which the state has changed.
pub(super) fn show(set: &mut dyn Members, [state, result]: [u8; 2], changed_at: Option<Time>) {
    let mut write =
        |id, value| account::write(set, &Path::resource(package::OBJECT, 0, id), &value);
    write(package::STATE, Value::Integer(state.into()));
    write(package::RESULT, Value::Integer(result.into()));
    if let Some(date) = changed_at {
        write(package::CHANGED_AT, Value::Time(date));
    }
}
