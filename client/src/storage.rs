//! Where the saved state is kept.

/// A place for one run of bytes that outlives a power cut.
///
/// The state holds keys, so keep it where only the device can read it.
///
/// # The saved state's format
///
/// A storage need not understand the bytes. They are not encrypted. The format has version 1, which
/// every later release reads:
///
/// ```text
/// state  = "LwMS" version entry* CRC-32          the checksum is big-endian, and covers all before it
/// entry  = kind depth id* stamp type bits byte*  kind has two bytes, big-endian; the rest are LEB128
/// ```
///
/// | Kind | What the entry says |
/// |--:|---|
/// | 1 | This object of accounts, rights or keys has only the instances that follow |
/// | 2 | The instance exists. With stamp 1, a bootstrap wrote only the resources that follow |
/// | 3 | The instance is deleted |
/// | 4 | The resource is absent |
/// | 5 | The resource has only the values that follow |
/// | 6 | The path has this value |
/// | 7 | The server `stamp` has these attributes on the path, written as `;pmin=1` |
/// | 8 | A time or a lifetime, as the last table shows |
/// | 9 | The firmware update, whose pull has `stamp` bytes |
///
/// | Type | The value |
/// |--:|---|
/// | 0, 1, 2 | An Integer, an Unsigned Integer or a Time, of 64 bits |
/// | 3 | A Boolean |
/// | 4, 5 | The bits of an `f32` or an `f64` |
/// | 6 | A link, with the object's ID above the instance's |
/// | 7, 8 | A text or an opaque value. `bits` is its length, and the bytes follow |
///
/// In kind 9, the value's low seven bytes are the update's state, its result, whether it is a pull,
/// and the CRC-32 of the ETag. During a pull, the result's byte counts its failures. An idle update
/// may hold a pull that has stopped.
///
/// In kind 8, an Integer is a date in microseconds. A release that does not know one of these entries
/// passes it over.
///
/// | Stamp | Value | Says |
/// |---|---|---|
/// | A Short Server ID | Integer | That server is disabled until then |
/// | 0 | Integer | The bootstrap server's account ends then (`/0/x/12`) |
/// | 65535 | Integer | A deferred update is installed by then (`/5/0/13`) |
/// | A Short Server ID | Boolean, true | That server has written its lifetime over the configured one |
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
