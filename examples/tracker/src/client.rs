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
pub(crate) const MEMORY: usize = config("0123456789abcdef0123456789abcdef").memory(1);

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
    Journal<FlashPages<<B as Board>::Flash>>,
>;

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

/// Not inlined, so that the copies that it makes leave the stack again.
#[inline(never)]
pub(crate) fn build<'a, B: Board>(
    board: &B,
    memory: &'a mut [u8],
    place: &'a mut MaybeUninit<Client<'a, B>>,
) -> Result<&'a mut Client<'a, B>, Error> {
    let pages = FlashPages::new(board.flash(JOURNAL));
    let journal = Journal::open(pages, WhenFull::DropOldest).map_err(|_| Error::Journal)?;
    let config = config(board.account().serial_number);
    let client = lwm2m_client::Client::new(&config, FORMATS, board.random(), memory);
    let client = client.map_err(|_| Error::Account)?;
    Ok(place.write(client.with_dtls([board.dtls()]).with_journal(journal)))
}
