//! What a host needs for a bootstrap, and for saved state.

use super::Engine;
use crate::handler::application::behaviour::Event;
use crate::handler::request::NO_SERVER;
use crate::handler::tables::unfinished::Unfinished;
use crate::tuning::Output;
use crate::{Attributes, Path};

impl Engine<'_> {
    /// A mandatory resource that `matters`, and that a new instance still lacks.
    pub fn unwritten(&self, matters: fn(&Path) -> bool) -> Option<Path> {
        self.state.unfinished.paths(self.set()).find(matters)
    }

    /// Takes every instance as whole.
    pub fn forget_unfinished(&mut self) {
        self.state.unfinished = Unfinished::NONE;
    }

    /// Has the application fill in a new instance, and says whether it agrees to it.
    pub fn fill_in(&mut self, instance: &Path) -> bool {
        self.device.event(instance, &Event::Create).is_ok()
    }

    /// Passes each server's attributes on each path, as text such as `;pmin=1;gt=2`.
    pub fn attributes(&self, each: &mut dyn FnMut(u16, &Path, &[u8])) {
        // Three thresholds may each have over 300 digits.
        let mut text = [0; 1200];
        for row in self.stored.iter().filter(|row| row.server != NO_SERVER) {
            let mut out = Output::new(&mut text);
            row.attributes.write(&mut out);
            let len = out.len();
            each(row.server, &row.path, text.get(..len).unwrap_or_default());
        }
    }

    /// Drops every attribute.
    pub fn clear_attributes(&mut self) {
        for row in self.stored.iter_mut() {
            row.server = NO_SERVER;
        }
    }

    /// Adds what [`attributes`](Self::attributes) has given, if it is valid and there is room.
    pub fn restore_attributes(&mut self, server: u16, path: &Path, text: &[u8]) -> Option<()> {
        let mut attributes = Attributes::NONE;
        attributes.apply(text.split(|&byte| byte == b';').skip(1))?;
        let row = self.stored.iter_mut().find(|row| row.server == NO_SERVER)?;
        row.server = server;
        row.path = *path;
        row.attributes = attributes;
        Some(())
    }
}
