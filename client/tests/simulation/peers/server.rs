//! An LwM2M server.

use std::rc::Rc;

use coap_lite::{CoapOption, MessageType, Packet};

use super::Party;
use super::agenda::{Agenda, Errand};
use super::endpoint::{Endpoint, Incoming};
use super::errands::{self, Topic};
use crate::coap::{Block, CONTINUE, Purpose, is_confirmable, parameter};
use crate::image::Image;
use crate::network::{Network, Peer};
use crate::parts::{CHANGED, CREATED, DELETED, NOT_FOUND, path, response};
use crate::setup::Setup;
use crate::time::SECOND;

struct Registration {
    location: String,
    lifetime: u64,
    updated_at: u64,
    /// LwM2M 1.0 has no Send.
    has_send: bool,
}

pub(crate) struct Server {
    id: u16,
    setup: Rc<Setup>,
    endpoint: Endpoint,
    agenda: Agenda,
    registration: Option<Registration>,
    /// The tokens of the observations that it wants.
    observations: Vec<Vec<u8>>,
    /// Whether it begins to observe after each Register.
    is_watchful: bool,
    is_erratic: bool,
    heard_at: u64,
}

impl Server {
    pub(super) fn new(id: u16, setup: Rc<Setup>, net: &mut Network) -> Self {
        Self {
            id,
            endpoint: Endpoint::new(Peer::Server(id), &setup),
            setup,
            agenda: Agenda::default(),
            registration: None,
            observations: Vec::new(),
            is_watchful: net.chance(40),
            is_erratic: true,
            heard_at: 0,
        }
    }

    fn live(&self, now: u64) -> Option<&Registration> {
        let registration = self.registration.as_ref();
        registration.filter(|it| now <= it.updated_at + it.lifetime)
    }

    pub(crate) fn location(&self, now: u64) -> Option<String> {
        self.live(now).map(|it| it.location.clone())
    }

    pub(crate) fn has_send(&self) -> bool {
        self.registration.as_ref().is_none_or(|it| it.has_send)
    }

    /// Puts a request on its agenda, unless that is long.
    pub(crate) fn manage(&mut self, net: &mut Network, topic: Topic, update_state: u8) {
        if self.agenda.len() > 2 {
            return;
        }
        let errands = match topic {
            Topic::Read => vec![errands::read(net)],
            Topic::Observe if !self.observations.is_empty() && net.chance(15) => {
                vec![errands::cancel(self.observations.remove(0))]
            }
            Topic::Observe => self.observe(net),
            Topic::Write => vec![errands::write(net, self.id)],
            Topic::Instances => vec![errands::create_or_delete(net)],
            Topic::Attributes => vec![errands::attributes(net, &self.setup)],
            Topic::Rights => vec![errands::rights(net, self.id)],
            Topic::Account => vec![errands::account(net, &self.setup, self.id)],
            Topic::Firmware => errands::firmware(net, &self.setup, update_state),
        };
        self.agenda.add(errands);
    }

    /// Goes through a whole firmware update, in place of all else.
    pub(crate) fn update_firmware(&mut self) {
        self.agenda.clear(&mut self.endpoint);
        let push = errands::push(Image::Good);
        self.agenda
            .add([errands::reset_firmware(), push, errands::install()]);
    }

    fn observe(&mut self, net: &mut Network) -> Vec<Errand> {
        let with_token = |errand: Errand| {
            let token = self.endpoint.new_token();
            self.observations.push(token.clone());
            errand.with_token(token)
        };
        let errands = errands::observations(net, &self.setup);
        errands.into_iter().map(with_token).collect()
    }

    fn register(&mut self, net: &mut Network, request: &Packet) -> Packet {
        let name = net.unique().to_string();
        let mut answer = response(request, CREATED);
        answer.add_option(CoapOption::LocationPath, "rd".into());
        answer.add_option(CoapOption::LocationPath, name.clone().into());
        self.registration = Some(Registration {
            location: format!("rd/{name}"),
            lifetime: lifetime(request).expect("a Register has no lifetime"),
            updated_at: net.now,
            has_send: parameter(request, "lwm2m=").is_some_and(|it| it != "1.0"),
        });
        self.observations.clear();
        if self.is_watchful && self.agenda.len() < 3 {
            let errands = self.observe(net);
            self.agenda.add(errands);
        }
        answer
    }

    fn answer(&mut self, net: &mut Network, purpose: Purpose, request: &Packet) -> Packet {
        if Block::of(request, CoapOption::Block1).is_some_and(|it| it.has_more) {
            return response(request, CONTINUE);
        } else if purpose == Purpose::Register {
            return self.register(net, request);
        }
        let is_meant = |it: &Registration| purpose == Purpose::Send || it.location == path(request);
        let is_known = self.live(net.now).is_some_and(is_meant);
        let code = match (self.registration.as_mut().filter(|_| is_known), purpose) {
            (None, _) => NOT_FOUND,
            (Some(_), Purpose::Send) => CHANGED,
            (Some(_), Purpose::Deregister) => {
                self.registration = None;
                DELETED
            }
            (Some(it), _) => {
                it.updated_at = net.now;
                it.lifetime = lifetime(request).unwrap_or(it.lifetime);
                CHANGED
            }
        };
        response(request, code)
    }
}

impl Party for Server {
    fn endpoint(&mut self) -> &mut Endpoint {
        &mut self.endpoint
    }

    fn take(&mut self, net: &mut Network, incoming: Incoming) {
        self.heard_at = net.now;
        match incoming {
            Incoming::Answer(answer) => self.agenda.take_answer(net, &answer, self.is_erratic),
            Incoming::Message(Purpose::Notify, packet) => {
                if !self.observations.iter().any(|it| it == packet.get_token()) {
                    self.endpoint.acknowledge(&packet, MessageType::Reset);
                } else if is_confirmable(&packet) {
                    self.endpoint
                        .acknowledge(&packet, MessageType::Acknowledgement);
                }
            }
            Incoming::Message(purpose, request) => {
                let answer = self.answer(net, purpose, &request);
                self.endpoint.respond(net, &request, answer);
            }
        }
    }

    fn due(&self) -> Option<u64> {
        self.endpoint
            .due()
            .into_iter()
            .chain(self.agenda.due())
            .min()
    }

    fn advance(&mut self, net: &mut Network) {
        let awake = self.setup.awake_seconds.map(|it| u64::from(it) * SECOND);
        let is_listening = awake.is_none_or(|it| net.now < self.heard_at + it);
        let may_begin = is_listening && self.live(net.now).is_some();
        self.agenda.advance(net, &mut self.endpoint, may_begin);
    }

    fn restart(&mut self) {
        self.endpoint.restart();
        self.agenda.clear(&mut self.endpoint);
        self.registration = None;
        self.observations.clear();
    }

    fn steady(&mut self) {
        self.is_erratic = false;
    }
}

fn lifetime(request: &Packet) -> Option<u64> {
    Some(parameter(request, "lt=")?.parse::<u64>().ok()? * SECOND)
}
