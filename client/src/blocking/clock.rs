//! The time that the driver counts in.

use std::time::Duration;

/// It never goes back, runs on while the computer is suspended, and ignores the setting of the date.
pub(super) struct Clock {
    source: fn() -> Duration,
    started: Duration,
    /// What it showed when it started.
    shown: Duration,
}

impl Clock {
    pub(super) fn start(source: fn() -> Duration) -> Self {
        Self {
            source,
            started: source(),
            shown: Duration::ZERO,
        }
    }

    /// Has it show this time now, unless that would set it back.
    pub(super) fn advance_to(&mut self, time: Duration) {
        self.shown += time.saturating_sub(self.elapsed());
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.shown + (self.source)().saturating_sub(self.started)
    }
}

/// On Linux and macOS, `Instant` stands still during a suspend.
#[cfg(unix)]
pub(super) fn uptime() -> Duration {
    use rustix::time::{ClockId, clock_gettime};

    #[cfg(any(target_os = "linux", target_os = "android"))]
    const CLOCK: ClockId = ClockId::Boottime;
    // Apple's counts a suspend. `Instant` reads CLOCK_UPTIME_RAW there.
    #[cfg(not(any(target_os = "linux", target_os = "android")))]
    const CLOCK: ClockId = ClockId::Monotonic;
    clock_gettime(CLOCK).try_into().unwrap_or_default()
}

/// On Windows, `Instant` is the performance counter, which counts a suspend.
#[cfg(not(unix))]
pub(super) fn uptime() -> Duration {
    use std::{sync::LazyLock, time::Instant};

    static FIRST_CALL: LazyLock<Instant> = LazyLock::new(Instant::now);
    FIRST_CALL.elapsed()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::time::{ClockId, clock_gettime};

    use super::*;

    /// The two clocks differ only after a suspend, or under `unshare --time --boottime 9999`.
    #[test]
    fn the_source_is_the_clock_that_counts_a_suspend() {
        let since_boot = || Duration::try_from(clock_gettime(ClockId::Boottime)).unwrap();
        assert!([since_boot(), uptime(), since_boot()].is_sorted());
    }
}
