//! What the drivers report of a save.

use crate::error::StateError;
use crate::event::{Cause, Event, Operation};

pub(super) fn failed_save<E>(error: &StateError<E>) -> Event {
    Event::Failed {
        server: 0,
        operation: Operation::Save,
        cause: match error {
            StateError::Storage(_) => Cause::Storage,
            _ => Cause::NoRoom,
        },
    }
}
