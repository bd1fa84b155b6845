//! The copy of the accounts, the rights and the attributes, which a bootstrap that fails goes back to.

use lwm2m_runtime::__private::Engine;

use super::{read, write};
use crate::bytes;
use crate::event::Events;

/// Its bytes are in the backup buffer.
#[derive(Clone, Copy)]
pub(crate) struct Backup {
    len: usize,
}

impl Backup {
    /// Makes one, if it fits.
    pub(crate) fn take(engine: &Engine<'_>, buffer: &mut [u8]) -> Option<Self> {
        let mut len = 0;
        write::describe_accounts(engine, &mut |entry| {
            entry.store(buffer.get_mut(len..).unwrap_or_default());
            len += entry.len();
        });
        (len <= buffer.len()).then_some(Self { len })
    }

    pub(crate) fn restore(self, engine: &mut Engine<'_>, buffer: &[u8], events: &mut Events) {
        read::restore(engine, bytes::head(buffer, self.len), &|_| true, events);
    }

    pub(super) fn len(self) -> usize {
        self.len
    }
}
