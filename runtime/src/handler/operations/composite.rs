//! Several paths at once: Read-Composite, Observe-Composite, Send and the paths of a Write-Composite.

use crate::codec::{Filter, Phase, ReadTable, Rules, Update};
use crate::format::Input;
use crate::handler::application::behaviour::Event;
use crate::handler::checks::settings;
use crate::handler::checks::target::{Operation, check_visible};
use crate::handler::checks::{explain, target};
use crate::handler::exchange::{Codec, Composite, Exchange};
use crate::handler::request::{Method, Request};
use crate::handler::response::Outcome;
use crate::handler::steps::refresh::Wanted;
use crate::handler::steps::{encode, observe, refresh, remove};
use crate::handler::tables::observations::Observation;
use crate::model::RESOURCE_INSTANCE;
use crate::{Attributes, ErrorKind, Path, Paths, Refusal};

const MUTE_SEND: u16 = 23;

pub(in crate::handler) const COMPOSITE: &Composite = &Composite {
    read: |it, codec, request, rows, buffer| read_composite(it, codec, request, rows, buffer),
    check_names,
    delete_nulls,
    notify: |it, number, observer, rows, buffer| {
        let own = rows.iter().filter(|row| row.is_for(observer));
        encode_composite(it, &own.map(|row| row.path), None, &[number], buffer)
    },
};

fn read_composite(
    exchange: &mut Exchange<'_>,
    codec: &'static Codec,
    request: &Request<'_>,
    rows: &mut [Observation],
    buffer: &mut [u8],
) -> Outcome {
    if !codec.read.abilities.lists_paths {
        let kind = ErrorKind::NoPathLists;
        return Err(exchange.deny(Refusal::UnsupportedFormat, kind));
    }
    let paths = match Paths::of(&codec.read, exchange.input(request)) {
        Ok(paths) => paths,
        Err(error) => return exchange.fault(&error),
    };
    let mut own = Attributes::NONE;
    observe::own_attributes(exchange, request, &mut own)?;
    answer(
        exchange,
        &paths,
        request.content_format,
        request.accept,
        buffer,
    )?;
    observe::observe(exchange, request, rows, &own, paths)
}

pub(in crate::handler) fn send(
    exchange: &mut Exchange<'_>,
    paths: &[Path],
    buffer: &mut [u8],
) -> Outcome {
    match settings::setting(exchange.set(), exchange.server, MUTE_SEND) {
        _ if exchange.is_bootstrap() => Err(Refusal::Unauthorized),
        Some(1) => {
            let kind = ErrorKind::Muted;
            Err(exchange.deny(Refusal::MethodNotAllowed, kind))
        }
        _ => answer(exchange, &paths.iter().copied(), None, &[], buffer),
    }
}

/// Refreshes and encodes what is wanted.
fn answer(
    exchange: &mut Exchange<'_>,
    wanted: &dyn Wanted,
    own_format: Option<u16>,
    accept: &[u16],
    buffer: &mut [u8],
) -> Outcome {
    if exchange.reply.window == 0 {
        refresh::refresh(exchange, wanted)?;
    }
    encode_composite(exchange, wanted, own_format, accept, buffer)
}

/// With no Accept, the request's own format comes before the handler's others.
fn encode_composite(
    exchange: &mut Exchange<'_>,
    wanted: &dyn Wanted,
    own_format: Option<u16>,
    accept: &[u16],
    buffer: &mut [u8],
) -> Outcome {
    check_composite(exchange, wanted)?;
    let filter: Filter<'_> = &|path| wanted.any(&mut |asked| path.starts_with(*asked));
    let own_format = own_format.filter(|_| accept.is_empty());
    match own_format.map(|number| encode::encode(exchange, number, buffer, Some(&filter))) {
        None | Some(Err(Refusal::NotAcceptable)) => {
            exchange.reply.cause = None;
            encode::negotiate(exchange, accept, Some(&filter), buffer)
        }
        Some(outcome) => outcome,
    }
}

/// A composite read fails only if it would be empty.
fn check_composite(exchange: &Exchange<'_>, wanted: &dyn Wanted) -> Outcome {
    let mut has_values = |asked: &Path| {
        let mut found = false;
        encode::for_each_value(exchange, asked, |_, _| found = true);
        found
    };
    if wanted.any(&mut has_values) {
        return Ok(());
    }
    let mut is_forbidden = wanted.any(&mut |asked| check_visible(asked).is_err());
    let mut instance = Path::ROOT;
    while exchange
        .set()
        .next_instance(&mut instance, &Path::ROOT)
        .is_some()
    {
        if check_visible(&instance).is_ok() && wanted.any(&mut |asked| asked.meets(&instance)) {
            if target::may_read(exchange, &instance) {
                return Err(Refusal::NotFound);
            }
            is_forbidden = true;
        }
    }
    Err(match is_forbidden {
        true => Refusal::Unauthorized,
        false => Refusal::NotFound,
    })
}

/// Checks what each record of a Write-Composite names, ahead of any value. Of several faults,
/// the first check's wins. It says whether there are nulls that delete.
fn check_names(
    exchange: &mut Exchange<'_>,
    table: &'static ReadTable,
    input: &Input<'_>,
) -> Outcome<bool> {
    // Plain SenML has no null.
    let takes_nulls = input.is_etch || !table.abilities.lists_paths;
    let (mut cursor, mut worst, mut has_nulls) = (table.open(*input, Rules::NONE), None, false);
    while cursor.step() {
        has_nulls |= takes_nulls && cursor.record.is_null();
        // A resource instance may be new.
        let path = cursor.record.path.truncate(3);
        match (target::locate(exchange, &path, Operation::Write), worst) {
            (Err(Refusal::NotFound), _) => {
                worst = Some((Refusal::NotFound, path));
                break;
            }
            (Ok(()), _) | (_, Some((Refusal::Unauthorized, _))) => {}
            (Err(refusal), _) => worst = Some((refusal, path)),
        }
    }
    worst.map_or(Ok(has_nulls), |(refusal, path)| {
        explain::explain(exchange, refusal, Some(Method::Put), &path);
        Err(refusal)
    })
}

/// Asks about each resource instance that a null names, or deletes it. That comes ahead of the
/// values, which may need its room.
fn delete_nulls(exchange: &mut Exchange<'_>, update: &mut Update<'_>, phase: Phase) -> Outcome {
    update.rewind();
    while let Some(path) = &update.next_null(exchange) {
        let id = path.id(RESOURCE_INSTANCE);
        match exchange.set_mut().field_mut(path).filter(|map| map.has(id)) {
            Some(_) if phase == Phase::Check => exchange.ask(path, Event::BeforeDelete)?,
            Some(map) => {
                map.remove(id);
                remove::forget(exchange, path);
            }
            None => {}
        }
    }
    Ok(())
}
