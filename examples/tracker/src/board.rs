//! What the tracker needs of its hardware.

use core::ops::Range;

use embedded_nal_async::{Dns, UnconnectedUdp};
use lwm2m_client::asynchronous::Clock;
use lwm2m_client::rand_core::Rng;
use lwm2m_client::{Dtls, Event};
use lwm2m_flash::nor_flash::NorFlash;
use lwm2m_runtime::{Time, Timestamp};

/// The pages of 4 KiB for what the server has written.
pub const STATE: Range<usize> = 0..2;
/// The pages for the registration, the observations and the DTLS connection.
pub const SUSPENSION: Range<usize> = 2..6;
/// The pages for the readings.
pub const JOURNAL: Range<usize> = 6..38;

/// How many temperature probes there are.
pub const PROBES: usize = 3;

/// A handle to the hardware. Its [`Clock`] must run on while the RAM is off.
pub trait Board: Clock + Clone {
    /// Some pages of the flash memory.
    type Flash: NorFlash;
    /// The modem's socket and resolver.
    type Modem: UnconnectedUdp + Dns;
    /// A true generator of random numbers.
    type Random: Rng;
    /// One DTLS connection.
    type Dtls: Dtls;

    /// What the production line has written into this device.
    fn account(&self) -> Account<'_>;
    /// The pages with these indexes.
    fn flash(&self, pages: Range<usize>) -> Self::Flash;
    /// A handle to the modem.
    fn modem(&self) -> Self::Modem;
    /// A handle to the generator.
    fn random(&self) -> Self::Random;
    /// A connection that has not begun.
    fn dtls(&self) -> Self::Dtls;
    /// The date now, once the network has told it.
    fn date(&self) -> Option<Timestamp>;
    /// Reads the sensors that answer at once.
    fn measure(&self) -> Measurements;
    /// The satellite receiver's fix, if it has a recent one. If not, it searches for one until the
    /// power goes off.
    fn locate(&self) -> Option<Fix>;
    /// Switches the radio, which is off at each start.
    fn set_radio(&self, is_on: bool);
    /// Notes what the client has said.
    fn log(&self, event: Event);
}

/// A device's account with its server.
#[derive(Clone, Copy)]
pub struct Account<'a> {
    /// Its endpoint name, which is also the identity of its key. It has up to 32 bytes.
    pub serial_number: &'a str,
    /// A `coaps://` URI of up to 64 bytes.
    pub server: &'a str,
    /// Its own pre-shared key, of up to 32 bytes.
    pub key: &'a [u8],
}

/// One look at the sensors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measurements {
    /// Each probe's degrees Celsius, unless it has failed.
    pub celsius: [Option<f32>; PROBES],
    /// The relative humidity, in percent.
    pub humidity: f32,
    /// The air's pressure, in pascals.
    pub pressure: f32,
    /// The highest acceleration since the last look, in m/s².
    pub shock: f32,
    /// Whether the door is open.
    pub is_door_open: bool,
    /// The battery's charge, in percent.
    pub battery: u8,
    /// The signal's strength when the radio was last on, in dBm.
    pub signal: i16,
}

/// Where the tracker is.
#[derive(Clone, Copy, Debug)]
pub struct Fix {
    /// Degrees north.
    pub latitude: f32,
    /// Degrees east.
    pub longitude: f32,
    /// When it was there.
    pub date: Time,
}
