//! Views: a struct together with the path and the selection to encode it at.

use super::source::{self, Container, Part};
use super::{Select, Source, Target, Writer};
use crate::formats::Sink;
use crate::formats::shared::Groups;
use crate::map::Storage;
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
            path: const { Path::object(T::ID) }.child(id),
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

impl<T: Lwm2mObject> Target for InstanceView<'_, T> {
    const GROUPS: Groups = T::GROUPS;

    #[inline(always)]
    fn to_source(&self) -> (Path, impl Source) {
        let target = if self.in_object && !self.path.is_reserved() {
            Path::object(T::ID)
        } else {
            self.path
        };
        (
            target,
            source::instance(self.object, self.path, self.select),
        )
    }
}

impl<T: Lwm2mObject> Target for T {
    const GROUPS: Groups = T::INFO.groups();

    #[inline(always)]
    fn to_source(&self) -> (Path, impl Source) {
        let path = const { Path::instance(T::ID, 0) };
        (path, source::instance(self, path, Select::Readable))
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
    const GROUPS: Groups = T::GROUPS;
    const INLINED: bool = false;

    #[inline(always)]
    fn to_source(&self) -> (Path, impl Source) {
        (
            self.path,
            Part {
                object: self.object,
                path: self.path,
                select: self.select,
            },
        )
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
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Result<(), ErrorKind> {
        let object = const { Path::object(M::Item::ID) };
        let mut cursor = 0;
        while let Some((id, instance)) = self.instances.next_entry(&mut cursor) {
            if id == NO_ID {
                writer.path = object;
                return Err(ErrorKind::ReservedId);
            }
            source::instance(instance, object.with(INSTANCE, id), self.select).walk::<F>(writer)?;
        }
        Ok(())
    }
}

impl<M: Storage<Item: Lwm2mObject>> ObjectView<'_, M> {
    #[inline(always)]
    fn into_source(self) -> (Path, impl Source) {
        let path = const { Path::object(M::Item::ID) };
        (path, Container(path, self))
    }
}

impl<M: Storage<Item: Lwm2mObject>> Target for ObjectView<'_, M> {
    const GROUPS: Groups = <M::Item as Target>::GROUPS;

    #[inline(always)]
    fn to_source(&self) -> (Path, impl Source) {
        self.into_source()
    }
}

/// A blanket impl over `Storage` would overlap the one over `Lwm2mObject`.
#[cfg(any(feature = "alloc", feature = "heapless"))]
macro_rules! whole_object {
    ($map:ty $(, const $capacity:ident)?) => {
        impl<T: Lwm2mObject $(, const $capacity: usize)?> Target for $map {
            const GROUPS: Groups = T::GROUPS;

            #[inline(always)]
            fn to_source(&self) -> (Path, impl Source) {
                ObjectView::new(self).into_source()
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
