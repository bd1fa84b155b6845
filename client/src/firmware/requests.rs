//! What a server's Write and Execute do to a firmware update.

use lwm2m_runtime::__private::{Event, Members};
use lwm2m_runtime::handler::Piece;
use lwm2m_runtime::{Path, Refusal, Value};

use crate::account::{self, package};
use crate::context::Update;
use crate::image::{FirmwareError, result, state};
use crate::settings::Settings;

/// Firmware Update Delivery Method.
const PULL_ONLY: u32 = 0;
const PUSH_ONLY: u32 = 1;

/// The Execute's answer and the new state go out first, since installing may reboot.
pub(super) fn install_time(now: u64, settings: &Settings) -> u64 {
    now.saturating_add(u64::from(settings.ack_timeout / 2))
}

impl Update<'_> {
    /// The outcome of one of the handler's events, if it is the firmware update's.
    pub(super) fn event(
        &mut self,
        set: &dyn Members,
        path: &Path,
        event: &Event<'_>,
    ) -> Option<Result<(), Refusal>> {
        let [package::OBJECT, 0, resource] = *path.ids() else {
            return None;
        };
        let delivery = account::number(set.instance(path)?, package::DELIVERY);
        let current = self.updating.state;
        let refusal = match (resource, event) {
            (package::PACKAGE, Event::Streams(answer)) => {
                answer.set(true);
                return Some(Ok(()));
            }
            (package::PACKAGE, Event::WritePiece(piece)) => {
                return Some(self.push(piece, delivery));
            }
            (package::URI, Event::BeforeWrite(Value::String(uri))) => {
                match uri.bytes().is_empty() {
                    _ if current == state::UPDATING => Refusal::MethodNotAllowed,
                    false if delivery == Some(PUSH_ONLY) => Refusal::MethodNotAllowed,
                    false if current != state::IDLE => Refusal::BadRequest,
                    _ => return None,
                }
            }
            (package::URI, Event::Written) if current != state::UPDATING => {
                let is_pull = !account::package_uri(set).is_empty();
                self.updating.enter(
                    if is_pull {
                        state::DOWNLOADING
                    } else {
                        state::IDLE
                    },
                    result::INITIAL,
                );
                (self.updating.is_pull, self.updating.has_new_uri) = (is_pull, true);
                return None;
            }
            (package::UPDATE, Event::Execute(_)) if current == state::DOWNLOADED => {
                self.updating.enter(state::UPDATING, result::INITIAL);
                self.updating.due = install_time(self.now, self.settings);
                return Some(Ok(()));
            }
            (package::CANCEL, Event::Execute(_))
                if matches!(current, state::DOWNLOADING | state::DOWNLOADED) =>
            {
                self.updating.enter(state::IDLE, result::CANCELLED);
                return Some(Ok(()));
            }
            (package::UPDATE | package::CANCEL, Event::Execute(_)) => Refusal::MethodNotAllowed,
            _ => return None,
        };
        Some(Err(refusal))
    }

    fn push(&mut self, piece: &Piece<'_>, delivery: Option<u32>) -> Result<(), Refusal> {
        let updating = &mut *self.updating;
        let is_pushing = updating.state == state::DOWNLOADING && !updating.is_pull;
        if piece.offset != 0 {
            // It may have been cancelled on the way.
            (is_pushing && piece.offset == updating.offset)
                .then_some(())
                .ok_or(Refusal::Incomplete)?;
        } else if piece.is_last
            && matches!(piece.bytes, [] | [0])
            && updating.state != state::UPDATING
        {
            updating.enter(state::IDLE, result::INITIAL);
            return Ok(());
        } else if (updating.state == state::IDLE || is_pushing) && delivery != Some(PULL_ONLY) {
            // After a restart, the saved state would have these bytes taken for the checked image.
            if self.is_slot_claimed {
                updating.is_dirty = true;
                return Err(Refusal::Unavailable);
            }
            updating.enter(state::DOWNLOADING, result::INITIAL);
        } else {
            return Err(Refusal::MethodNotAllowed);
        }
        updating.due = self.now.saturating_add(self.settings.exchange_lifetime());
        updating
            .take(self.firmware, piece.bytes, piece.is_last)
            .map_err(|error| match error {
                FirmwareError::NoFlash | FirmwareError::NoRam => Refusal::TooLarge,
                FirmwareError::Integrity | FirmwareError::UnsupportedPackage => Refusal::BadRequest,
                _ => Refusal::Internal,
            })
    }
}
