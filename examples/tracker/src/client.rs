//! The client's settings, and its parts.

use core::mem::MaybeUninit;

use lwm2m_client::journal::Journal;
use lwm2m_client::{Config, Format, Retries, WhenFull};
use lwm2m_flash::FlashPages;

use crate::board::{Board, JOURNAL};
use crate::error::Error;
use crate::objects::Objects;

/// The most seconds that a server waits for a satellite fix.
pub(crate) const FIX_SECONDS: u32 = 45;
/// With room for the longest serial number.
const MEMORY: usize = config("0123456789abcdef0123456789abcdef").memory(1);

const FORMATS: &[Format<Objects>] = &[Format::SENML_CBOR, Format::TEXT, Format::OPAQUE];

pub(crate) type Client<'a, B> = lwm2m_client::Client<
    Objects,
    <B as Board>::Random,
    &'a mut [u8],
    1,
    8,
    4,
    [<B as Board>::Dtls; 1],
    (),
    Readings<B>,
>;
type Readings<B> = Journal<FlashPages<<B as Board>::Flash>>;

const fn config(endpoint: &str) -> Config<'_> {
    Config::without_bootstrap(endpoint)
        .without_composite()
        .queue_mode(5)
        // With no coverage, one try an hour. The standard's would end in a day's pause.
        .retries(Retries {
            attempts: 1,
            wait: 900,
            pause: 3600,
            sequences: 1,
        })
        .whole_seconds()
        .slow_values(FIX_SECONDS, 96)
        .request_size(128)
        .saved_paths(4)
}

/// Where the client is built.
pub(crate) struct Place<'a, B: Board> {
    client: MaybeUninit<Client<'a, B>>,
    /// It waits here, so that opening it and building the client need not share the stack.
    journal: MaybeUninit<Option<Readings<B>>>,
    memory: [u8; MEMORY],
}

impl<'a, B: Board> Place<'a, B> {
    pub(crate) const EMPTY: Self = Self {
        client: MaybeUninit::uninit(),
        journal: MaybeUninit::uninit(),
        memory: [0; _],
    };

    pub(crate) fn build(&'a mut self, board: &B) -> Result<&'a mut Client<'a, B>, Error> {
        let journal = open_journal(board, &mut self.journal);
        build_client(board, journal, &mut self.memory, &mut self.client)
    }
}

/// Not inlined, so that the copies that it makes leave the stack again.
#[inline(never)]
fn open_journal<'a, B: Board>(
    board: &B,
    place: &'a mut MaybeUninit<Option<Readings<B>>>,
) -> &'a mut Option<Readings<B>> {
    let pages = FlashPages::new(board.flash(JOURNAL));
    place.write(Journal::open(pages, WhenFull::DropOldest).ok())
}

/// Not inlined, so that the copies that it makes leave the stack again.
#[inline(never)]
fn build_client<'a, B: Board>(
    board: &B,
    journal: &mut Option<Readings<B>>,
    memory: &'a mut [u8],
    place: &'a mut MaybeUninit<Client<'a, B>>,
) -> Result<&'a mut Client<'a, B>, Error> {
    let journal = journal.take().ok_or(Error::Journal)?;
    let (config, dtls) = (config(board.account().serial_number), board.dtls());
    match lwm2m_client::Client::new(&config, FORMATS, board.random(), memory) {
        Ok(client) => Ok(place.write(client.with_dtls([dtls]).with_journal(journal))),
        Err(_) => Err(Error::Account),
    }
}
