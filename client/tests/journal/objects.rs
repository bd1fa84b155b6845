//! A device with probes, and a resource of each type.

use std::collections::BTreeMap;

use lwm2m_runtime::{Lwm2mObject, ObjectLink, ObjectSet, Path, Time};

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 0, multiple)]
pub(crate) struct Security {
    #[lwm2m(id = 0, ops = "")]
    uri: String,
    #[lwm2m(id = 1, ops = "")]
    is_bootstrap: bool,
    #[lwm2m(id = 2, ops = "")]
    mode: u8,
    #[lwm2m(id = 3, ops = "")]
    identity: Vec<u8>,
    #[lwm2m(id = 5, ops = "")]
    key: Vec<u8>,
    #[lwm2m(id = 10, ops = "")]
    server: u16,
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 1, multiple)]
pub(crate) struct Server {
    #[lwm2m(id = 0)]
    id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    lifetime: i64,
    #[lwm2m(id = 6, ops = "RW")]
    stores: bool,
    #[lwm2m(id = 7, ops = "RW")]
    binding: String,
    #[lwm2m(id = 23, ops = "RW")]
    is_muted: bool,
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 2, multiple)]
pub(crate) struct AccessControl {
    #[lwm2m(id = 0)]
    object: u16,
    #[lwm2m(id = 1)]
    instance: u16,
    #[lwm2m(id = 2, ops = "RW")]
    pub(crate) rights: BTreeMap<u16, u16>,
    #[lwm2m(id = 3, ops = "RW")]
    owner: u16,
}

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 3303, multiple)]
pub(crate) struct Probe {
    #[lwm2m(id = 5700)]
    value: f32,
}

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 33000)]
pub(crate) struct Medley {
    #[lwm2m(id = 0)]
    integer: i64,
    #[lwm2m(id = 1)]
    unsigned: u64,
    #[lwm2m(id = 2)]
    time: Option<Time>,
    #[lwm2m(id = 3)]
    flag: bool,
    #[lwm2m(id = 4)]
    float: f64,
    #[lwm2m(id = 5)]
    link: Option<ObjectLink>,
    #[lwm2m(id = 6)]
    text: String,
    #[lwm2m(id = 7)]
    bytes: Vec<u8>,
    #[lwm2m(id = 8)]
    many: BTreeMap<u16, i64>,
}

#[derive(ObjectSet)]
pub(crate) struct Objects {
    pub(crate) security: BTreeMap<u16, Security>,
    pub(crate) servers: BTreeMap<u16, Server>,
    pub(crate) access: BTreeMap<u16, AccessControl>,
    pub(crate) probes: BTreeMap<u16, Probe>,
    medley: Medley,
}

pub(crate) const fn probe(instance: u16) -> Path {
    Path::resource(3303, instance, 5700)
}

pub(crate) const fn medley(resource: u16) -> Path {
    Path::resource(33000, 0, resource)
}

impl Objects {
    /// Server `n` is at `coap://n.example`, and has `/0/n` and `/1/n`. `/2/p` lets all read probe `p`.
    pub(crate) fn with_servers(count: u16) -> Self {
        let security = |server| Security {
            uri: format!("coap://{server}.example"),
            mode: 3,
            server,
            ..Security::default()
        };
        let server = |id| Server {
            id,
            lifetime: 0,
            stores: false,
            binding: "U".into(),
            is_muted: false,
        };
        let access = |instance| AccessControl {
            object: 3303,
            instance,
            rights: [(0, 1)].into(),
            owner: 1,
        };
        Self {
            security: (1..=count).map(|id| (id, security(id))).collect(),
            servers: (1..=count).map(|id| (id, server(id))).collect(),
            access: (0..8).map(|id| (id, access(id))).collect(),
            probes: (0..8).map(|id| (id, Probe::default())).collect(),
            medley: Medley::default(),
        }
    }
}
