//! The client's own messages: sending one, sending it again, and the blocks of its body.

use lwm2m_runtime::Path;

use crate::account::{self, security};
use crate::bytes;
use crate::coap::{self, Block, Header, Kind, Options, Token, code, option};
use crate::context::{Answer, Context, outbox};
use crate::event::{Cause, Operation};
use crate::session::{Link, Pending, Phase, Session};
use crate::settings::{Accounts, REQUEST_HEAD};
use crate::uri::Uri;

/// RFC 7252's limit, for a path whose MTU is unknown.
const MAX_DATAGRAM: usize = 1152;

/// A request, less the payload that stands in the session's buffer.
pub(crate) struct Request<'a> {
    pub(crate) operation: Operation,
    pub(crate) method: u8,
    /// Its one segment, which is empty if `options` has the path. With none, it goes to the location.
    pub(crate) path: Option<&'a [u8]>,
    /// Its Content-Format, and the length of its whole body.
    pub(crate) body: Option<(u16, usize)>,
    /// Adds the options from Uri-Query to Block2, given the endpoint's name.
    pub(crate) options: &'a dyn Fn(&mut Options<'_>, &[u8]),
}

/// Asks the driver for the address of a session's server.
pub(crate) fn resolve(cx: &mut Context<'_>, session: &mut Session) -> Result<(), Cause> {
    let in_code = core::mem::take(&mut cx.buffers.uri);
    let (mut text, mut is_secure) = (bytes::head(in_code, cx.core.settings.sizes.uri), None);
    let (mut path, mut has_oscore) = (Path::ROOT, false);
    if cx.core.settings.accounts == Accounts::Objects
        && let Some((found, account)) =
            account::find(cx.engine.set(), security::OBJECT, session.server)
    {
        has_oscore = account::asks_for_oscore(account);
        (path, text) = (found, account::bytes(account, security::URI));
        is_secure = Some(account::number(account, security::MODE) != Some(security::NO_SECURITY));
    }
    let buffer = outbox(cx.buffers.outboxes, &cx.core.settings.sizes, session);
    let placed = match Uri::parse(text) {
        _ if has_oscore => Err(Cause::Inconsistent(account::resource_of(
            &path,
            security::OSCORE,
        ))),
        Some(uri) if is_secure.is_none_or(|it| it == uri.is_secure) => {
            place_host(buffer, session, &uri)
        }
        Some(_) if cx.core.parts.secure.is_none() => Err(Cause::NoDtls),
        Some(_) => Err(Cause::Inconsistent(account::resource_of(
            &path,
            security::MODE,
        ))),
        None => Err(Cause::InvalidUri),
    };
    cx.buffers.uri = in_code;
    placed.and_then(|()| await_address(cx, session))
}

/// The same, for any host.
pub(crate) fn look_up(
    cx: &mut Context<'_>,
    session: &mut Session,
    uri: &Uri<'_>,
) -> Result<(), Cause> {
    place_host(
        outbox(cx.buffers.outboxes, &cx.core.settings.sizes, session),
        session,
        uri,
    )?;
    await_address(cx, session)
}

fn place_host(buffer: &mut [u8], session: &mut Session, uri: &Uri<'_>) -> Result<(), Cause> {
    (session.len, session.port, session.address) = (uri.host.len(), uri.port, None);
    session.link = if uri.is_secure {
        Link::Down
    } else {
        Link::Plain
    };
    bytes::copy(buffer, 0, uri.host)
        .then_some(())
        .ok_or(Cause::NoRoom)
}

fn await_address(cx: &mut Context<'_>, session: &mut Session) -> Result<(), Cause> {
    if session.link != Link::Plain && cx.core.parts.secure.is_none() {
        return Err(Cause::NoDtls);
    }
    session.enter(Phase::Resolving, cx.after(cx.core.settings.transmit_wait()));
    (session.lookup, session.has_output) = (cx.next_id(), true);
    Ok(())
}

/// Goes back to the first block of a body.
pub(crate) fn rewind(cx: &Context<'_>, session: &mut Session) {
    let sizes = &cx.core.settings.sizes;
    let name = sizes.endpoint.max(session.location_len.into());
    // A long name or location leaves no room for a block of the largest size.
    let is_too_long = REQUEST_HEAD + name + sizes.block > MAX_DATAGRAM;
    session.block = Block::first(sizes.block >> u8::from(is_too_long));
}

/// Sends a request, with the session's current block of its body.
pub(crate) fn request(
    cx: &mut Context<'_>,
    session: &mut Session,
    request: &Request<'_>,
) -> Result<(), Cause> {
    let total = request.body.map_or(0, |(_, total)| total);
    let len = session.block.cut(total);
    let block = Some(session.block).filter(|block| block.has_more || block.offset != 0);
    let random = u64::from((cx.random)()) << 32 | u64::from((cx.random)());
    let header = Header {
        kind: Kind::Confirmable,
        code: request.method,
        id: cx.next_id(),
        token: Token::new(&random.to_ne_bytes()),
    };
    let (sizes, endpoint) = (&cx.core.settings.sizes, &*cx.buffers.endpoint);
    let buffer = outbox(cx.buffers.outboxes, sizes, session);
    // With no payload, a long URI may take its room.
    let head = if len == 0 {
        buffer.len()
    } else {
        sizes.request_head()
    };
    let assembled = coap::assemble(buffer, (head, len), &header, &|out| {
        match request.path {
            Some([]) => {}
            Some(segment) => out.bytes(option::URI_PATH, segment),
            None => session
                .location()
                .for_each(|segment| out.bytes(option::URI_PATH, segment)),
        }
        out.number(
            option::CONTENT_FORMAT,
            request.body.map(|(format, _)| format.into()),
        );
        (request.options)(out, endpoint);
        out.number(option::BLOCK1, block.map(Block::to_option));
        out.number(
            option::SIZE1,
            block.filter(|it| it.offset == 0).map(|_| total as u32),
        );
    });
    transmit(
        cx,
        session,
        request.operation,
        &header,
        assembled.ok_or(Cause::NoRoom)?,
    );
    Ok(())
}

/// Sends the message that is in the session's buffer, until it is acknowledged if it is confirmable.
pub(crate) fn transmit(
    cx: &mut Context<'_>,
    session: &mut Session,
    operation: Operation,
    header: &Header,
    len: usize,
) {
    (session.len, session.has_output, session.active_at) = (len, true, cx.now());
    if header.kind == Kind::Confirmable {
        let least = cx.core.settings.ack_timeout;
        let timeout = least + (cx.random)() % (least / 2 + 1);
        session.pending = Some(Pending {
            operation,
            retransmissions: 0,
            is_acknowledged: false,
            id: header.id,
            token: header.token,
            timeout,
            sent_at: cx.now(),
            due: cx.after(timeout.into()),
        });
    }
}

/// Sends the outstanding message again when that is due. It gives the message up in the end.
pub(crate) fn retransmit(cx: &mut Context<'_>, session: &mut Session) -> Option<Pending> {
    let pending = session
        .pending
        .as_mut()
        .filter(|pending| cx.is_due(pending.due))?;
    if pending.is_acknowledged || pending.retransmissions >= cx.core.settings.retransmissions {
        return session.pending.take();
    }
    (pending.retransmissions, pending.timeout) = (
        pending.retransmissions + 1,
        pending.timeout.saturating_mul(2),
    );
    pending.due = cx.after(pending.timeout.into());
    (session.has_output, session.active_at) = (true, cx.now());
    None
}

/// Moves to the block that the server wants next, if the request is not over.
pub(crate) fn next_block(session: &mut Session, answer: Answer<'_>) -> bool {
    let Ok(response) = answer else {
        return false;
    };
    let (block, code) = (&mut session.block, response.header.code);
    let size =
        (response.block(option::BLOCK1)).map_or(block.size, |asked| asked.size.min(block.size));
    let offset = match code {
        code::TOO_LARGE if size < block.size => 0,
        _ if code::is_success(code) && block.has_more => block.offset + block.size,
        _ => return false,
    };
    (block.offset, block.size) = (offset, size);
    true
}

/// The response, if it is a final success.
pub(crate) fn success(answer: Answer<'_>) -> Answer<'_> {
    match answer?.header.code {
        code::CONTINUE => Err(Cause::Protocol),
        code if code::is_success(code) => answer,
        code => Err(Cause::Code(code)),
    }
}
