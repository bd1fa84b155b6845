//! Suspending the blocking driver's client, so that its process can end.

use std::boxed::Box;
use std::io::{self, ErrorKind};
use std::time::SystemTime;

use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;

use super::Driver;
use crate::storage::Storage;
use crate::suspension::{SuspendError, Suspension};

/// Sleeping with no process.
impl<S: ObjectSet> Driver<S> {
    /// Gives it a place for its suspension, such as a [`StateFile`](crate::StateFile) of its own. Call
    /// this before [`load`](Self::load).
    ///
    /// Its clock must run on from one process to the next, so [`now`](Self::now) then counts from 1970.
    #[must_use]
    pub fn with_suspension(
        mut self,
        suspension: Suspension<impl Storage<Error = io::Error> + Send + Sync + 'static>,
    ) -> Self {
        self.suspension = Some(Box::new(suspension));
        let since_1970 = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
        self.clock.advance_to(since_1970.unwrap_or_default());
        self.read_date();
        self
    }

    /// Goes on from the suspension, as [`Client::resume`](crate::Client::resume) describes, and says
    /// whether it could.
    pub fn resume<A>(&mut self, objects: &mut S, app: &mut A) -> bool
    where
        S: Serves<A>,
    {
        let now = self.now();
        (self.suspension.as_mut())
            .is_some_and(|it| self.client.resume(objects, app, it, &mut self.buffer, now))
    }

    /// Writes the suspension, as [`Client::suspend`](crate::Client::suspend) describes. The process may
    /// then end.
    ///
    /// # Errors
    /// If the client is busy, or the suspension cannot be stored or has no place.
    pub fn suspend<A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
    ) -> Result<(), SuspendError<io::Error>>
    where
        S: Serves<A>,
    {
        let now = self.now();
        let Some(suspension) = &mut self.suspension else {
            let advice = "the driver needs `with_suspension`";
            return Err(SuspendError::Storage(io::Error::new(
                ErrorKind::Unsupported,
                advice,
            )));
        };
        (self.client).suspend(objects, app, suspension, &mut self.buffer, now)
    }

    pub(super) fn spend_suspension(&mut self) {
        match &mut self.suspension {
            Some(suspension) => self.client.spend_suspension(suspension),
            // The application has resumed the inner client from a place that the driver cannot erase.
            None => self.client.spend_suspension(&mut Suspension::none()),
        }
    }
}
