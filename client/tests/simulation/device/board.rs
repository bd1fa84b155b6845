//! What outlives a power cut, and how a client starts from it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use lwm2m_client::{Client, Config, Format, Retries};
use lwm2m_runtime::Timestamp;

use super::flash::Flash;
use super::slot::Slot;
use crate::dtls::{Connection, Tap};
use crate::image::Image;
use crate::objects::{App, Objects};
use crate::owned::Owned;
use crate::parts::Random;
use crate::setup::Setup;

/// Three servers and a pull.
const SESSIONS: usize = 4;
const PATHS: usize = 8;
/// The size of the client's table of recent messages.
pub(crate) const MESSAGES: usize = 8;

type WholeClient =
    Client<Objects, Random, Vec<u8>, SESSIONS, PATHS, MESSAGES, [Connection; SESSIONS], Slot>;

/// What a power cut takes away.
pub(super) struct Ram {
    pub(super) client: WholeClient,
    pub(super) objects: Objects,
    pub(super) app: App,
    /// For `load` and `save`.
    pub(super) buffer: Vec<u8>,
}

pub(crate) struct Board {
    setup: Rc<Setup>,
    config: Config<'static>,
    state_size: usize,
    pub(crate) flash: Flash,
    pub(crate) slot: Slot,
    pub(super) tap: Rc<RefCell<Tap>>,
    /// Once it is set, nothing that the client does counts.
    pub(super) is_off: Rc<Cell<bool>>,
}

impl Board {
    pub(super) fn new(setup: Rc<Setup>) -> Self {
        let retries = match setup.is_patient {
            true => Retries::STANDARD,
            false => Retries::EAGER,
        };
        let mut config = Config::new("meter")
            .version(setup.version)
            .retries(retries)
            .wake_to_notify(setup.wakes_to_notify)
            .block_size(setup.block_size)
            .batch(setup.batch, setup.when_full)
            .saved_paths(setup.saved_paths)
            .accounts_size(4096);
        if let Some(seconds) = setup.awake_seconds {
            config = config.queue_mode(seconds);
        }
        if setup.history != 0 {
            config = config.history(setup.history);
        }
        let capacity = match setup.block_size {
            1024 => Image::Longer.len(),
            size => 8 * size,
        };
        let is_off = Rc::new(Cell::new(false));
        let mut board = Self {
            setup,
            config,
            state_size: 4096,
            flash: Flash::new(is_off.clone()),
            slot: Slot::new(capacity, is_off.clone()),
            tap: Rc::default(),
            is_off,
        };
        let accounts = board.size_of_accounts();
        board.config = config.accounts_size(accounts + board.setup.spare_for_accounts);
        board.state_size = accounts + board.setup.spare_for_state;
        board
    }

    /// The length of a saved state that has every account, and nothing else.
    fn size_of_accounts(&self) -> usize {
        let mut flash = Flash::default();
        let mut ram = self.blank(0, Slot::default());
        ram.objects = self.setup.objects(true);
        ram.load(&mut flash).unwrap();
        ram.client
            .save(&mut ram.objects, &mut ram.app, &mut flash, &mut ram.buffer)
            .unwrap();
        flash.len()
    }

    fn blank(&self, seed: u64, slot: Slot) -> Ram {
        let formats = [
            Format::TEXT,
            Format::OPAQUE,
            Format::TLV,
            Format::SENML_JSON,
        ];
        let random = Random(fastrand::Rng::with_seed(seed));
        let memory = vec![0; self.config.memory(SESSIONS)];
        let connect = |_| Connection::new(self.setup.dtls, self.tap.clone());
        let client = Client::new(&self.config, &formats, random, memory)
            .unwrap()
            .with_dtls(std::array::from_fn(connect))
            .with_firmware(slot)
            .unwrap();
        Ram {
            client,
            objects: self.setup.objects(self.setup.is_provisioned),
            app: App::default(),
            buffer: vec![0; self.state_size],
        }
    }

    pub(super) fn boot(&mut self, seed: u64, date: Option<Timestamp>) -> Ram {
        self.is_off.set(false);
        self.slot.lose_power();
        let mut ram = self.blank(seed, self.slot.clone());
        if let Some(date) = date {
            ram.client.set_date(date, 0);
        }
        // The laws have seen any error already, in `stored`.
        _ = ram.load(&mut self.flash);
        ram
    }

    /// What a boot would load, if the power were cut now.
    pub(super) fn stored(&mut self) -> Result<Owned, String> {
        let mut ram = self.blank(0, Slot::default());
        ram.load(&mut self.flash)?;
        Ok(Owned::of(&ram.objects))
    }
}

impl Ram {
    fn load(&mut self, flash: &mut Flash) -> Result<bool, String> {
        self.client
            .load(&mut self.objects, &mut self.app, flash, &mut self.buffer)
            .map_err(|error| format!("{error:?}"))
    }
}
