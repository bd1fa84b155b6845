//! Sending a notification (RFC 7641, 4.2).

use lwm2m_runtime::__private::{Due, Engine};
use lwm2m_runtime::Path;

use crate::coap::{Block, Block2, ChannelMut, Reply, Representation, Selection, Token};
use crate::settings::Env;

/// The first notification in each span of 2^26 ms, or 18.6 hours, is confirmable. RFC 7641, 4.5 asks
/// for one a day.
const SPAN_BITS: u32 = 26;

/// Sends one that is due, in blocks of at most `block_size`, and says whether more blocks follow. A
/// sample that cannot be encoded gives `None`.
pub(crate) fn notify(
    env: &Env<'_>,
    engine: &mut Engine<'_>,
    channel: &mut ChannelMut<'_>,
    due: &Due,
    block_size: usize,
    (block2, response): (&mut Block2, &mut [u8]),
) -> Option<bool> {
    let (token, peer) = (Token::new(due.token()), channel.peer()?);
    let mut reply = Reply::of(&engine.notify(due, channel.payload())?, None);
    reply.max_age = reply.observe.and(due.pmax);
    let block = Block::first(block_size);
    // The server reads the other blocks with plain requests (RFC 7959, 2.6).
    let has_more = reply.total > block.size;
    if has_more && let Some((whole, etag)) = engine.observed(due, 0, response) {
        let selection = match due.target {
            Path::ROOT => Selection::Notification(token),
            _ => Selection::Values,
        };
        let (of, expires) = (
            Representation::new(&peer, due.target, selection),
            env.now + env.settings.coap.exchange_lifetime(),
        );
        block2.hold(
            &of,
            [None, Some(due.format)],
            0,
            &Reply::of(&whole, etag),
            expires,
        );
        block2.cut(response, block, &mut reply, channel.payload());
    }
    let is_new_span = due.sent_at >> SPAN_BITS != env.now.millis() >> SPAN_BITS;
    channel.notify(
        token,
        due.confirmable != Some(false) || is_new_span || !reply.is_success(),
        &reply,
    );
    Some(has_more)
}
