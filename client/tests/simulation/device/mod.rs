//! The device: a client with its application, which is driven one step at a time.

mod board;
mod chip;
mod driver;
mod flash;
mod power;
mod shelf;
mod slot;

pub(crate) use board::MESSAGES;
pub(crate) use chip::{Fault, Work};
pub(crate) use power::Mishap;
pub(crate) use slot::Installer;

use std::collections::BTreeSet;
use std::rc::Rc;

use coap_lite::Packet;

use crate::message::Message;
use crate::network::{Datagram, Network, Peer};
use crate::objects::TOTAL;
use crate::owned::Owned;
use crate::parts::{code, is_request};
use crate::setup::Setup;
use crate::step::{Call, Exchange, Kept, Resumption, Status, Step, Trigger};
use board::{Board, Ram, ask};

pub(crate) struct Device {
    setup: Rc<Setup>,
    pub(crate) board: Board,
    /// The seconds by which the date is wrong after a boot.
    pub(crate) date_error: i64,
    /// Whether the buffer for a suspension may be too short.
    pub(crate) has_little_room: bool,
    ram: Ram,
    /// While the RAM is off, how its suspension stands. Nothing but the sensors outlasts that.
    suspended: Option<Kept>,
    /// It waits for the step that the start belongs to.
    resumption: Option<Resumption>,
    /// When its own clock was zero.
    clock_zero: u64,
    status: Status,
    deadline: Option<u64>,
    /// The requests since the boot: who has sent each, its ID and its token.
    answered: BTreeSet<(Peer, u16, Vec<u8>)>,
}

impl Device {
    /// Its first step must be `boot`.
    pub(crate) fn new(setup: Rc<Setup>) -> Self {
        let mut board = Board::new(setup.clone());
        let ram = board.boot(0);
        let status = Status {
            owned: Rc::new(Owned::of(&ram.objects)),
            stored: Rc::new(board.stored()),
            registrations: Vec::new(),
            batch_len: 0,
            update_state: 0,
            update_result: 0,
            date_error: None,
            is_online: true,
            is_asleep: false,
            is_bootstrapping: false,
        };
        Self {
            setup,
            board,
            date_error: 0,
            has_little_room: false,
            ram,
            suspended: None,
            resumption: None,
            clock_zero: 0,
            status,
            deadline: None,
            answered: BTreeSet::new(),
        }
    }

    pub(crate) fn status(&self) -> &Status {
        &self.status
    }

    /// When it has asked to be polled.
    pub(crate) fn deadline(&self) -> Option<u64> {
        self.deadline
    }

    /// Such as `rd/7`, if it takes itself to be registered.
    pub(crate) fn location(&mut self, server: u16) -> Option<String> {
        let segments: Vec<_> = ask!(
            self.ram.client,
            location(server).map(String::from_utf8_lossy).collect()
        );
        let is_registered = self.status.registrations.contains(&server);
        is_registered.then(|| segments.join("/"))
    }

    pub(crate) fn poll(&mut self, net: &mut Network) -> Step {
        self.wake(net);
        if self.deadline.is_some_and(|it| it <= net.now) {
            return self.drive(net, Trigger::Deadline);
        }
        net.tell(|| "the driver polls early".into());
        self.drive(net, Trigger::EarlyPoll)
    }

    pub(crate) fn call(&mut self, net: &mut Network, call: Call) -> Step {
        self.wake(net);
        let now = net.now - self.clock_zero;
        let Ram {
            client,
            objects,
            app,
            ..
        } = &mut self.ram;
        let mut outcome = Ok(());
        match call {
            Call::Measure(first) => {
                objects.meter.total = first;
                objects.meter.level += 0.5;
                for (&id, channel) in &mut objects.meter.channels {
                    *channel = first + u32::from(id);
                }
            }
            Call::BreakSensor(true) => objects.meter.level = f64::NAN,
            Call::BreakSensor(false) => objects.meter.level = 0.0,
            Call::SlowValves(is_slow) => app.has_slow_valves = is_slow,
            Call::Record(reading) => outcome = ask!(*client, record(objects, TOTAL, reading, now)),
            Call::Send(server) => outcome = ask!(*client, send(objects, server)),
            Call::SetOnline(is_online) => {
                ask!(*client, set_online(is_online));
                self.status.is_online = is_online;
            }
            Call::SetDate => {
                self.status.date_error.get_or_insert(0);
                self.tell_date(net);
            }
            Call::Update => ask!(*client, update()),
            Call::Restart => ask!(*client, restart()),
            Call::Bootstrap => ask!(*client, bootstrap()),
            Call::InstallFirmware => ask!(*client, install_firmware()),
        }
        net.tell(|| match outcome {
            Ok(()) => format!("the application calls {call:?}"),
            Err(error) => format!("the application calls {call:?}: {error}"),
        });
        let is_accepted = outcome.is_ok();
        self.drive(net, Trigger::Call { call, is_accepted })
    }

    /// With its radio off, it hears nothing.
    pub(crate) fn receive(&mut self, net: &mut Network, datagram: Datagram) -> Option<Step> {
        if self.status.is_asleep || !self.status.is_online {
            return None;
        }
        let Datagram {
            peer,
            bytes,
            promise,
            ..
        } = datagram;
        let Ram {
            client,
            objects,
            app,
            ..
        } = &mut self.ram;
        ask!(
            *client,
            handle_datagram(
                objects,
                app,
                peer.address(),
                &bytes,
                net.now - self.clock_zero,
            )
        );

        let accepted = std::mem::take(&mut self.board.tap.borrow_mut().accepted);
        let heard: Vec<Message> = match peer {
            Peer::Stranger => Vec::new(),
            _ if self.setup.is_secure(peer) => accepted
                .into_iter()
                .map(|it| Message::of(peer, it))
                .collect(),
            _ => Message::all(peer, &bytes),
        };
        let trigger = match heard.is_empty() {
            true => Trigger::Forgery,
            false => Trigger::Datagram(peer),
        };
        net.tell(|| {
            let all: Vec<_> = Message::all(peer, &bytes)
                .iter()
                .map(Message::describe)
                .collect();
            let remark = if heard.is_empty() {
                " (not authentic)"
            } else {
                ""
            };
            format!("<- {peer}{remark}: {}", all.join(" + "))
        });
        if heard.len() > 1 {
            net.story.count("a datagram has several records");
        }

        let mut step = self.drive(net, trigger);
        let mut packets = heard.iter().filter_map(|it| it.packet.as_ref());
        step.exchange = packets.find(|it| is_request(it)).map(|request| {
            let answer = answer_to(request, peer, &step.sent);
            let key = (
                peer,
                request.header.message_id,
                request.get_token().to_vec(),
            );
            let is_new = !self.answered.contains(&key);
            self.answered.extend(answer.is_some().then_some(key));
            Exchange {
                peer,
                request: request.clone(),
                promise,
                answer,
                is_new,
            }
        });
        step.heard = heard;
        Some(step)
    }
}

fn answer_to(request: &Packet, peer: Peer, sent: &[Message]) -> Option<Packet> {
    let own = sent
        .iter()
        .filter(|it| it.peer == peer && it.purpose.is_none());
    own.filter_map(|it| it.packet.as_ref())
        .find(|it| it.header.message_id == request.header.message_id && code(it) != 0)
        .cloned()
}
