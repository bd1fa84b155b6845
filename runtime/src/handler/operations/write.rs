//! Write, Write-Composite and the bootstrap server's Write.

use crate::codec::{Phase, Rules, Update};
use crate::handler::application::behaviour::Event;
use crate::handler::checks::target;
use crate::handler::checks::target::{Operation, check_visible};
use crate::handler::exchange::Exchange;
use crate::handler::request::{Method, Request};
use crate::handler::response::Outcome;
use crate::handler::steps::destination;
use crate::handler::tables::unfinished::{Unfinished, mandatory};
use crate::model::{INSTANCE, NO_ID, RESOURCE};
use crate::object::info::ResourceInfo;
use crate::{ErrorKind, Mode, Path, Refusal, Value};

/// Checks a write, lets the user's code see it, and only then stores it.
#[inline(never)]
pub(in crate::handler) fn write(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    buffer: &mut [u8],
) -> Outcome {
    let path = &request.path;
    let mut rules = match request.method {
        // What a new instance still lacks is noted, and may come in a later Write.
        _ if exchange.is_bootstrap() => Rules::RANGES.and(Rules::ADDS_INSTANCES),
        Method::Put => Mode::Replace.rules(),
        _ => Mode::PartialUpdate.rules(),
    };
    if *path == Path::ROOT {
    } else if !exchange.is_bootstrap() {
        check_target(exchange, request)?;
    } else if exchange.set().object(path).is_none() {
        return exchange.refuse_target(ErrorKind::NotFound);
    }
    if let Some(take_piece) = exchange.optional.take_piece
        && request.is_piece()
    {
        return take_piece(exchange, request);
    }
    let codec = exchange.codec_of(request)?;
    let (table, input) = (&codec.read, exchange.input(request));
    let mut delete_nulls = None;
    if let (Method::IPatch, Some(composite)) = (request.method, exchange.state.composite)
        && (composite.check_names)(exchange, table, &input)?
    {
        (rules, delete_nulls) = (rules.and(Rules::NULLS), Some(composite.delete_nulls));
    }
    let update = &mut Update::new(table, input, rules);
    let checked = update.load(exchange.optional.grows, exchange);
    let checked = checked.and_then(|()| update.walk(exchange, Phase::Check));
    destination::judge(exchange, update, checked)?;
    let mut unfinished = exchange.state.unfinished;
    if let Some(bootstrap) = exchange.optional.bootstrap {
        (bootstrap.note_unfinished)(exchange, update, &mut unfinished)?;
    }
    (exchange.optional.check_links)(exchange, update)?;
    exchange.plan_update(update)?;
    (exchange.optional.before_write)(exchange, update)?;
    delete_nulls.map_or(Ok(()), |step| step(exchange, update, Phase::Check))?;
    (exchange.optional.stream_values)(exchange, update, buffer)?;
    delete_nulls.map_or(Ok(()), |step| step(exchange, update, Phase::Store))?;
    let stored = update.walk(exchange, Phase::Store);
    destination::judge(exchange, update, stored)?;
    exchange.state.unfinished = unfinished;
    (exchange.optional.written)(exchange, update);
    Ok(())
}

/// Only an instance or a multiple resource takes a partial update.
fn check_target(exchange: &Exchange<'_>, request: &Request<'_>) -> Outcome {
    let path = &request.path;
    target::locate(exchange, path, Operation::Write)?;
    let is_single =
        |resource: &ResourceInfo| !resource.is(ResourceInfo::MULTIPLE) || path.has_depth(4);
    let updates_resource = request.method != Method::Put && path.id(RESOURCE) != NO_ID;
    if path.id(INSTANCE) == NO_ID
        || (updates_resource && target::resource(exchange, path).is_some_and(is_single))
    {
        return Err(Refusal::MethodNotAllowed);
    }
    Ok(())
}

/// Checks where each link points. The bootstrap server may write a link before its target.
pub(in crate::handler) fn check_links(
    exchange: &mut Exchange<'_>,
    update: &mut Update<'_>,
) -> Outcome {
    update.rewind();
    while update.has_links
        && !exchange.is_bootstrap()
        && let Some((_, value, _)) = update.next_value(exchange)
    {
        let is_there =
            |target: Path| check_visible(&target).is_ok() && target::exists(exchange, &target);
        if let Value::ObjectLink(link) = value
            && !(link.is_null() || link.target().is_some_and(is_there))
        {
            return destination::judge(exchange, update, Err(ErrorKind::DanglingLink));
        }
    }
    Ok(())
}

/// Shows the user's code each value that is to be stored.
pub(in crate::handler) fn before_write(
    exchange: &mut Exchange<'_>,
    update: &mut Update<'_>,
) -> Outcome {
    update.rewind();
    while let Some((path, value, streams)) = &update.next_value(exchange) {
        if !streams {
            exchange.ask(path, Event::BeforeWrite(value))?;
        }
    }
    Ok(())
}

/// Tells the user's code of each resource that has been set or cleared.
pub(in crate::handler) fn written(exchange: &mut Exchange<'_>, update: &mut Update<'_>) {
    let mut instance = Path::ROOT;
    while update.next_instance(exchange, &mut instance) {
        let resources = exchange.set().info(&instance).map(|info| info.resources);
        for resource in resources.unwrap_or_default() {
            let path = instance.with(RESOURCE, resource.id);
            if update.skip_resource(exchange, &path) || update.replaces(resource) {
                exchange.tell(&path, Event::Written);
            }
        }
    }
}

/// Notes in `table` what will be unfinished once an update that has been checked is stored.
pub(in crate::handler) fn note_unfinished(
    exchange: &mut Exchange<'_>,
    update: &mut Update<'_>,
    table: &mut Unfinished,
) -> Outcome {
    let mut instance = Path::ROOT;
    let may_change = exchange.is_bootstrap() || !table.is_empty();
    while may_change && update.next_instance(exchange, &mut instance) {
        let is_new = !target::exists(exchange, &instance);
        let (before, mut lacks) = (
            if is_new {
                u32::MAX
            } else {
                table.lacks(&instance)
            },
            0,
        );
        let info = exchange
            .set()
            .info(&instance)
            .map_err(|_| Refusal::NotFound)?;
        for (bit, id) in mandatory(info) {
            let path = instance.with(RESOURCE, id);
            if !update.skip_resource(exchange, &path) {
                lacks |= before & bit;
                if is_new && bit == 0 {
                    exchange.refuse(ErrorKind::Missing, &path)?;
                }
            }
        }
        if !table.set(&instance, lacks) {
            let kind = ErrorKind::TooManyUnfinished;
            return Err(exchange.reply.because(Refusal::Internal, kind, instance));
        }
    }
    Ok(())
}
