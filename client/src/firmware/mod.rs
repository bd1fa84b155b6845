//! The Firmware Update object: its states, and installing.

mod pull;
mod requests;

use lwm2m_runtime::{Path, Value};

use crate::account::{self, SINGLE, package};
use crate::context::{Context, FirmwarePart};
use crate::event::Event;
use crate::image::{FirmwareError, result, state};
use crate::session::Session;
use crate::settings::{NEVER, millis};

pub(crate) const PART: &FirmwarePart = &FirmwarePart {
    advance,
    conclude: pull::conclude,
    handle: |engine, request, buffer, host| engine.handle_streaming(request, buffer, host),
    event: |update, set, path, event| update.event(set, path, event),
    show,
};

const fn resource(id: u16) -> Path {
    Path::resource(package::OBJECT, 0, id)
}

fn setting(cx: &Context<'_>, id: u16) -> Option<u32> {
    account::number(cx.set().instance(&package::INSTANCE)?, id)
}

fn advance(cx: &mut Context<'_>, sessions: &mut [Session]) {
    if core::mem::take(&mut cx.core.updating.is_restored) {
        recover(cx);
    }
    let updating = cx.core.updating;
    match updating.state {
        state::DOWNLOADING if !updating.is_pull && cx.is_due(updating.due) => {
            cx.core.updating.enter(state::IDLE, result::CONNECTION_LOST);
        }
        state::DOWNLOADED if updating.shown == Some([updating.state, updating.result]) => {
            let is_overdue =
                updating.result == FirmwareError::Deferred as u8 && cx.is_due(updating.due);
            let is_automatic =
                updating.result == result::INITIAL && setting(cx, package::IS_AUTOMATIC) == Some(1);
            if is_overdue || is_automatic || updating.wants_install {
                let due = requests::install_time(cx.now(), &cx.core.settings);
                cx.core.updating.enter(state::UPDATING, result::INITIAL);
                (cx.core.updating.due, cx.core.updating.is_overdue) = (due, is_overdue);
            }
        }
        // A bootstrap holds up the save.
        state::UPDATING if cx.core.saving.is_dirty && !cx.core.saving.is_installation_saved => {}
        state::UPDATING if cx.is_due(updating.due) => install(cx),
        _ => {}
    }
    cx.core.updating.wants_install &= updating.state == state::DOWNLOADED;
    pull::advance(cx, sessions);
    show(cx);
}

/// Picks up what a restart has cut short.
fn recover(cx: &mut Context<'_>) {
    let deferred_until = deferral_end(cx);
    let updating = &mut cx.core.updating;
    match updating.state {
        state::DOWNLOADING if !updating.is_pull => {
            updating.enter(state::IDLE, result::CONNECTION_LOST)
        }
        state::DOWNLOADED => updating.due = deferred_until,
        state::UPDATING if cx.firmware.as_mut().is_some_and(|it| it.is_installed()) => {
            updating.enter(state::IDLE, result::SUCCESS);
        }
        state::UPDATING => updating.enter(state::DOWNLOADED, FirmwareError::Failed as u8),
        _ => {}
    }
}

fn deferral_end(cx: &Context<'_>) -> u64 {
    setting(cx, package::MAX_DEFER).map_or(NEVER, |seconds| cx.after(millis(seconds)))
}

fn install(cx: &mut Context<'_>) {
    // Version 1.0 of the object has no result for it.
    let can_say_so = cx
        .set()
        .info(&package::INSTANCE)
        .is_ok_and(|info| info.version > (1, 0));
    let may_defer =
        can_say_so && !cx.core.updating.is_overdue && setting(cx, package::MAX_DEFER) != Some(0);
    // Unless it is saved that an installation has begun, its result would be lost in the reboot.
    let is_saved = cx.core.saving.is_installation_saved || cx.core.saving.part.is_none();
    let firmware = cx.firmware.as_mut().filter(|_| is_saved);
    let (state, result) =
        match firmware.map_or(Err(FirmwareError::Failed), |it| it.install(may_defer)) {
            Ok(()) => {
                cx.core.wants_restart = true;
                (state::IDLE, result::SUCCESS)
            }
            Err(FirmwareError::Deferred) if may_defer => {
                (state::DOWNLOADED, FirmwareError::Deferred as u8)
            }
            Err(error @ (FirmwareError::Integrity | FirmwareError::UnsupportedPackage)) => {
                (state::IDLE, error as u8)
            }
            Err(_) => (state::DOWNLOADED, FirmwareError::Failed as u8),
        };
    cx.core.updating.enter(state, result);
    cx.core.updating.due = deferral_end(cx);
}

/// Lets the object, the application and the saved state have what has changed.
fn show(cx: &mut Context<'_>) {
    let updating = &mut cx.core.updating;
    cx.core.saving.is_installation_saved &= updating.is_installing();
    cx.core.saving.is_dirty |= core::mem::take(&mut updating.is_dirty);
    let (state, result) = (updating.state, updating.result);
    let before = updating.shown.replace([state, result]);
    if before == Some([state, result]) {
        return;
    }
    let date = cx
        .date()
        .filter(|_| before.is_some_and(|[old, _]| old != state))
        .map(Value::Time);
    let [state_value, result_value] =
        [state, result].map(|number| Some(Value::Integer(number.into())));
    for (id, value) in [
        (package::STATE, state_value),
        (package::RESULT, result_value),
        (package::CHANGED_AT, date),
    ] {
        if let Some((field, value)) = cx.engine.set_mut().field_mut(&resource(id)).zip(value) {
            _ = field.offer_whole(SINGLE, &value, true);
        }
    }
    if before.unwrap_or_default() != [state, result] {
        cx.report(Event::Firmware { state, result });
    }
}
