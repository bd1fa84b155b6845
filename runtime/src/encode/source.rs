//! Walks structs as a tree of containers and values, for any format.

use core::marker::PhantomData;

use super::{Select, Writer};
use crate::formats::Sink;
use crate::formats::shared::Shared;
use crate::object::field::Field;
use crate::object::info::ResourceInfo;
use crate::object::{Access, Erased, FieldVisitor};
use crate::path::{NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::{ErrorKind, FOR_SPEED, Path};

/// Part of the object tree, in ascending order. It can be walked again and again, which lets a
/// format put a length or a count ahead of the contents with no buffer.
pub trait Source: Sized {
    /// Sets the writer's path to each thing that it holds, and passes that to the format.
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind>;

    #[inline(always)]
    fn erased(&self) -> &dyn DynSource {
        self
    }
}

/// [`Source`] through dynamic dispatch.
pub trait DynSource {
    fn walk_shared(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind>;
}

impl<S: Source> DynSource for S {
    fn walk_shared(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind> {
        self.walk::<Shared>(writer)
    }
}

impl Source for &dyn DynSource {
    #[inline(always)]
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind> {
        (**self).walk_shared(writer)
    }

    #[inline(always)]
    fn erased(&self) -> &dyn DynSource {
        *self
    }
}

/// A container with its contents.
pub(crate) struct Container<C>(pub(crate) Path, pub(crate) C);

impl<C: Source> Source for Container<C> {
    #[inline(always)]
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind> {
        writer.path = self.0;
        F::container(writer, &self.1)
    }
}

/// One instance, with its fields inlined.
#[cfg(for_speed)]
#[inline(always)]
pub(crate) fn instance<T: crate::object::Fields>(
    object: &T,
    path: Path,
    select: Select,
) -> impl Source {
    Container(path, Resources { object, select })
}

/// One instance, through the code that all structs share.
#[cfg(not(for_speed))]
#[inline(always)]
pub(crate) fn instance(object: &dyn Erased, path: Path, select: Select) -> impl Source {
    Part {
        object,
        path,
        select,
    }
}

/// An instance, a resource or a resource instance of any struct.
pub(crate) struct Part<'a> {
    pub(crate) object: &'a dyn Erased,
    pub(crate) path: Path,
    pub(crate) select: Select,
}

impl Source for Part<'_> {
    #[inline]
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind> {
        let Self {
            object,
            path,
            select,
        } = *self;
        writer.path = path;
        if path.id(RESOURCE) == NO_ID {
            return F::container(writer, &Resources { object, select });
        }
        let (resource, field) = object.locate(&path, select)?;
        match field.has(path.id(RESOURCE_INSTANCE)) {
            true => walk_field::<F, _>(resource, field, writer),
            false => Err(ErrorKind::NotFound),
        }
    }
}

/// The contents of the instance at the writer's path.
struct Resources<'a, O: ?Sized> {
    object: &'a O,
    select: Select,
}

impl<O: Access + ?Sized> Source for Resources<'_, O> {
    #[inline(always)]
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind> {
        let mut each = EachResource {
            instance: writer.path,
            writer,
            select: self.select,
            result: Ok(()),
            format: PhantomData::<F>,
        };
        self.object.visit_all(&mut each);
        each.result
    }
}

struct EachResource<'a, 'b, F> {
    writer: &'a mut Writer<'b>,
    instance: Path,
    select: Select,
    result: Result<(), ErrorKind>,
    format: PhantomData<F>,
}

impl<F: Sink> FieldVisitor for EachResource<'_, '_, F> {
    #[inline(always)]
    fn visit<T: Field + ?Sized>(&mut self, resource: &'static ResourceInfo, field: &T) {
        if self.result.is_ok() && self.select.has(resource) && field.is_present() {
            // A loop saves flash by not holding the path.
            let instance = if FOR_SPEED {
                self.instance
            } else {
                self.writer.path.truncate(2)
            };
            self.writer.path = instance.with(RESOURCE, resource.id);
            self.result = walk_field::<F, T>(resource, field, self.writer);
        }
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.result.is_err()
    }
}

/// The resource at the writer's path, or the one instance of it that the path names.
#[cfg_attr(for_speed, inline(always))]
fn walk_field<F: Sink, T: Field + ?Sized>(
    resource: &'static ResourceInfo,
    field: &T,
    writer: &mut Writer<'_>,
) -> Result<(), ErrorKind> {
    let values = Values { resource, field };
    if resource.is(ResourceInfo::MULTIPLE) && writer.path.id(RESOURCE_INSTANCE) == NO_ID {
        F::container(writer, &values)
    } else if FOR_SPEED {
        values.walk::<F>(writer)
    } else {
        values.walk_shared(writer)
    }
}

struct Values<'a, T: ?Sized> {
    resource: &'static ResourceInfo,
    field: &'a T,
}

impl<T: Field + ?Sized> Source for Values<'_, T> {
    #[inline(always)]
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind> {
        let (only, mut cursor) = (writer.path.id(RESOURCE_INSTANCE), 0);
        while let Some((id, value)) = &mut self.field.next_value(&mut cursor) {
            if only == NO_ID || only == *id {
                writer.path.set(RESOURCE_INSTANCE, *id);
                self.resource.to_wire(*id, value)?;
                F::value(writer, value)?;
            }
        }
        Ok(())
    }
}
