//! What a cellular modem is told with each datagram.

/// What follows a datagram, for a modem's release assistance indication (RAI).
///
/// It is a hint: the client may still send more, and the modem then asks for the radio again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ReleaseHint {
    /// More datagrams will go or come, so keep the radio.
    Ongoing,
    /// One datagram will come back, and then nothing.
    OneResponse,
    /// Nothing more will go or come.
    Last,
}
