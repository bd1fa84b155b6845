//! The state that every part of the client works on, lent for one call.

use core::net::SocketAddr;

use lwm2m_runtime::__private::{self, Due, Engine, Host, Members};
use lwm2m_runtime::handler::{Request, Response};
use lwm2m_runtime::{Path, Refusal, Time, Timestamp};

use crate::account;
use crate::block1::Block1;
use crate::coap::{Message, Token};
use crate::dtls::{Connections, DtlsError};
use crate::entry::Each;
use crate::event::{Cause, Event, Events, Operation};
use crate::image::{Firmware, Updating};
use crate::peer::{Peer, Route};
use crate::queue::Queue;
use crate::responder::{self, Responder};
use crate::session::Session;
use crate::settings::{NEVER, Settings, Sizes};

/// The response to a request of the client's, or why there is none.
pub(crate) type Answer<'a> = Result<&'a Message<'a>, Cause>;

/// An `Output`, before it borrows its bytes.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    Event(Event),
    Save,
    Answer(responder::Answer, Route),
    /// What is in the buffer of the session with this index.
    Session(usize),
    /// What the connection with this index has made.
    Record(u8, SocketAddr),
    /// Something has moved, so look again.
    Again,
    Idle(u64),
}

/// The parts that a configuration asks for. They are reached by pointer, so that no other is linked.
#[derive(Clone, Copy)]
pub(crate) struct Parts {
    pub(crate) bootstrap: Option<&'static BootstrapPart>,
    pub(crate) send: Option<&'static SendPart>,
    pub(crate) history: Option<&'static HistoryPart>,
    pub(crate) secure: Option<&'static SecurePart>,
    pub(crate) firmware: Option<&'static FirmwarePart>,
    /// Spells out why a request was refused, and gives the length.
    pub(crate) explain: Option<fn(&Cause, &mut [u8]) -> usize>,
}

pub(crate) struct BootstrapPart {
    pub(crate) advance: fn(&mut Context<'_>, &mut [Session]),
    pub(crate) conclude: fn(&mut Context<'_>, &mut Session, Operation, Answer<'_>),
    pub(crate) finish: fn(&mut Context<'_>) -> Result<(), Cause>,
    pub(crate) check_keys: fn(&mut Context<'_>, &mut [Session]),
    pub(crate) note_request: fn(&mut Context<'_>, &Request<'_>),
}

pub(crate) struct SendPart {
    pub(crate) advance: fn(&mut Context<'_>, &mut Session),
    pub(crate) conclude: fn(&mut Context<'_>, &mut Session, Answer<'_>),
    pub(crate) forget: fn(&mut Context<'_>, &Session),
}

pub(crate) struct HistoryPart {
    /// Says whether the notification is dealt with.
    pub(crate) store: fn(&mut Context<'_>, &Session, &Due) -> bool,
    pub(crate) advance: fn(&mut Context<'_>, &mut Session),
    pub(crate) delivered: fn(&mut Context<'_>, &Session),
    pub(crate) forget: fn(&mut Context<'_>, &Session, Option<&Token>),
}

pub(crate) struct SecurePart {
    /// Says whether the datagram was for a connection.
    pub(crate) receive: Receive,
    pub(crate) output: fn(&mut Context<'_>, &mut [Session], Option<Next>) -> Option<Next>,
    /// Whether the back end can connect with a server's account.
    pub(crate) check: fn(&mut Context<'_>, u16) -> Result<(), DtlsError>,
}

pub(crate) struct FirmwarePart {
    pub(crate) advance: fn(&mut Context<'_>, &mut [Session]),
    pub(crate) conclude: fn(&mut Context<'_>, &mut Session, Answer<'_>),
    pub(crate) handle:
        for<'b> fn(&mut Engine<'_>, &Request<'_>, &'b mut [u8], &mut dyn Host) -> Response<'b>,
    pub(crate) event: FirmwareEvent,
    pub(crate) show: fn(&mut Context<'_>),
}

/// The outcome of one of the handler's events, if it is the firmware update's.
pub(crate) type FirmwareEvent =
    fn(&mut Update<'_>, &dyn Members, &Path, &__private::Event<'_>) -> Option<Result<(), Refusal>>;

/// A firmware update, for one request.
pub(crate) struct Update<'a> {
    pub(crate) updating: &'a mut Updating,
    pub(crate) firmware: &'a mut dyn Firmware,
    pub(crate) settings: &'a Settings,
    /// As `Saving::claims_image`.
    pub(crate) is_slot_claimed: bool,
    pub(crate) now: u64,
}

/// It is there once the state has been loaded.
pub(crate) struct StatePart {
    /// Notes that a server has changed or deleted something, and whether it is the bootstrap server.
    pub(crate) note: fn(&mut Saving, &mut [u8], &Settings, &Path, [bool; 2]),
    pub(crate) digest: fn(&Context<'_>, &[Session]) -> u32,
    pub(crate) describe_changes: fn(&Context<'_>, &[Session], Each<'_>),
}

/// What all the requests for one response have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Representation {
    pub(crate) peer: Peer,
    pub(crate) path: Path,
    pub(crate) selection: Selection,
}

/// What a request asks for beyond its path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Selection {
    Values,
    /// A Discover, with the last byte of its query.
    Links(Option<u8>),
    /// A FETCH, with the serial of its kept body.
    Body(u32),
    /// No later request can be shown to ask for the same.
    Unknown,
}

/// Which part of which response is in the window buffer.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub(crate) of: Representation,
    /// The Accept that its request had. A notification also serves its own format.
    pub(crate) accepts: [Option<u16>; 2],
    pub(crate) format: u16,
    pub(crate) etag: u32,
    pub(crate) start: usize,
    pub(crate) total: usize,
    pub(crate) expires: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BootstrapStage {
    Idle,
    /// A server or the application has asked for one.
    Wanted,
    Running,
    /// Its accounts are consistent, and the DTLS back end has yet to see their keys.
    Checking,
    /// Its accounts can work, and count once they are saved.
    Finishing,
}

pub(crate) struct Bootstrap {
    pub(crate) stage: BootstrapStage,
    /// How many have begun since every server was last registered.
    pub(crate) attempts: u8,
    /// How many bytes the copy of the old accounts has.
    pub(crate) backup_len: usize,
    pub(crate) not_before: u64,
    /// The ETag of the Pack that is coming in blocks, or none if it ends with a Finish.
    pub(crate) pack_etag: Option<Token>,
    /// Where it has asked for OSCORE, if the struct has no field to keep that in.
    pub(crate) oscore: Option<Path>,
    /// When the bootstrap server's account ends, once that has been worked out.
    pub(crate) purge_at: Option<u64>,
}

impl Bootstrap {
    pub(crate) const NONE: Self = Self {
        stage: BootstrapStage::Idle,
        attempts: 0,
        backup_len: 0,
        not_before: 0,
        pack_etag: None,
        oscore: None,
        purge_at: None,
    };
}

pub(crate) struct Saving {
    pub(crate) part: Option<&'static StatePart>,
    /// Whether something that is saved may have changed.
    pub(crate) is_dirty: bool,
    /// Whether the application has asked for a save. That waits for the end of a bootstrap.
    pub(crate) is_requested: bool,
    /// Whether a changed path has found no room, and whether the last save has failed.
    pub(crate) has_overflowed: bool,
    pub(crate) has_failed: bool,
    /// That of the state as it was last loaded or saved, unless it is to be worked out again.
    pub(crate) digest: Option<u32>,
    pub(crate) owned_len: usize,
    /// The longest state that can be saved and loaded.
    pub(crate) capacity: usize,
    /// Whether the storage may say that the slot holds an image, or the start of one.
    pub(crate) claims_image: bool,
    /// Whether the storage surely says that an installation has begun.
    pub(crate) is_installation_saved: bool,
}

/// The part of a client that has one size.
#[repr(C)] // As for `Session`.
pub(crate) struct Core {
    pub(crate) is_online: bool,
    pub(crate) is_closing: bool,
    pub(crate) is_radio_asleep: bool,
    pub(crate) wants_restart: bool,
    pub(crate) wants_clean_slate: bool,
    /// Whether the accounts are older than this start, and so have had their initial delay.
    pub(crate) has_old_accounts: bool,
    pub(crate) has_reported_no_account: bool,
    pub(crate) session_count: u8,
    /// A bit for each connection that has not been closed.
    pub(crate) open_links: u8,
    /// Counts the instances that servers have created and deleted.
    pub(crate) instance_changes: u32,
    pub(crate) last_id: u16,
    /// The observation to look at next.
    pub(crate) turn: usize,
    pub(crate) batch_len: usize,
    pub(crate) history_len: usize,
    pub(crate) parts: Parts,
    pub(crate) saving: Saving,
    pub(crate) bootstrap: Bootstrap,
    pub(crate) updating: Updating,
    pub(crate) settings: Settings,
    pub(crate) window: Option<Window>,
    /// The date at which the clock was zero, in microseconds.
    pub(crate) origin: Option<i64>,
    pub(crate) events: Events,
}

impl Core {
    pub(crate) const fn new(
        settings: Settings,
        parts: Parts,
        session_count: u8,
        last_id: u16,
    ) -> Self {
        Self {
            is_online: true,
            is_closing: false,
            is_radio_asleep: false,
            wants_restart: false,
            wants_clean_slate: false,
            has_old_accounts: false,
            has_reported_no_account: false,
            session_count,
            open_links: 0,
            instance_changes: 0,
            updating: Updating::IDLE,
            last_id,
            turn: 0,
            batch_len: 0,
            history_len: 0,
            parts,
            saving: Saving {
                part: None,
                is_dirty: false,
                is_requested: false,
                has_overflowed: false,
                has_failed: false,
                digest: None,
                owned_len: 0,
                capacity: usize::MAX,
                claims_image: false,
                is_installation_saved: false,
            },
            bootstrap: Bootstrap::NONE,
            settings,
            window: None,
            origin: None,
            events: Events::NONE,
        }
    }

    pub(crate) fn is_bootstrapping(&self) -> bool {
        matches!(
            self.bootstrap.stage,
            BootstrapStage::Running | BootstrapStage::Checking | BootstrapStage::Finishing
        )
    }
}

/// The client's memory, in its parts.
pub(crate) struct Buffers<'a> {
    pub(crate) batch: &'a mut [u8],
    pub(crate) endpoint: &'a mut [u8],
    pub(crate) uri: &'a mut [u8],
    pub(crate) root: &'a mut [u8],
    /// A response, whose payload is made after the room for its head.
    pub(crate) reply: &'a mut [u8],
    pub(crate) request: &'a mut [u8],
    pub(crate) window: &'a mut [u8],
    pub(crate) backup: &'a mut [u8],
    pub(crate) history: &'a mut [u8],
    pub(crate) owned: &'a mut [u8],
    /// A datagram for each session, likewise.
    pub(crate) outboxes: &'a mut [u8],
}

impl<'a> Buffers<'a> {
    #[inline(never)]
    pub(crate) fn of(mut memory: &'a mut [u8], sizes: &Sizes) -> Self {
        let mut take = |len| memory.split_off_mut(..len).unwrap_or_default();
        let batch = take(sizes.batch);
        let [
            endpoint,
            uri,
            root,
            reply,
            request,
            window,
            backup,
            history,
            owned,
        ] = sizes.parts().map(take);
        Self {
            batch,
            endpoint,
            uri,
            root,
            reply,
            request,
            window,
            backup,
            history,
            owned,
            outboxes: memory,
        }
    }
}

/// A session's datagram.
#[inline(never)]
pub(crate) fn outbox<'a>(outboxes: &'a mut [u8], sizes: &Sizes, session: &Session) -> &'a mut [u8] {
    let len = sizes.request_head() + sizes.block;
    let start = usize::from(session.index) * len;
    outboxes.get_mut(start..start + len).unwrap_or_default()
}

/// Where the payload of a session's next datagram is made.
#[inline(never)]
pub(crate) fn outbox_payload<'a>(
    outboxes: &'a mut [u8],
    sizes: &Sizes,
    session: &Session,
) -> &'a mut [u8] {
    outbox(outboxes, sizes, session)
        .get_mut(sizes.request_head()..)
        .unwrap_or_default()
}

/// The sessions go beside it, so that one can be changed while it is in use.
pub(crate) struct Context<'a> {
    pub(crate) core: &'a mut Core,
    pub(crate) engine: Engine<'a>,
    pub(crate) responder: &'a mut Responder,
    pub(crate) block1: &'a mut Block1,
    pub(crate) random: &'a mut dyn FnMut() -> u32,
    pub(crate) connections: Option<&'a mut dyn Connections>,
    pub(crate) firmware: Option<&'a mut dyn Firmware>,
    /// The first of the times that this call has found still to come.
    pub(crate) deadline: u64,
    pub(crate) buffers: Buffers<'a>,
}

impl<'a> Context<'a> {
    #[inline(never)]
    pub(crate) fn new(
        core: &'a mut Core,
        mut engine: Engine<'a>,
        responder: &'a mut Responder,
        block1: &'a mut Block1,
        random: &'a mut dyn FnMut() -> u32,
        memory: &'a mut [u8],
        now: u64,
    ) -> Self {
        let mut buffers = Buffers::of(memory, &core.settings.sizes);
        (engine.root, engine.now) = (core::mem::take(&mut buffers.root), now);
        Self {
            core,
            engine,
            responder,
            block1,
            random,
            connections: None,
            firmware: None,
            deadline: NEVER,
            buffers,
        }
    }

    pub(crate) fn now(&self) -> u64 {
        self.engine.now
    }

    /// The time that is so many milliseconds from now.
    #[inline(never)]
    pub(crate) fn after(&self, wait: u64) -> u64 {
        self.now().saturating_add(wait)
    }

    /// When a transfer or a request that comes now is forgotten.
    #[inline(never)]
    pub(crate) fn expiry(&self) -> u64 {
        self.after(self.core.settings.exchange_lifetime())
    }

    /// Whether a time has come. If not, the client asks to be woken then.
    #[inline(never)]
    pub(crate) fn is_due(&mut self, time: u64) -> bool {
        if time > self.now() {
            self.deadline = self.deadline.min(time);
        }
        time <= self.now() && time != NEVER
    }

    pub(crate) fn set(&self) -> &dyn Members {
        self.engine.set()
    }

    #[inline(never)]
    pub(crate) fn setting(&self, session: &Session, resource: u16) -> Option<u32> {
        account::setting(self.set(), session.server, resource)
    }

    /// Whether it has the code and the account for a bootstrap.
    pub(crate) fn can_bootstrap(&self) -> bool {
        let account = account::find(
            self.set(),
            account::security::OBJECT,
            account::BOOTSTRAP_SERVER,
        );
        self.core.parts.bootstrap.is_some() && account.is_some()
    }

    pub(crate) fn has_format(&self, number: u16) -> bool {
        self.engine
            .formats()
            .any(|format| format.number() == number)
    }

    /// The first of some formats that the client has.
    #[inline(never)]
    pub(crate) fn first_format(&self, numbers: &[u16]) -> Option<u16> {
        numbers
            .iter()
            .copied()
            .find(|&number| self.has_format(number))
    }

    pub(crate) fn next_id(&mut self) -> u16 {
        self.core.last_id = self.core.last_id.wrapping_add(1);
        self.core.last_id
    }

    /// When the clock was zero: a date if one is known, and else an offset from now.
    pub(crate) fn origin(&self) -> Timestamp {
        match self.core.origin {
            Some(origin) => Timestamp::unix_micros(origin),
            None => Timestamp::relative_micros(micros(self.now()).wrapping_neg()),
        }
    }

    /// Today's, if it is known.
    #[inline(never)]
    pub(crate) fn date(&self) -> Option<Time> {
        let micros = self.core.origin?.wrapping_add(micros(self.now()));
        Some(Time::from_unix(
            thousandth(thousandth(micros.cast_unsigned())).cast_signed(),
        ))
    }

    pub(crate) fn report(&mut self, event: Event) {
        self.core.events.push(event);
    }

    #[inline(never)]
    pub(crate) fn report_failure(
        &mut self,
        session: &Session,
        operation: Operation,
        cause: &Cause,
    ) {
        let (server, cause) = (session.server, *cause);
        self.report(Event::Failed {
            server,
            operation,
            cause,
        });
    }

    #[inline(never)]
    pub(crate) fn report_dropped(&mut self, count: usize, cause: Cause) {
        if count != 0 {
            self.report(Event::Dropped { count, cause });
        }
    }

    pub(crate) fn batch(&mut self) -> Queue<'_> {
        Queue {
            buffer: self.buffers.batch,
            len: &mut self.core.batch_len,
        }
    }

    pub(crate) fn history(&mut self) -> Queue<'_> {
        Queue {
            buffer: self.buffers.history,
            len: &mut self.core.history_len,
        }
    }

    /// Drops what is stored for one of a server's observations, or for all.
    #[inline(never)]
    pub(crate) fn forget_history(&mut self, session: &Session, token: Option<&Token>) {
        if let Some(history) = self.core.parts.history {
            (history.forget)(self, session, token);
        }
    }

    /// The same, and ends them.
    pub(crate) fn forget_observations(&mut self, session: &Session, token: Option<&Token>) {
        self.engine
            .cancel(session.caller(), token.map(Token::bytes));
        self.forget_history(session, token);
    }
}

pub(crate) fn micros(millis: u64) -> i64 {
    millis.wrapping_mul(1000).cast_signed()
}

/// By steps of 16 bits, which saves a 32-bit target its routine for dividing 64.
#[inline(never)]
pub(crate) fn thousandth(mut number: u64) -> u64 {
    let mut remainder = 0;
    for _ in 0..4 {
        let part = remainder << 16 | (number >> 48) as u32;
        (number, remainder) = (number << 16 | u64::from(part / 1000), part % 1000);
    }
    number
}

/// The time of something that happened `at` a time of the clock.
pub(crate) fn timestamp(origin: Timestamp, at: u64) -> Timestamp {
    let time = origin.micros().wrapping_add(micros(at));
    match origin.is_relative() {
        true => Timestamp::relative_micros(time),
        false => Timestamp::unix_micros(time),
    }
}

/// Takes a datagram from an address, and says whether it was for a connection.
type Receive = fn(&mut Context<'_>, &mut [Session], &SocketAddr, &[u8]) -> bool;
