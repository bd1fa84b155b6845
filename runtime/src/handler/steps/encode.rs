//! Choosing a format, and encoding what the caller may read.

use crate::codec::Filter;
use crate::format::Writer;
use crate::handler::checks::target;
use crate::handler::exchange::Exchange;
use crate::handler::response::{Code, Outcome};
use crate::object::info::ResourceInfo;
use crate::set::Tree;
use crate::tuning::Output;
use crate::{ContentFormat, ErrorKind, Path, Refusal, Select, Value};

pub(in crate::handler) const LINK_FORMAT: u16 = ContentFormat::LinkFormat.number();

/// Encodes in the first format that is asked for and can carry the target.
pub(in crate::handler) fn negotiate(
    exchange: &mut Exchange<'_>,
    accept: &[u16],
    filter: Option<&Filter<'_>>,
    buffer: &mut [u8],
) -> Outcome {
    // Why the last format could not carry it says more than that none could, and takes its place.
    let refusal = lacks_format(exchange);
    for index in 0.. {
        let number = match (accept.get(index), exchange.state.codecs.get(index)) {
            (Some(&number), _) => number,
            (None, Some(Some(codec))) if accept.is_empty() => codec.numbers[0],
            _ => break,
        };
        if exchange.codec(number).is_some() {
            match encode(exchange, number, buffer, filter) {
                Err(Refusal::NotAcceptable) => {}
                Ok(()) => {
                    exchange.reply.cause = None;
                    return Ok(());
                }
                outcome => return outcome,
            }
        }
    }
    Err(refusal)
}

pub(in crate::handler) fn lacks_format(exchange: &mut Exchange<'_>) -> Refusal {
    let kind = ErrorKind::NoAcceptableFormat;
    exchange.deny(Refusal::NotAcceptable, kind)
}

/// Encodes the target, unless the handler lacks that format or it cannot carry the target.
#[inline(never)]
pub(in crate::handler) fn encode(
    exchange: &mut Exchange<'_>,
    number: u16,
    buffer: &mut [u8],
    filter: Option<&Filter<'_>>,
) -> Outcome {
    let codec = exchange
        .codec(number)
        .ok_or_else(|| lacks_format(exchange))?;
    let mut writer = Writer::new(&codec.write, exchange.target, output(exchange, buffer));
    writer.root = exchange.root;
    let tree = Tree {
        set: exchange.set(),
        path: exchange.target,
        select: Select::Readable,
        wanted: filter,
        shows: &|path| target::may_read(exchange, path),
    };
    let written = match exchange.follow {
        Some(follow) if codec.read.abilities.names_paths => {
            follow(&tree, exchange.optional.grows, &mut writer)
        }
        _ => writer.payload(&tree),
    };
    let Err(kind) = written else {
        label(exchange, number, writer.out.len())?;
        if let Some(note_etag) = exchange.optional.note_etag {
            note_etag(exchange, filter);
        }
        return Ok(());
    };
    let refusal = match kind {
        ErrorKind::NotOneValue | ErrorKind::WrongType | ErrorKind::NotFinite => {
            Refusal::NotAcceptable
        }
        _ => Refusal::Internal,
    };
    Err(exchange.reply.because(refusal, kind, writer.path))
}

pub(in crate::handler) fn output<'b>(exchange: &Exchange<'_>, buffer: &'b mut [u8]) -> Output<'b> {
    Output::window(buffer, exchange.reply.window)
}

/// Makes what has been written the response's payload.
#[inline(never)]
pub(in crate::handler) fn label(exchange: &mut Exchange<'_>, number: u16, len: usize) -> Outcome {
    exchange.expect(Code::CONTENT);
    (exchange.reply.content_format, exchange.reply.total_len) = (number, len);
    match exchange.reply.window == 0 || exchange.reply.window < exchange.reply.total_len {
        true => Ok(()),
        false => exchange.refuse_target(ErrorKind::WindowPastEnd),
    }
}

/// Visits each value that a Read of `scope` would give.
pub(in crate::handler) fn for_each_value(
    exchange: &Exchange<'_>,
    scope: &Path,
    mut each: impl FnMut(&Path, &Value<'_>),
) {
    let mut instance = Path::ROOT;
    while let Some(object) = exchange.set().next_instance(&mut instance, scope) {
        if target::may_read(exchange, &instance) {
            _ = object.try_for_each_value(&instance, &mut |resource, path, value| {
                if resource.is(ResourceInfo::READABLE) && path.starts_with(*scope) {
                    each(path, value);
                }
                Ok(())
            });
        }
    }
}
