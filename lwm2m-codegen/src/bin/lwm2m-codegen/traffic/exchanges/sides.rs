//! Which conversation a message belongs to, and whether its device sent it.

use coap_lite::CoapOption;

use super::{COAP_PORT, Exchanges};
use crate::traffic::conversations::Conversation;
use crate::traffic::frame::Route;
use crate::traffic::message::Message;
use crate::traffic::operation::Operation;

impl Exchanges<'_> {
    /// A request's method and path show which side sent it.
    pub(super) fn place_request(
        &mut self,
        known: Option<Conversation>,
        route: Option<Route>,
        message: &Message,
    ) -> (Conversation, bool, Operation) {
        let uri = message.uri();
        let located = self.conversations.at_location(route, &uri.path);
        let is_bootstrap = known.as_ref().is_some_and(|it| it.is_bootstrap);
        let is_registered_sender = known.as_ref().zip(route).is_some_and(|(known, route)| {
            known.registration.is_some() && known.device == route.from
        });
        let of_server =
            || Operation::of_server(message, &uri, is_bootstrap).filter(|_| !is_registered_sender);
        let (operation, is_from_device) =
            match Operation::of_device(message.code, &uri, located.is_some()) {
                Some(operation) => (operation, true),
                None => match of_server() {
                    Some(operation) => (operation, false),
                    None => {
                        let sides = known.as_ref().zip(route);
                        (
                            Operation::Other(message.code),
                            sides.is_none_or(|(it, route)| it.device == route.from),
                        )
                    }
                },
            };
        let known = known
            .filter(|it| route.is_none_or(|route| (it.device == route.from) == is_from_device));
        let conversation = match (located, known) {
            (Some(located), known) if known.as_ref().is_none_or(|it| it.id != located.id) => {
                self.conversations.moved(located, route)
            }
            (_, Some(known)) => known,
            _ => self.conversations.start(route, is_from_device),
        };
        (conversation, is_from_device, operation)
    }

    pub(super) fn place_reply(
        &mut self,
        known: Option<Conversation>,
        route: Option<Route>,
        message: &Message,
    ) -> (Conversation, bool, Operation) {
        let is_notification = message.option(CoapOption::Observe).is_some();
        let known = known.or_else(|| {
            let Route { from, to } = route.filter(|_| is_notification)?;
            let id = *self.observers.get(&(from.ip(), to, message.token()))?;
            let observed = self.conversations.with_id(id)?;
            Some(self.conversations.moved(observed, route))
        });
        let conversation = known.unwrap_or_else(|| {
            let is_from_server =
                route.is_some_and(|it| it.from.port() == COAP_PORT && it.to.port() != COAP_PORT);
            self.conversations
                .start(route, is_notification || !is_from_server)
        });
        let is_from_device = match route {
            Some(route) => route.from == conversation.device,
            None if is_notification => true,
            // In a log, it comes from the side that was asked last. A Reset is mostly a server's.
            None => {
                let [by_device, by_server] = [true, false].map(|side| {
                    let asker = (conversation.id, side);
                    let id = self.awaiting(asker, message)?;
                    Some(self.open.get(&(asker, id))?.1.frame)
                });
                by_server > by_device || by_device.is_none() && message.code != 0
            }
        };
        (conversation, is_from_device, Operation::Unknown)
    }
}
