//! Changing existing instances by a payload, all or nothing.
//!
//! One walk checks every record, and a second stores them. That needs no `Clone`, and no second
//! struct. A lone struct, a set and the handler all write this way.

use super::destination::{Destination, check_target, judge};
use super::rules::Rules;
use super::sorted::Sorted;
use super::store::check_shape;
use super::table::ReadTable;
use crate::format::{Form, Input};
use crate::model::NOWHERE;
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::object::field::Field;
use crate::object::info::ResourceInfo;
use crate::object::security;
use crate::{Error, ErrorKind, Path, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Check,
    Store,
}

/// A payload on its way into a destination. Errors travel as one byte, and take their place from
/// here at the end.
pub(crate) struct Update<'de> {
    pub(crate) target: Path,
    pub(crate) rules: Rules,
    /// Whether any value streams.
    pub(crate) has_streams: bool,
    /// Whether any value is an object link.
    pub(crate) has_links: bool,
    /// How to empty a map that is being replaced. Only a program whose values stream links the
    /// way that spares them.
    clear: fn(&Self, &mut dyn Field),
    /// The resource being walked, and its index in its object's table.
    resource: Path,
    index: usize,
    /// During a walk, the resource of the record that is to be taken next.
    upcoming: Path,
    /// Whether the instance being walked is the bootstrap server's account.
    is_bootstrap_account: bool,
    records: Sorted<'de>,
}

impl<'de> Update<'de> {
    pub(crate) fn new(table: &'static ReadTable, mut input: Input<'de>, rules: Rules) -> Self {
        input.wants_times = rules.have(Rules::HISTORY);
        Self {
            target: input.target,
            rules,
            has_streams: false,
            has_links: false,
            clear: |_, map| map.reset(true),
            resource: Path::ROOT,
            index: 0,
            upcoming: Path::ROOT,
            is_bootstrap_account: false,
            records: Sorted::new(table.open(input, rules)),
        }
    }

    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        self.records.error(kind)
    }

    /// Checks the whole payload, and then stores it.
    pub(crate) fn apply(&mut self, into: &mut dyn Destination, grows: bool) -> Result<(), Error> {
        self.load(grows, into)
            .and_then(|()| self.walk(into, Phase::Check))
            .and_then(|()| self.walk(into, Phase::Store))
            .map_err(|kind| self.error(kind))
    }

    /// Checks the syntax and what the records name. So a resource that is not writable outranks a
    /// bad value, wherever the two stand.
    pub(crate) fn load(
        &mut self,
        grows: bool,
        into: &mut dyn Destination,
    ) -> Result<(), ErrorKind> {
        let (target, rules) = (self.target, self.rules);
        if target.id(INSTANCE) != NO_ID && !rules.have(Rules::HISTORY) {
            self.records.place.0 = target.truncate(2);
            into.info(&target)?;
        }
        if let Some(object) = into.instance(&target) {
            self.records.place.0 = target;
            check_target(object, &target, rules)?;
        }
        let loaded = (self.records).load(&mut |path| judge(into, &target, rules, path), grows);
        let place = &mut self.records.place;
        // What is absent or out of reach is the instance, not the record.
        if matches!(loaded, Err(ErrorKind::NotFound | ErrorKind::NotWritable))
            && (into.info(&place.0).is_err() || into.instance(&place.0).is_none())
        {
            *place = (place.0.truncate(2), NOWHERE);
        }
        loaded
    }

    fn peek(&mut self, into: &mut dyn Destination) -> Path {
        (self.records).peek(&mut |path| judge(into, &self.target, self.rules, path))
    }

    /// Moves `instance`, from the root, to the next one that the write is about.
    pub(crate) fn next_instance(
        &mut self,
        into: &mut dyn Destination,
        instance: &mut Path,
    ) -> bool {
        if *instance == Path::ROOT {
            self.records.rewind();
        }
        while *instance != Path::ROOT && self.peek(into).truncate(2) == *instance {
            _ = self.records.take();
        }
        *instance = self.peek(into).truncate(2);
        *instance != Path::ROOT
    }

    /// Takes the records up to and under a resource, and says whether it is written.
    pub(crate) fn skip_resource(&mut self, into: &mut dyn Destination, resource: &Path) -> bool {
        let mut is_given = false;
        loop {
            let path = self.next_resource(into);
            if path == Path::ROOT || path > *resource {
                return is_given || self.target.truncate(3) == *resource;
            }
            is_given = path == *resource;
            _ = self.records.take();
        }
    }

    /// Whether a resource is cleared, unless it is given.
    pub(crate) fn replaces(&self, resource: &ResourceInfo) -> bool {
        self.rules.have(Rules::REPLACES_WRITABLE)
            && resource.is(ResourceInfo::WRITABLE)
            && self.target.id(RESOURCE) == NO_ID
    }

    /// Goes back to before the first value.
    pub(crate) fn rewind(&mut self) {
        self.records.rewind();
    }

    /// The next value, and whether it streams, of a payload that has been checked.
    pub(crate) fn next_value(
        &mut self,
        into: &mut dyn Destination,
    ) -> Option<(Path, Value<'de>, bool)> {
        loop {
            self.peek(into);
            let record = *self.records.take().ok()?;
            let found = into.info(&record.path).ok()?.find(record.path.id(RESOURCE));
            if let (Form::Value, Some((_, resource))) = (record.form, found)
                && !(self.rules.have(Rules::NULLS) && record.is_null())
            {
                let value = self.table().value(&record, resource.ty).ok()?;
                let streams = resource.ty == Type::Opaque && into.streams(&record.path);
                if streams {
                    self.clear = Self::clear_all_but_given;
                }
                return Some((record.path, value, streams));
            }
        }
    }

    /// The path of the next null, of a payload that has been checked.
    pub(crate) fn next_null(&mut self, into: &mut dyn Destination) -> Option<Path> {
        loop {
            self.peek(into);
            let record = self.records.take().ok()?;
            if record.is_null() {
                return Some(record.path);
            }
        }
    }

    /// Checks the values of a history that newer ones have hidden, as a lone struct's decoder does.
    pub(crate) fn check_history(&mut self, into: &mut dyn Destination) -> Result<(), ErrorKind> {
        let mut cursor = self.records.cursor.restarted();
        while cursor.takes_history() && cursor.step() {
            let record = &cursor.record;
            (self.resource, self.records.place) = (record.path, (record.path, record.offset));
            let info = into.info(&record.path).ok();
            if let Some((index, resource)) = info.and_then(|it| it.find(record.path.id(RESOURCE))) {
                self.index = index;
                let (id, value) = (
                    record.path.id(RESOURCE_INSTANCE),
                    cursor.value(resource.ty)?,
                );
                self.field(into)?.offer_whole(id, &value, false)?;
            }
        }
        Ok(())
    }

    fn table(&self) -> &'static ReadTable {
        self.records.cursor.reader.table
    }

    /// A value that has streamed may be in the map already.
    fn clear_all_but_given(&self, map: &mut dyn Field) {
        if !map.is_present() {
            map.reset(true);
        }
        map.retain(&|id| {
            let (mut cursor, path) = (
                self.records.cursor.restarted(),
                self.resource.with(RESOURCE_INSTANCE, id),
            );
            core::iter::from_fn(|| cursor.step().then_some(cursor.record.path)).any(|it| it == path)
        });
    }

    /// Checks or stores every record. Storing cannot fail once checking has passed.
    pub(crate) fn walk(
        &mut self,
        into: &mut dyn Destination,
        phase: Phase,
    ) -> Result<(), ErrorKind> {
        let (mut instance, mut object, mut added) = (Path::ROOT, NO_ID, 0);
        while self.next_instance(into, &mut instance) {
            self.records.place = (instance, NOWHERE);
            if object != instance.id(OBJECT) || phase == Phase::Store {
                (object, added) = (instance.id(OBJECT), 0);
            }
            let is_new =
                self.rules.have(Rules::ADDS_INSTANCES) && into.instance(&instance).is_none();
            if is_new {
                added += 1;
                into.add(&instance, added)?;
            }
            let needs_all = self.rules.have(Rules::COMPLETE)
                || (is_new && self.rules.have(Rules::WHOLE_INSTANCES));
            let result = self.walk_instance(into, &instance, needs_all, phase);
            if is_new && phase == Phase::Check {
                into.remove(&instance);
            }
            result?;
        }
        Ok(())
    }

    /// Walks an instance's records beside its table. With `needs_all`, they must hold whatever a
    /// Read returns.
    pub(crate) fn walk_instance(
        &mut self,
        into: &mut dyn Destination,
        instance: &Path,
        needs_all: bool,
        phase: Phase,
    ) -> Result<(), ErrorKind> {
        let object = into.instance(instance).ok_or(ErrorKind::NotFound)?;
        let mut named = NO_ID;
        if self.target.truncate(2) == *instance {
            (self.records.place.0, named) = (self.target, self.target.id(RESOURCE));
            check_target(object, &self.target, self.rules)?;
        }
        self.is_bootstrap_account = security::is_bootstrap_account(object);
        let resources = object.info().resources;
        if self.next_resource(into) == *instance {
            self.records.take()?;
        }
        self.upcoming = self.next_resource(into);
        let mut missing = None;
        let names_entry = named != NO_ID && self.target.id(RESOURCE_INSTANCE) != NO_ID;
        let keeps = self.rules.have(Rules::KEEPS_INSTANCES) || names_entry;
        // A partial update of an instance leaves alone whatever it does not give.
        let minds_absent = needs_all || named != NO_ID || self.rules.have(Rules::REPLACES_WRITABLE);
        for (index, resource) in resources.iter().enumerate() {
            let path = instance.with(RESOURCE, resource.id);
            let is_given = self.upcoming == path;
            if !is_given && !minds_absent {
                continue;
            }
            self.resource = path;
            self.index = index;
            if is_given {
                self.walk_resource(into, resource, keeps, phase)?;
                continue;
            }
            // Only TLV can show an empty map, so elsewhere leaving one out is the way to say so. A
            // Replace of its instance does not get that doubt, which would erase a mandatory value.
            let shows_empty = self.table().abilities.shows_empty;
            let is_named = resource.id == named;
            let is_replaced = self.replaces(resource);
            if (is_named && (shows_empty || names_entry || !resource.is(ResourceInfo::MULTIPLE)))
                || (needs_all && resource.must_be_reported(shows_empty))
                || (is_replaced && resource.is(ResourceInfo::MANDATORY))
            {
                missing = missing.or(Some(resource.id));
            } else if phase == Phase::Store && (is_replaced || (is_named && !keeps)) {
                self.field(into)?.reset(false);
            }
        }
        missing.map_or(Ok(()), |id| {
            let path = if id == named {
                self.target
            } else {
                instance.with(RESOURCE, id)
            };
            self.records.place = (path, self.records.cursor.input.payload.len());
            Err(ErrorKind::Missing)
        })
    }

    /// The next record's path, down to its resource, or the root after the last.
    fn next_resource(&mut self, into: &mut dyn Destination) -> Path {
        self.peek(into).truncate(3)
    }

    fn field<'a>(&self, into: &'a mut dyn Destination) -> Result<&'a mut dyn Field, ErrorKind> {
        let object = into.instance(&self.resource).ok_or(ErrorKind::NotFound)?;
        object
            .lwm2m_field_mut(self.index)
            .ok_or(ErrorKind::NotFound)
    }

    /// Walks the next record and the others of its resource. A map `keeps` the instances that are
    /// not given, or else loses them.
    fn walk_resource(
        &mut self,
        into: &mut dyn Destination,
        resource: &ResourceInfo,
        keeps: bool,
        phase: Phase,
    ) -> Result<(), ErrorKind> {
        // How many more instances fit. A later null may make up for one too many.
        let (mut room, mut was_absent) = (isize::MAX / 2, false);
        let (table, takes_nulls) = (self.table(), self.rules.have(Rules::NULLS));
        if resource.is(ResourceInfo::MULTIPLE) {
            let map = self.field(into)?;
            was_absent = !map.is_present();
            if phase == Phase::Check && !resource.is(ResourceInfo::GROWS) {
                room = (map.capacity() - if keeps { map.len() } else { 0 }).cast_signed();
            } else if phase == Phase::Store && (was_absent || !keeps) {
                (self.clear)(self, map);
            }
        }
        while (room >= 0 || takes_nulls) && self.upcoming == self.resource {
            let record = self.records.take()?;
            let id = record.path.id(RESOURCE_INSTANCE);
            let is_null = takes_nulls && record.is_null();
            if is_null && id == NO_ID {
                return Err(ErrorKind::NotDeletable);
            }
            check_shape(resource, record)?;
            was_absent &= is_null;
            if is_null {
                room += isize::from(self.field(into)?.has(id));
            } else if record.form == Form::Value {
                let value = &table.value(record, resource.ty)?;
                let streams = resource.ty == Type::Opaque && into.streams(&record.path);
                self.has_streams |= streams;
                self.has_links |= resource.ty == Type::ObjectLink;
                let field = self.field(into)?;
                if !streams {
                    self.check_range(resource, value)?;
                    field.offer_whole(id, value, phase == Phase::Store)?;
                }
                let is_bounded = phase == Phase::Check && !resource.is(ResourceInfo::GROWS);
                room -= isize::from(is_bounded && !(keeps && field.has(id)));
            }
            self.upcoming = self.next_resource(into);
        }
        if room < 0 {
            let capacity = self.field(into)?.capacity();
            self.records.blame_overflow(&self.resource, capacity);
            return Err(ErrorKind::TooManyInstances);
        } else if was_absent {
            self.field(into)?.reset(false);
        }
        Ok(())
    }

    fn check_range(&mut self, resource: &ResourceInfo, value: &Value<'_>) -> Result<(), ErrorKind> {
        if let (true, Value::Boolean(flag)) =
            (security::marks_bootstrap_account(&self.resource), value)
        {
            self.is_bootstrap_account = *flag;
        }
        let is_void = self.is_bootstrap_account && resource.id == security::SHORT_SERVER_ID;
        match self.rules.have(Rules::RANGES) && !is_void {
            true => resource.check(value),
            false => Ok(()),
        }
    }
}
