//! Link format, Content-Format 40 (RFC 6690): a registration's object list, and Discover replies.
//!
//! The reader also accepts white space between links, unknown parameters, an alternate root, and a
//! `ver` that is quoted or stands on an instance.
//!
//! ```
//! use lwm2m_runtime::link_format::{self, Lwm2mVersion, Registration};
//! use lwm2m_runtime::{Lwm2mObject, ObjectSet, Path};
//!
//! #[derive(Lwm2mObject)]
//! #[lwm2m(id = 33000, version = "1.1")]
//! struct Pump {
//!     #[lwm2m(id = 0)]
//!     running: bool,
//! }
//!
//! #[derive(ObjectSet)]
//! struct Objects {
//!     pump: Pump,
//! }
//!
//! let objects = Objects { pump: Pump { running: true } };
//! let payload = Registration::new(&objects, Lwm2mVersion::V1_1).to_vec()?;
//! assert_eq!(payload, b"</33000>;ver=1.1,</33000/0>");
//!
//! let first = link_format::from_slice(&payload)?.next().unwrap();
//! assert_eq!((first.path(), first.version()), (Some(Path::object(33000)), Some((1, 1))));
//! # Ok::<(), lwm2m_runtime::Error>(())
//! ```

mod listing;
mod read;
mod write;

pub(crate) use listing::{Details, list, list_member, parameter};
pub use read::{Link, Links, Parameter, Parameters, from_slice};
pub(crate) use write::list_objects;
pub use write::{Discover, Registration};

/// The version of the protocol that a client speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Lwm2mVersion {
    /// 1.0
    V1_0,
    /// 1.1
    V1_1,
    /// 1.2
    V1_2,
}

impl Lwm2mVersion {
    /// The version, as a registration's `lwm2m` parameter spells it.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::V1_0 => "1.0",
            Self::V1_1 => "1.1",
            Self::V1_2 => "1.2",
        }
    }
}
