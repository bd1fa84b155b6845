//! Everybody but the device.

mod agenda;
mod bootstrap;
mod conduct;
mod download;
mod endpoint;
mod errands;
mod file_host;
mod payload;
mod server;
pub(crate) mod stranger;

pub(crate) use conduct::Conduct;
pub(crate) use errands::Topic;

use std::rc::Rc;

use crate::network::{Datagram, Network, Peer};
use crate::setup::Setup;
use bootstrap::BootstrapServer;
use endpoint::{Endpoint, Incoming};
use file_host::FileHost;
use server::Server;

/// A peer that the device may talk to.
trait Party {
    fn endpoint(&mut self) -> &mut Endpoint;

    fn take(&mut self, net: &mut Network, incoming: Incoming);

    fn due(&self) -> Option<u64>;

    /// Goes on with its own requests.
    fn advance(&mut self, _: &mut Network) {}

    /// Forgets all that it knows of the device.
    fn restart(&mut self);

    /// From now on it has no whims, but only its conduct.
    fn steady(&mut self) {}
}

pub(crate) struct Peers {
    servers: Vec<Server>,
    bootstrap: BootstrapServer,
    pub(crate) file_host: FileHost,
    all: Vec<Peer>,
}

impl Peers {
    pub(crate) fn new(setup: &Rc<Setup>, net: &mut Network) -> Self {
        let ids = || setup.servers.iter().copied();
        let others = [Peer::Bootstrap, Peer::FileHost];
        Self {
            servers: ids()
                .map(|id| Server::new(id, setup.clone(), net))
                .collect(),
            bootstrap: BootstrapServer::new(setup.clone(), net),
            file_host: FileHost::new(setup, net),
            all: ids().map(Peer::Server).chain(others).collect(),
        }
    }

    pub(crate) fn all(&self) -> Vec<Peer> {
        self.all.clone()
    }

    pub(crate) fn server(&mut self, id: u16) -> &mut Server {
        &mut self.servers[usize::from(id) - 1]
    }

    fn party(&mut self, peer: Peer) -> Option<&mut dyn Party> {
        Some(match peer {
            Peer::Server(id) => self.servers.get_mut(usize::from(id) - 1)?,
            Peer::Bootstrap => &mut self.bootstrap,
            Peer::FileHost => &mut self.file_host,
            Peer::Stranger => return None,
        })
    }

    fn parties(&mut self) -> impl Iterator<Item = &mut dyn Party> {
        let servers = self.servers.iter_mut().map(|it| it as &mut dyn Party);
        servers.chain([&mut self.bootstrap as &mut dyn Party, &mut self.file_host])
    }

    pub(crate) fn set_conduct(&mut self, net: &mut Network, peer: Peer, conduct: Conduct) {
        let Some(endpoint) = self.party(peer).map(Party::endpoint) else {
            return;
        };
        if !(conduct.is_good() && endpoint.conduct.is_good()) {
            net.tell(|| format!("* the conduct of {peer} is now {conduct:?}"));
        }
        endpoint.conduct = conduct;
    }

    pub(crate) fn restart(&mut self, net: &mut Network, peer: Peer) {
        net.tell(|| format!("* {peer} restarts"));
        net.story.count("a peer restarts");
        self.party(peer).into_iter().for_each(Party::restart);
    }

    pub(crate) fn close_connection(&mut self, net: &mut Network, peer: Peer) {
        if let Some(party) = self.party(peer) {
            party.endpoint().close_connection(net);
        }
    }

    pub(crate) fn steady(&mut self) {
        self.parties().for_each(Party::steady);
    }

    pub(crate) fn due(&mut self) -> Option<u64> {
        self.parties().filter_map(|it| it.due()).min()
    }

    pub(crate) fn receive(&mut self, net: &mut Network, datagram: Datagram) {
        if let Some(party) = self.party(datagram.peer) {
            if let Some(incoming) = party.endpoint().receive(net, datagram) {
                party.take(net, incoming);
            }
            take_turn(party, net);
        }
    }

    /// Lets each do what is due.
    pub(crate) fn advance(&mut self, net: &mut Network) {
        self.parties().for_each(|party| take_turn(party, net));
    }
}

fn take_turn(party: &mut dyn Party, net: &mut Network) {
    party.endpoint().retransmit(net.now);
    party.advance(net);
    party.endpoint().flush(net);
}
