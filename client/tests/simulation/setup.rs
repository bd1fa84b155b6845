//! What a seed settles before its run begins: the device's configuration, and its accounts.

use std::collections::BTreeMap;
use std::ops::Range;

use lwm2m_client::{Lwm2mVersion, WhenFull};

use crate::dtls::{Abilities, Keeps};
use crate::network::{Network, Peer};
use crate::objects::{
    AccessControl, CHANNELS, FIRMWARE, FirmwareUpdate, KEY_MARK, METER, Meter, Objects, SERVER,
    Security, Server, VALVE, Valve,
};
use crate::owned::{Accounts, MAX_ID, right};

/// What happens more than the rest in a run, so that long chains of it come about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Focus {
    Firmware,
    Readings,
    Notifications,
    Storage,
    Bootstrap,
    Rights,
    Sleep,
    Journal,
}

/// How a device sleeps with its RAM off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sleep {
    /// Of the times that it could, in percent.
    pub(crate) share: u32,
    /// Or else its suspension is in retained RAM.
    pub(crate) is_in_flash: bool,
    pub(crate) keeps_port: bool,
    /// Whether it tells the client the date at each wake.
    pub(crate) keeps_date: bool,
}

#[derive(Debug)]
pub(crate) struct Setup {
    pub(crate) focus: Focus,
    /// Whether it has the standard's retries, and periods of hours. If not, it has minutes.
    pub(crate) is_patient: bool,
    pub(crate) version: Lwm2mVersion,
    /// In queue mode.
    pub(crate) awake_seconds: Option<u32>,
    pub(crate) wakes_to_notify: bool,
    pub(crate) block_size: usize,
    pub(crate) batch: usize,
    /// The pages of its journal, if it has that in place of the batch.
    pub(crate) journal: Option<usize>,
    pub(crate) has_whole_seconds: bool,
    pub(crate) waits_for_values: bool,
    pub(crate) when_full: WhenFull,
    pub(crate) history: usize,
    pub(crate) saved_paths: usize,
    /// The bytes beyond what all the accounts take, in `accounts_size` and in the state's buffer.
    pub(crate) spare_for_accounts: usize,
    pub(crate) spare_for_state: usize,
    pub(crate) has_state_on_chip: bool,
    /// Whether a word of flash memory that is half written cannot be read.
    pub(crate) has_ecc: bool,
    pub(crate) sleep: Option<Sleep>,
    pub(crate) knows_date: bool,
    /// Whether its driver also polls when nothing is due.
    pub(crate) polls_early: bool,
    /// Every server that there is, and whether the factory has given it their accounts.
    pub(crate) servers: Vec<u16>,
    pub(crate) is_provisioned: bool,
    pub(crate) has_bootstrap_server: bool,
    pub(crate) secure_peers: Vec<Peer>,
    pub(crate) dtls: Abilities,
    settings: Server,
    /// What each server but the first may do with the meter, and with the firmware.
    meter_rights: [u16; 3],
    firmware_rights: [u16; 3],
}

impl Setup {
    pub(crate) fn new(net: &mut Network) -> Self {
        use Focus::{Bootstrap, Firmware, Notifications, Readings, Rights, Storage};
        let focus = net.pick(&[
            Firmware,
            Readings,
            Notifications,
            Storage,
            Bootstrap,
            Rights,
            Focus::Sleep,
            Focus::Journal,
        ]);
        let is_patient = net.chance(50);
        let servers: Vec<u16> = (1..=net.pick(&[1, 2, 2, 3])).collect();
        let has_bootstrap_server = matches!(focus, Bootstrap | Readings) || net.chance(55);
        let secure_share = net.pick(&[0, 50, 100]);
        let peers = servers.iter().map(|&id| Peer::Server(id));
        let peers = peers.chain([Peer::Bootstrap, Peer::FileHost]);
        let is_tight = focus == Storage || net.chance(20);
        let settings = Server {
            id: 0,
            lifetime: net.dice.u32(lifetimes(is_patient)),
            disable_timeout: net.pick(&[30, 600]),
            stores: net.chance(85),
            bootstraps_on_failure: net.pick(&[None, None, Some(false), Some(true)]),
            is_muted: false,
            notification_mode: net.chance(75).into(),
        };
        let sleep = (focus == Focus::Sleep || net.chance(35)).then(|| Sleep {
            share: net.pick(&[100, 100, 50]),
            is_in_flash: net.chance(70),
            keeps_port: net.chance(30),
            keeps_date: net.chance(50),
        });
        let is_queued = net.chance(if sleep.is_some() { 80 } else { 40 });
        let has_connection_id = net.chance(40);
        let keeps = match net.pick(&[
            Keeps::Nothing,
            Keeps::Session,
            Keeps::Connection,
            Keeps::Connection,
        ]) {
            // No peer would know its records from another port.
            Keeps::Connection if !has_connection_id && sleep.is_some_and(|it| !it.keeps_port) => {
                Keeps::Session
            }
            keeps => keeps,
        };
        Self {
            focus,
            is_patient,
            version: net.pick(&[Lwm2mVersion::V1_1, Lwm2mVersion::V1_2]),
            awake_seconds: is_queued.then(|| net.pick(&[20, 93])),
            wakes_to_notify: net.chance(75),
            block_size: net.pick(&[64, 256, 1024]),
            batch: net.pick(&[100, 400]),
            journal: (focus == Focus::Journal || net.chance(35)).then(|| net.pick(&[2, 3, 8])),
            has_whole_seconds: net.chance(30),
            waits_for_values: net.chance(60),
            when_full: net.pick(&[WhenFull::Refuse, WhenFull::DropOldest]),
            history: net.pick(&[0, 120, 400]),
            saved_paths: if is_tight { net.dice.usize(1..6) } else { 16 },
            spare_for_accounts: if is_tight {
                net.dice.usize(60..300)
            } else {
                4000
            },
            spare_for_state: if is_tight {
                net.dice.usize(150..900)
            } else {
                8000
            },
            has_state_on_chip: net.chance(50),
            has_ecc: net.chance(50),
            sleep,
            knows_date: net.chance(60),
            polls_early: net.chance(50),
            is_provisioned: !has_bootstrap_server || net.chance(75),
            has_bootstrap_server,
            secure_peers: peers.filter(|_| net.chance(secure_share)).collect(),
            servers,
            dtls: Abilities {
                resumes: net.chance(60),
                has_connection_id,
                keeps,
            },
            settings,
            meter_rights: [(); 3].map(|()| net.pick(&[0, 1, 1, 1, 1, 3, 3, 7])),
            firmware_rights: [(); 3].map(|()| net.pick(&[0, 0, 1, 7])),
        }
    }

    pub(crate) fn is_secure(&self, peer: Peer) -> bool {
        self.secure_peers.contains(&peer)
    }

    pub(crate) fn uri(&self, peer: Peer) -> String {
        let scheme = if self.is_secure(peer) {
            "coaps"
        } else {
            "coap"
        };
        format!("{scheme}://h:{}", peer.address().port())
    }

    /// The seconds that a server asks for, as a lifetime or a `pmax`.
    pub(crate) fn periods(&self) -> Range<u32> {
        lifetimes(self.is_patient)
    }

    pub(crate) fn security(&self, peer: Peer) -> Security {
        Security {
            uri: self.uri(peer),
            is_bootstrap: peer == Peer::Bootstrap,
            mode: if self.is_secure(peer) { 0 } else { 3 },
            identity: peer.identity(),
            key: [KEY_MARK, &[0; 4]].concat(),
            server: match peer {
                Peer::Server(id) => Some(id),
                _ => None,
            },
        }
    }

    /// Server `n` has `/0/n`, `/1/n` and valve `n`. The first owns the meter and the firmware.
    pub(crate) fn accounts(&self, ids: &[u16]) -> Accounts {
        let mut accounts = Accounts::default();
        let control = |object, instance, owner, rights: BTreeMap<u16, u16>| AccessControl {
            object,
            instance,
            rights: Some(rights).filter(|it| !it.is_empty()),
            owner,
        };
        if let [first, others @ ..] = ids {
            let shared = |rights: [u16; 3]| {
                let entry = |&id: &u16| (id, rights[usize::from(id) - 1]);
                others.iter().map(entry).collect()
            };
            let creators = ids.iter().take(2).map(|&id| (id, right::CREATE));
            accounts.access.extend([
                (0, control(METER, 0, *first, shared(self.meter_rights))),
                (
                    7,
                    control(FIRMWARE, 0, *first, shared(self.firmware_rights)),
                ),
                (8, control(VALVE, MAX_ID, MAX_ID, creators.collect())),
            ]);
        }
        for &id in ids {
            accounts
                .security
                .insert(id, self.security(Peer::Server(id)));
            let mut settings = self.settings.clone();
            settings.id = id;
            accounts.servers.insert(id, settings);
            accounts.access.extend([
                (id, control(SERVER, id, id, BTreeMap::new())),
                (id + 3, control(VALVE, id, id, BTreeMap::new())),
            ]);
        }
        accounts
    }

    /// As the firmware has them, before anything is loaded.
    pub(crate) fn objects(&self, is_provisioned: bool) -> Objects {
        let mut accounts = self.accounts(if is_provisioned { &self.servers } else { &[] });
        if self.has_bootstrap_server {
            accounts.security.insert(0, self.security(Peer::Bootstrap));
        }
        let valve = |id| Valve {
            label: Valve::mark(id).repeat(3),
        };
        Objects {
            security: accounts.security,
            servers: accounts.servers,
            access: accounts.access,
            update: FirmwareUpdate::default(),
            meter: Meter {
                channels: (0..CHANNELS).map(|id| (id, 0)).collect(),
                ..Meter::default()
            },
            valves: self.servers.iter().map(|&id| (id, valve(id))).collect(),
        }
    }
}

fn lifetimes(is_patient: bool) -> Range<u32> {
    if is_patient { 30_000..90_000 } else { 130..600 }
}
