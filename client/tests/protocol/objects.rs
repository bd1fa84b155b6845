//! The device under test.

use std::collections::BTreeMap;

use lwm2m_runtime::handler::{Hooks, Piece};
use lwm2m_runtime::{Call, Lwm2mObject, ObjectLink, ObjectSet, Path, Refusal, Time};

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 0, version = "1.1", multiple)]
pub(crate) struct Security {
    #[lwm2m(id = 0, ops = "")]
    pub(crate) uri: String,
    #[lwm2m(id = 1, ops = "")]
    pub(crate) is_bootstrap: bool,
    #[lwm2m(id = 2, ops = "")]
    pub(crate) mode: u8,
    #[lwm2m(id = 3, ops = "")]
    pub(crate) identity: Vec<u8>,
    #[lwm2m(id = 4, ops = "")]
    pub(crate) server_key: Option<Vec<u8>>,
    #[lwm2m(id = 5, ops = "")]
    pub(crate) key: Vec<u8>,
    #[lwm2m(id = 10, ops = "")]
    pub(crate) server: Option<u16>,
    #[lwm2m(id = 11, ops = "")]
    pub(crate) hold_off: Option<u32>,
    #[lwm2m(id = 12, ops = "")]
    pub(crate) timeout: Option<u32>,
    #[lwm2m(id = 17, ops = "")]
    pub(crate) oscore: Option<ObjectLink>,
}

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 1, version = "1.1", multiple)]
#[lwm2m(execute { id = 4 })]
#[lwm2m(execute { id = 8, mandatory })]
#[lwm2m(execute { id = 9 })]
pub(crate) struct Server {
    #[lwm2m(id = 0)]
    pub(crate) id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    pub(crate) lifetime: i64,
    #[lwm2m(id = 2, ops = "RW")]
    pub(crate) pmin: Option<u32>,
    #[lwm2m(id = 3, ops = "RW")]
    pub(crate) pmax: Option<u32>,
    #[lwm2m(id = 5, ops = "RW")]
    pub(crate) disable_timeout: Option<i64>,
    #[lwm2m(id = 6, ops = "RW")]
    pub(crate) stores: bool,
    #[lwm2m(id = 7, ops = "RW")]
    pub(crate) binding: String,
    #[lwm2m(id = 12)]
    pub(crate) last_bootstrapped: Option<Time>,
    #[lwm2m(id = 13, ops = "")]
    pub(crate) order: Option<u64>,
    #[lwm2m(id = 14, ops = "")]
    pub(crate) delay: Option<u64>,
    #[lwm2m(id = 15, ops = "")]
    pub(crate) failure_blocks: Option<bool>,
    #[lwm2m(id = 16, ops = "")]
    pub(crate) bootstraps_on_failure: Option<bool>,
    #[lwm2m(id = 17, ops = "")]
    pub(crate) attempts: Option<u64>,
    #[lwm2m(id = 18, ops = "")]
    pub(crate) retry_timer: Option<u64>,
    #[lwm2m(id = 19, ops = "")]
    pub(crate) sequence_delay: Option<u64>,
    #[lwm2m(id = 20, ops = "")]
    pub(crate) sequences: Option<u64>,
    #[lwm2m(id = 23, ops = "RW")]
    pub(crate) is_muted: Option<bool>,
    #[lwm2m(id = 26, ops = "RW")]
    pub(crate) notification_mode: Option<u8>,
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

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 3, version = "1.1", actions = DeviceActions, execute(id = 4, method = reboot, mandatory))]
pub(crate) struct Device {
    #[lwm2m(id = 0)]
    pub(crate) manufacturer: String,
    #[lwm2m(id = 9)]
    pub(crate) battery: u8,
    #[lwm2m(id = 11)]
    pub(crate) errors: BTreeMap<u16, u8>,
    #[lwm2m(id = 16)]
    pub(crate) bindings: String,
}

pub(crate) trait DeviceActions {
    const SUPPORTED: &'static [u16] = &[];

    fn reboot(&mut self, device: &mut Device, call: &Call<'_>) -> Result<(), Refusal>;
}

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 16, multiple)]
pub(crate) struct Portfolio {
    #[lwm2m(id = 0, ops = "RW")]
    pub(crate) identity: BTreeMap<u16, String>,
}

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 33000)]
pub(crate) struct Meter {
    #[lwm2m(id = 0)]
    pub(crate) total: u32,
    #[lwm2m(id = 1, ops = "RW")]
    pub(crate) note: String,
    /// It streams into the board.
    #[lwm2m(id = 2, ops = "W")]
    pub(crate) image: Option<Vec<u8>>,
}

#[derive(Clone, Debug, PartialEq, ObjectSet)]
#[lwm2m(app = Board)]
pub(crate) struct Objects {
    pub(crate) security: BTreeMap<u16, Security>,
    pub(crate) servers: BTreeMap<u16, Server>,
    pub(crate) access: BTreeMap<u16, AccessControl>,
    #[lwm2m(actions)]
    pub(crate) device: Device,
    pub(crate) portfolios: BTreeMap<u16, Portfolio>,
    #[lwm2m(hooks)]
    pub(crate) meter: Meter,
}

#[derive(Default)]
pub(crate) struct Board {
    pub(crate) reboots: u32,
    pub(crate) image: Vec<u8>,
}

#[lwm2m_runtime::actions]
impl DeviceActions for Board {
    fn reboot(&mut self, _: &mut Device, _: &Call<'_>) -> Result<(), Refusal> {
        self.reboots += 1;
        Ok(())
    }
}

impl Hooks<Meter> for Board {
    fn streams(&self, _: Path) -> bool {
        true
    }

    fn write_piece(&mut self, _: &mut Meter, _: Path, piece: &Piece<'_>) -> Result<(), Refusal> {
        self.image.extend(piece.bytes);
        Ok(())
    }
}

pub(crate) const TOTAL: Path = Path::resource(33000, 0, 0);

pub(crate) fn portfolio(names: &[&str]) -> Portfolio {
    Portfolio {
        identity: (0..).zip(names.iter().map(|&name| name.into())).collect(),
    }
}

impl Objects {
    /// Server `n` is at `coap://n.example`. It has `/0/n` and `/1/n-1`.
    pub(crate) fn with_servers(count: u16) -> Self {
        let security = |id| Security {
            uri: format!("coap://{id}.example"),
            mode: 3,
            server: Some(id),
            ..Security::default()
        };
        let server = |id| Server {
            id,
            lifetime: 86_400,
            stores: true,
            binding: "U".into(),
            is_muted: Some(false),
            ..Server::default()
        };
        Self {
            security: (1..=count).map(|id| (id, security(id))).collect(),
            servers: (1..=count).map(|id| (id - 1, server(id))).collect(),
            access: BTreeMap::new(),
            device: Device {
                manufacturer: "Acme".into(),
                battery: 80,
                errors: [(0, 0)].into(),
                bindings: "U".into(),
            },
            portfolios: [(0, portfolio(&["a", "b"]))].into(),
            meter: Meter::default(),
        }
    }

    /// The bootstrap server's account is `/0/0`.
    pub(crate) fn and_bootstrap(mut self) -> Self {
        let account = Security {
            uri: "coap://0.example".into(),
            is_bootstrap: true,
            mode: 3,
            ..Security::default()
        };
        self.security.insert(0, account);
        self
    }

    pub(crate) fn server(&mut self, id: u16) -> &mut Server {
        self.servers.values_mut().find(|it| it.id == id).unwrap()
    }

    pub(crate) fn account(&mut self, id: u16) -> &mut Security {
        self.security.get_mut(&id).unwrap()
    }

    pub(crate) fn grant(
        &mut self,
        [object, instance]: [u16; 2],
        owner: u16,
        rights: &[(u16, u16)],
    ) {
        let rights = Some(rights.iter().copied().collect());
        self.access.insert(
            self.access.len() as u16,
            AccessControl {
                object,
                instance,
                rights,
                owner,
            },
        );
    }
}
