//! What the application does for a firmware update.

/// How far a pull has come is saved at each multiple of so many bytes.
pub const CHECKPOINT: usize = 32 << 10;

/// The place for a new firmware image, and the way to run it.
///
/// The client runs the Firmware Update object, and calls these methods. A *result* is a value of
/// Update Result (`/5/0/5`), which outlives a reboot only with saved state.
///
/// - **Push.** A Write of Package (`/5/0/0`), as opaque or TLV, goes to `write` block by block.
///   After 247 s of silence, or a restart, the result is 4, connection lost.
/// - **Pull.** The client fetches a `coap://` or `coaps://` Package URI (`/5/0/1`) block by block.
///   It retries for one sequence of [`Retries`](crate::Retries), and then the result is 4. Any other
///   protocol gives result 9.
/// - **Resuming.** After an outage a pull goes on where it stopped, and after a restart where
///   `resume_at` says. It also goes on if the server writes its URI again after result 4. It starts
///   anew if a block has another ETag; a missing ETag counts as no change.
/// - **A new image.** `write` is not called until the client has saved that the old image is gone.
///   Until then a push gets 5.03.
/// - **Update.** The client answers and saves the Execute, and calls `install` a second later, but
///   never before that save. With Automatic Upgrade at Download (`/5/0/14`), no Execute is needed.
/// - **The result.** If `install` reboots, the next start asks `is_installed`, and reports 1 for
///   success or 8 for failure. If `install` returns `Ok`, the client registers again with result 1.
/// - **Cancelling.** Cancel (`/5/0/10`) gives result 10. An empty URI or package resets the object.
/// - **Deferring.** From version 1.1 of the object, `install` may give [`FirmwareError::Deferred`].
///   It is called again on `Client::install_firmware`, or when Maximum Defer Period (`/5/0/13`) is up.
pub trait Firmware {
    /// Stores the next piece of the image. Pieces come in order, and offset 0 starts anew.
    ///
    /// After a restart a pull goes back to where [`resume_at`](Self::resume_at) says, by default the
    /// last multiple of [`CHECKPOINT`]. Once a piece has reached that, all before it must outlive a
    /// power cut.
    ///
    /// # Errors
    /// If the piece is not stored, which ends the download.
    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), FirmwareError>;

    /// Says where a pull may go on after a restart, which is where the next piece will begin. It is
    /// known that the first `written` bytes were given to [`write`](Self::write), and more may have been.
    ///
    /// Flash whose sectors are longer than [`CHECKPOINT`] must go back to the start of one. An offset
    /// over `written`, or one that is no multiple of 16, starts the image anew.
    fn resume_at(&mut self, written: usize) -> usize {
        written - written % CHECKPOINT
    }

    /// Checks the whole image, of `len` bytes. This is the place to verify its signature. It must
    /// outlive a power cut from here on.
    ///
    /// # Errors
    /// If it must not be installed.
    fn check(&mut self, len: usize) -> Result<(), FirmwareError>;

    /// Installs the image that has been checked. It may reboot, and never return. If it returns
    /// `Ok`, the new firmware counts as running.
    ///
    /// # Errors
    /// If the old firmware still runs. Give [`FirmwareError::Deferred`] only if it `may_defer`.
    fn install(&mut self, may_defer: bool) -> Result<(), FirmwareError>;

    /// Whether the image is the one that runs. It is asked at the first start after an `install`
    /// that did not return, whether that was a reboot or a power cut.
    fn is_installed(&mut self) -> bool;
}

/// Why an update stops. Each is a value of Update Result, `/5/0/5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FirmwareError {
    /// There is not enough flash for the image.
    NoFlash = 2,
    /// There is not enough RAM.
    NoRam = 3,
    /// The image's checksum or signature is wrong.
    Integrity = 5,
    /// The image is not for this device.
    UnsupportedPackage = 6,
    /// Installing has failed. The image stays, for another try.
    Failed = 8,
    /// The user has put the installation off. The image stays.
    Deferred = 11,
}

/// A client's [`Firmware`], or `()` if it has none. It is a bound for generic drivers.
pub trait MaybeFirmware {
    /// The firmware, if there is one.
    fn firmware(&mut self) -> Option<&mut dyn Firmware>;
}

impl MaybeFirmware for () {
    fn firmware(&mut self) -> Option<&mut dyn Firmware> {
        None
    }
}

impl<F: Firmware> MaybeFirmware for F {
    fn firmware(&mut self) -> Option<&mut dyn Firmware> {
        Some(self)
    }
}

#[cfg(feature = "std")]
impl MaybeFirmware for Option<std::boxed::Box<dyn Firmware + Send + Sync>> {
    fn firmware(&mut self) -> Option<&mut dyn Firmware> {
        Some(&mut **self.as_mut()?)
    }
}
