//! Values that go to `Hooks::write_piece`, whole or as a request's blocks come in.

use crate::codec::Update;
use crate::format::tlv;
use crate::handler::application::behaviour::{Change, Event, Piece};
use crate::handler::checks::target;
use crate::handler::exchange::Exchange;
use crate::handler::request::{Method, Request};
use crate::handler::response::{Code, Outcome};
use crate::handler::tables::transfer::Transfer;
use crate::handler::tables::unfinished;
use crate::model::{RESOURCE, RESOURCE_INSTANCE};
use crate::object::info::ResourceInfo;
use crate::{Bytes, ContentFormat, ErrorKind, Path, Refusal, Type, Value};

/// Hands over each value of a whole payload that streams.
pub(in crate::handler) fn stream_values(
    exchange: &mut Exchange<'_>,
    update: &mut Update<'_>,
    buffer: &mut [u8],
) -> Outcome {
    update.rewind();
    while update.has_streams
        && let Some((path, value, streams)) = &update.next_value(exchange)
    {
        let (true, Value::Opaque(bytes)) = (streams, value) else {
            continue;
        };
        // A Create must name a mandatory value even if it has none yet.
        if exchange.reply.code == Code::CREATED && bytes.is_empty() {
            continue;
        }
        // The hook needs the instance that a bootstrap Write is about to add.
        let is_new = !target::exists(exchange, path) && exchange.set_mut().add(path, 1).is_ok();
        let taken = stream_whole(exchange, path, bytes, buffer);
        if is_new && taken.is_err() {
            exchange.set_mut().remove(path);
        }
        taken?;
        exchange.state.transfer.take_if(|open| open.path == *path);
    }
    Ok(())
}

/// It is one piece, unless it has to be decoded and does not fit the response's buffer.
fn stream_whole(
    exchange: &mut Exchange<'_>,
    path: &Path,
    value: &Bytes<'_>,
    buffer: &mut [u8],
) -> Outcome {
    let (len, mut offset, mut taken) = (value.len(), 0, Ok(()));
    let mut hand_over = |bytes: &[u8]| {
        let is_last = offset + bytes.len() == len;
        let piece = Piece {
            offset,
            bytes,
            is_last,
            total_len: Some(len),
        };
        offset += bytes.len();
        taken = taken.and_then(|()| exchange.ask(path, Event::WritePiece(&piece)));
    };
    match value.as_slice().or_else(|| value.copy_to(buffer).ok()) {
        Some(whole) => hand_over(whole),
        None => value.for_each_chunk(|chunk| {
            if !chunk.is_empty() {
                hand_over(chunk);
            }
        }),
    }
    taken
}

/// Answers one block of a Write.
pub(in crate::handler) fn take_piece(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
) -> Outcome {
    let format = exchange.format_of(request)?.format;
    let open = exchange
        .state
        .transfer
        .filter(|open| (open.server, open.target) == (exchange.server, request.path));
    let mut transfer = match (request.piece_offset, open) {
        (0, _) => {
            open_transfer(exchange, request, format).ok_or_else(|| exchange.not_streamed())?
        }
        (offset, Some(open))
            if (open.offset, open.format, open.method) == (offset, format, request.method) =>
        {
            open
        }
        _ if open.is_none() && !value_streams(exchange, &request.path) => {
            return Err(exchange.not_streamed());
        }
        _ => {
            let kind = ErrorKind::PieceOutOfOrder;
            return Err(exchange.deny(Refusal::Incomplete, kind));
        }
    };
    let piece = Piece {
        offset: transfer.offset.saturating_sub(transfer.start),
        bytes: (request
            .payload
            .get(transfer.start.saturating_sub(transfer.offset)..))
        .unwrap_or_default(),
        is_last: !request.has_more_pieces,
        total_len: (transfer.end.or(request.size)).map(|end| end.saturating_sub(transfer.start)),
    };
    transfer.offset = transfer.offset.saturating_add(request.payload.len());
    let taken = match transfer.end {
        Some(end) if piece.is_last && transfer.offset < end => {
            exchange.refuse(ErrorKind::Truncated, &transfer.path)
        }
        Some(end) if transfer.offset > end => {
            exchange.refuse(ErrorKind::TrailingBytes, &transfer.path)
        }
        _ => (exchange.plan(&transfer.path.truncate(3), Change::Resource))
            .and_then(|()| exchange.ask(&transfer.path, Event::WritePiece(&piece))),
    };
    if taken.is_ok() || request.piece_offset != 0 {
        exchange.state.transfer = (taken.is_ok() && !piece.is_last).then_some(transfer);
    }
    taken?;
    match piece.is_last {
        true => close_transfer(exchange, &transfer),
        false => exchange.expect(Code::CONTINUE),
    }
    Ok(())
}

/// Reads a first block up to its value, if that streams and is all that the payload holds.
fn open_transfer(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    format: ContentFormat,
) -> Option<Transfer> {
    let (path, start, end) = match format {
        ContentFormat::Opaque => (request.path, 0, None),
        ContentFormat::Tlv => {
            let (path, value) = tlv::lone_value(request.path, request.payload)?;
            (path, value.start, Some(value.end))
        }
        _ => return None,
    };
    value_streams(exchange, &path).then_some(())?;
    let field = exchange.set_mut().field_mut(&path)?;
    let has_room = (request.method == Method::Put && path != request.path)
        || !path.has_depth(4)
        || field.has(path.id(RESOURCE_INSTANCE))
        || field.len() < field.capacity();
    has_room.then_some(Transfer {
        server: exchange.server,
        format,
        method: request.method,
        target: request.path,
        path,
        start,
        offset: 0,
        end,
    })
}

/// Does what storing a whole payload does besides the value.
fn close_transfer(exchange: &mut Exchange<'_>, transfer: &Transfer) {
    let (resource, id) = (
        transfer.path.truncate(3),
        transfer.path.id(RESOURCE_INSTANCE),
    );
    if transfer.path.has_depth(4)
        && let Some(map) = exchange.set_mut().field_mut(&resource)
    {
        if !map.is_present() {
            map.reset(true);
        } else if transfer.method == Method::Put && transfer.target == resource {
            map.retain(&|other| other == id);
        }
    }
    note_written(exchange, &resource);
    exchange.tell(&resource, Event::Written);
}

fn value_streams(exchange: &mut Exchange<'_>, path: &Path) -> bool {
    let is_one_opaque = |resource: &ResourceInfo| {
        resource.ty == Type::Opaque && resource.is(ResourceInfo::MULTIPLE) == path.has_depth(4)
    };
    target::resource(exchange, path).is_some_and(is_one_opaque) && exchange.device.streams(path)
}

/// Notes that one resource has been written.
pub(in crate::handler) fn note_written(exchange: &mut Exchange<'_>, resource: &Path) {
    let mut all = exchange
        .set()
        .info(resource)
        .into_iter()
        .flat_map(unfinished::mandatory);
    if let Some((bit, _)) = all.find(|&(_, id)| id == resource.id(RESOURCE)) {
        let table = &mut exchange.state.unfinished;
        table.set(resource, table.lacks(resource) & !bit);
    }
}
