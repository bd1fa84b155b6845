//! The `async` drivers, on a network, a modem and a clock that the tests play.

mod modem;
mod nrf;
mod udp;
