//! What goes on the wire and what is taken from it, checked against literal bytes and
//! against other implementations.

mod arguments;
mod buffers;
mod fixed_map;
mod json_format;
mod limits;
mod oracles;
mod properties;
mod reported;
mod select;
mod serde_types;
mod standard;
mod support;
mod tlv_format;
mod tshark;
mod values;
mod writes;
