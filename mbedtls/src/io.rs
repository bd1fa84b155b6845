//! The network, the timer and the random numbers, as Mbed TLS calls for them.

use core::cell::Cell;
use core::ffi::{c_int, c_void};
use core::ptr::NonNull;
use core::slice;

use mbedtls_rs_sys as sys;

use crate::owned::{Bytes, Shared};

/// Fills its argument with random bytes.
pub(crate) type Random<'a> = &'a mut dyn FnMut(&mut [u8]);

/// Enough for a flight of 2 KB in the smallest datagrams that Mbed TLS falls back to.
const QUEUE: usize = 6;

#[derive(Default)]
pub(crate) struct Io {
    now: Cell<u64>,
    deadline: Cell<Option<u64>>,
    /// What the timer was last set to, which is 0 if it is stopped.
    timeout: Cell<u32>,
    /// These two are only set within `lend`.
    record: Cell<Option<NonNull<[u8]>>>,
    random: Cell<Option<NonNull<Random<'static>>>>,
    /// The oldest is first.
    outgoing: [Cell<Option<Bytes>>; QUEUE],
}

impl Io {
    /// Lets the callbacks have the time, a record (unless it is empty) and random numbers during `work`.
    pub(crate) fn lend<T>(
        &self,
        now: u64,
        record: &[u8],
        mut random: Random<'_>,
        work: impl FnOnce() -> T,
    ) -> T {
        self.now.set(now);
        self.record.set((!record.is_empty()).then(|| record.into()));
        self.random.set(Some(NonNull::from(&mut random).cast()));
        let result = work();
        self.record.set(None);
        self.random.set(None);
        result
    }

    /// The time that was last lent.
    pub(crate) fn now(&self) -> u64 {
        self.now.get()
    }

    /// When the last flight is to be sent again.
    pub(crate) fn deadline(&self) -> u64 {
        self.deadline.get().unwrap_or(u64::MAX)
    }

    /// The milliseconds that the last flight is given, while it waits for an answer.
    pub(crate) fn timeout(&self) -> Option<u32> {
        Some(self.timeout.get()).filter(|timeout| *timeout != 0)
    }

    pub(crate) fn next_datagram(&self) -> Option<Bytes> {
        let slots = self.outgoing.iter().rev();
        slots.fold(None, |later, slot| slot.replace(later))
    }
}

/// # Safety
/// Both structures are initialized, and `io` outlives their use.
pub(crate) unsafe fn attach(
    io: &Shared<Io>,
    config: *mut sys::mbedtls_ssl_config,
    ssl: *mut sys::mbedtls_ssl_context,
) {
    // SAFETY: Each callback gets the `Io` that it expects.
    unsafe {
        sys::mbedtls_ssl_conf_rng(config, Some(random), io.context());
        sys::mbedtls_ssl_set_bio(ssl, io.context(), Some(send), Some(receive), None);
        sys::mbedtls_ssl_set_timer_cb(ssl, io.context(), Some(set_timer), Some(get_timer));
    }
}

/// # Safety
/// `io` is an [`Io`], and `to` has room for `len` bytes.
pub(crate) unsafe extern "C" fn random(io: *mut c_void, to: *mut u8, len: usize) -> c_int {
    // SAFETY: As above. `lend` keeps the generator alive and unused by others while it is set. C
    // need not have initialized the bytes, so they are zeroed before they become a slice.
    unsafe {
        let Some(mut fill) = (*io.cast::<Io>()).random.get() else {
            return sys::MBEDTLS_ERR_SSL_NO_RNG;
        };
        if len > 0 {
            to.write_bytes(0, len);
            fill.as_mut()(slice::from_raw_parts_mut(to, len));
        }
    }
    0
}

unsafe extern "C" fn send(io: *mut c_void, datagram: *const u8, len: usize) -> c_int {
    // SAFETY: `attach` gave an `Io`, and Mbed TLS gives `len` bytes of its buffer.
    let (io, datagram) = unsafe { (&*io.cast::<Io>(), slice::from_raw_parts(datagram, len)) };
    let Ok(datagram) = Bytes::new(datagram) else {
        return sys::MBEDTLS_ERR_SSL_ALLOC_FAILED;
    };
    // With no free slot it is lost, as a datagram may be.
    let mut datagram = Some(datagram);
    for slot in &io.outgoing {
        slot.set(slot.take().or_else(|| datagram.take()));
    }
    len as c_int
}

unsafe extern "C" fn receive(io: *mut c_void, to: *mut u8, room: usize) -> c_int {
    // SAFETY: `attach` gave an `Io`, `lend` keeps the record alive while it is set, and it fits.
    unsafe {
        match (*io.cast::<Io>()).record.take() {
            Some(record) if record.len() <= room => {
                to.copy_from_nonoverlapping(record.as_ptr().cast(), record.len());
                record.len() as c_int
            }
            _ => sys::MBEDTLS_ERR_SSL_WANT_READ,
        }
    }
}

unsafe extern "C" fn set_timer(io: *mut c_void, _intermediate: u32, delay: u32) {
    // SAFETY: `attach` gave an `Io`.
    let io = unsafe { &*io.cast::<Io>() };
    let deadline = io.now.get().saturating_add(delay.into());
    io.deadline.set((delay != 0).then_some(deadline));
    io.timeout.set(delay);
}

unsafe extern "C" fn get_timer(io: *mut c_void) -> c_int {
    // SAFETY: `attach` gave an `Io`.
    let io = unsafe { &*io.cast::<Io>() };
    match io.deadline.get() {
        None => -1,
        // Once the time is up Mbed TLS reads nothing, so a record that is here goes first.
        Some(deadline) if deadline <= io.now.get() && io.record.get().is_none() => 2,
        Some(_) => 0,
    }
}
