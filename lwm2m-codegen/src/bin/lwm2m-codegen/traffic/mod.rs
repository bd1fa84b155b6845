//! From a capture or a log to LwM2M's operations, each with its whole payload.
//!
//! It knows no definitions and prints nothing. The fuzzer includes it by its path, so it uses
//! nothing else of the binary.

mod blocks;
mod conversations;
mod event;
mod exchanges;
mod frame;
mod log;
mod message;
mod network;
mod operation;
mod pcap;
mod recent;

use std::io::{self, Read};

pub(crate) use event::{Body, Event, Step, Totals};
pub(crate) use operation::Operation;
pub(crate) use pcap::is_capture;
pub(crate) use recent::Recent;

/// Reads pcap, pcapng or a text log to its end, or as far as it can be read.
pub(crate) fn read(mut input: impl Read, tell: &mut dyn FnMut(Event<'_>)) -> io::Result<Totals> {
    let mut start = Vec::new();
    input.by_ref().take(12).read_to_end(&mut start)?;
    let mut exchanges = exchanges::Exchanges::new(tell);
    let mut take = |item: frame::Item<'_>| exchanges.take(item);
    match is_capture(&start) {
        true => pcap::read(start, input, &mut take)?,
        false => log::read(start.chain(input), &mut take)?,
    }
    Ok(exchanges.finish())
}

/// How many lines of `text` each hold a whole CoAP message.
pub(crate) fn messages_in_log(text: &[u8]) -> usize {
    let mut count = 0;
    // Reading a slice cannot fail.
    let _ = log::read(text, &mut |item| {
        count += usize::from(matches!(item, frame::Item::Datagram(..)));
    });
    count
}
