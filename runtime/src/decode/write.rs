//! Writing into an existing value, all or nothing.
//!
//! The payload is first rehearsed on blank fields, and only then read again into the real ones.
//! That needs no `Clone`, and room for one field instead of a second struct.

use super::marks::{NO_MARKS, is_marked, mark};
use super::new::{self, taken_once};
use super::payload::Payload;
use super::{DynRaw, Flow, RawValue, Record};
use crate::formats::Format;
use crate::object::field::Field;
use crate::object::info::ResourceInfo;
use crate::object::{Access, Erased};
use crate::path::{NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::{Error, ErrorKind, Lwm2mObject, Path};

/// What a write into an existing value checks, and what it does to the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// A server's Write with PUT. A multiple resource keeps only the instances given. At an
    /// instance's path, writable resources that are left out become `None`, or are an error if
    /// mandatory.
    Replace,
    /// A server's Write with POST. Only what is given changes, and nothing is removed.
    PartialUpdate,
    /// A bootstrap server's Write, or saved state being loaded. It may set any resource, whatever
    /// its operations. The resources given are replaced, and the others stay.
    Bootstrap,
    /// A device's report, merged into a server's copy of it. As `Bootstrap`, but ranges are not
    /// checked and linked instances are skipped.
    Report,
}

impl Mode {
    fn checks_operations(self) -> bool {
        matches!(self, Self::Replace | Self::PartialUpdate)
    }

    fn replaces_maps(self) -> bool {
        self != Self::PartialUpdate
    }
}

pub(crate) fn write<F: Format, T: Lwm2mObject>(
    object: &mut T,
    path: Path,
    bytes: &[u8],
    mode: Mode,
) -> Result<(), Error> {
    let mut payload = new::payload::<F, T>(bytes, path, 2)?;
    payload.may_link &= mode == Mode::Report;
    let write = Write {
        payload: &payload,
        target: path,
        mode,
    };
    write.check(object)?;
    write.apply(object)
}

/// The part of a payload that is meant for one instance.
pub(crate) struct Write<'a, 'de> {
    pub(crate) payload: &'a Payload<'de>,
    /// The instance, or what is named inside it.
    pub(crate) target: Path,
    pub(crate) mode: Mode,
}

type Step<'a, 'de> = dyn FnMut(&Record<DynRaw<'_, 'de>>) -> Result<Flow, ErrorKind> + 'a;

impl<'de> Write<'_, 'de> {
    /// Finds every reason that `apply` could fail.
    pub(crate) fn check(&self, object: &dyn Erased) -> Result<(), Error> {
        self.check_target(object)
            .map_err(|kind| Error::new(kind, self.target))?;
        let info = object.info();
        let mut marks = NO_MARKS;
        // A resource that is not writable outranks a bad value, wherever the two stand.
        let mut bad_value = Ok(());
        self.read(self.target, &mut |record| {
            let Some((index, resource)) = self.writable(object, record.path.id(RESOURCE))? else {
                return Ok(Flow::Skipped);
            };
            mark(&mut marks, index, resource, record)?;
            if let Some(field) = object.lwm2m_field(index)
                && bad_value.is_ok()
                && !resource.is(ResourceInfo::MULTIPLE)
            {
                field.with_blank(&mut |blank| {
                    bad_value = self
                        .store(resource, blank, record)
                        .map(drop)
                        .map_err(|kind| Error::at(kind, record.path, record.offset));
                });
            }
            Ok(Flow::Taken)
        })?;
        bad_value?;

        for (index, resource) in info.resources.iter().enumerate() {
            let path = self.target.with(RESOURCE, resource.id);
            if !is_marked(&marks, index) {
                self.clears_omitted(resource)
                    .map_err(|()| self.payload.missing(path))?;
            } else if resource.is(ResourceInfo::MULTIPLE)
                && let Some(field) = object.lwm2m_field(index)
            {
                let mut result = Ok(());
                field.with_blank(&mut |blank| {
                    result = self.rehearse_map(resource, path, field, blank)
                });
                result?;
            }
        }
        Ok(())
    }

    /// Changes `object`. It cannot fail once `check` has passed.
    pub(crate) fn apply(&self, object: &mut dyn Erased) -> Result<(), Error> {
        let info = object.info();
        let mut marks = NO_MARKS;
        self.read(self.target, &mut |record| {
            let Some((index, resource)) = info.find(record.path.id(RESOURCE)) else {
                return Ok(Flow::Skipped);
            };
            let Some(field) = object.lwm2m_field_mut(index) else {
                return Ok(Flow::Skipped);
            };
            if mark(&mut marks, index, resource, record)?
                && !(self.keeps_instances() && field.is_present())
            {
                field.reset(true);
            }
            self.store(resource, field, record).map(|_| Flow::Taken)
        })?;
        for (index, resource) in info.resources.iter().enumerate() {
            if !is_marked(&marks, index)
                && self.clears_omitted(resource) == Ok(true)
                && let Some(field) = object.lwm2m_field_mut(index)
            {
                field.reset(false);
            }
        }
        Ok(())
    }

    /// Passes on the records of resources under `path`.
    fn read(&self, path: Path, step: &mut Step<'_, 'de>) -> Result<(), Error> {
        let receiver = &mut |record: &Record<DynRaw<'_, 'de>>| match record.path {
            found if found.id(RESOURCE) != NO_ID && found.starts_with(path) => step(record),
            found if path.starts_with(found) => Ok(Flow::Taken),
            _ => Ok(Flow::Skipped),
        };
        self.payload.read_shared(receiver).map(drop)
    }

    /// What the path names must exist, though what only the payload names need not.
    fn check_target(&self, object: &dyn Erased) -> Result<(), ErrorKind> {
        let Some(id) = self.target.resource_id() else {
            return Ok(());
        };
        self.writable(object, id)?;
        let (resource, field) = object.find(id).ok_or(ErrorKind::NotFound)?;
        if let Some(id) = self.target.resource_instance_id() {
            resource.check_shape(self.target)?;
            if self.mode.checks_operations() && field.value(id).is_none() {
                return Err(ErrorKind::NotFound);
            }
        }
        Ok(())
    }

    /// The resource with this ID, or `None` if the struct lacks it.
    fn writable(
        &self,
        object: &dyn Erased,
        id: u16,
    ) -> Result<Option<(usize, &'static ResourceInfo)>, ErrorKind> {
        let found = object.info().find(id);
        let allowed = match found {
            Some((_, resource)) => resource.is(ResourceInfo::WRITABLE),
            None => object.info().action(id).is_none(),
        };
        if allowed || !self.mode.checks_operations() {
            Ok(found)
        } else {
            Err(ErrorKind::NotWritable)
        }
    }

    /// Stores a record's value, if it has one, and says whether it replaced an instance.
    fn store(
        &self,
        resource: &ResourceInfo,
        field: &mut dyn Field,
        record: &Record<DynRaw<'_, 'de>>,
    ) -> Result<bool, ErrorKind> {
        let Some(raw) = record.value else {
            return Ok(false);
        };
        let value = raw.parse(resource.ty)?;
        if self.mode != Mode::Report {
            resource.check(&value)?;
        }
        field.store(record.path.id(RESOURCE_INSTANCE), &value)
    }

    fn rehearse_map(
        &self,
        resource: &ResourceInfo,
        path: Path,
        field: &dyn Field,
        blank: &mut dyn Field,
    ) -> Result<(), Error> {
        self.read(path, &mut |record| {
            taken_once(self.store(resource, blank, record)?)
        })?;
        // The instances that stay need room too, unless the heap provides it.
        let mut cursor = 0;
        while self.keeps_instances()
            && !resource.is(ResourceInfo::GROWS)
            && let Some((id, value)) = field.next_value(&mut cursor)
        {
            if blank.store(id, &value) == Err(ErrorKind::TooManyInstances) {
                return Err(Error::new(ErrorKind::TooManyInstances, path));
            }
        }
        Ok(())
    }

    fn keeps_instances(&self) -> bool {
        !self.mode.replaces_maps() || self.target.id(RESOURCE_INSTANCE) != NO_ID
    }

    /// Whether a resource that the payload leaves out is cleared, or `Err` if it had to be there.
    fn clears_omitted(&self, resource: &ResourceInfo) -> Result<bool, ()> {
        let stands_for_empty = resource.is(ResourceInfo::MULTIPLE) && !self.payload.shows_empty;
        match self.target.resource_id() {
            Some(id) if id != resource.id => Ok(false),
            Some(_) if stands_for_empty && self.target.id(RESOURCE_INSTANCE) == NO_ID => {
                Ok(self.mode.replaces_maps())
            }
            Some(_) => Err(()),
            None if self.mode != Mode::Replace || !resource.is(ResourceInfo::WRITABLE) => Ok(false),
            None if resource.is(ResourceInfo::MANDATORY) && !stands_for_empty => Err(()),
            None => Ok(true),
        }
    }
}
