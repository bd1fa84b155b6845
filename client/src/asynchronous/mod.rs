//! Drivers for `async` executors such as Embassy: [`Driver`] on a UDP socket of `embedded-nal-async`,
//! and [`ModemDriver`] on a modem that has its own sockets and DTLS.

mod clock;
mod modem;
mod saving;
mod udp;

pub use clock::Clock;
pub use modem::{Modem, ModemDriver};
pub use udp::Driver;
