//! The client: its owners of state, and the routing between them.
//!
//! A call lends the owners to a [`Machine`], which hands each its input, and passes on what one's
//! transition means for another.

// What the application and the driver call.
mod build;
mod config;
mod control;
mod drive;
mod readings;
mod saving;
mod suspension;

// The routing.
mod answer;
mod bootstrap;
mod firmware;
mod memory;
mod modem;
mod notifications;
mod poll;
mod receive;
mod release;
mod secure;
mod send;
mod servers;
mod slow;

pub use config::Config;
pub use drive::{Lookup, Output};

use core::net::SocketAddr;

use lwm2m_runtime::__private::{Due, Engine, Event as HandlerEvent, Extension, Members};
use lwm2m_runtime::handler::{Handler, Request};
use lwm2m_runtime::{Path, Refusal};

use self::memory::Sizes;
use crate::account::Source;
use crate::bootstrap::Bootstrap;
use crate::coap::{
    Answer, Block1, Block2, Channel, Channels, Incoming, MessageIds, Promises, Received, Reply,
    Responder, Token, Transfer, Unsent,
};
use crate::dtls::{Connections, DtlsError};
use crate::event::{Cause, Event, Events};
use crate::firmware::FirmwareUpdate;
use crate::image::Firmware;
use crate::journal::{Journal, JournalSlot, Pages};
use crate::link::{ReleaseHint, Route};
use crate::party::Party;
use crate::server::{Batch, History, Server, Servers, Share};
use crate::settings::{Env, Settings};
use crate::store::Store;
use crate::time::{Calendar, Deadline};

/// An LwM2M client for the set `S`, with no I/O, clock or heap of its own.
///
/// `R` gives random numbers, and `M` is the memory for its buffers, such as `&'static mut [u8]`. It
/// has room for `SERVERS` server accounts (up to 7), for `PATHS` observed paths and attributes on as
/// many, and for the last `MESSAGES` requests, to know their copies. `D`, `F` and `J` are what
/// [`with_dtls`](Self::with_dtls), [`with_firmware`](Self::with_firmware) and
/// [`with_journal`](Self::with_journal) have given it.
///
/// Call [`poll`](Self::poll) until it gives [`Output::Idle`]: at the start, after each other call,
/// after changing a value, and when its time has come. Times are milliseconds on any clock that
/// never goes back.
///
/// The random numbers make tokens, so they must not be predictable.
///
/// # CoAP
///
/// The times of 93 s and 247 s follow from the defaults of [`Config::retransmission`].
///
/// - Each server has at most one message that awaits its acknowledgement. An Update and a Send do
///   not hold each other up while one only waits for a separate response.
/// - Downloads, Sends and notifications pause if a message ID would otherwise repeat within 247 s.
/// - A request names its host in Uri-Host, unless that is an address, or the block size is too small
///   to leave room for the name.
/// - After a 4.01 with Echo (RFC 9175), the client repeats its request once, with that value.
/// - Blocks with different Request-Tags (RFC 9175) are never joined. The client tags its own bodies
///   once a block has been repeated or left unanswered.
/// - The client acts on a request once in 247 s, and answers a copy with the first one's code. When
///   it knows `MESSAGES` requests, it forgets the oldest read, or else the oldest request.
/// - A malformed confirmable message gets Reset, and an unknown critical option gets 4.02. A sender
///   that is not one of the client's peers gets no answer.
/// - Each server has one request in blocks open, until it is silent for 247 s. A gap or a changed
///   format gets 4.08. The servers share [`Config::request_size`]. If another server's transfer has
///   that room, or is streaming the same value, the answer is 5.03 with Max-Age.
/// - Each block of a response has the whole body's ETag. Of a large notification the client sends
///   the first block, and the server asks for the rest. For a composite one, that FETCH needs no body.
/// - A notification's Max-Age is `pmax`, or else 60 s. Where notifications are not confirmable, one
///   in every 19 hours still is.
///
/// # Registration
///
/// - A URI may have a path and a query. With `coap://example.org/tenant-4?key=1`, the Register goes
///   to `/tenant-4/rd?key=1&ep=...`. A Send and both requests for a bootstrap use them too. An
///   Update and a De-register go to the location that the server gave.
/// - After a 4.12 to its Register, the client tries the next lower version of LwM2M at once. After
///   a 4.00 it tries at once with one format in `ct`, and then with none, since some servers refuse
///   a list.
/// - Registration Priority Order (`/1/x/13`), Initial Registration Delay Timer (`/1/x/14`) and
///   Registration Failure Block (`/1/x/15`) order the servers. The delay is left out for accounts
///   that come from the saved state.
/// - The client answers 4.00 to a Write of a binding without `U`, or of a negative time. It answers
///   4.05 to a Delete that would leave the device with no account at all.
/// - With saved state, a Disable is saved before it is answered. If the date is known, it goes on
///   after a restart, but never for longer than Disable Timeout (`/1/x/5`), even if that date is wrong.
pub struct Client<
    S,
    R,
    M,
    const SERVERS: usize = 1,
    const PATHS: usize = 8,
    const MESSAGES: usize = 16,
    D = (),
    F = (),
    J = (),
> {
    setup: Setup,
    state: State,
    servers: Servers<[Option<Server>; SERVERS]>,
    channels: [Channel; SERVERS],
    batch: Batch<[Share; SERVERS]>,
    responder: Responder<[Received; MESSAGES]>,
    block1: Block1<[Option<Transfer>; SERVERS]>,
    ids: MessageIds,
    handler: Handler<S, PATHS, PATHS>,
    random: R,
    memory: M,
    connections: D,
    firmware: F,
    journal: JournalSlot<J>,
}

/// What only the application changes.
#[derive(Clone, Copy)]
struct Setup {
    parts: Parts,
    source: &'static Source,
    settings: Settings,
    sizes: Sizes,
    calendar: Calendar,
    is_online: bool,
    /// Whether the client is to de-register and stop.
    is_closing: bool,
}

/// The owners that have one size in every client.
struct State {
    is_radio_asleep: bool,
    restart: Option<Restart>,
    events: Events,
    store: Store,
    bootstrap: Bootstrap,
    firmware: FirmwareUpdate,
    history: History,
    block2: Block2,
    promises: Promises,
    suspension: suspension::Standing,
    /// The hint for the datagram that is going out.
    release: Option<ReleaseHint>,
}

/// One that waits for the next step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Restart {
    Registrations,
    Factory,
}

/// The owners, lent for one call.
struct Machine<'a, 'e> {
    setup: &'a Setup,
    state: &'a mut State,
    engine: &'a mut Engine<'e>,
    servers: &'a mut Servers,
    batch: &'a mut Batch,
    responder: &'a mut Responder,
    block1: &'a mut Block1,
    /// They are taken out while one of them lends a message.
    connections: Option<&'a mut dyn Connections>,
    slot: Option<&'a mut dyn Firmware>,
    journal: Option<&'a mut Journal<dyn Pages + 'a>>,
    channels: Channels<'a>,
    buffers: Buffers<'a>,
    env: Env<'a>,
}

/// The memory that the owners keep their bytes in.
struct Buffers<'a> {
    batch: &'a mut [u8],
    /// The alternate path, spelled `lwm2m/`.
    root: &'a [u8],
    /// A response, whose payload is made after the room for its head.
    reply: &'a mut [u8],
    request: &'a mut [u8],
    response: &'a mut [u8],
    backup: &'a mut [u8],
    history: &'a mut [u8],
    owned: &'a mut [u8],
    promises: &'a mut [u8],
}

/// An [`Output`], before it borrows its bytes.
#[derive(Clone, Copy)]
enum Next {
    Event(Event),
    Save,
    Answer(Unsent, Route),
    /// So many bytes of the buffer of the channel in this place.
    Message {
        place: usize,
        len: usize,
        route: Route,
    },
    /// The length of a host's name, which is in the buffer of the channel in this place.
    Lookup {
        place: usize,
        len: usize,
        port: u16,
        number: u8,
    },
    /// What the connection in this place has made.
    Record(usize, SocketAddr),
    /// What the modem is to do.
    Order(modem::Order),
    /// Something has moved, so look again.
    Again,
    Idle(Option<u64>),
}

/// The parts that a configuration asks for. They are reached by pointer, so that no other is linked.
#[derive(Clone, Copy)]
struct Parts {
    bootstrap: Option<&'static BootstrapPart>,
    /// Takes the answer to a Bootstrap-Pack-Request.
    pack: Option<Conclude>,
    send: Option<&'static SendPart>,
    history: Option<&'static HistoryPart>,
    slow: Option<&'static SlowPart>,
    secure: Option<&'static SecurePart>,
    firmware: Option<&'static FirmwarePart>,
    /// Gives a place to a new caller in open mode.
    admit_caller: Option<fn(&mut Machine<'_, '_>, &Route) -> Option<usize>>,
    /// Says what follows an output.
    release: Option<fn(&mut Machine<'_, '_>, Option<&Next>) -> ReleaseHint>,
    /// Spells out why a request was refused, and gives the length.
    explain: Option<fn(&Cause, &mut [u8]) -> usize>,
    /// What the parts need of the handler: for firmware, for a bootstrap, and for times in JSON.
    extensions: [Option<Extension>; 3],
}

/// Takes a step if one is due, and says whether it has.
type TakeStep = fn(&mut Machine<'_, '_>) -> bool;

/// Takes the answer that has come on the channel in a place.
type Conclude = fn(&mut Machine<'_, '_>, usize, &Answer<'_>);

struct BootstrapPart {
    step: TakeStep,
    conclude: Conclude,
    finish: fn(&mut Machine<'_, '_>) -> Result<(), Cause>,
    check_keys: fn(&mut Machine<'_, '_>),
    note_request: fn(&mut Bootstrap, &Engine<'_>, &Request<'_>),
    deadline: fn(&Machine<'_, '_>, &mut Deadline),
}

struct SendPart {
    /// The steps that need neither a network nor accounts.
    tend: TakeStep,
    step: TakeStep,
    conclude: Conclude,
}

struct HistoryPart {
    step: TakeStep,
    /// Says whether the notification has been stored.
    store: fn(&mut Machine<'_, '_>, &Due) -> bool,
    deliver: fn(&mut History, &mut [u8], usize, &Token),
    forget: fn(&mut History, &mut [u8], usize, Option<&Token>, &mut Events),
}

struct SlowPart {
    promise: fn(&mut Machine<'_, '_>, &Incoming<'_>, &mut Reply),
    tend: fn(&mut Machine<'_, '_>),
    step: TakeStep,
    /// Says whether the exchange that has ended was a separate response's.
    conclude: fn(&mut Machine<'_, '_>, usize, &Token) -> bool,
    forget: fn(&mut Machine<'_, '_>, usize, Option<&Token>),
    is_owed: fn(&Machine<'_, '_>) -> bool,
    deadline: fn(&mut Machine<'_, '_>, &mut Deadline),
}

struct SecurePart {
    /// Says whether the datagram was for a connection.
    receive: fn(&mut Machine<'_, '_>, &SocketAddr, &[u8]) -> bool,
    output: fn(&mut Machine<'_, '_>, Option<Next>) -> Option<Next>,
    /// Whether the back end can connect with a party's account.
    check: CheckKeys,
}

type CheckKeys = fn(&mut dyn Connections, &Env<'_>, &dyn Members, Party) -> Result<(), DtlsError>;

struct FirmwarePart {
    show: fn(&mut Machine<'_, '_>),
    step: TakeStep,
    pull: TakeStep,
    conclude: Conclude,
    take_event: TakeEvent,
}

type TakeEvent = fn(
    &mut FirmwareUpdate,
    &Env<'_>,
    &dyn Members,
    (&Path, &HandlerEvent<'_>),
    &mut dyn Firmware,
    &mut Store,
) -> Option<Result<(), Refusal>>;
