//! Loading, saving and erasing the state.

use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;
use rand_core::Rng;

use super::Client;
use crate::coap::code;
use crate::context::BootstrapStage;
use crate::dtls::Connections;
use crate::error::StateError;
use crate::event::Event;
use crate::image::MaybeFirmware;
use crate::state;
use crate::storage::Storage;

/// Saved state. `buffer` must hold a whole state, and is free again after each call.
impl<
    S: ObjectSet,
    R: Rng,
    M: AsMut<[u8]>,
    D: Connections,
    F: MaybeFirmware,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F>
{
    /// Replaces what servers own with what was saved, and says whether anything was. Call it once,
    /// before the first poll and after [`set_date`](Self::set_date). From then on, the client asks
    /// for each change to be saved, even after an error here.
    ///
    /// # Errors
    /// If the state cannot be read, or is damaged. The objects then keep their defaults.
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
        self.work(objects, app, 0, &mut |cx, sessions| {
            outcome = match storage.load(buffer) {
                Ok(Some(len)) => match buffer.get(..len) {
                    Some(saved) => state::decode(cx, sessions, saved).map(|()| true),
                    None => Err(StateError::BufferTooSmall(len)),
                },
                Ok(None) => Ok(false),
                Err(error) => Err(StateError::Storage(error)),
            };
            cx.core.saving.part = Some(state::PART);
            cx.core.saving.capacity = buffer.len().min(storage.capacity());
            // A state that cannot be read today may be read after the next restart.
            let is_unread = !matches!(outcome, Ok(_) | Err(StateError::Damaged));
            cx.core.saving.claims_image = is_unread || cx.core.updating.claims_image();
            // After an error, the storage may hold anything.
            cx.core.saving.digest = outcome.is_ok().then(|| (state::PART.digest)(cx, sessions));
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
        if matches!(
            self.core.bootstrap.stage,
            BootstrapStage::Running | BootstrapStage::Checking
        ) {
            return outcome;
        }
        self.work(objects, app, 0, &mut |cx, sessions| {
            outcome = state::encode(cx, sessions, buffer)
                .and_then(|it| storage.save(it).map_err(StateError::Storage));
            // After a failure, the storage may hold the old state or the new.
            cx.core.saving.digest = outcome.is_ok().then(|| (state::PART.digest)(cx, sessions));
            (cx.core.saving.is_dirty, cx.core.saving.has_failed) = (false, outcome.is_err());
            let (saving, updating) = (&mut cx.core.saving, &cx.core.updating);
            saving.capacity = saving.capacity.min(buffer.len());
            saving.claims_image =
                updating.claims_image() || (saving.claims_image && outcome.is_err());
            saving.is_installation_saved = outcome.is_ok() && updating.is_installing();
            let refusal = outcome.is_err().then_some(code::INTERNAL);
            cx.responder.settle(refusal, cx.buffers.reply);
            if outcome.is_ok() {
                cx.report(Event::Saved);
            }
        });
        outcome
    }

    /// Has the state saved if it differs, after the application has changed an account or a value
    /// that a server wrote.
    pub fn request_save(&mut self) {
        self.core.saving.is_requested = true;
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
        let core = &mut self.core;
        (
            core.saving.owned_len,
            core.saving.is_dirty,
            core.saving.is_requested,
            core.saving.has_overflowed,
        ) = (0, false, false, false);
        core.saving.claims_image = false;
        core.bootstrap.purge_at = None;
        (core.wants_clean_slate, core.has_old_accounts) = (true, false);
        Ok(())
    }
}
