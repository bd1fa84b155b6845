//! What the fuzz targets share.

pub mod client;
pub mod datagrams;
pub mod device;
pub mod journal;
pub mod objects;
pub mod payload;
pub mod requests;
pub mod state;
pub mod suspension;
