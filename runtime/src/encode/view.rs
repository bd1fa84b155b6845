//! Views: a struct together with the path and the selection to encode it at.

use super::output::Output;
use super::source::{self, Container, Resource, Sink, Source};
use super::{Select, Target};
use crate::formats::Format;
use crate::map::Storage;
use crate::object::info::ResourceInfo;
use crate::path::{INSTANCE, NO_ID};
use crate::{ErrorKind, IdMap, Lwm2mObject, Path};

/// One instance, at `/o/i`. [`Lwm2mObject::instance`] makes it.
#[derive(Debug)]
#[must_use]
pub struct InstanceView<'a, T> {
    object: &'a T,
    path: Path,
    select: Select,
    in_object: bool,
}

impl<'a, T: Lwm2mObject> InstanceView<'a, T> {
    #[inline]
    pub(crate) fn new(object: &'a T, id: u16) -> Self {
        Self {
            object,
            path: Path::instance(T::ID, id),
            select: Select::Readable,
            in_object: false,
        }
    }

    /// Encodes other resources than those a Read returns.
    #[inline]
    pub fn select(self, select: Select) -> Self {
        Self { select, ..self }
    }

    /// Encodes it at `/o` as the object's only instance, as in a Create that gives the ID.
    pub fn in_object(self) -> Self {
        Self {
            in_object: true,
            ..self
        }
    }

    /// Narrows the view to one resource.
    #[inline]
    pub fn resource(self, id: u16) -> ResourceView<'a, T> {
        ResourceView {
            object: self.object,
            path: self.path.child(id),
            select: self.select,
        }
    }
}

impl<T: Lwm2mObject> Source for InstanceView<'_, T> {
    #[inline(always)]
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S) {
        source::walk_instance(self.object, self.path, self.select, sink);
    }
}

impl<T: Lwm2mObject> Target for InstanceView<'_, T> {
    const HAS_FLOAT: bool = T::HAS_FLOAT;

    #[inline]
    fn target_path(&self) -> Path {
        if self.in_object && !self.path.is_reserved() {
            Path::object(T::ID)
        } else {
            self.path
        }
    }

    #[inline(always)]
    fn write<F: Format>(&self, out: &mut Output<'_>) {
        source::write::<F>(self, self.target_path(), out);
    }
}

impl<T: Lwm2mObject> Target for T {
    const HAS_FLOAT: bool = T::INFO.any(ResourceInfo::FLOAT);

    #[inline]
    fn target_path(&self) -> Path {
        Path::instance(T::ID, 0)
    }

    #[inline(always)]
    fn write<F: Format>(&self, out: &mut Output<'_>) {
        InstanceView::new(self, 0).write::<F>(out);
    }
}

/// One resource at `/o/i/r`, or one of its instances. [`InstanceView::resource`] makes it.
#[derive(Debug)]
#[must_use]
pub struct ResourceView<'a, T> {
    object: &'a T,
    path: Path,
    select: Select,
}

impl<T: Lwm2mObject> ResourceView<'_, T> {
    /// Allows a resource that a Read does not return.
    pub fn select(self, select: Select) -> Self {
        Self { select, ..self }
    }

    /// Narrows the view to one instance of a multiple resource.
    pub fn instance(self, id: u16) -> Self {
        Self {
            path: self.path.truncate(3).child(id),
            ..self
        }
    }
}

impl<T: Lwm2mObject> Target for ResourceView<'_, T> {
    const HAS_FLOAT: bool = T::HAS_FLOAT;

    fn target_path(&self) -> Path {
        self.path
    }

    fn write<F: Format>(&self, out: &mut Output<'_>) {
        source::write_shared::<F>(
            &Resource {
                object: self.object,
                path: self.path,
                select: self.select,
            },
            self.path,
            out,
        );
    }
}

/// A whole object at `/o`, from a map of its instances.
///
/// The map can be encoded as it is; this view is for choosing other resources than a Read returns.
#[derive(Debug)]
#[must_use]
pub struct ObjectView<'a, M> {
    instances: &'a M,
    select: Select,
}

impl<'a, M: IdMap<Item: Lwm2mObject>> ObjectView<'a, M> {
    /// A view of what a Read returns.
    pub fn new(instances: &'a M) -> Self {
        Self {
            instances,
            select: Select::Readable,
        }
    }

    /// Encodes other resources than those a Read returns.
    pub fn select(self, select: Select) -> Self {
        Self { select, ..self }
    }
}

impl<M: Storage<Item: Lwm2mObject>> Source for ObjectView<'_, M> {
    #[cfg_attr(for_speed, inline(always))]
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S) {
        let object = Path::object(M::Item::ID);
        let mut cursor = 0;
        while let Some((id, instance)) = self.instances.next_entry(&mut cursor) {
            match id {
                NO_ID => sink.fail(ErrorKind::ReservedId, object),
                _ => source::walk_instance(instance, object.with(INSTANCE, id), self.select, sink),
            }
        }
    }
}

impl<M: Storage<Item: Lwm2mObject>> Target for ObjectView<'_, M> {
    const HAS_FLOAT: bool = <M::Item as Target>::HAS_FLOAT;

    fn target_path(&self) -> Path {
        Path::object(M::Item::ID)
    }

    #[inline(always)]
    fn write<F: Format>(&self, out: &mut Output<'_>) {
        let path = self.target_path();
        source::write::<F>(&Container(path, *self), path, out);
    }
}

/// A blanket impl over `Storage` would overlap the one over `Lwm2mObject`.
#[cfg(any(feature = "alloc", feature = "heapless"))]
macro_rules! whole_object {
    ($map:ty $(, const $capacity:ident)?) => {
        impl<T: Lwm2mObject $(, const $capacity: usize)?> Target for $map {
            const HAS_FLOAT: bool = T::HAS_FLOAT;

            fn target_path(&self) -> Path {
                Path::object(T::ID)
            }

            #[inline(always)]
            fn write<F: Format>(&self, out: &mut Output<'_>) {
                ObjectView::new(self).write::<F>(out);
            }
        }
    };
}

#[cfg(feature = "alloc")]
whole_object!(alloc::collections::BTreeMap<u16, T>);
#[cfg(feature = "heapless")]
whole_object!(crate::FixedMap<T, N>, const N);

/// Deriving these would ask the same of the struct.
macro_rules! copy {
    ($($view:ident),*) => {$(
        impl<T> Clone for $view<'_, T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $view<'_, T> {}
    )*};
}

copy!(InstanceView, ResourceView, ObjectView);
