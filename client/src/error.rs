//! Why a call is refused.

use core::fmt;

use lwm2m_runtime::{ErrorKind, Path};

/// Why a client cannot start, or cannot take a reading or a Send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The set lacks this resource of the Security, the Server or the Firmware Update object.
    MissingResource(Path),
    /// The [`Config`](crate::Config) breaks this rule.
    InvalidSetting(&'static str),
    /// The memory must have so many bytes.
    TooLittleMemory(usize),
    /// The value cannot be a reading of this path.
    InvalidReading(Path, ErrorKind),
    /// The batch or the journal has no room for the reading.
    BatchFull,
    /// The client has no batch and no journal, or neither SenML format.
    NoBatch,
    /// No account has this Short Server ID.
    UnknownServer(u16),
    /// Mute Send, at this path, is true or absent.
    Muted(Path),
    /// The journal's memory has failed.
    JournalFailed,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingResource(path) if path.object_id() == Some(5) => {
                write!(f, "a firmware update needs {path}, which the set lacks")
            }
            Self::MissingResource(path) => write!(
                f,
                "the client reads its accounts from {path}, which the set lacks: add it, or use `Config::with_server`"
            ),
            Self::InvalidSetting(rule) => write!(f, "invalid configuration: {rule}"),
            Self::TooLittleMemory(needed) => {
                write!(f, "this configuration needs {needed} bytes of memory")
            }
            Self::InvalidReading(path, kind) => write!(f, "not a reading of {path}: {kind}"),
            Self::BatchFull => f.write_str("the batch is full"),
            Self::NoBatch => f.write_str(
                "Send needs `Config::batch`, and SenML CBOR or SenML JSON among the formats",
            ),
            Self::UnknownServer(server) => write!(f, "no account has the Short Server ID {server}"),
            Self::JournalFailed => f.write_str("the journal cannot be written"),
            Self::Muted(path) => write!(f, "Send is muted: Mute Send ({path}) is true or absent"),
        }
    }
}

impl core::error::Error for Error {}

/// Why the state was not loaded or saved. `E` is the storage's own error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum StateError<E> {
    /// The storage has failed.
    Storage(E),
    /// What is stored is not a whole state.
    Damaged,
    /// It is in this version of the format, which came with a later release.
    UnknownVersion(u8),
    /// The buffer must have so many bytes.
    BufferTooSmall(usize),
    /// Servers have changed more paths than [`Config::saved_paths`](crate::Config::saved_paths) allows.
    TooManyPaths,
}

impl<E: fmt::Display> fmt::Display for StateError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Storage(error) => error.fmt(f),
            Self::Damaged => {
                f.write_str("the saved state is damaged: its checksum or its form is wrong")
            }
            Self::UnknownVersion(version) => write!(
                f,
                "the saved state has version {version}, which needs a later release"
            ),
            Self::BufferTooSmall(needed) => {
                write!(f, "the saved state needs a buffer of {needed} bytes")
            }
            Self::TooManyPaths => {
                f.write_str("servers have changed more paths than `Config::saved_paths` allows")
            }
        }
    }
}

impl<E: fmt::Display + fmt::Debug> core::error::Error for StateError<E> {}
