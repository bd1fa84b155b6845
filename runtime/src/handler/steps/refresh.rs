//! Calling `Hooks::before_read`.

use crate::handler::application::behaviour::Event;
use crate::handler::checks::target;
use crate::handler::checks::target::Operation;
use crate::handler::exchange::Exchange;
use crate::handler::response::Outcome;
use crate::handler::tables::observations::Observation;
use crate::model::{NO_ID, RESOURCE};

use crate::{Path, Refusal, Select};

/// The paths that a read is about.
pub(in crate::handler) trait Wanted {
    fn any(&self, fits: &mut dyn FnMut(&Path) -> bool) -> bool;
}

impl<I: Iterator<Item = Path> + Clone> Wanted for I {
    fn any(&self, fits: &mut dyn FnMut(&Path) -> bool) -> bool {
        Iterator::any(&mut self.clone(), |path| fits(&path))
    }
}

/// Once in a round, or a reading that differs each time would never let the round end.
pub(in crate::handler) fn refresh_once(exchange: &mut Exchange<'_>, row: &mut Observation) {
    if core::mem::replace(&mut exchange.state.round_at, exchange.now) != exchange.now {
        exchange.end_round();
    }
    if core::mem::replace(&mut row.refreshed_in, exchange.state.round) != exchange.state.round {
        refresh_path(exchange, &row.path);
    }
}

/// Gives the hook its turn, unless the set has none or a later block is asked for. Says if it has.
pub(in crate::handler) fn refresh_path(exchange: &mut Exchange<'_>, path: &Path) -> bool {
    let step = exchange
        .optional
        .refresh
        .filter(|_| exchange.reply.window == 0);
    step.map(|step| step(exchange, path)).is_some()
}

/// Checks that a path may be read, and lets the hook fill in what is absent. Says whether the
/// hook has had that turn.
pub(in crate::handler) fn locate_or_fill(
    exchange: &mut Exchange<'_>,
    path: &Path,
) -> Outcome<bool> {
    match target::locate(exchange, path, Operation::Read) {
        Err(Refusal::NotFound) if refresh_path(exchange, path) => {
            target::locate(exchange, path, Operation::Read).map(|()| true)
        }
        outcome => outcome.map(|()| false),
    }
}

/// Calls the hook once for each instance: with the part that is wanted, unless several are.
pub(in crate::handler) fn refresh(exchange: &mut Exchange<'_>, wanted: &dyn Wanted) {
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
            exchange.tell(&part, Event::BeforeRead);
        }
    }
}

/// Whether the object's table lets a path be read, whatever its instance now holds.
fn could_be_read(exchange: &Exchange<'_>, path: &Path) -> bool {
    path.id(RESOURCE) == NO_ID
        || exchange
            .set()
            .info(path)
            .is_ok_and(|info| info.locate(path, Select::Readable).is_ok())
}
