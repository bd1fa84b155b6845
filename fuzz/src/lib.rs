//! What the fuzz targets share.

pub mod device;
pub mod objects;
pub mod payload;
pub mod requests;
