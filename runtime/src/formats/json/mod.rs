//! LwM2M JSON, Content-Format 11543: an object or anything below it, as named entries.
//!
//! `{"bn":"/3/0/","e":[{"n":"9","v":100},{"n":"6/0","v":1}]}`

mod read;
mod write;

pub(super) use read::ReadState;
pub(super) use write::WriteState;

all_functions!(Json);

pub(crate) struct Json;
