//! What the measured programs share. Every input is opaque to the optimizer, and every result is used.

#![no_std]

use core::hint::black_box;

use lwm2m_runtime::handler::{Format, Handler, Request, Serves};
use lwm2m_runtime::{FixedMap, Lwm2mObject, Time};

#[allow(dead_code)]
pub mod objects {
    lwm2m_runtime::include_objects!();
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    halt()
}

pub fn halt() -> ! {
    loop {
        core::hint::spin_loop();
    }
}

/// A value of which the optimizer knows nothing. The programs are never run.
#[inline(always)]
pub fn unknown<T: ?Sized>() -> &'static mut T {
    black_box(None).unwrap_or_else(|| halt())
}

/// Decodes and encodes a whole instance.
#[macro_export]
macro_rules! instance {
    ($format:ident, $object:ty) => {{
        let (payload, buffer) = ($crate::unknown::<[u8]>(), $crate::unknown::<[u8]>());
        core::hint::black_box(&lwm2m_runtime::$format::from_slice::<$object>(payload));
        core::hint::black_box(&lwm2m_runtime::$format::to_slice($crate::unknown::<$object>(), buffer));
    }};
}

/// Writes and reads any one resource.
#[macro_export]
macro_rules! resource {
    ($format:ident, $object:ty) => {{
        use lwm2m_runtime::{Lwm2mObject, Mode, Path, $format};
        let (payload, buffer) = ($crate::unknown::<[u8]>(), $crate::unknown::<[u8]>());
        let (object, id) = ($crate::unknown::<$object>(), *$crate::unknown::<u16>());
        core::hint::black_box(&$format::write(object, *$crate::unknown::<Path>(), payload, Mode::Replace));
        core::hint::black_box(&$format::to_slice(&object.resource(id), buffer));
    }};
}

/// Device in TLV, text and opaque, both directions.
#[inline(always)]
pub fn device() {
    instance!(tlv, objects::Device);
    resource!(text, objects::Device);
    resource!(opaque, objects::Device);
}

/// Any request, and any notification, in TLV, text and opaque.
#[inline(always)]
pub fn serve<S: Serves<()> + 'static>() {
    let mut handler: Handler<S> = Handler::new(&[Format::TEXT, Format::OPAQUE, Format::TLV]);
    let (objects, now, buffer) = (unknown::<S>(), *unknown::<u64>(), unknown::<[u8]>());
    let handler = black_box(&mut handler);
    // Following links is a pointer in the request, so an unknown request does not link it.
    let request = unknown::<Request<'static>>();
    _ = black_box(&handler.handle(objects, &mut (), request, now, buffer));
    black_box(&handler.notify(objects, &mut (), now, buffer));
    black_box(&handler.next_wake(objects));
}

/// Declares a set of objects 1, 2, 3 and 19, and any others.
#[macro_export]
macro_rules! set {
    ($name:ident { $($field:ident: $ty:ty),* }) => {
        #[derive(lwm2m_runtime::ObjectSet)]
        struct $name {
            servers: lwm2m_runtime::FixedMap<$crate::objects::LwM2mServer, 2>,
            guards: lwm2m_runtime::FixedMap<$crate::objects::LwM2mAccessControl, 8>,
            device: $crate::objects::Device,
            containers: lwm2m_runtime::FixedMap<$crate::objects::BinaryAppDataContainer, 2>,
            $($field: $ty,)*
        }
    };
}

/// An object of ten resources, of the usual types.
#[derive(Lwm2mObject)]
#[lwm2m(id = 33000, multiple)]
pub struct Further {
    #[lwm2m(id = 0)]
    name: lwm2m_runtime::FixedString<32>,
    #[lwm2m(id = 1, ops = "RW")]
    label: Option<lwm2m_runtime::FixedString<32>>,
    #[lwm2m(id = 2)]
    count: i64,
    #[lwm2m(id = 3, ops = "RW", range = 1..=3600)]
    period: i64,
    #[lwm2m(id = 4, ops = "RW", range = 0..=100)]
    level: Option<i64>,
    #[lwm2m(id = 5)]
    errors: Option<i64>,
    #[lwm2m(id = 6, ops = "RW")]
    is_on: bool,
    #[lwm2m(id = 7)]
    changed: Option<Time>,
    #[lwm2m(id = 8, ops = "RW")]
    limits: Option<FixedMap<i64, 4>>,
    #[lwm2m(id = 9, ops = "RW")]
    due: Option<Time>,
}
