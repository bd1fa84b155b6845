//! The device's objects, and what its application does for them.

use std::task::Poll;

use lwm2m_runtime::handler::Hooks;
use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ObjectSet, Path};

pub(crate) const SERVER: u16 = 1;
pub(crate) const FIRMWARE: u16 = 5;
pub(crate) const METER: u16 = 33000;
pub(crate) const VALVE: u16 = 33001;
pub(crate) const TOTAL: Path = Path::resource(METER, 0, 0);
/// How many instances Channels, `/33000/0/5`, has. No attribute is ever written on them.
pub(crate) const CHANNELS: u16 = 6;
/// Valves have the IDs below this one.
pub(crate) const VALVES: u16 = 7;
/// Every key starts so.
pub(crate) const KEY_MARK: &[u8] = b"KEY!";

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 0, multiple)]
pub(crate) struct Security {
    #[lwm2m(id = 0, ops = "")]
    pub(crate) uri: String,
    #[lwm2m(id = 1, ops = "")]
    pub(crate) is_bootstrap: bool,
    #[lwm2m(id = 2, ops = "")]
    pub(crate) mode: u8,
    #[lwm2m(id = 3, ops = "")]
    pub(crate) identity: Vec<u8>,
    #[lwm2m(id = 5, ops = "")]
    pub(crate) key: Vec<u8>,
    #[lwm2m(id = 10, ops = "")]
    pub(crate) server: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 1, multiple, execute { id = 4 }, execute { id = 8 }, execute { id = 9 })]
pub(crate) struct Server {
    #[lwm2m(id = 0)]
    pub(crate) id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    pub(crate) lifetime: u32,
    #[lwm2m(id = 5, ops = "RW")]
    pub(crate) disable_timeout: u32,
    #[lwm2m(id = 6, ops = "RW")]
    pub(crate) stores: bool,
    #[lwm2m(id = 16, ops = "")]
    pub(crate) bootstraps_on_failure: Option<bool>,
    #[lwm2m(id = 23, ops = "RW")]
    pub(crate) is_muted: bool,
    #[lwm2m(id = 26, ops = "RW")]
    pub(crate) notification_mode: u8,
}

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 2, multiple)]
pub(crate) struct AccessControl {
    #[lwm2m(id = 0)]
    pub(crate) object: u16,
    #[lwm2m(id = 1)]
    pub(crate) instance: u16,
    #[lwm2m(id = 2, ops = "RW")]
    pub(crate) rights: Option<BTreeMap<u16, u16>>,
    #[lwm2m(id = 3, ops = "RW")]
    pub(crate) owner: u16,
}

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 5, execute(id = 2, mandatory))]
pub(crate) struct FirmwareUpdate {
    #[lwm2m(id = 0, ops = "W")]
    package: Option<Vec<u8>>,
    #[lwm2m(id = 1, ops = "RW")]
    pub(crate) uri: String,
    #[lwm2m(id = 3)]
    pub(crate) state: u8,
    #[lwm2m(id = 5)]
    pub(crate) result: u8,
}

/// State, `/5/0/3`.
pub(crate) mod update_state {
    pub(crate) const IDLE: u8 = 0;
    pub(crate) const DOWNLOADING: u8 = 1;
    pub(crate) const DOWNLOADED: u8 = 2;
    pub(crate) const UPDATING: u8 = 3;
}

/// Update Result, `/5/0/5`, after a success.
pub(crate) const INSTALLED: u8 = 1;

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 33000, actions = MeterActions, execute(id = 3, method = flush, mandatory))]
pub(crate) struct Meter {
    #[lwm2m(id = 0)]
    pub(crate) total: u32,
    #[lwm2m(id = 1, ops = "RW")]
    pub(crate) period: u32,
    #[lwm2m(id = 2, ops = "RW")]
    pub(crate) name: String,
    /// It is NaN while its sensor is broken.
    #[lwm2m(id = 4)]
    pub(crate) level: f64,
    #[lwm2m(id = 5)]
    pub(crate) channels: BTreeMap<u16, u32>,
}

pub(crate) trait MeterActions {
    const SUPPORTED: &'static [u16] = &[];

    fn flush(&mut self, meter: &mut Meter, call: &Call<'_>) -> Result<(), Refusal>;
}

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 33001, multiple)]
pub(crate) struct Valve {
    #[lwm2m(id = 0, ops = "RW")]
    pub(crate) label: String,
}

impl Valve {
    /// Each label of a valve is full of its mark, which shows in any block that gives it away.
    pub(crate) fn mark(id: u16) -> String {
        format!("@{id}@{id}")
    }
}

#[derive(ObjectSet)]
pub(crate) struct Objects {
    #[lwm2m(hooks)]
    pub(crate) security: BTreeMap<u16, Security>,
    #[lwm2m(hooks)]
    pub(crate) servers: BTreeMap<u16, Server>,
    pub(crate) access: BTreeMap<u16, AccessControl>,
    pub(crate) update: FirmwareUpdate,
    #[lwm2m(hooks, actions)]
    pub(crate) meter: Meter,
    #[lwm2m(hooks)]
    pub(crate) valves: BTreeMap<u16, Valve>,
}

#[derive(Default)]
pub(crate) struct App {
    /// Whether a request has made it do anything, and whether that was the meter's action.
    pub(crate) has_acted: bool,
    pub(crate) has_flushed: bool,
    pub(crate) has_slow_valves: bool,
}

impl MeterActions for App {
    fn flush(&mut self, _: &mut Meter, _: &Call<'_>) -> Result<(), Refusal> {
        self.has_acted = true;
        self.has_flushed = true;
        Ok(())
    }
}

impl<T> Hooks<T> for App {
    fn poll_refresh(&mut self, _: &mut T, path: Path) -> Poll<Result<(), Refusal>> {
        match self.has_slow_valves && path.starts_with(Path::object(VALVE)) {
            true => Poll::Pending,
            false => Poll::Ready(Ok(())),
        }
    }

    fn written(&mut self, _: &mut T, _: Path) {
        self.has_acted = true;
    }

    fn deleted(&mut self, _: Path) {
        self.has_acted = true;
    }
}
