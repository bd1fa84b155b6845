//! Where the saved state is kept.

/// A place for one run of bytes that outlives a power cut.
///
/// The state holds keys, so keep it where only the device can read it.
pub trait Storage {
    /// Why it fails.
    type Error;

    /// Copies what fits of the state into `buffer`, and gives its whole length. With no state, it
    /// gives `None`.
    ///
    /// # Errors
    /// If the storage cannot be read.
    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Self::Error>;

    /// Replaces the state. After a power cut on the way, `load` must give the old or the new.
    ///
    /// # Errors
    /// If the new state may not have been kept.
    fn save(&mut self, state: &[u8]) -> Result<(), Self::Error>;

    /// Removes the state, if there is one.
    ///
    /// # Errors
    /// If it may still be there.
    fn erase(&mut self) -> Result<(), Self::Error>;

    /// The longest state that it can hold. The client refuses a request that would make the state
    /// longer than this, or than the buffer that it was given for loading.
    fn capacity(&self) -> usize {
        usize::MAX
    }
}

/// No storage: there is never a state, and none can be saved.
impl Storage for () {
    type Error = ();

    fn load(&mut self, _: &mut [u8]) -> Result<Option<usize>, ()> {
        Ok(None)
    }

    fn save(&mut self, _: &[u8]) -> Result<(), ()> {
        Err(())
    }

    fn erase(&mut self) -> Result<(), ()> {
        Ok(())
    }
}
