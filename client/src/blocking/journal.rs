//! The blocking driver's journal.

use lwm2m_runtime::{ObjectSet, Path, Value};

use super::Driver;
use crate::error::Error;
use crate::journal::{Journal, Pages};

impl<S: ObjectSet> Driver<S> {
    /// Keeps readings in this journal, in place of the batch, as
    /// [`Client::with_journal`](crate::Client::with_journal) describes.
    #[must_use]
    pub fn with_journal(mut self, journal: Journal<impl Pages + Send + Sync + 'static>) -> Self {
        self.client.journal_slot().put(journal);
        self.client.enable_journal();
        self
    }

    /// Records several readings that were all taken now. It adds all or none. In a journal they share
    /// one entry, which takes far less flash memory than one each.
    ///
    /// # Errors
    /// If a path is not readable, a value is not of its type or not finite, there is no room, or the
    /// journal cannot be written.
    pub fn record_all(&mut self, objects: &S, readings: &[(Path, Value<'_>)]) -> Result<(), Error> {
        let now = self.now();
        self.client.record_all(objects, readings, now)
    }
}
