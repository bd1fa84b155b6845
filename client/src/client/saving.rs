//! Loading, saving and erasing the state.

use lwm2m_runtime::__private::Engine;
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::{Code, Serves};
use rand_core::Rng;

use super::{Client, Machine, Restart};
use crate::dtls::Connections;
use crate::error::StateError;
use crate::event::Event;
use crate::image::MaybeFirmware;
use crate::journal::MaybeJournal;
use crate::storage::Storage;
use crate::store::{Notes, Store};
use crate::time::Calendar;

/// Saved state. `buffer` must hold a whole state, and is free again after each call.
impl<
    S: ObjectSet,
    R: Rng,
    M: AsMut<[u8]>,
    D: Connections,
    F: MaybeFirmware,
    J: MaybeJournal,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Replaces what servers own with what was saved, and says whether anything was. Call it once,
    /// before the first poll and after [`set_date`](Self::set_date). From then on, the client asks
    /// for each change to be saved, even after an error here.
    ///
    /// It calls no `written` hook. What the set no longer has is passed over, and what it has gained
    /// keeps its default. A value that no longer fits gives [`Event::NotRestored`]. The read-only
    /// resources of an instance that a server created are not saved: the `create` hook fills them again.
    /// A damaged state is replaced at the first change.
    ///
    /// A request that would make the state too large gets 5.00, and changes nothing. The limits are
    /// `Config::saved_paths`, `Config::accounts_size`, this `buffer` and [`Storage::capacity`]. Servers
    /// share that room, but lists, attributes, instances and long values must leave 48 bytes free for
    /// the other servers' settings.
    ///
    /// # Errors
    /// If the state cannot be read, or is damaged. The objects then keep their defaults, except that
    /// [`StateError::TooManyPaths`] still restores the accounts.
    pub fn load<A, T: Storage + ?Sized>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        storage: &mut T,
        buffer: &mut [u8],
    ) -> Result<bool, StateError<T::Error>>
    where
        S: Serves<A>,
    {
        let mut outcome = Ok(false);
        self.work(objects, app, 0, &mut |machine| {
            let state = &mut *machine.state;
            let (saved, loaded) = state.store.load(
                machine.engine,
                machine.buffers.owned,
                storage,
                buffer,
                &mut state.events,
            );
            if let Some(saved) = saved {
                machine.resume(saved);
            }
            match loaded {
                Ok(()) => machine.take_as_stored(),
                Err(StateError::Damaged) => {}
                Err(_) => machine.state.firmware.distrust_storage(),
            }
            outcome = loaded.map(|()| saved.is_some());
        });
        outcome
    }

    /// Saves the state, for an [`Output::Save`](crate::Output::Save).
    ///
    /// # Errors
    /// If it was not saved. The request that waits for it is then answered with 5.00.
    pub fn save<A, T: Storage + ?Sized>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        storage: &mut T,
        buffer: &mut [u8],
    ) -> Result<(), StateError<T::Error>>
    where
        S: Serves<A>,
    {
        let mut outcome = Ok(());
        if self.state.bootstrap.is_halfway() {
            return outcome;
        }
        self.work(objects, app, 0, &mut |machine| {
            machine.with_store(&mut |store, engine, owned, notes, calendar| {
                outcome = store.save(engine, owned, notes, calendar, storage, buffer);
            });
            machine.responder.settle(
                outcome.is_err().then_some(Code::INTERNAL),
                machine.buffers.reply,
            );
            if outcome.is_ok() {
                machine.state.events.push(Event::Saved);
            }
        });
        outcome
    }

    /// Has the state saved if it differs, after the application has changed an account or a value
    /// that a server wrote.
    pub fn request_save(&mut self) {
        self.state.store.change();
    }

    /// Erases the saved state, makes `defaults` the objects, and starts again as a new device.
    ///
    /// # Errors
    /// If the storage cannot be erased. Nothing else has changed then.
    pub fn factory_reset<T: Storage + ?Sized>(
        &mut self,
        objects: &mut S,
        defaults: S,
        storage: &mut T,
    ) -> Result<(), T::Error> {
        storage.erase()?;
        *objects = defaults;
        self.clear_batch();
        self.restart();
        self.state.restart = Some(Restart::Factory);
        self.state.store.erase();
        self.state.bootstrap.reset();
        Ok(())
    }
}

/// Is given the store, and all that a saved state is made from.
type WithStore<'a> = &'a mut dyn FnMut(&mut Store, &Engine<'_>, &[u8], Notes<'_>, Calendar);

impl Machine<'_, '_> {
    pub(super) fn with_store(&mut self, work: WithStore<'_>) {
        let state = &mut *self.state;
        let notes: Notes<'_> = &|each| {
            // A bootstrap's save is that of new accounts.
            if !state.bootstrap.is_running() {
                self.servers.notes(self.env.settings, each);
            }
            state.bootstrap.notes(each);
            state.firmware.notes(each);
        };
        work(
            &mut state.store,
            self.engine,
            self.buffers.owned,
            notes,
            self.env.calendar,
        );
    }

    pub(super) fn take_as_stored(&mut self) {
        self.with_store(&mut |store, engine, owned, notes, calendar| {
            store.take_as_stored(engine, owned, notes, calendar)
        });
    }

    /// Gives each owner what it has saved of its own work.
    fn resume(&mut self, saved: &[u8]) {
        self.servers.date_accounts(true);
        self.servers.admit(
            &self.env,
            self.engine.set(),
            &|_| false,
            &mut self.state.events,
        );
        for note in Store::notes(saved, self.env.calendar) {
            self.servers.restore(&note);
            self.state.bootstrap.restore(&note);
            if self.setup.parts.firmware.is_some() {
                self.state
                    .firmware
                    .restore(&note, self.env.settings.coap.block_size);
            }
        }
    }
}
