//! Walks structs as a tree of containers and values, for any format's writer.

use super::Select;
use super::output::Output;
use crate::formats::Format;
use crate::object::field::Field;
use crate::object::info::ResourceInfo;
use crate::object::{Access, Erased, FieldVisitor, Fields};
use crate::path::{NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::{ErrorKind, FOR_SPEED, Path, Value};

/// Part of the object tree. It can be walked again and again, which lets a writer put a length
/// or a count ahead of the contents with no buffer.
pub trait Source {
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S);
}

/// Takes what a [`Source`] holds, in ascending order.
pub trait Sink {
    fn value(&mut self, path: Path, value: &Value<'_>);

    /// An object, an instance or a multiple resource.
    fn container<C: Source>(&mut self, path: Path, contents: &C);

    fn fail(&mut self, kind: ErrorKind, path: Path);
}

/// [`Source`] through dynamic dispatch.
pub(crate) trait DynSource {
    fn walk_dyn(&self, sink: &mut dyn DynSink);
}

/// [`Sink`] through dynamic dispatch.
pub(crate) trait DynSink {
    fn value_dyn(&mut self, path: Path, value: &Value<'_>);
    fn container_dyn(&mut self, path: Path, contents: &dyn DynSource);
    fn fail_dyn(&mut self, kind: ErrorKind, path: Path);
}

/// Gives a source a vtable. Being a wrapper, it keeps `&dyn DynSource` from being erased twice.
struct Erase<T>(T);

impl<C: Source> DynSource for Erase<&C> {
    fn walk_dyn(&self, sink: &mut dyn DynSink) {
        self.0.walk(sink);
    }
}

impl<S: Sink + ?Sized> DynSink for Erase<&mut S> {
    fn value_dyn(&mut self, path: Path, value: &Value<'_>) {
        self.0.value(path, value);
    }

    fn container_dyn(&mut self, path: Path, contents: &dyn DynSource) {
        self.0.container(path, &contents);
    }

    fn fail_dyn(&mut self, kind: ErrorKind, path: Path) {
        self.0.fail(kind, path);
    }
}

impl Source for &dyn DynSource {
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S) {
        self.walk_dyn(&mut Erase(sink));
    }
}

impl Sink for dyn DynSink + '_ {
    #[inline(always)]
    fn value(&mut self, path: Path, value: &Value<'_>) {
        self.value_dyn(path, value);
    }

    #[inline(always)]
    fn container<C: Source>(&mut self, path: Path, contents: &C) {
        self.container_dyn(path, &Erase(contents));
    }

    #[inline(always)]
    fn fail(&mut self, kind: ErrorKind, path: Path) {
        self.fail_dyn(kind, path);
    }
}

/// Writes `source` through the one shared copy of the format's writer.
#[inline(always)]
pub(crate) fn write_shared<F: Format>(source: &impl Source, path: Path, out: &mut Output<'_>) {
    F::write(&(&Erase(source) as &dyn DynSource), path, out);
}

/// Writes `source` with the dispatch that suits this build.
#[inline(always)]
pub(crate) fn write<F: Format>(source: &impl Source, path: Path, out: &mut Output<'_>) {
    if FOR_SPEED {
        F::write(source, path, out)
    } else {
        write_shared::<F>(source, path, out)
    }
}

/// A container with its contents.
pub(crate) struct Container<C>(pub(crate) Path, pub(crate) C);

impl<C: Source> Source for Container<C> {
    #[inline(always)]
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S) {
        sink.container(self.0, &self.1);
    }
}

/// Gives `sink` one instance, with the dispatch that suits this build.
#[inline(always)]
pub(crate) fn walk_instance<T: Fields, S: Sink + ?Sized>(
    object: &T,
    path: Path,
    select: Select,
    sink: &mut S,
) {
    if FOR_SPEED {
        sink.container(
            path,
            &Resources {
                object,
                path,
                select,
            },
        );
    } else {
        sink.container(
            path,
            &Resources::<dyn Erased> {
                object,
                path,
                select,
            },
        );
    }
}

/// The contents of an instance.
pub(crate) struct Resources<'a, O: ?Sized> {
    pub(crate) object: &'a O,
    pub(crate) path: Path,
    pub(crate) select: Select,
}

impl<O: Access + ?Sized> Source for Resources<'_, O> {
    #[cfg_attr(for_speed, inline(always))]
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S) {
        self.object.visit_all(&mut EachResource {
            sink,
            instance: self.path,
            select: self.select,
        });
    }
}

struct EachResource<'a, S: ?Sized> {
    sink: &'a mut S,
    instance: Path,
    select: Select,
}

impl<S: Sink + ?Sized> FieldVisitor for EachResource<'_, S> {
    #[cfg_attr(for_speed, inline(always))]
    fn visit<F: Field + ?Sized>(&mut self, resource: &'static ResourceInfo, field: &F) {
        if self.select.check(resource).is_ok() && field.is_present() {
            walk_field(
                resource,
                field,
                self.instance.with(RESOURCE, resource.id),
                self.sink,
            );
        }
    }
}

#[cfg_attr(for_speed, inline(always))]
fn walk_field<F: Field + ?Sized, S: Sink + ?Sized>(
    resource: &'static ResourceInfo,
    field: &F,
    path: Path,
    sink: &mut S,
) {
    let values = Values {
        resource,
        field,
        path,
    };
    if resource.is(ResourceInfo::MULTIPLE) {
        sink.container(path, &values)
    } else {
        values.walk(sink)
    }
}

/// The value or values of a field.
struct Values<'a, F: ?Sized> {
    resource: &'static ResourceInfo,
    field: &'a F,
    path: Path,
}

impl<F: Field + ?Sized> Source for Values<'_, F> {
    #[cfg_attr(for_speed, inline(always))]
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S) {
        let mut cursor = 0;
        while let Some((id, value)) = self.field.next_value(&mut cursor) {
            walk_value(
                self.resource,
                self.path.with(RESOURCE_INSTANCE, id),
                value,
                sink,
            );
        }
    }
}

#[cfg_attr(for_speed, inline(always))]
fn walk_value<S: Sink + ?Sized>(
    resource: &ResourceInfo,
    path: Path,
    value: Value<'_>,
    sink: &mut S,
) {
    match resource.wire_value(path.id(RESOURCE_INSTANCE), value) {
        Ok(value) => sink.value(path, &value),
        Err(kind) => sink.fail(kind, path),
    }
}

/// One resource or resource instance of a struct.
pub(crate) struct Resource<'a> {
    pub(crate) object: &'a dyn Erased,
    pub(crate) path: Path,
    pub(crate) select: Select,
}

impl Resource<'_> {
    fn try_walk<S: Sink + ?Sized>(&self, sink: &mut S) -> Result<(), ErrorKind> {
        let id = self.path.id(RESOURCE);
        let Some((resource, field)) = self.object.find(id) else {
            return Err(match (self.object.info().action(id), self.select) {
                (None, _) => ErrorKind::NotFound,
                (Some(_), Select::Writable) => ErrorKind::NotWritable,
                (Some(_), _) => ErrorKind::NotReadable,
            });
        };
        self.select.check(resource)?;
        match self.path.id(RESOURCE_INSTANCE) {
            _ if !field.is_present() => return Err(ErrorKind::NotFound),
            NO_ID => walk_field(resource, field, self.path, sink),
            id => {
                resource.check_shape(self.path)?;
                walk_value(
                    resource,
                    self.path,
                    field.value(id).ok_or(ErrorKind::NotFound)?,
                    sink,
                );
            }
        }
        Ok(())
    }
}

impl Source for Resource<'_> {
    fn walk<S: Sink + ?Sized>(&self, sink: &mut S) {
        if let Err(kind) = self.try_walk(sink) {
            sink.fail(kind, self.path);
        }
    }
}
