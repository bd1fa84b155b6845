//! Readings for Send, kept in flash memory until their servers have acknowledged them.

mod pages;

pub use pages::{PageError, Pages};

/// A journal of readings.
#[derive(Debug)]
pub struct Journal<P: ?Sized> {
    #[allow(dead_code)]
    pages: P,
}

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

#[cfg(feature = "std")]
impl MaybeJournal for Option<std::boxed::Box<Journal<dyn Pages + Send + Sync>>> {
    fn journal(&mut self) -> Option<&mut Journal<dyn Pages + '_>> {
        Some(&mut **self.as_mut()?)
    }
}
