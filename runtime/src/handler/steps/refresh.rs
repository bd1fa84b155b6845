//! Calling `Hooks::poll_refresh`.

use core::cell::Cell;

use crate::handler::application::behaviour::Event;
use crate::handler::checks::target;
use crate::handler::checks::target::Operation;
use crate::handler::exchange::Exchange;
use crate::handler::response::Outcome;
use crate::model::{NO_ID, RESOURCE};

use crate::{ErrorKind, Path, Refusal, Select};

/// The paths that a read is about.
pub(in crate::handler) trait Wanted {
    fn any(&self, fits: &mut dyn FnMut(&Path) -> bool) -> bool;
}

impl<I: Iterator<Item = Path> + Clone> Wanted for I {
    fn any(&self, fits: &mut dyn FnMut(&Path) -> bool) -> bool {
        Iterator::any(&mut self.clone(), |path| fits(&path))
    }
}

/// Gives the hook its turn, unless the set has none or a later block is asked for. Says if it has.
pub(in crate::handler) fn refresh_path(exchange: &mut Exchange<'_>, path: &Path) -> Outcome<bool> {
    let step = exchange
        .optional
        .refresh
        .filter(|_| exchange.reply.window == 0);
    step.map_or(Ok(false), |step| step(exchange, path).map(|()| true))
}

/// Checks that a path may be read, and lets the hook fill in what is absent. Says whether the
/// hook has had that turn.
pub(in crate::handler) fn locate_or_fill(
    exchange: &mut Exchange<'_>,
    path: &Path,
) -> Outcome<bool> {
    match target::locate(exchange, path, Operation::Read) {
        Err(Refusal::NotFound) if refresh_path(exchange, path)? => {
            target::locate(exchange, path, Operation::Read).map(|()| true)
        }
        outcome => outcome.map(|()| false),
    }
}

/// Gives the hook its turn for an operation that needs no value, and so cannot be refused one.
pub(in crate::handler) fn fill(exchange: &mut Exchange<'_>, path: &Path) {
    _ = refresh_path(exchange, path);
    (exchange.reply.cause, exchange.reply.is_pending) = (None, false);
}

/// Calls the hook once for each instance: with the part that is wanted, unless several are.
///
/// The first refusal ends it. After a "not yet" the others are still asked, so that slow values are
/// got side by side.
pub(in crate::handler) fn refresh(exchange: &mut Exchange<'_>, wanted: &dyn Wanted) -> Outcome {
    let mut pending = None;
    let mut instance = Path::ROOT;
    while exchange
        .set()
        .next_instance(&mut instance, &Path::ROOT)
        .is_some()
    {
        let mut part = None;
        wanted.any(&mut |asked| {
            if asked.meets(&instance) && could_be_read(exchange, asked) {
                let is_only_part = part.is_none() && asked.starts_with(instance);
                part = Some(if is_only_part { *asked } else { instance });
            }
            false
        });
        if let Some(part) = part.filter(|_| target::may_read(exchange, &instance)) {
            let is_pending = Cell::new(false);
            exchange.ask(&part, Event::BeforeRead(&is_pending))?;
            pending = pending.or(is_pending.get().then_some(part));
        }
    }
    let Some(part) = pending else { return Ok(()) };
    exchange.reply.is_pending = true;
    Err((exchange.reply).because(Refusal::Unavailable, ErrorKind::Refused, part))
}

/// Whether the object's table lets a path be read, whatever its instance now holds.
fn could_be_read(exchange: &Exchange<'_>, path: &Path) -> bool {
    path.id(RESOURCE) == NO_ID
        || exchange
            .set()
            .info(path)
            .is_ok_and(|info| info.locate(path, Select::Readable).is_ok())
}
