//! Routing for DTLS: between the links, their back ends and the driver.

use core::net::SocketAddr;

use lwm2m_runtime::__private::Members;
use lwm2m_runtime::Value;

use super::{Machine, Next, SecurePart};
use crate::account::{self, server};
use crate::dtls::{Connections, Credentials, DtlsError};
use crate::event::{Cause, Event};
use crate::link::{Progressed, Route};
use crate::party::Party;
use crate::settings::Env;

pub(super) const PART: &SecurePart = &SecurePart {
    receive,
    output,
    check,
};

/// Takes a datagram, if it is for a connection.
fn receive(machine: &mut Machine<'_, '_>, from: &SocketAddr, datagram: &[u8]) -> bool {
    let Some(place) = machine
        .channels
        .iter()
        .position(|it| it.link.expects_records(from))
    else {
        return false;
    };
    if let Some(all) = machine.connections.take() {
        let both = machine
            .channels
            .get_mut(place)
            .zip(all.connection(place as u8));
        match both.and_then(|(channel, dtls)| channel.link.decrypt(dtls, datagram, machine.env.now))
        {
            Some(message) => machine.receive(
                &Route {
                    address: *from,
                    connection: Some(place as u8),
                },
                message,
            ),
            None => note_alert(machine, place),
        }
        machine.connections = Some(all);
    }
    true
}

/// Encrypts an output that is for a connection. With no output, it moves each connection on.
fn output(machine: &mut Machine<'_, '_>, plain: Option<Next>) -> Option<Next> {
    let all = machine.connections.take()?;
    let next = match plain {
        Some(next) => match encrypt(machine, all, &next) {
            Some(place) => drive(machine, all, place).or(Some(Next::Again)),
            None => plain,
        },
        // Every connection that is over ends before another begins, perhaps on the same ports.
        None => [release, drive, receive_further]
            .iter()
            .find_map(|step: &PerPlace| {
                (0..machine.channels.len()).find_map(|place| step(machine, all, place))
            }),
    };
    machine.connections = Some(all);
    next
}

type PerPlace = fn(&mut Machine<'_, '_>, &mut dyn Connections, usize) -> Option<Next>;

/// Hands an output to its connection, and gives that one's place, unless it is plain.
fn encrypt(machine: &mut Machine<'_, '_>, all: &mut dyn Connections, next: &Next) -> Option<usize> {
    let (Next::Answer(_, route) | Next::Message { route, .. }) = next else {
        return None;
    };
    let (index, now) = (route.connection?, machine.env.now);
    match (
        *next,
        machine.channels.at(index.into()).zip(all.connection(index)),
    ) {
        (Next::Answer(answer, _), Some((mut channel, dtls))) => {
            channel.link.encrypt(
                dtls,
                machine.responder.bytes(answer, machine.buffers.reply),
                now,
            );
        }
        (Next::Message { len, .. }, Some((mut channel, dtls))) => {
            channel.with_message(len, |link, message| link.encrypt(dtls, message, now))
        }
        _ => {}
    }
    Some(index.into())
}

impl Machine<'_, '_> {
    pub(super) fn has_radio(&self) -> bool {
        self.setup.is_online && !self.state.is_radio_asleep
    }
}

fn release(machine: &mut Machine<'_, '_>, all: &mut dyn Connections, place: usize) -> Option<Next> {
    let is_reachable = machine.has_radio();
    let to = machine.channels.get_mut(place)?.link.release(
        all.connection(place as u8)?,
        is_reachable,
        machine.env.now,
    )?;
    Some(Next::Record(place, to))
}

fn drive(machine: &mut Machine<'_, '_>, all: &mut dyn Connections, place: usize) -> Option<Next> {
    // A connection may have heard of its end in its sleep, but no handshake goes on then.
    let is_connected = machine.channels.get(place)?.link.is_connected();
    (machine.has_radio() || (is_connected && machine.setup.is_online)).then_some(())?;
    let (env, set, channel) = (
        &machine.env,
        machine.engine.set(),
        machine.channels.get_mut(place)?,
    );
    let party = channel.party()?;
    let keys = |owner| credentials(env, set, owner, party);
    let patience = env.settings.coap.max_transmit_wait().half();
    match channel
        .link
        .drive(all.connection(place as u8)?, &keys, env.now, patience)?
    {
        Progressed::Transmit(to) => return Some(Next::Record(place, to)),
        Progressed::Secured => machine.state.events.push(Event::Secured {
            server: party.number(),
        }),
        Progressed::Failed => note_alert(machine, place),
    }
    Some(Next::Again)
}

/// Takes one more message of a datagram that had several, now that the last has its answer.
fn receive_further(
    machine: &mut Machine<'_, '_>,
    all: &mut dyn Connections,
    place: usize,
) -> Option<Next> {
    let link = &machine.channels.get(place)?.link;
    let route = link
        .route(place as u8)
        .filter(|_| link.is_connected() && machine.has_radio())?;
    let Some(message) = all.connection(place as u8)?.next_message() else {
        // The last record may have been a close_notify.
        return drive(machine, all, place);
    };
    machine.receive(&route, message);
    Some(Next::Again)
}

fn check(
    all: &mut dyn Connections,
    env: &Env<'_>,
    set: &dyn Members,
    party: Party,
) -> Result<(), DtlsError> {
    let credentials = credentials(env, set, party, party)?;
    all.connection(0)
        .map_or(Ok(()), |dtls| dtls.check_credentials(&credentials))
}

/// Those of the account of `owner`, for a connection to `peer`.
pub(super) fn credentials<'a>(
    env: &Env<'a>,
    set: &'a dyn Members,
    owner: Party,
    peer: Party,
) -> Result<Credentials<'a>, DtlsError> {
    let elsewhere = (peer == Party::FileHost).then(|| account::package_uri(set));
    let credentials = account::credentials(
        &env.accounts,
        set,
        owner,
        elsewhere,
        env.date(),
        env.settings.coap.ack_timeout,
    )?;
    match credentials.identity.is_empty() || credentials.secret_key.is_empty() {
        true => Err(DtlsError::InvalidKeys),
        false => Ok(credentials),
    }
}

/// Sets the Server object's TLS-DTLS Alert Code, if an alert has ended the connection in this place.
fn note_alert(machine: &mut Machine<'_, '_>, place: usize) {
    if let Some(channel) = machine.channels.get(place)
        && let (Some(party), Some(Cause::Dtls(DtlsError::Alert(code)))) =
            (channel.party(), channel.link.failure())
        && let Some((path, _)) = account::find(machine.engine.set(), server::OBJECT, party)
    {
        account::write(
            machine.engine.set_mut(),
            &account::resource_of(&path, server::ALERT_CODE),
            &Value::Unsigned(code.into()),
        );
    }
}
