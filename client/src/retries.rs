//! How often, and how soon, work that has failed is tried again.

/// How a failed Register is retried, where the Server object's resources 17 to 20 do not say.
///
/// A bootstrap, a Send, a download and a save are retried after `wait` too, and then ever more slowly.
///
/// Each wait is twice the last. A sequence ends after its `attempts`. Other waits stop growing at
/// `pause`, or at 64 times `wait` if that is more.
///
/// | What has failed | It is tried again | Its waits start anew when |
/// |---|---|---|
/// | A Register | In sequences | A Register succeeds |
/// | An Update, or a notification that gets no answer | With a Register: at once the first time, and then no sooner than the wait after the last Register | That operation succeeds |
/// | A Send | After the wait, which the first silence skips | A Send succeeds |
/// | A bootstrap | After the wait, which also follows a bootstrap that succeeds | Every server is registered |
/// | A firmware pull | For one sequence | It gets further than before |
/// | A save | After the wait | A save succeeds |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::exhaustive_structs)] // The standard has these four.
pub struct Retries {
    /// The attempts in a sequence.
    pub attempts: u32,
    /// The seconds after the first attempt. The wait doubles after each further one.
    pub wait: u32,
    /// The seconds between sequences. With `u32::MAX`, none follows.
    pub pause: u32,
    /// The sequences after which the registration counts as failed, and a bootstrap may follow.
    pub sequences: u32,
}

impl Retries {
    /// The standard's: 5 attempts from 60 s apart, and then a day's pause.
    pub const STANDARD: Self = Self {
        attempts: 5,
        wait: 60,
        pause: 86_400,
        sequences: 1,
    };

    /// For a device on mains power: 9 attempts from 2 s apart, and then a pause of 10 minutes.
    pub const EAGER: Self = Self {
        attempts: 9,
        wait: 2,
        pause: 600,
        sequences: 1,
    };
}
