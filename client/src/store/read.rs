//! From entries to the objects.

use lwm2m_runtime::__private::{Engine, ResourceInfo};
use lwm2m_runtime::{Path, ResourceValue, Value};

use super::format::{holds_accounts, says};
use crate::account::SINGLE;
use crate::entry::{Entry, entries};
use crate::event::{self, Event, Events};

type Filter<'a> = &'a dyn Fn(&Entry<'_>) -> bool;

/// Applies the entries that are `wanted`. What the set no longer has is passed over.
pub(super) fn restore(
    engine: &mut Engine<'_>,
    state: &[u8],
    is_wanted: Filter<'_>,
    events: &mut Events,
) {
    // What goes makes room for what comes.
    for entry in entries(state)
        .filter(|it| matches!(it.flags, says::OBJECT | says::DELETED) && is_wanted(it))
    {
        let mut path = Path::ROOT;
        while engine.set().next_instance(&mut path, &entry.path).is_some() {
            let is_listed = entries(state).any(|it| it.flags == says::INSTANCE && it.path == path);
            if !is_listed && is_wanted(&Entry::bare(says::INSTANCE, path)) {
                engine.set_mut().remove(&path);
            }
        }
    }
    engine.clear_attributes();
    engine.forget_unfinished();
    let mut misfits = Misfits {
        events,
        count: 0,
        rest: Path::ROOT,
    };
    let mut created = None;
    for entry in entries(state).filter(|it| is_wanted(it)) {
        if let Some(instance) = created.take_if(|it| !entry.path.starts_with(*it)) {
            fill_in(engine, state, is_wanted, &instance, &mut misfits);
        }
        let is_new = entry.flags == says::INSTANCE && engine.set().instance(&entry.path).is_none();
        if apply(engine, state, &entry, is_new).is_none() {
            misfits.add(&entry.path);
        } else if is_new && entry.stamp == 0 && !holds_accounts(&entry.path) {
            created = Some(entry.path);
        }
    }
    if let Some(instance) = created {
        fill_in(engine, state, is_wanted, &instance, &mut misfits);
    }
    if misfits.count > Misfits::NAMED {
        misfits
            .events
            .push(Event::NotRestored { path: misfits.rest });
    }
}

/// The paths that are not restored. Few events can wait, so the last one covers all that remain.
struct Misfits<'a> {
    events: &'a mut Events,
    count: usize,
    rest: Path,
}

impl Misfits<'_> {
    const NAMED: usize = 2;

    fn add(&mut self, &path: &Path) {
        if self.count < Self::NAMED {
            self.events.push(Event::NotRestored { path });
        } else {
            event::log(&Event::NotRestored { path });
            if self.count == Self::NAMED {
                self.rest = path;
            }
            while !path.starts_with(self.rest) {
                self.rest = self.rest.truncate(self.rest.depth().saturating_sub(1));
            }
        }
        self.count += 1;
    }
}

/// The read-only resources of a created instance are the application's, as they were at its Create.
fn fill_in(
    engine: &mut Engine<'_>,
    state: &[u8],
    is_wanted: Filter<'_>,
    instance: &Path,
    misfits: &mut Misfits<'_>,
) {
    if !engine.fill_in(instance) {
        engine.set_mut().remove(instance);
        return misfits.add(instance);
    }
    // The hook may have set what a server has written since.
    for entry in entries(state) {
        if entry.flags < says::ATTRIBUTES && entry.path.starts_with(*instance) && is_wanted(&entry)
        {
            apply(engine, state, &entry, false);
        }
    }
}

fn apply(engine: &mut Engine<'_>, state: &[u8], entry: &Entry<'_>, is_new: bool) -> Option<()> {
    let (set, path) = (engine.set_mut(), &entry.path);
    let Ok(info) = set.info(path) else {
        return Some(());
    };
    if is_new {
        return set.add(path, 1).ok();
    } else if entry.flags == says::ATTRIBUTES {
        return engine.restore_attributes(entry.stamp as u16, path, entry.bytes());
    }
    let (Some((_, resource)), Some(field)) = (
        path.resource_id().and_then(|id| info.find(id)),
        set.field_mut(path),
    ) else {
        return Some(());
    };
    let mut offer = |entry: &Entry<'_>, keeps| {
        let id = entry.path.resource_instance_id().unwrap_or(SINGLE);
        field.offer_whole(id, &fitted(resource, entry)?, keeps).ok()
    };
    if entry.flags == says::VALUE {
        return offer(entry, false).and_then(|()| offer(entry, true));
    } else if entry.flags == says::PRESENT {
        // The default gives way only to an empty list, or to one of which something fits.
        let mut values = entries(state)
            .filter(|it| it.flags == says::VALUE && it.path.starts_with(*path))
            .peekable();
        if values.peek().is_none() {
            resource.is(ResourceInfo::MULTIPLE).then_some(())?;
        } else if !values.any(|it| offer(&it, false).is_some()) {
            return Some(());
        }
    }
    field.reset(entry.flags == says::PRESENT);
    Some(())
}

/// An entry's value as today's resource takes it.
fn fitted<'a>(resource: &ResourceInfo, entry: &Entry<'a>) -> Option<Value<'a>> {
    let mut value = entry.value;
    resource.fit(&entry.path, &mut value).ok()?;
    if let Value::Float32(_) = value {
        value = Value::Float(f64::from_value(value).ok()?);
    }
    // The bootstrap server's account may have any Short Server ID.
    if !holds_accounts(&entry.path) {
        resource.check(&value).ok()?;
    }
    Some(value)
}
