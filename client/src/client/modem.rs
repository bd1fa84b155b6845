//! A modem that owns the socket and the DTLS: what its driver calls, and the routing for it.

use lwm2m_runtime::__private::Members;
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;
use rand_core::Rng;

use super::{Buffers, Client, Machine, Next, SecurePart, release};
use crate::account::{self, Accounts};
use crate::coap::Channel;
use crate::dtls::DtlsError;
use crate::event::Event;
use crate::image::MaybeFirmware;
use crate::journal::MaybeJournal;
use crate::link::Link;
use crate::modem::{Connected, Destination, ModemError, Socket};
use crate::party::Party;
use crate::settings::Env;
use crate::time::Instant;
use crate::uri::Uri;

/// What the modem is to do.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Connect(Socket),
    Disconnect(Socket),
}

const PART: &SecurePart = &SecurePart {
    // No datagram comes with an address, so one that does is no peer's.
    receive: |_, _, _| true,
    output,
    // Only the modem knows which keys it takes.
    check: |_, _, _, _| Ok(()),
};

/// A modem with its own sockets and DTLS.
impl<
    S: ObjectSet,
    R: Rng,
    M: AsMut<[u8]>,
    F: MaybeFirmware,
    J: MaybeJournal,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES, (), F, J>
{
    /// Leaves addresses and DTLS to a modem. Call it before the first poll.
    ///
    /// The client then gives [`Output::Connect`](crate::Output::Connect), `Message` and `Disconnect`
    /// in place of `Resolve` and `Transmit`, for plain accounts too.
    pub fn use_modem(&mut self) {
        self.setup.parts.secure = Some(PART);
        self.setup.parts.release = Some(release::hint);
    }

    /// Where the socket of an [`Output::Connect`](crate::Output::Connect) is to lead. It gives `None`
    /// if the client no longer waits for that socket.
    pub fn destination<'a>(
        &'a mut self,
        objects: &'a S,
        socket: Socket,
        now: u64,
    ) -> Option<Destination<'a>> {
        let channel = (self.channels.get(socket.index())).filter(|it| holds(&it.link, socket))?;
        let setup = &self.setup;
        let (_, [endpoint, in_code @ ..], _) = Buffers::of(self.memory.as_mut(), &setup.sizes);
        let env = Env {
            now: Instant::from_millis(now),
            calendar: setup.calendar,
            settings: &setup.settings,
            accounts: Accounts::new(setup.source, true, endpoint, in_code),
        };
        destination(&env, objects, channel).ok()
    }

    /// Takes the modem's answer to an [`Output::Connect`](crate::Output::Connect). The client waits
    /// for it as long as for an acknowledgement, which is 93 seconds by default.
    pub fn handle_connected(
        &mut self,
        objects: &S,
        socket: Socket,
        outcome: Result<Connected, ModemError>,
    ) {
        let connected = match outcome {
            Ok(connected) => connected,
            Err(error) => {
                self.handle_disconnected(socket, error);
                return;
            }
        };
        let destination = self.destination(objects, socket, 0);
        if let Some(is_secure) = destination.map(|it| it.credentials.is_some())
            && let Some(channel) = self.channels.get_mut(socket.index())
            && channel.link.take_socket(connected, is_secure)
            && let Some(party) = channel.party().filter(|_| is_secure)
        {
            self.state.events.push(Event::Secured {
                server: party.number(),
            });
        }
    }

    /// Takes a plain CoAP message that has come through a socket. `app` implements the set's actions
    /// and hooks; with none, give `&mut ()`.
    pub fn handle_message<A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        socket: Socket,
        message: &[u8],
        now: u64,
    ) where
        S: Serves<A>,
    {
        self.work(objects, app, now, &mut |machine| {
            let link = machine.channels.get(socket.index()).map(|it| &it.link);
            let link = link.filter(|it| holds(it, socket) && it.is_connected());
            if let Some(route) = link.and_then(|it| it.route(socket.index() as u8))
                && machine.state.events.has_room()
            {
                machine.receive(&route, message);
            }
        });
    }
}

impl<S, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize>
    Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Says that a connection has ended. An [`Output::Disconnect`](crate::Output::Disconnect) follows
    /// if it gives true. Otherwise the socket is an old one, as from before a suspension: close it.
    pub fn handle_disconnected(&mut self, socket: Socket, error: ModemError) -> bool {
        let channel = self.channels.get_mut(socket.index());
        let own = channel.filter(|it| holds(&it.link, socket));
        own.map(|it| it.link.lose_socket(error)).is_some()
    }

    /// When a socket that has been asked for `now` is given up.
    #[cfg(feature = "async")]
    pub(crate) fn connection_deadline(&self, now: u64) -> u64 {
        now.saturating_add(self.setup.settings.coap.max_transmit_wait().millis())
    }
}

fn holds(link: &Link, socket: Socket) -> bool {
    link.socket() == Some(socket.number())
}

/// Lets a message through to its socket. With no output, it closes and opens the sockets.
fn output(machine: &mut Machine<'_, '_>, plain: Option<Next>) -> Option<Next> {
    match plain {
        Some(Next::Lookup { place, .. }) => {
            let channel = machine.channels.get_mut(place)?;
            let party = channel.party()?;
            channel.link.attach_to_modem(place, party);
            Some(Next::Again)
        }
        Some(Next::Answer(_, route) | Next::Message { route, .. }) => {
            let place = usize::from(route.connection?);
            let is_open = (machine.channels.get(place))
                .is_some_and(|it| it.link.is_connected() && it.has_carried(&route, place));
            // Without its connection it is lost, as on the network.
            plain.filter(|_| is_open).or(Some(Next::Again))
        }
        Some(_) => plain,
        // A modem has few sockets, so all that are over close before another opens.
        None => disconnect(machine)
            .or_else(|| (0..machine.channels.len()).find_map(|place| connect(machine, place))),
    }
}

fn disconnect(machine: &mut Machine<'_, '_>) -> Option<Next> {
    let mut channels = machine.channels.iter_mut().enumerate();
    channels.find_map(|(place, channel)| {
        let socket = Socket::new(place, channel.link.release_socket()?);
        Some(Next::Order(Order::Disconnect(socket)))
    })
}

fn connect(machine: &mut Machine<'_, '_>, place: usize) -> Option<Next> {
    let has_radio = machine.has_radio();
    let (env, channel) = (&machine.env, machine.channels.get_mut(place)?);
    channel.link.keys_to_connect().filter(|_| has_radio)?;
    if channel.link.expire_socket(env.now) {
        return Some(Next::Again);
    } else if let Err(error) = destination(env, machine.engine.set(), channel) {
        channel.link.lose_socket(error);
        return Some(Next::Again);
    }
    let patience = env.settings.coap.max_transmit_wait();
    let socket = Socket::new(place, channel.link.request_socket(env.now, patience)?);
    Some(Next::Order(Order::Connect(socket)))
}

fn destination<'a>(
    env: &Env<'a>,
    set: &'a dyn Members,
    channel: &Channel,
) -> Result<Destination<'a>, ModemError> {
    let both = channel.party().zip(channel.link.keys_to_connect());
    let (party, keys) = both.ok_or(ModemError::Unreachable)?;
    let elsewhere = (party == Party::FileHost).then(|| account::package_uri(set));
    let uri = match elsewhere {
        Some(text) => Uri::parse(text),
        None => env.accounts.uri(set, party).ok(),
    };
    let uri = uri.ok_or(ModemError::Unreachable)?;
    let credentials = uri.is_secure.then(|| -> Result<_, DtlsError> {
        let first_timeout = env.settings.coap.ack_timeout;
        account::credentials(
            &env.accounts,
            set,
            keys,
            elsewhere,
            env.date(),
            first_timeout,
        )
    });
    Ok(Destination {
        host: str::from_utf8(uri.host).map_err(|_| ModemError::Unreachable)?,
        port: uri.port,
        account: keys.number(),
        credentials: credentials.transpose()?,
    })
}
