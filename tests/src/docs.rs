//! The manual's pages, so that their Rust examples are compiled and run.

#[doc = include_str!("../../docs/reference/formats.md")]
mod formats {}

#[doc = include_str!("../../docs/reference/handler.md")]
mod handler {}

#[doc = include_str!("../../docs/reference/generator.md")]
mod generator {}

#[doc = include_str!("../../docs/reference/client.md")]
mod client {}

/// The client's page says that a reading of an object that the set lacks does not compile.
///
/// ```rust,compile_fail,E0080
/// use lwm2m_client::{Config, Format, blocking::Driver};
/// use lwm2m_runtime::{Lwm2mObject, ObjectSet, typed::Resources};
/// #[derive(Lwm2mObject)]
/// #[lwm2m(id = 33010)]
/// struct Tank { #[lwm2m(id = 0)] level: i64 }
/// #[derive(Lwm2mObject)]
/// #[lwm2m(id = 33011)]
/// struct Pump { #[lwm2m(id = 0)] speed: i64 }
/// #[derive(ObjectSet)]
/// struct Objects { tank: Tank }
/// let objects = Objects { tank: Tank { level: 900 } };
/// let config = Config::with_server("tank-1", "coap://127.0.0.1").roomy();
/// let mut client = Driver::new(std::net::UdpSocket::bind("127.0.0.1:0")?, &config, &[Format::SENML_CBOR])?;
/// client.record_resource(&objects, Pump::RESOURCES.speed, 5)?; // the handle's object is not in the client's set
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
mod client_handles {}

#[doc = include_str!("../../docs/reference/security.md")]
mod security {}

#[doc = include_str!("../../docs/reference/backend.md")]
mod backend {}

#[doc = include_str!("../../docs/reference/journal.md")]
mod journal {}

#[doc = include_str!("../../docs/guides/battery.md")]
mod battery_guide {}

#[doc = include_str!("../../docs/reference/sleep.md")]
mod sleep {}

#[doc = include_str!("../../docs/guides/vendor.md")]
mod vendor_guide {}

#[doc = include_str!("../../README.md")]
mod readme {}
