//! What outlives a power cut, and how a client starts from it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use lwm2m_client::journal::Journal;
use lwm2m_client::{Client, Config, Format, Retries, Suspension};
use lwm2m_flash::FlashPages;

use super::chip::{Chip, PAGE, Work};
use super::flash::Flash;
use super::shelf::{SUSPENSION_SIZE, Shelf};
use super::slot::Slot;
use crate::dtls::{Connection, Tap};
use crate::image::Image;
use crate::objects::{App, Objects};
use crate::owned::Owned;
use crate::parts::Random;
use crate::setup::Setup;
use crate::step::Store;

/// Three servers and a pull.
const SESSIONS: usize = 4;
const PATHS: usize = 8;
/// The size of the client's table of recent messages.
pub(crate) const MESSAGES: usize = 8;

type WholeClient<J> =
    Client<Objects, Random, Vec<u8>, SESSIONS, PATHS, MESSAGES, [Connection; SESSIONS], Slot, J>;

pub(super) enum AnyClient {
    WithBatch(Box<WholeClient<()>>),
    WithJournal(Box<WholeClient<Journal<FlashPages<Chip>>>>),
}

/// Calls a method of an [`AnyClient`], whichever type it has.
macro_rules! ask {
    ($client:expr, $($call:tt)+) => {
        match &mut $client {
            $crate::device::board::AnyClient::WithBatch(it) => it.$($call)+,
            $crate::device::board::AnyClient::WithJournal(it) => it.$($call)+,
        }
    };
}
pub(super) use ask;

/// What a power cut takes away.
pub(super) struct Ram {
    pub(super) client: AnyClient,
    pub(super) objects: Objects,
    pub(super) app: App,
    /// For `load` and `save`.
    pub(super) buffer: Vec<u8>,
    pub(super) suspension: Option<Suspension<Shelf>>,
    /// The version that runs.
    pub(super) firmware: u32,
}

pub(crate) struct Board {
    setup: Rc<Setup>,
    config: Config<'static>,
    state_size: usize,
    pub(crate) flash: Flash,
    pub(super) shelf: Option<Shelf>,
    journal: Option<Chip>,
    pub(crate) slot: Slot,
    /// The version that the next start runs.
    pub(super) firmware: u32,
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
            .saved_paths(setup.saved_paths)
            .accounts_size(4096);
        if let Some(seconds) = setup.awake_seconds {
            config = config.queue_mode(seconds);
        }
        if setup.journal.is_none() {
            config = config.batch(setup.batch, setup.when_full);
        }
        if setup.has_whole_seconds {
            config = config.whole_seconds();
        }
        if setup.waits_for_values {
            config = config.slow_values(20, 200);
        }
        if setup.history != 0 {
            config = config.history(setup.history);
        }
        let capacity = match setup.block_size {
            1024 => Image::Longer.len(),
            size => 8 * size,
        };
        let is_off = Rc::new(Cell::new(false));
        let has_ecc = setup.has_ecc;
        let chip = |bytes: usize| Chip::new(bytes.div_ceil(PAGE), has_ecc, is_off.clone());
        let shelf = |is_in_flash: bool| Shelf::new(is_in_flash.then(|| chip(SUSPENSION_SIZE)));
        let mut board = Self {
            journal: setup.journal.map(|pages| chip(pages * PAGE)),
            shelf: setup.sleep.map(|it| shelf(it.is_in_flash)),
            setup,
            config,
            state_size: 4096,
            flash: Flash::default(),
            firmware: 0,
            slot: Slot::new(capacity, is_off.clone()),
            tap: Rc::default(),
            is_off: is_off.clone(),
        };
        let accounts = board.size_of_accounts();
        board.config = config.accounts_size(accounts + board.setup.spare_for_accounts);
        board.state_size = accounts + board.setup.spare_for_state;
        let half = (board.state_size + 64).next_multiple_of(PAGE);
        let for_state = board.setup.has_state_on_chip.then(|| chip(2 * half));
        board.flash = Flash::new(for_state, is_off);
        board
    }

    pub(crate) fn chip(&self, store: Store) -> Option<&Chip> {
        match store {
            Store::State => self.flash.chip.as_ref(),
            Store::Suspension => self.shelf.as_ref()?.chip.as_ref(),
            Store::Journal => self.journal.as_ref(),
        }
    }

    /// Where the power has gone, if it has in a chip since the last call.
    pub(super) fn take_cut(&self) -> Option<(Store, Work)> {
        let cut_in = |store| Some((store, self.chip(store)?.take_cut()?));
        Store::ALL.into_iter().find_map(cut_in)
    }

    /// The one that has been written twice without an erase, or at a wrong address.
    pub(super) fn misused(&self) -> Option<Store> {
        let is_misused =
            |&store: &Store| self.chip(store).is_some_and(|it| it.counts().refused != 0);
        Store::ALL.into_iter().find(is_misused)
    }

    /// The length of a saved state that has every account, and nothing else.
    fn size_of_accounts(&self) -> usize {
        let mut flash = Flash::default();
        let mut ram = self.blank(0, Slot::default());
        ram.objects = self.setup.objects(true);
        ram.load(&mut flash).unwrap();
        ask!(
            ram.client,
            save(&mut ram.objects, &mut ram.app, &mut flash, &mut ram.buffer)
        )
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
            client: AnyClient::WithBatch(client.into()),
            objects: self.setup.objects(self.setup.is_provisioned),
            app: App::default(),
            buffer: vec![0; self.state_size],
            suspension: (self.shelf.clone())
                .map(|it| Suspension::new(it, &self.firmware.to_string())),
            firmware: self.firmware,
        }
    }

    pub(super) fn boot(&mut self, seed: u64) -> Ram {
        self.is_off.set(false);
        self.slot.lose_power();
        let mut ram = self.blank(seed, self.slot.clone());
        ram.client = match (ram.client, self.journal.clone()) {
            (AnyClient::WithBatch(client), Some(chip)) => {
                let journal = Journal::open(FlashPages::new(chip), self.setup.when_full);
                AnyClient::WithJournal(client.with_journal(journal.unwrap()).into())
            }
            (client, _) => client,
        };
        ram
    }

    pub(super) fn load(&mut self, ram: &mut Ram) {
        // The laws have seen any error already, in `stored`.
        _ = ram.load(&mut self.flash);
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
        ask!(
            self.client,
            load(&mut self.objects, &mut self.app, flash, &mut self.buffer)
        )
        .map_err(|error| format!("{error:?}"))
    }
}
