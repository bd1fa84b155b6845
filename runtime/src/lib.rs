//! OMA LwM2M payloads and request handling for typed objects, with no heap and no `unsafe`.
//!
//! Derive [`Lwm2mObject`] on a struct, or have `lwm2m-codegen` write the struct from its XML
//! definition. Each format's module then reads and writes it.
//!
//! ```
//! use lwm2m_runtime::{Lwm2mObject, Mode, Path, json, text, tlv};
//!
//! #[derive(Debug, PartialEq, Lwm2mObject)]
//! #[lwm2m(id = 33000, multiple)]
//! struct Valve {
//!     #[lwm2m(id = 0, ops = "R", units = "m3")]
//!     total: f64,
//!     #[lwm2m(id = 1, ops = "RW", range = 1..=3600)]
//!     period: Option<u16>,
//! }
//!
//! let mut valve: Valve = tlv::from_slice(&[0xC4, 0x00, 0x3F, 0xC0, 0x00, 0x00])?;
//! text::write(&mut valve, Path::resource(33000, 0, 1), b"60", Mode::Replace)?;
//!
//! let mut buffer = [0; 64];
//! assert_eq!(text::to_slice(&valve.resource(0), &mut buffer)?, b"1.5");
//! assert_eq!(
//!     json::to_slice(&valve.instance(2), &mut buffer)?,
//!     br#"{"bn":"/33000/2/","e":[{"n":"0","v":1.5},{"n":"1","v":60}]}"#
//! );
//! # Ok::<(), lwm2m_runtime::Error>(())
//! ```
//!
//! # Depths
//!
//! | path | encode | decode |
//! |---|---|---|
//! | `/o` | `&map`, a map from instance ID to struct | `object_from_slice` |
//! | `/o/0` | `&value` | `from_slice` |
//! | `/o/i` | `&value.instance(i)` | `instance_from_slice` |
//! | `/o/i/r` | `&value.instance(i).resource(r)` | `resource_from_slice` |
//! | `/o/i/r/ri` | `&value.instance(i).resource(r).instance(ri)` | `resource_from_slice` |
//!
//! Encoding gives what a Read returns, unless a [`Select`] says otherwise. Decoding is tolerant: it
//! skips unknown resources and leaves ranges to [`Lwm2mObject::validate`]. Each format's `write`
//! changes an existing value, all or nothing, as strictly as its [`Mode`] says.
//!
//! A format that carries "one value" takes a single resource, or one instance of a multiple
//! resource. A multiple resource with one instance is still multiple. `resource` takes any number,
//! even another object's constant; the handles of [`typed`] rule that mistake out.
//!
//! An error names its resource by path, so that no names are linked into firmware.
//!
//! # Numbers and order
//!
//! A value has one encoding in each format: IDs ascend, integers are as short as they can be, and a
//! binary Float takes 4 bytes when that loses nothing. A Float is printed with the fewest digits
//! that read back as the same number. A decimal of any length is rounded correctly to a Float, and
//! an `f32` is read as an `f64` first.
//!
//! # Time taken
//!
//! Decoding takes time in proportion to the payload. A write reads its payload once if that has up
//! to eight values, or if the destination has a map on the heap. Otherwise it reads the payload
//! three times or, if the paths do not ascend, twice more for each eight values. With no heap, a
//! history takes one read for each path. The factor is thus bounded by the destination's capacity,
//! as it is for a `FixedMap` whose IDs arrive out of order.
//!
//! # More than one value
//!
//! [`History`] holds timed values of one resource. An [`ObjectSet`](trait@ObjectSet) gathers
//! different objects, for composite payloads and for the `handler` module, which answers a server's
//! requests. [`ContentFormat`] chooses a format at run time. [`typed`] has a handle for each
//! resource, to encode or decode one value with no struct.

#![no_std]
#![forbid(unsafe_code)]
// The formats share their helpers, so only a build with all of them can tell which are unused.
#![cfg_attr(
    not(all(feature = "all-formats", feature = "handler")),
    allow(dead_code, unused_imports, unused_macros)
)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod api;
mod attributes;
mod codec;
#[cfg(feature = "defmt")]
mod defmt_impls;
mod features;
mod format;
#[cfg(feature = "handler")]
pub mod handler;
mod model;
mod object;
#[cfg(feature = "serde")]
mod serde_impls;
mod set;
mod syntax;
mod tuning;

pub use api::formats::*;
#[cfg(feature = "link-format")]
pub use api::link_format;
pub use api::{ContentFormat, History, Paths, Sample, Samples, typed, untyped};
pub use attributes::Attributes;
pub use codec::{Encode, Mode};
/// The defmt that generated structs derive from, so that they need no other dependency.
#[cfg(feature = "defmt")]
#[doc(no_inline)]
pub use defmt;
#[cfg(feature = "derive")]
pub use lwm2m_derive::{Lwm2mObject, Lwm2mValue, ObjectSet, actions};
pub use model::{
    Bytes, DecodeValue, Error, ErrorKind, IdMap, ObjectLink, Path, ResourceValue, Text, Time,
    Timestamp, Type, Value,
};
#[cfg(feature = "heapless")]
pub use model::{CapacityError, FixedBytes, FixedMap, FixedString};
pub use object::{
    Argument, Arguments, Call, Decode, DecodeField, InstanceView, Lwm2mObject, ObjectView, Refusal,
    ResourceView, Select,
};
/// The serde that generated structs derive from, so that they need no other dependency.
#[cfg(feature = "serde")]
#[doc(no_inline)]
pub use serde;
pub use set::{ObjectSet, SetView};

/// The names that generated code uses.
pub mod prelude {
    #[cfg(feature = "derive")]
    pub use crate::Lwm2mValue;
    pub use crate::{Call, Lwm2mObject, ObjectLink, Refusal, Time};
    #[cfg(feature = "heapless")]
    pub use crate::{FixedBytes, FixedMap, FixedString};
    #[cfg(feature = "alloc")]
    #[doc(no_inline)]
    pub use alloc::{collections::BTreeMap, string::String, vec::Vec};
}

/// What the derives' output, the generator and the client need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "handler")]
    pub use crate::handler::application::app::{ActionsWithin, HooksWithin, Names};
    #[cfg(feature = "handler")]
    pub use crate::handler::application::behaviour::{Change, Event, act, hook};
    #[cfg(feature = "handler")]
    pub use crate::handler::engine::{
        Due, Engine, Hosting, Origin, Pack, Purpose, Samples, Tagged,
    };
    #[cfg(feature = "handler")]
    pub use crate::handler::{format::has_format, optional::Extension, tables::transfer::Transfer};
    /// The readers of accounts and their settings.
    #[cfg(feature = "handler")]
    pub mod settings {
        pub use crate::handler::checks::settings::{
            is_bootstrap_account, number, server_of, setting,
        };
    }
    #[cfg(feature = "handler")]
    pub use crate::handler::application::host::Host;
    pub use crate::if_handler;
    pub use crate::model::{Domain, Variant};
    /// Has no impl. The compiler knows that `A: Foreign<T>` never will only if `A` or `T` is local.
    pub trait Foreign<T> {}
    pub use crate::object::action::{Actions, Listed, Supported};
    pub use crate::object::field::{Field, FieldType};
    pub use crate::object::info::{ActionInfo, ObjectInfo, ResourceInfo, wire_type};
    pub use crate::object::limit::{Bound, Limit, Span};
    pub use crate::object::notes::{ObjectNotes, Prose, ResourceNotes, domain};
    pub use crate::object::{Erased, FieldVisitor, FieldVisitorMut, Fields};
    pub use crate::set::is_hidden;
    pub use crate::set::members::{Changeable, Instances, Member, Members, Population, SetInfo};
}

/// Includes the structs that `lwm2m_codegen::Builder` wrote from a build script.
///
/// Give it the file's name if the builder was given one.
#[macro_export]
macro_rules! include_objects {
    () => {
        $crate::include_objects!("lwm2m_objects.rs");
    };
    ($file:literal) => {
        ::core::include!(::core::concat!(
            ::core::env!(
                "OUT_DIR",
                "`include_objects!` needs a build.rs that runs `lwm2m_codegen::Builder`"
            ),
            "/",
            $file
        ));
    };
}

/// Keeps the items that need the handler, since a derive cannot see this crate's features.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "handler")]
macro_rules! if_handler {
    ($($items:tt)*) => { $($items)* };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "handler"))]
macro_rules! if_handler {
    ($($items:tt)*) => {};
}
