//! Each storage on the strict flash, in several shapes and with its power cut.

mod boot;
mod format;
mod import;
mod mock;
mod pages;
mod retained;
mod rig;
mod slot;
mod state;
mod suspension;
