//! The time that the drivers count in.

/// The time, in milliseconds on a clock that never goes back.
pub trait Clock {
    /// The time now.
    fn now(&self) -> u64;

    /// Waits until a time.
    fn sleep_until(&self, time: u64) -> impl Future<Output = ()>;
}
