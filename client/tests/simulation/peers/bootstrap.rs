//! The bootstrap server. It gives new keys each time, and not always the same servers.

use std::rc::Rc;

use coap_lite::CoapOption;

use super::Party;
use super::agenda::{Agenda, Errand};
use super::download::serve_block;
use super::endpoint::{Endpoint, Incoming};
use super::payload::{self, Instance};
use crate::coap::{Block, Purpose, SENML_JSON, is_success};
use crate::network::{Network, Peer};
use crate::objects::KEY_MARK;
use crate::owned::Accounts;
use crate::parts::{CHANGED, DELETE, NOT_FOUND, POST, PUT, TLV, response};
use crate::setup::Setup;

pub(crate) struct BootstrapServer {
    setup: Rc<Setup>,
    endpoint: Endpoint,
    agenda: Agenda,
    /// The servers that it has last given.
    servers: Vec<u16>,
    /// If it offers a Bootstrap-Pack: the last one, and its ETag.
    pack: Option<(Vec<u8>, u8)>,
    is_erratic: bool,
}

impl BootstrapServer {
    pub(super) fn new(setup: Rc<Setup>, net: &mut Network) -> Self {
        Self {
            endpoint: Endpoint::new(Peer::Bootstrap, &setup),
            agenda: Agenda::default(),
            servers: setup.servers.clone(),
            pack: net.chance(50).then(Default::default),
            is_erratic: true,
            setup,
        }
    }

    fn new_accounts(&mut self, net: &mut Network) -> Accounts {
        if self.is_erratic && net.chance(50) {
            self.servers = self.setup.servers.clone();
            net.dice.shuffle(&mut self.servers);
            self.servers
                .truncate(net.dice.usize(1..=self.servers.len()));
        }
        let mut accounts = self.setup.accounts(&self.servers);
        if self.is_erratic && net.chance(20) {
            accounts
                .security
                .insert(0, self.setup.security(Peer::Bootstrap));
        }
        for security in accounts.security.values_mut() {
            security.key = [KEY_MARK, &net.unique().to_be_bytes()].concat();
            match net.dice.u32(..12) {
                0 if self.is_erratic => security.key.resize(net.pick(&[64, 250, 750]), 7),
                // A certificate, which the back end cannot use.
                1 if self.is_erratic && security.mode == 0 => security.mode = 2,
                _ => {}
            }
        }
        accounts
    }

    fn script(&mut self, net: &mut Network) -> Vec<Errand> {
        let mut script = Vec::from(["/2", "/1", "/0"].map(|it| Errand::new(DELETE, it, None)));
        net.dice.shuffle(&mut script);
        let instances = instances(&self.new_accounts(net));
        for same_object in instances.chunk_by(|a, b| a.0 == b.0) {
            let object = same_object[0].0;
            if object != 2 && net.chance(50) {
                script.extend(same_object.iter().map(|(_, id, it)| {
                    Errand::new(
                        PUT,
                        &format!("/{object}/{id}"),
                        Some((TLV, &payload::tlv(it))),
                    )
                }));
            } else {
                let body = same_object
                    .iter()
                    .flat_map(|(_, id, it)| payload::instance_tlv(*id, it));
                let body: Vec<u8> = body.collect();
                script.push(Errand::new(PUT, &format!("/{object}"), Some((TLV, &body))));
            }
        }
        script.push(Errand::new(POST, "/bs", None));
        if !self.endpoint.conduct.is_good() && net.chance(60) {
            net.note("the bootstrap server will stop halfway");
            script.truncate(net.dice.usize(..script.len()));
        }
        script
    }
}

impl Party for BootstrapServer {
    fn endpoint(&mut self) -> &mut Endpoint {
        &mut self.endpoint
    }

    fn take(&mut self, net: &mut Network, incoming: Incoming) {
        match incoming {
            Incoming::Answer(answer) if is_success(&answer) => {
                self.agenda.take_answer(net, &answer, self.is_erratic);
            }
            Incoming::Answer(_) => {
                // The device may lack the room for so many.
                self.servers.truncate(1);
                self.agenda.clear(&mut self.endpoint);
            }
            Incoming::Message(Purpose::Bootstrap, request) => {
                self.endpoint
                    .respond(net, &request, response(&request, CHANGED));
                self.agenda.clear(&mut self.endpoint);
                let script = self.script(net);
                self.agenda.add(script);
            }
            Incoming::Message(purpose, request) => {
                self.agenda.clear(&mut self.endpoint);
                let is_first =
                    Block::of(&request, CoapOption::Block2).is_none_or(|it| it.offset == 0);
                if is_first && self.pack.is_some() {
                    let pack = payload::senml(&instances(&self.new_accounts(net)));
                    self.pack = Some((pack, net.unique() as u8));
                }
                let answer =
                    self.pack
                        .as_ref()
                        .map_or(response(&request, NOT_FOUND), |(pack, etag)| {
                            let part = |at: std::ops::Range<usize>| {
                                at.map(|at| *pack.get(at).unwrap_or(&b' ')).collect()
                            };
                            let misdeed = self.endpoint.conduct.towards(purpose);
                            serve_block(&request, misdeed, SENML_JSON, *etag, pack.len(), &part)
                        });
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
        self.agenda.advance(net, &mut self.endpoint, true);
    }

    fn restart(&mut self) {
        self.endpoint.restart();
        self.agenda.clear(&mut self.endpoint);
    }

    fn steady(&mut self) {
        self.is_erratic = false;
    }
}

fn instances(accounts: &Accounts) -> Vec<(u16, u16, Instance)> {
    let security = accounts
        .security
        .iter()
        .map(|(&id, it)| (0, id, payload::security(it)));
    let servers = accounts
        .servers
        .iter()
        .map(|(&id, it)| (1, id, payload::server(it)));
    let access = accounts
        .access
        .iter()
        .map(|(&id, it)| (2, id, payload::access_control(it)));
    security.chain(servers).chain(access).collect()
}
