//! The Firmware Update object, `/5/0`: getting an image into the slot, and installing it.

mod pull;
mod state;
mod status;

pub(crate) use state::{Advance, FirmwareUpdate};
