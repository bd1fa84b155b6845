//! LwM2M CBOR, Content-Format 11544: any part of the object tree, as maps keyed by ID.
//!
//! `{[3, 0]: {6: {0: 1}, 9: 100}}`

mod read;
mod write;

pub(super) use read::ReadState;

all_functions!(Lwm2mCbor);

pub(crate) type Lwm2mCbor = super::cbor_values::CborFormat<write::Maps>;
