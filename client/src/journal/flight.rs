//! What the journal remembers of a Send that is on its way.

use lwm2m_runtime::Path;

#[derive(Clone, Copy)]
pub(super) struct Flight {
    /// The number of the reading after its last.
    pub(super) end: u64,
    /// The instances that the server may not read. One more ends the Send.
    left_out: [Option<[u16; 2]>; 4],
    pub(super) sent: u16,
    pub(super) unreadable: u16,
    /// Those that can go to no server, and that none had passed when it began.
    pub(super) undated: u16,
    pub(super) damaged: u16,
    /// Those without a date that another server had passed before the restart. It may have had them
    /// by their ages, and so have counted nothing.
    pub(super) orphaned: u16,
    is_torn: bool,
}

impl Flight {
    pub(super) const NONE: Self = Self {
        end: 0,
        left_out: [None; 4],
        sent: 0,
        unreadable: 0,
        undated: 0,
        damaged: 0,
        orphaned: 0,
        is_torn: true,
    };

    /// One that has counted nothing yet.
    pub(super) fn up_to(end: u64) -> Self {
        Self {
            end,
            is_torn: false,
            ..Self::NONE
        }
    }

    /// Has it start again.
    pub(super) fn tear(&mut self) {
        self.is_torn = true;
    }

    pub(super) fn is_torn(&self) -> bool {
        self.is_torn
    }

    pub(super) fn leaves_out(&self, path: &Path) -> bool {
        self.left_out.contains(&instance_of(path))
    }

    /// Counts a reading that has a time, unless the Send must end before it.
    pub(super) fn admit(&mut self, path: &Path, may_read: &mut dyn FnMut(&Path) -> bool) -> bool {
        let instance = instance_of(path);
        if !self.leaves_out(path) {
            if may_read(path) {
                self.sent += 1;
                return true;
            }
            let Some(free) = self.left_out.iter_mut().find(|it| it.is_none()) else {
                return false;
            };
            *free = instance;
        }
        self.unreadable += 1;
        true
    }
}

fn instance_of(path: &Path) -> Option<[u16; 2]> {
    Some([
        path.object_id().unwrap_or(0),
        path.instance_id().unwrap_or(0),
    ])
}
