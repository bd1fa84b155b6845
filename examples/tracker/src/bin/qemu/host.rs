//! The program that runs QEMU, on the other end of semihosting's console.
//!
//! Each message is words of 64 bits, lowest byte first, and the first word of the device's is its kind.
//! The host speaks at a start and after a `WAIT`: the time, the date, each probe's `f32`, and the length
//! of the datagram that follows, or 0.

use core::cell::Cell;
use core::ffi::CStr;

use cortex_m_semihosting::nr::open::{R, R_BINARY, W_APPEND, W_TRUNC};
use cortex_m_semihosting::{debug, syscall};
use example_tracker::PROBES;

/// The length of a datagram, and its bytes.
const TRANSMIT: u64 = 1;
/// The time to wait until, unless a datagram comes.
const WAIT: u64 = 2;
/// The time of the next wake, the figures of this one, and each page's erases.
const POWER_OFF: u64 = 3;

/// Ends QEMU with status 1.
pub fn halt(why: &str) -> ! {
    File::open(c":tt", W_APPEND).write(why.as_bytes());
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}

/// Fills `bytes` from the host's generator.
pub fn random(bytes: &mut [u8]) {
    File::open(c"/dev/urandom", R_BINARY).read(bytes);
}

pub struct Host {
    input: File,
    output: File,
    pub now: Cell<u64>,
    pub unix_micros: Cell<i64>,
    pub celsius: Cell<[f32; PROBES]>,
    pub is_radio_on: Cell<bool>,
    /// The length of the datagram that waits to be read.
    unread: Cell<usize>,
}

impl Host {
    pub fn connect() -> Self {
        let host = Self {
            input: File::open(c":tt", R),
            output: File::open(c":tt", W_TRUNC),
            now: Cell::new(0),
            unix_micros: Cell::new(0),
            celsius: Cell::new([0.0; PROBES]),
            is_radio_on: Cell::new(false),
            unread: Cell::new(0),
        };
        host.listen();
        host
    }

    pub fn transmit(&self, datagram: &[u8]) {
        self.say([TRANSMIT, datagram.len() as u64]);
        self.output.write(datagram);
    }

    /// Takes the datagram that has come, and gives its whole length.
    pub fn receive(&self, buffer: &mut [u8]) -> Option<usize> {
        let len = Some(self.unread.take()).filter(|&len| len > 0)?;
        let (kept, _) = buffer.split_at_mut(len.min(buffer.len()));
        self.input.read(kept);
        (kept.len()..len).for_each(|_| self.input.read(&mut [0]));
        Some(len)
    }

    pub fn wait(&self, until: u64) {
        self.receive(&mut []);
        self.say([WAIT, until]);
        self.listen();
    }

    pub fn power_off(&self, until: u64, figures: &[u64], erases: impl Iterator<Item = u32>) {
        self.receive(&mut []);
        self.say([POWER_OFF, until]);
        self.say(figures.iter().copied().chain(erases.map(u64::from)));
        // A restart drops nothing, and QEMU would keep two more handles for each wake.
        drop((File(self.input.0), File(self.output.0)));
    }

    fn say(&self, words: impl IntoIterator<Item = u64>) {
        words
            .into_iter()
            .for_each(|it| self.output.write(&it.to_le_bytes()));
    }

    fn listen(&self) {
        let mut words = [[0; 8]; 3 + PROBES];
        self.input.read(words.as_flattened_mut());
        let [now, date, celsius @ .., len] = words.map(u64::from_le_bytes);
        self.now.set(now);
        self.unix_micros.set(date.cast_signed());
        self.celsius
            .set(celsius.map(|bits| f32::from_bits(bits as u32)));
        self.unread.set(len as usize);
    }
}

struct File(usize);

impl File {
    fn open(name: &CStr, mode: usize) -> Self {
        // SAFETY: the host only reads the name, which ends with a zero.
        Self(unsafe { syscall!(OPEN, name.as_ptr(), mode, name.count_bytes()) })
    }

    fn read(&self, mut bytes: &mut [u8]) {
        while !bytes.is_empty() {
            // SAFETY: the host writes only within `bytes`.
            let left = unsafe { syscall!(READ, self.0, bytes.as_mut_ptr(), bytes.len()) };
            match bytes.len().saturating_sub(left) {
                0 => halt("the host has gone"),
                len => bytes = &mut bytes[len..],
            }
        }
    }

    fn write(&self, bytes: &[u8]) {
        // SAFETY: the host only reads `bytes`.
        unsafe { syscall!(WRITE, self.0, bytes.as_ptr(), bytes.len()) };
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: it touches no memory.
        unsafe { syscall!(CLOSE, self.0) };
    }
}
