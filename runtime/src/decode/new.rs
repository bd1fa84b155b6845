//! Decoding a report into a new value: tolerant of what is unknown or out of range.

use super::marks::{is_marked, mark};
use super::payload::Payload;
use super::{Flow, RawValue, Receiver, Record};
use crate::encode::Target;
use crate::formats::{FloatCodec, Format};
use crate::map::Storage;
use crate::object::field::Field;
use crate::object::info::{ObjectInfo, ResourceInfo};
use crate::object::{Access, Erased, FieldVisitorMut, Fields};
use crate::path::{INSTANCE, NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::{Decode, DecodeField, Error, ErrorKind, FOR_SPEED, Lwm2mObject, Path};

/// A payload for part of `T`, at a path at least `depth` deep.
#[inline(always)]
pub(super) fn payload<F: Format, T: Lwm2mObject>(
    bytes: &[u8],
    path: Path,
    depth: usize,
) -> Result<Payload<'_>, Error> {
    T::INFO
        .check_path(path, depth)
        .map_err(|kind| Error::new(kind, path))?;
    Ok(Payload::new::<F>(
        bytes,
        path,
        const { FloatCodec::of::<F>(T::HAS_FLOAT) },
    ))
}

/// The instance with this ID, or with `None` whichever single instance the payload holds.
#[inline(always)]
pub(crate) fn instance<'de, F: Format, T: Decode<'de>>(
    id: Option<u16>,
    bytes: &'de [u8],
) -> Result<T, Error> {
    let mut payload = payload::<F, T>(bytes, Path::instance(T::ID, id.unwrap_or(0)), 2)?;
    payload.any_instance = id.is_none();
    let mut object = T::blank();
    let mut marks = T::Marks::default();
    let path = payload.read::<F, _>(&mut OneInstance {
        object: &mut object,
        marks: &mut marks,
    })?;
    check_complete(T::INFO, marks.as_mut(), path, &payload)?;
    Ok(object)
}

pub(crate) fn object<'de, F: Format, M: Storage<Item: Decode<'de>>>(
    bytes: &'de [u8],
) -> Result<M, Error> {
    let payload = payload::<F, M::Item>(bytes, Path::object(M::Item::ID), 1)?;
    let mut objects = M::default();
    let mut marks = M::Like::default();
    payload.read::<F, _>(&mut AllInstances {
        objects: &mut objects,
        marks: &mut marks,
    })?;
    let mut cursor = 0;
    while let Some((id, &(mut marks))) = marks.next_entry(&mut cursor) {
        check_complete(
            M::Item::INFO,
            marks.as_mut(),
            payload.path.with(INSTANCE, id),
            &payload,
        )?;
    }
    Ok(objects)
}

pub(crate) fn resource<'de, F: Format, T: Lwm2mObject, V: DecodeField<'de>>(
    path: Path,
    bytes: &'de [u8],
) -> Result<V, Error> {
    let payload = payload::<F, T>(bytes, path, 3)?;
    let mut field = V::default();
    let found = read_resource(
        T::INFO,
        V::MULTIPLE,
        &payload,
        &mut |id, value| match value {
            Some(value) => field.store_borrowed(id, value),
            None => {
                field.reset(true);
                Ok(false)
            }
        },
    )?;
    match found || V::OPTIONAL || (V::MULTIPLE && !payload.shows_empty) {
        true => Ok(field),
        false => Err(payload.missing(path)),
    }
}

type Store<'a, 'de> = dyn FnMut(u16, Option<crate::Value<'de>>) -> Result<bool, ErrorKind> + 'a;

/// Passes one resource's records to `store`, and says whether there were any.
fn read_resource<'de>(
    info: &ObjectInfo,
    into_map: bool,
    payload: &Payload<'de>,
    store: &mut Store<'_, 'de>,
) -> Result<bool, Error> {
    let path = payload.path;
    let (_, resource) = info
        .find(path.id(RESOURCE))
        .ok_or(Error::new(ErrorKind::NotFound, path))?;
    match (resource.check_shape(path), into_map) {
        (Ok(()), false) | (Err(ErrorKind::IsMultiple), true) => {}
        (Ok(()), true) => return Err(Error::new(ErrorKind::IsSingle, path)),
        (Err(kind), _) => return Err(Error::new(kind, path)),
    }
    let mut marks = [0];
    payload.read_shared(&mut |record| {
        let first = mark(&mut marks, 0, resource, record)?;
        let value = record.value.map(|raw| raw.parse(resource.ty)).transpose()?;
        match store(record.path.id(RESOURCE_INSTANCE), value)? || !(first || into_map) {
            true => Err(ErrorKind::Duplicate),
            false => Ok(Flow::Taken),
        }
    })?;
    Ok(is_marked(&marks, 0))
}

#[cfg_attr(for_speed, inline(always))]
fn check_complete(
    info: &ObjectInfo,
    marks: &[u32],
    instance: Path,
    payload: &Payload<'_>,
) -> Result<(), Error> {
    for (index, resource) in info.resources.iter().enumerate() {
        // An `Option` is there to be absent from a report if a Read never returns it.
        let required = resource.is(ResourceInfo::MANDATORY)
            && (resource.is(ResourceInfo::READABLE) || !resource.is(ResourceInfo::OPTION));
        let may_be_empty = resource.is(ResourceInfo::MULTIPLE) && !payload.shows_empty;
        if required && !may_be_empty && !is_marked(marks, index) {
            return Err(payload.missing(instance.with(RESOURCE, resource.id)));
        }
    }
    Ok(())
}

struct OneInstance<'a, T: Fields> {
    object: &'a mut T,
    marks: &'a mut T::Marks,
}

impl<'de, T: Decode<'de>> Receiver<'de> for OneInstance<'_, T> {
    #[inline(always)]
    fn receive<V: RawValue<'de>>(&mut self, record: Record<V>) -> Result<Flow, ErrorKind> {
        let marks = self.marks.as_mut();
        if const { T::INFO.any(ResourceInfo::BORROWS) }
            && let Some(raw) = record.value
            && let Some((index, resource)) = T::INFO.find(record.path.id(RESOURCE))
            && resource.is(ResourceInfo::BORROWS)
        {
            mark(marks, index, resource, &record)?;
            return taken_once(self.object.store_borrowed(
                index,
                record.path.id(RESOURCE_INSTANCE),
                raw.parse(resource.ty)?,
            )?);
        }
        if FOR_SPEED {
            fill(self.object, marks, record)
        } else {
            fill::<dyn Erased, V>(self.object, marks, record)
        }
    }
}

struct AllInstances<'a, M: Storage<Item: Fields>> {
    objects: &'a mut M,
    marks: &'a mut M::Like<<M::Item as Fields>::Marks>,
}

impl<'de, M: Storage<Item: Decode<'de>>> Receiver<'de> for AllInstances<'_, M> {
    #[inline(always)]
    fn receive<V: RawValue<'de>>(&mut self, record: Record<V>) -> Result<Flow, ErrorKind> {
        let id = record.path.id(INSTANCE);
        if self.marks.entry_mut(id).is_none() {
            self.marks.put(id, Default::default())?;
            self.objects.put(id, M::Item::blank())?;
        } else if record.path.id(RESOURCE) == NO_ID {
            return Err(ErrorKind::Duplicate);
        }
        match (self.objects.entry_mut(id), self.marks.entry_mut(id)) {
            (Some(object), Some(marks)) => OneInstance { object, marks }.receive(record),
            _ => Err(ErrorKind::TooManyInstances),
        }
    }
}

#[cfg_attr(for_speed, inline(always))]
fn fill<'de, O: Access + ?Sized, V: RawValue<'de>>(
    object: &mut O,
    marks: &mut [u32],
    record: Record<V>,
) -> Result<Flow, ErrorKind> {
    match record.path.id(RESOURCE) {
        NO_ID => Ok(Flow::Taken),
        id => object
            .visit_id(
                id,
                Fill {
                    marks,
                    record,
                    payload: core::marker::PhantomData,
                },
            )
            .unwrap_or(Ok(Flow::Skipped)),
    }
}

struct Fill<'a, 'de, V> {
    marks: &'a mut [u32],
    record: Record<V>,
    payload: core::marker::PhantomData<&'de [u8]>,
}

impl<'de, V: RawValue<'de>> FieldVisitorMut for Fill<'_, 'de, V> {
    type Output = Result<Flow, ErrorKind>;

    #[inline(always)]
    fn visit<F: Field + ?Sized>(
        self,
        index: usize,
        resource: &'static ResourceInfo,
        field: &mut F,
    ) -> Self::Output {
        mark(self.marks, index, resource, &self.record)?;
        let Some(raw) = self.record.value else {
            field.reset(true);
            return Ok(Flow::Taken);
        };
        taken_once(field.store(
            self.record.path.id(RESOURCE_INSTANCE),
            &raw.parse(resource.ty)?,
        )?)
    }
}

#[inline(always)]
pub(super) fn taken_once(replaced: bool) -> Result<Flow, ErrorKind> {
    if replaced {
        Err(ErrorKind::Duplicate)
    } else {
        Ok(Flow::Taken)
    }
}
