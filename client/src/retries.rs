//! How often, and how soon, work that has failed is tried again.

/// How a failed Register is retried, where the Server object's resources 17 to 20 do not say.
///
/// A bootstrap, a Send, a download and a save are retried after `wait` too, and then ever more slowly.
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
