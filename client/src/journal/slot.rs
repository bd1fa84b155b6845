//! Where a client keeps its journal, if it has one.

#[cfg(feature = "std")]
use std::boxed::Box;

use super::{Journal, Pages};

/// A client's [`Journal`], or `()` if it has none. It is a bound for generic drivers.
pub trait MaybeJournal {
    /// The journal, if there is one.
    fn journal(&mut self) -> Option<&mut Journal<dyn Pages + '_>>;
}

impl MaybeJournal for () {
    fn journal(&mut self) -> Option<&mut Journal<dyn Pages + '_>> {
        None
    }
}

impl<P: Pages> MaybeJournal for Journal<P> {
    fn journal(&mut self) -> Option<&mut Journal<dyn Pages + '_>> {
        Some(self)
    }
}

/// The blocking driver's client has one type whether or not it has a journal, so that one is boxed.
pub(crate) struct JournalSlot<J> {
    own: J,
    #[cfg(feature = "std")]
    boxed: Option<Box<Journal<dyn Pages + Send + Sync>>>,
}

impl<J> JournalSlot<J> {
    pub(crate) const fn new(own: J) -> Self {
        Self {
            own,
            #[cfg(feature = "std")]
            boxed: None,
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn put(&mut self, journal: Journal<impl Pages + Send + Sync + 'static>) {
        self.boxed = Some(Box::new(journal));
    }
}

impl<J: MaybeJournal> JournalSlot<J> {
    pub(crate) fn journal(&mut self) -> Option<&mut Journal<dyn Pages + '_>> {
        #[cfg(feature = "std")]
        if let Some(boxed) = &mut self.boxed {
            return Some(&mut **boxed);
        }
        self.own.journal()
    }
}
