//! Which of a host's addresses to use.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::string::String;
use std::vec::Vec;

/// How many hosts are remembered. A server can name any number of them, in firmware URIs.
const MAX_HOSTS: usize = 64;

/// Gives all the addresses of a name and a port, the preferred one first.
pub(super) type Resolver = fn(&str, u16) -> Vec<SocketAddr>;

pub(super) fn system_resolver(name: &str, port: u16) -> Vec<SocketAddr> {
    let found = (name, port).to_socket_addrs();
    found.map(Iterator::collect).unwrap_or_default()
}

/// Each host keeps its address until a request that follows a look-up gets nothing back from there.
pub(super) struct Hosts {
    resolver: Resolver,
    /// The one that was looked up last comes last.
    known: Vec<Host>,
}

struct Host {
    name: String,
    port: u16,
    /// In the order in which to try them, so the first is in use.
    addresses: Vec<SocketAddr>,
    contact: Contact,
}

/// What the address in use has done since the last look-up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Contact {
    Awaited,
    Heard,
    /// The client has given up on a request, and nothing has come from this address.
    Silent,
}

impl Hosts {
    pub(super) fn new(resolver: Resolver) -> Self {
        Self {
            resolver,
            known: Vec::new(),
        }
    }

    /// The address to use for a host, from a socket that is bound to `own`.
    pub(super) fn look_up(&mut self, own: IpAddr, name: &str, port: u16) -> Option<SocketAddr> {
        let found = (self.resolver)(name, port).into_iter();
        let found = Vec::from_iter(found.filter_map(|address| reachable(own, address)));
        if found.is_empty() {
            return None;
        }
        let mut host = self.take(name, port);
        let address = host.choose(&found);
        if self.known.len() == MAX_HOSTS {
            self.known.remove(0);
        }
        self.known.push(host);
        address
    }

    /// Notes that a datagram has come.
    pub(super) fn note_heard(&mut self, from: SocketAddr) {
        let is_sender = |it: &SocketAddr| it.ip() == from.ip() && it.port() == from.port();
        for host in &mut self.known {
            if host.addresses.first().is_some_and(is_sender) {
                host.contact = Contact::Heard;
            }
        }
    }

    /// Notes that the client has given up waiting. It does not say for which host, but one whose
    /// answer is still on its way is cleared when that comes.
    pub(super) fn note_silence(&mut self) {
        for host in &mut self.known {
            if host.contact == Contact::Awaited {
                host.contact = Contact::Silent;
            }
        }
    }

    fn take(&mut self, name: &str, port: u16) -> Host {
        let is_it = |host: &Host| host.port == port && host.name.eq_ignore_ascii_case(name);
        match self.known.iter().position(is_it) {
            Some(index) => self.known.remove(index),
            None => Host {
                name: name.into(),
                port,
                addresses: Vec::new(),
                contact: Contact::Awaited,
            },
        }
    }
}

impl Host {
    /// A resolver may give another order each time, so the host keeps its own.
    fn choose(&mut self, found: &[SocketAddr]) -> Option<SocketAddr> {
        for address in found {
            if !self.addresses.contains(address) {
                self.addresses.push(*address);
            }
        }
        if self.contact == Contact::Silent {
            self.addresses.rotate_left(1);
        }
        self.addresses.retain(|address| found.contains(address));
        self.contact = Contact::Awaited;
        self.addresses.first().copied()
    }
}

/// An address in the form that a socket bound to `own` can send to, if there is one.
fn reachable(own: IpAddr, address: SocketAddr) -> Option<SocketAddr> {
    match (own, address.ip().to_canonical()) {
        (IpAddr::V4(_), ip @ IpAddr::V4(_)) => Some(SocketAddr::new(ip, address.port())),
        (IpAddr::V6(_), IpAddr::V6(_)) => Some(address),
        (IpAddr::V6(own), IpAddr::V4(ip))
            if own.is_unspecified() || own.to_ipv4_mapped().is_some() =>
        {
            Some(SocketAddr::new(ip.to_ipv6_mapped().into(), address.port()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::{format, thread_local};

    use super::*;

    thread_local! {
        /// The last byte of each address that the resolver gives, for any name.
        static FOUND: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    }

    fn address(last: u8, port: u16) -> SocketAddr {
        ([127, 0, 0, last], port).into()
    }

    fn hosts(found: &[u8]) -> Hosts {
        FOUND.set(found.into());
        Hosts::new(|_, port| {
            FOUND.with_borrow(|all| all.iter().map(|&last| address(last, port)).collect())
        })
    }

    fn look_up(hosts: &mut Hosts, name: &str, port: u16) -> Option<u8> {
        match hosts.look_up([0; 4].into(), name, port)? {
            SocketAddr::V4(address) => Some(address.ip().octets()[3]),
            SocketAddr::V6(address) => panic!("an IPv4 socket was given {address}"),
        }
    }

    #[test]
    fn a_look_up_moves_no_turn() {
        let hosts = &mut hosts(&[1, 2]);
        for name in ["bootstrap", "server", "server", "bootstrap"] {
            assert_eq!(look_up(hosts, name, 5683), Some(1));
        }
    }

    #[test]
    fn silence_moves_the_turn_of_that_name_and_port_alone() {
        let hosts = &mut hosts(&[1, 2, 3]);
        look_up(hosts, "server", 5783);
        hosts.note_heard(address(1, 5783));
        for expected in [1, 2, 3, 1, 2] {
            assert_eq!(look_up(hosts, "server", 5683), Some(expected));
            hosts.note_silence();
        }
        assert_eq!(look_up(hosts, "SERVER", 5683), Some(3));
        assert_eq!(look_up(hosts, "server", 5783), Some(1));
        assert_eq!(look_up(hosts, "other", 5683), Some(1));
    }

    #[test]
    fn an_answer_that_comes_after_another_host_s_silence_keeps_the_turn() {
        let hosts = &mut hosts(&[1, 2]);
        look_up(hosts, "slow", 1);
        look_up(hosts, "dead", 2);
        hosts.note_silence();
        hosts.note_heard(address(1, 1));
        assert_eq!(look_up(hosts, "slow", 1), Some(1));
        assert_eq!(look_up(hosts, "dead", 2), Some(2));
    }

    #[test]
    fn the_turn_outlasts_a_change_in_what_the_resolver_gives() {
        let hosts = &mut hosts(&[]);
        for (found, is_silent, expected) in [
            (&[1, 2, 3][..], false, Some(1)),
            (&[2, 3, 1], true, Some(1)),
            (&[], false, None),
            (&[3, 1, 2], true, Some(2)),
            (&[1, 3], false, Some(3)),
            (&[4], true, Some(4)),
            (&[4, 5], false, Some(5)),
        ] {
            FOUND.set(found.into());
            assert_eq!(look_up(hosts, "server", 5683), expected, "{found:?}");
            if is_silent {
                hosts.note_silence();
            }
        }
    }

    #[test]
    fn only_so_many_hosts_are_remembered() {
        let hosts = &mut hosts(&[1]);
        for index in 0..2 * MAX_HOSTS {
            look_up(hosts, &format!("host-{index}"), 5683);
        }
        assert_eq!(hosts.known.len(), MAX_HOSTS);
    }
}
