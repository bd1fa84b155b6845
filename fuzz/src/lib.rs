//! What the fuzz targets share.

pub mod objects;
pub mod payload;
