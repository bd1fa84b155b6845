//! What the application does for a firmware update.

use crate::coap::Token;

/// A pull goes on after a restart from a multiple of so many bytes.
pub const CHECKPOINT: usize = 32 << 10;

/// The place for a new firmware image, and the way to run it.
pub trait Firmware {
    /// Stores the next piece of the image. Pieces come in order, and offset 0 starts anew.
    ///
    /// After a restart a pull goes back to the last multiple of [`CHECKPOINT`]. So once a piece has
    /// reached one, all before it must outlive a power cut.
    ///
    /// # Errors
    /// If the piece is not stored, which ends the download.
    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), FirmwareError>;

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

/// State, `/5/0/3`.
pub(crate) mod state {
    pub(crate) const IDLE: u8 = 0;
    pub(crate) const DOWNLOADING: u8 = 1;
    pub(crate) const DOWNLOADED: u8 = 2;
    pub(crate) const UPDATING: u8 = 3;
}

/// The values of Update Result that are the client's own to give.
pub(crate) mod result {
    pub(crate) const INITIAL: u8 = 0;
    pub(crate) const SUCCESS: u8 = 1;
    pub(crate) const CONNECTION_LOST: u8 = 4;
    pub(crate) const INVALID_URI: u8 = 7;
    pub(crate) const UNSUPPORTED_PROTOCOL: u8 = 9;
    pub(crate) const CANCELLED: u8 = 10;
}

/// How far a firmware update has come.
#[derive(Clone, Copy)]
pub(crate) struct Updating {
    pub(crate) state: u8,
    pub(crate) result: u8,
    pub(crate) is_pull: bool,
    /// Whether it comes from the saved state, and has not yet been looked at.
    pub(crate) is_restored: bool,
    /// Whether what is saved of it has changed, and whether a pull must start from its URI again.
    pub(crate) is_dirty: bool,
    pub(crate) has_new_uri: bool,
    /// Whether the application wants to install, and whether the time to defer is over.
    pub(crate) wants_install: bool,
    pub(crate) is_overdue: bool,
    /// The state and the result that the object and the application have.
    pub(crate) shown: Option<[u8; 2]>,
    /// The server whose session a pull uses, since the image is at its address.
    pub(crate) carrier: Option<u16>,
    /// A pull's failures since its last block.
    pub(crate) failures: u32,
    /// The image's ETag. Of one from before a restart, only the digest is known.
    pub(crate) etag: Option<Token>,
    pub(crate) etag_digest: u32,
    /// How many bytes have been written, and how many to ask for next.
    pub(crate) offset: usize,
    pub(crate) block_size: usize,
    /// When a push is given up, a pull is tried again, or the image is installed.
    pub(crate) due: u64,
}

impl Updating {
    pub(crate) const IDLE: Self = Self {
        state: state::IDLE,
        result: result::INITIAL,
        is_pull: false,
        is_restored: false,
        is_dirty: false,
        has_new_uri: false,
        wants_install: false,
        is_overdue: false,
        shown: None,
        carrier: None,
        failures: 0,
        etag: None,
        etag_digest: 0,
        offset: 0,
        block_size: 1024,
        due: 0,
    };

    #[inline(never)]
    pub(crate) fn enter(&mut self, state: u8, result: u8) {
        *self = Self {
            state,
            result,
            is_dirty: true,
            shown: self.shown,
            ..Self::IDLE
        };
    }

    pub(crate) fn is_pulling(&self) -> bool {
        self.state == state::DOWNLOADING && self.is_pull
    }

    pub(crate) fn is_installing(&self) -> bool {
        self.state == state::UPDATING
    }

    /// Whether what is saved of it says that the slot holds an image, or the start of one.
    pub(crate) fn claims_image(&self) -> bool {
        self.state >= state::DOWNLOADED || (self.is_pulling() && self.offset >= CHECKPOINT)
    }

    /// Stores the next piece, and checks the image if that was its last.
    pub(crate) fn take(
        &mut self,
        firmware: &mut dyn Firmware,
        bytes: &[u8],
        is_last: bool,
    ) -> Result<(), FirmwareError> {
        let (start, end) = (self.offset, self.offset.saturating_add(bytes.len()));
        firmware
            .write(start, bytes)
            .inspect_err(|error| self.enter(state::IDLE, *error as u8))?;
        self.offset = end;
        self.is_dirty |= self.is_pull && start / CHECKPOINT != end / CHECKPOINT;
        match is_last.then(|| firmware.check(end)) {
            Some(Ok(())) => self.enter(state::DOWNLOADED, result::INITIAL),
            Some(Err(error)) => self.enter(state::IDLE, error as u8),
            None => {}
        }
        Ok(())
    }
}
