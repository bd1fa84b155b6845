//! The resources of the standard's objects that the client works with.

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
