//! Waiting on the socket, and what its errors mean.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;

use super::clock::Clock;

/// A socket's timeout stands still during a suspend, so the clock is read again this often.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(1);
/// A socket refuses a timeout of zero.
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(1);

/// Waits for a datagram until the clock shows `deadline`, or a signal or a report of loss comes.
pub(super) fn receive(
    socket: &UdpSocket,
    buffer: &mut [u8],
    clock: &Clock,
    deadline: Duration,
) -> io::Result<Option<(usize, SocketAddr)>> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};

    loop {
        let began = clock.elapsed();
        let left = deadline.saturating_sub(began);
        socket.set_read_timeout(Some(left.clamp(SHORTEST_TIMEOUT, LONGEST_TIMEOUT)))?;
        let error = match socket.recv_from(buffer) {
            Ok(received) => return Ok(Some(received)),
            Err(error) => error,
        };
        // A socket that its owner has made non-blocking comes back at once, and so must this.
        let has_waited = clock.elapsed() >= began + LONGEST_TIMEOUT / 2;
        match error.kind() {
            WouldBlock | TimedOut if left > LONGEST_TIMEOUT && has_waited => {}
            WouldBlock | TimedOut | Interrupted => return Ok(None),
            _ if reports_loss(&error) => return Ok(None),
            _ => return Err(error),
        }
    }
}

/// Whether a read's error only passes on an ICMP message about a datagram that was sent earlier.
/// Windows does that on any socket, and Unix on a connected one.
fn reports_loss(error: &io::Error) -> bool {
    use ErrorKind::{ConnectionRefused, ConnectionReset, HostUnreachable, NetworkUnreachable};

    let has_such_kind = matches!(
        error.kind(),
        ConnectionRefused | ConnectionReset | HostUnreachable | NetworkUnreachable
    );
    has_such_kind || (error.raw_os_error()).is_some_and(|number| LOSSES.contains(&number))
}

/// The numbers of such errors that have no `ErrorKind`.
const LOSSES: &[i32] = &[
    10040, // WSAEMSGSIZE
    10052, // WSAENETRESET: the time to live has run out.
    10064, // WSAEHOSTDOWN
    #[cfg(unix)]
    rustix::io::Errno::MSGSIZE.raw_os_error(),
    #[cfg(unix)]
    rustix::io::Errno::NETRESET.raw_os_error(),
    #[cfg(unix)]
    rustix::io::Errno::HOSTDOWN.raw_os_error(),
    #[cfg(unix)]
    rustix::io::Errno::NOPROTOOPT.raw_os_error(),
    #[cfg(unix)]
    rustix::io::Errno::PROTO.raw_os_error(),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_of_loss_is_no_fault_of_the_socket() {
        let is_loss = |number| reports_loss(&io::Error::from_raw_os_error(number));
        // WSAEMSGSIZE, WSAENETRESET and WSAEHOSTDOWN; then WSAENOTSOCK and WSAENETDOWN.
        assert_eq!([10040, 10052, 10064].map(is_loss), [true; 3]);
        assert_eq!([10038, 10050].map(is_loss), [false; 2]);
        if cfg!(all(target_os = "linux", target_arch = "x86_64")) {
            // EPROTO, EMSGSIZE, ENOPROTOOPT, ENETUNREACH, ECONNREFUSED, EHOSTDOWN and EHOSTUNREACH.
            assert_eq!([71, 90, 92, 101, 111, 112, 113].map(is_loss), [true; 7]);
            // EBADF, ENOMEM and ENOTSOCK.
            assert_eq!([9, 12, 88].map(is_loss), [false; 3]);
        }
    }
}
