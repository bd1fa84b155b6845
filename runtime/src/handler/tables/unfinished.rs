//! Instances that the bootstrap server has added, and not yet given every mandatory resource.

use crate::Path;
use crate::model::{INSTANCE, OBJECT, RESOURCE};
use crate::object::info::{ObjectInfo, ResourceInfo};
use crate::set::members::Members;

#[derive(Clone, Copy)]
pub(in crate::handler) struct Unfinished([Row; 8]);

#[derive(Clone, Copy)]
struct Row {
    object: u16,
    instance: u16,
    /// A bit for each of the object's mandatory resources. With none set, the row is free.
    lacks: u32,
}

impl Row {
    fn path(&self) -> Path {
        Path::instance(self.object, self.instance)
    }
}

/// An object's mandatory resources, each with its bit. Past the 32nd they have none.
pub(in crate::handler) fn mandatory(info: &'static ObjectInfo) -> impl Iterator<Item = (u32, u16)> {
    let all = info.resources.iter();
    let ids = all.filter(|it| it.is(ResourceInfo::MANDATORY));
    (0..)
        .zip(ids)
        .map(|(index, it)| (1u32.unbounded_shl(index), it.id))
}

impl Unfinished {
    pub(in crate::handler) const NONE: Self = Self(
        [Row {
            object: 0,
            instance: 0,
            lacks: 0,
        }; 8],
    );

    /// The bits of what the instance in which `path` lies lacks.
    pub(in crate::handler) fn lacks(&self, path: &Path) -> u32 {
        let is_own = |row: &&Row| row.lacks != 0 && path.starts_with(row.path());
        self.0.iter().find(is_own).map_or(0, |row| row.lacks)
    }

    pub(in crate::handler) fn is_empty(&self) -> bool {
        self.0.iter().all(|row| row.lacks == 0)
    }

    /// Says whether there was room.
    pub(in crate::handler) fn set(&mut self, path: &Path, lacks: u32) -> bool {
        self.forget(&path.truncate(2));
        let (object, instance) = (path.id(OBJECT), path.id(INSTANCE));
        let free = self.0.iter_mut().find(|row| row.lacks == 0);
        free.map(|row| {
            *row = Row {
                object,
                instance,
                lacks,
            }
        })
        .is_some()
            || lacks == 0
    }

    pub(in crate::handler) fn forget(&mut self, gone: &Path) {
        for row in &mut self.0 {
            if row.path().starts_with(*gone) {
                row.lacks = 0;
            }
        }
    }

    pub(in crate::handler) fn paths(&self, set: &dyn Members) -> impl Iterator<Item = Path> {
        let instances = self.0.iter().filter_map(|row| {
            let info = set.instance(&row.path())?.lwm2m_info();
            let lacking = mandatory(info).filter(|(bit, _)| row.lacks & bit != 0);
            Some(lacking.map(|(_, id)| row.path().with(RESOURCE, id)))
        });
        instances.flatten()
    }
}
