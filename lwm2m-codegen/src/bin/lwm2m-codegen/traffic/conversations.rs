//! Who talks to whom, and which of the two is the device.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::rc::Rc;

use super::event::Registration;
use super::frame::Route;
use super::message::Uri;
use super::recent::Recent;

/// A log has no addresses, so these stand in for them.
const LOGGED_DEVICE: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0));
const LOGGED_SERVER: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::BROADCAST, 0));

/// A device and one of its servers. It outlasts a change of the device's address.
#[derive(Clone)]
pub(super) struct Conversation {
    pub(super) id: u64,
    pub(super) device: SocketAddr,
    pub(super) server: SocketAddr,
    pub(super) name: Rc<str>,
    pub(super) registration: Option<Rc<Registration>>,
    pub(super) is_bootstrap: bool,
}

impl Conversation {
    pub(super) fn rename(&mut self, uri: &Uri) {
        if let Some(name) = uri.parameter("ep") {
            self.name = name.into();
        }
    }

    pub(super) fn register(&mut self, uri: &Uri, links: &[u8]) {
        self.registration = Some(Rc::new(Registration {
            endpoint: uri.parameter("ep").map(Rc::from),
            lwm2m: uri.parameter("lwm2m").unwrap_or_default().into(),
            links: links.into(),
        }));
    }

    pub(super) fn update(&mut self, links: &[u8]) {
        let before = self.registration.as_deref();
        self.registration = Some(Rc::new(Registration {
            endpoint: before.and_then(|it| it.endpoint.clone()),
            lwm2m: before.map(|it| it.lwm2m.clone()).unwrap_or_default(),
            links: links.into(),
        }));
    }
}

pub(super) struct Conversations {
    count: u64,
    by_id: Recent<u64, Conversation>,
    /// By the two addresses, the lower first.
    by_ends: Recent<(SocketAddr, SocketAddr), u64>,
    /// By the server, and its name for the registration.
    by_location: Recent<(SocketAddr, String), u64>,
}

impl Conversations {
    pub(super) fn new() -> Self {
        Self {
            count: 0,
            by_id: Recent::with_mib(14),
            by_ends: Recent::with_mib(4),
            by_location: Recent::with_mib(4),
        }
    }

    pub(super) fn find(&mut self, route: Option<Route>) -> Option<Conversation> {
        let (from, to) = ends(route, true);
        let id = *self.by_ends.get(&(from.min(to), from.max(to)))?;
        self.by_id.get(&id).cloned()
    }

    /// The one that was registered at `path`, on the server that `route` leads to.
    pub(super) fn at_location(&mut self, route: Option<Route>, path: &str) -> Option<Conversation> {
        let id = *self.by_location.get(&(ends(route, true).1, path.into()))?;
        self.by_id.get(&id).cloned()
    }

    pub(super) fn with_id(&mut self, id: u64) -> Option<Conversation> {
        self.by_id.get(&id).cloned()
    }

    pub(super) fn start(&mut self, route: Option<Route>, is_from_device: bool) -> Conversation {
        let (device, server) = ends(route, is_from_device);
        self.count += 1;
        let conversation = Conversation {
            id: self.count,
            device,
            server,
            name: route.map_or("device".into(), |_| device.to_string().into()),
            registration: None,
            is_bootstrap: false,
        };
        self.save(&conversation);
        conversation
    }

    /// Follows the device to the address that `route` comes from.
    pub(super) fn moved(
        &mut self,
        mut conversation: Conversation,
        route: Option<Route>,
    ) -> Conversation {
        conversation.device = ends(route, true).0;
        self.save(&conversation);
        conversation
    }

    pub(super) fn save(&mut self, conversation: &Conversation) {
        let Conversation {
            id, device, server, ..
        } = *conversation;
        let registered = conversation.registration.as_ref();
        let heap = 2 * conversation.name.len()
            + registered.map_or(0, |it| 160 + it.links.len() + it.lwm2m.len());
        self.by_id.insert(id, conversation.clone(), heap);
        self.by_ends
            .insert((device.min(server), device.max(server)), id, 0);
    }

    pub(super) fn locate(&mut self, conversation: &Conversation, path: &str) {
        let key = (conversation.server, path.into());
        self.by_location.insert(key, conversation.id, path.len());
    }
}

/// The device's address, and the server's.
fn ends(route: Option<Route>, is_from_device: bool) -> (SocketAddr, SocketAddr) {
    match route {
        None => (LOGGED_DEVICE, LOGGED_SERVER),
        Some(Route { from, to }) if is_from_device => (from, to),
        Some(Route { from, to }) => (to, from),
    }
}
