//! Events as lines of text.

use core::fmt;

use lwm2m_runtime::handler::Code;

use super::{Cause, Event, Operation};
use crate::party::Party;

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Bootstrapping => f.write_str("bootstrapping"),
            Self::Secured { server } => write!(f, "DTLS is up with {}", Party::of_number(server)),
            Self::Disconnected { server, cause } => {
                write!(
                    f,
                    "lost the connection to {}: {cause}",
                    Party::of_number(server)
                )
            }
            Self::Firmware { state, result } => write!(
                f,
                "firmware update: state {state}, result {result} ({})",
                explain_update(state, result)
            ),
            Self::Bootstrapped => f.write_str("bootstrapped"),
            Self::Registered { server } => write!(f, "registered with server {server}"),
            Self::Updated { server } => write!(f, "updated the registration with server {server}"),
            Self::Deregistered { server } => write!(f, "de-registered from server {server}"),
            Self::Disabled { server, seconds } => {
                write!(f, "server {server} is disabled for {seconds} s")
            }
            Self::Sent { server, readings } => {
                write!(f, "readings sent to server {server}: {readings}")
            }
            Self::Dropped { count, cause } => write!(f, "dropped {count} unsent: {cause}"),
            Self::Failed {
                server: 0,
                operation,
                cause,
            } => write!(f, "{operation} failed: {cause}"),
            Self::Failed {
                server,
                operation,
                cause,
            } => write!(
                f,
                "{operation} failed with {}: {cause}",
                Party::of_number(server)
            ),
            Self::Refused {
                server,
                code,
                cause,
            } => {
                let (party, code) = (Party::of_number(server), Cause::Code(code));
                write!(f, "answered {party} with {code}: {cause}")
            }
            Self::Sleep { .. } => f.write_str("the radio may sleep"),
            Self::Wake => f.write_str("the radio must wake"),
            Self::Resumed => f.write_str("resumed from the suspension"),
            Self::NotResumed { cause } => write!(f, "cannot resume, so it registers: {cause}"),
            Self::Saved => f.write_str("saved the state"),
            Self::NotRestored { path } => write!(f, "what was saved for {path} no longer fits"),
            Self::Unsent { to, cause } => write!(f, "cannot send to {to}: {cause}"),
        }
    }
}

fn explain_update(state: u8, result: u8) -> &'static str {
    match (state, result) {
        (0, 0) => "idle",
        (1, 0) => "downloading",
        (2, 0) => "downloaded",
        (_, 0) => "installing",
        (_, 1) => "installed",
        (_, 2) => "not enough flash",
        (_, 3) => "not enough RAM",
        (_, 4) => "the connection was lost",
        (_, 5) => "the image fails its check",
        (_, 6) => "the image is not for this device",
        (_, 7) => "the URI is invalid",
        (_, 9) => "the protocol is not supported",
        (_, 10) => "cancelled",
        (_, 11) => "deferred",
        _ => "installing has failed",
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bootstrap => "Bootstrap",
            Self::BootstrapPack => "Bootstrap-Pack",
            Self::Register => "Register",
            Self::Update => "Update",
            Self::Deregister => "De-register",
            Self::Send => "Send",
            Self::Notify => "Notify",
            Self::Download => "Download",
            Self::Save => "Saving",
            Self::Journal => "Keeping the journal",
        })
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::NoAnswer => "no answer",
            Self::Reset => "the server sent Reset",
            Self::Code(code) => {
                let code = Code::from_byte(code);
                return match code.name() {
                    Some(name) => write!(f, "{code} {name}"),
                    None => code.fmt(f),
                };
            }
            Self::UnknownHost => "the host has no address that can be reached",
            Self::InvalidUri => "the URI is not coap://HOST:PORT or coaps://HOST:PORT",
            Self::NoDtls => "the account needs DTLS, which this client lacks",
            Self::Dtls(error) => return write!(f, "DTLS: {error}"),
            Self::Changed => "the image has changed",
            Self::Network => "the network stack has refused",
            Self::NoAccount => "there is no account for a server or a bootstrap server",
            Self::Inconsistent(path) => {
                return write!(
                    f,
                    "{path} is missing, or does not agree with the rest of the accounts"
                );
            }
            Self::NoFinish => "no Bootstrap-Finish came",
            Self::NoRoom => "it does not fit the client's memory",
            Self::Busy => "another server's transfer is under way",
            Self::Replaced => "a later reading has the same path and time",
            Self::Muted => "the server has muted Send",
            Self::NotReadable => "the server may not read it, or it is gone",
            Self::NotObserved => "the server no longer observes it",
            Self::BadOption(number) => {
                return write!(f, "option {number} is critical, and unknown or malformed");
            }
            Self::Protocol => "the message breaks the rules of CoAP or of its blocks",
            Self::Data(error) => return error.fmt(f),
            Self::NotReady => "the application did not have the value in time",
            Self::Damaged => "what is stored is damaged",
            Self::Stale => {
                "the registration has lapsed, an account has changed, or the clock has gone back"
            }
            Self::OtherFirmware => "other firmware wrote the suspension",
            Self::Undated => "the device restarted before it knew the date of the reading",
            Self::Unreachable => "the modem cannot reach the host",
            Self::Storage => "the storage has failed",
            #[cfg(feature = "std")]
            Self::System(number) => return std::io::Error::from_raw_os_error(number).fmt(f),
            #[cfg(not(feature = "std"))]
            Self::System(number) => return write!(f, "system error {number}"),
        })
    }
}

/// Writes a cause as text, cut at a whole character if it does not fit, and gives the length.
pub(crate) fn explain(cause: &Cause, buffer: &mut [u8]) -> usize {
    struct Text<'a>(&'a mut [u8], usize);

    impl fmt::Write for Text<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                let room = self.0.get_mut(self.1..self.1 + character.len_utf8());
                self.1 += character.encode_utf8(room.ok_or(fmt::Error)?).len();
            }
            Ok(())
        }
    }

    let mut text = Text(buffer, 0);
    _ = fmt::write(&mut text, format_args!("{cause}"));
    text.1
}
