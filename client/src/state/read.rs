//! From entries to the objects.

use lwm2m_runtime::__private::ResourceInfo;
use lwm2m_runtime::{Path, ResourceValue, Value};

use super::{holds_accounts, owned, says};
use crate::account::SINGLE;
use crate::context::{Context, thousandth};
use crate::entry::{Entry, entries};
use crate::error::StateError;
use crate::event::{self, Event};
use crate::image::Updating;
use crate::queue::Queue;
use crate::roster;
use crate::session::{Phase, Session};

type Filter<'a> = &'a dyn Fn(&Entry<'_>) -> bool;

pub(super) fn is_well_formed(entry: &Entry<'_>) -> bool {
    matches!(
        (entry.flags, entry.path.depth()),
        (says::OBJECT, 1)
            | (says::INSTANCE | says::DELETED, 2)
            | (says::ABSENT | says::PRESENT, 3)
            | (says::VALUE, 3 | 4)
            | (says::ATTRIBUTES, 1..)
            | (says::DISABLED | says::FIRMWARE, 0)
    ) && (entry.flags != says::OBJECT || holds_accounts(&entry.path))
}

/// Makes a saved state the client's.
pub(super) fn load<E>(
    cx: &mut Context<'_>,
    sessions: &mut [Session],
    state: &[u8],
) -> Result<(), StateError<E>> {
    let settings = cx.core.settings;
    let is_saved = |entry: &Entry<'_>| owned::is_saved(&settings, entry);
    let mut table = Queue {
        buffer: cx.buffers.owned,
        len: &mut cx.core.saving.owned_len,
    };
    *table.len = 0;
    for entry in entries(state)
        .filter(|it| it.flags < says::ATTRIBUTES && !holds_accounts(&it.path) && is_saved(it))
    {
        let (set, path) = (cx.engine.set(), entry.path.truncate(3));
        let Ok(info) = set.info(&path) else {
            continue;
        };
        let resource = path.resource_id().and_then(|id| info.find(id));
        let is_implied = owned::flags_of(table.iter(), &path.truncate(2))
            .is_some_and(|it| it != owned::PROVISIONED)
            && resource.is_some_and(|(_, it)| it.is(ResourceInfo::WRITABLE));
        let flags = match (entry.flags, entry.stamp) {
            (says::INSTANCE, 1..) => owned::PROVISIONED,
            (says::INSTANCE, _) if set.instance(&path).is_none() => owned::ADDED,
            _ => 0,
        };
        if !is_implied && !owned::add(&mut table, &path, flags) {
            *table.len = 0;
            return Err(StateError::TooManyPaths);
        }
    }
    restore(cx, state, &is_saved);
    for entry in entries(state).filter(|entry| entry.flags == says::FIRMWARE) {
        if let (Value::Unsigned(bits), Ok(offset)) = (entry.value, entry.stamp.try_into())
            && let [_, state @ ..4, result, is_pull, ..] = bits.to_be_bytes()
        {
            let (is_pull, etag_digest) = (is_pull != 0, bits as u32);
            cx.core.updating = Updating {
                state,
                result,
                is_pull,
                etag_digest,
                offset,
                is_restored: true,
                ..Updating::IDLE
            };
        }
    }
    cx.core.has_old_accounts = true;
    roster::synchronize(cx, sessions);
    for entry in entries(state).filter(|entry| entry.flags == says::DISABLED) {
        let session = sessions
            .iter_mut()
            .find(|it| it.is_live() && u64::from(it.server) == entry.stamp);
        if let (Some(session), Some(origin), Value::Integer(end)) =
            (session, cx.core.origin, entry.value)
        {
            session.enter(
                Phase::Disabled,
                thousandth(end.saturating_sub(origin).max(0).cast_unsigned()),
            );
        }
    }
    Ok(())
}

/// Applies the entries that are `wanted`. What the set no longer has is passed over.
pub(crate) fn restore(cx: &mut Context<'_>, state: &[u8], is_wanted: Filter<'_>) {
    // What goes makes room for what comes.
    for entry in entries(state)
        .filter(|it| matches!(it.flags, says::OBJECT | says::DELETED) && is_wanted(it))
    {
        let mut path = Path::ROOT;
        while cx.set().next_instance(&mut path, &entry.path).is_some() {
            let is_listed = entries(state).any(|it| it.flags == says::INSTANCE && it.path == path);
            if !is_listed && is_wanted(&Entry::bare(says::INSTANCE, path)) {
                cx.engine.set_mut().remove(&path);
            }
        }
    }
    cx.engine.clear_attributes();
    cx.engine.forget_unfinished();
    let mut misfits = Misfits {
        count: 0,
        rest: Path::ROOT,
    };
    let mut created = None;
    for entry in entries(state).filter(|it| is_wanted(it)) {
        if let Some(instance) = created.take_if(|it| !entry.path.starts_with(*it)) {
            fill_in(cx, state, is_wanted, &instance, &mut misfits);
        }
        let is_new = entry.flags == says::INSTANCE && cx.set().instance(&entry.path).is_none();
        if apply(cx, state, &entry, is_new).is_none() {
            misfits.add(cx, &entry.path);
        } else if is_new && entry.stamp == 0 && !holds_accounts(&entry.path) {
            created = Some(entry.path);
        }
    }
    if let Some(instance) = created {
        fill_in(cx, state, is_wanted, &instance, &mut misfits);
    }
    if misfits.count > Misfits::NAMED {
        cx.report(Event::NotRestored { path: misfits.rest });
    }
}

/// The paths that are not restored. Few events can wait, so the last one covers all that remain.
struct Misfits {
    count: usize,
    rest: Path,
}

impl Misfits {
    const NAMED: usize = 2;

    fn add(&mut self, cx: &mut Context<'_>, &path: &Path) {
        if self.count < Self::NAMED {
            cx.report(Event::NotRestored { path });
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
    cx: &mut Context<'_>,
    state: &[u8],
    is_wanted: Filter<'_>,
    instance: &Path,
    misfits: &mut Misfits,
) {
    if !cx.engine.fill_in(instance) {
        cx.engine.set_mut().remove(instance);
        return misfits.add(cx, instance);
    }
    // The hook may have set what a server has written since.
    for entry in entries(state) {
        if entry.flags < says::ATTRIBUTES && entry.path.starts_with(*instance) && is_wanted(&entry)
        {
            apply(cx, state, &entry, false);
        }
    }
}

fn apply(cx: &mut Context<'_>, state: &[u8], entry: &Entry<'_>, is_new: bool) -> Option<()> {
    let (set, path) = (cx.engine.set_mut(), &entry.path);
    let Ok(info) = set.info(path) else {
        return Some(());
    };
    if is_new {
        return set.add(path, 1).ok();
    } else if entry.flags == says::ATTRIBUTES {
        return cx
            .engine
            .restore_attributes(entry.stamp as u16, path, entry.bytes());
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
