//! The format-neutral description of a struct, which the derive writes and the codecs read.

pub(crate) mod action;
pub(crate) mod field;
pub(crate) mod info;
pub(crate) mod limit;
pub(crate) mod notes;
pub(crate) mod security;
mod view;

pub use action::{Argument, Arguments, Call, Refusal};
pub use field::DecodeField;
pub(crate) use view::copy_views;
pub use view::{InstanceView, ObjectView, ResourceView, Select};

use crate::model::{RESOURCE, RESOURCE_INSTANCE};
use crate::{Error, ErrorKind, Path, Value};
use field::{Field, FieldType};
use info::{ObjectInfo, ResourceInfo};
use notes::ObjectNotes;

/// A struct that is one instance of an LwM2M object. Derive it; it cannot be implemented by hand.
#[diagnostic::on_unimplemented(note = "add `#[derive(Lwm2mObject)]` to `{Self}`")]
pub trait Lwm2mObject: Fields {
    /// The object's ID.
    const ID: u16 = Self::INFO.id;

    /// The object's version, major and minor.
    const VERSION: (u8, u8) = Self::INFO.version;

    /// Checks every value against its resource's range and length, which decoding does not.
    ///
    /// # Errors
    /// For the first value at fault, with a path in instance 0.
    fn validate(&self) -> Result<(), Error> {
        validate(self)
    }

    /// This value as the instance with the given ID, to encode.
    fn instance(&self, id: u16) -> InstanceView<'_, Self> {
        InstanceView::new(self, id)
    }

    /// One resource of this value as instance 0, to encode.
    fn resource(&self, id: u16) -> ResourceView<'_, Self> {
        InstanceView::new(self, 0).resource(id)
    }
}

/// An object that can be decoded into a new value, which may borrow from a payload living for `'de`.
///
/// The derive implements it, provided that every skipped field has a `Default`.
pub trait Decode<'de>: Lwm2mObject {
    /// A value for a decoder to overwrite.
    #[doc(hidden)]
    fn blank() -> Self;

    /// Stores into the field at `index` in the table, for those that borrow.
    #[doc(hidden)]
    fn store_borrowed(
        &mut self,
        _index: usize,
        _id: u16,
        _value: Value<'de>,
    ) -> Result<bool, ErrorKind> {
        Err(ErrorKind::CannotBorrow)
    }
}

/// A struct's fields through dynamic dispatch, which costs the least flash.
pub trait Erased {
    /// The object's table.
    fn lwm2m_info(&self) -> &'static ObjectInfo;

    /// The field of the table's resource at `index`.
    fn lwm2m_field(&self, index: usize) -> Option<&dyn Field>;

    /// The field of the table's resource at `index`, to change.
    fn lwm2m_field_mut(&mut self, index: usize) -> Option<&mut dyn Field>;
}

/// A struct's fields through static dispatch, which costs the fewest instructions.
pub trait Fields: Erased + Sized {
    /// The object's table.
    const INFO: &'static ObjectInfo;

    /// Its names and prose, which only the XML export reads.
    const NOTES: &'static ObjectNotes;

    /// `[u32; N]`, with a bit for each resource in the table.
    type Marks: Default + Copy + AsMut<[u32]>;

    /// Visits each field, by ascending ID.
    fn lwm2m_visit_all<V: FieldVisitor>(&self, visitor: &mut V);

    /// Visits the field with this resource ID, if there is one.
    fn lwm2m_visit_id<V: FieldVisitorMut>(&mut self, id: u16, visitor: V) -> Option<V::Output>;
}

/// Something done with each field.
pub trait FieldVisitor {
    /// Takes one field.
    fn visit<F: FieldType>(&mut self, resource: &'static ResourceInfo, field: &F);
}

/// Something done to one field.
pub trait FieldVisitorMut {
    /// What it returns.
    type Output;

    /// Takes the field, whose resource is at `index` in the table.
    fn visit<F: FieldType>(
        self,
        index: usize,
        resource: &'static ResourceInfo,
        field: &mut F,
    ) -> Self::Output;
}

impl dyn Erased + '_ {
    #[inline]
    pub(crate) fn info(&self) -> &'static ObjectInfo {
        self.lwm2m_info()
    }

    /// The resource with this ID, and its field.
    pub fn find(&self, id: u16) -> Option<(&'static ResourceInfo, &dyn Field)> {
        let (index, resource) = self.info().find(id)?;
        Some((resource, self.lwm2m_field(index)?))
    }

    /// The resource that a path names, which must have the `operations`, and its field.
    #[inline]
    pub(crate) fn locate(
        &self,
        path: &Path,
        operations: Select,
    ) -> Result<(&'static ResourceInfo, &dyn Field), ErrorKind> {
        let (index, resource) = self.info().locate(path, operations)?;
        Ok((
            resource,
            self.lwm2m_field(index).ok_or(ErrorKind::NotFound)?,
        ))
    }

    /// The value of a resource, or with an `id` of a resource instance.
    pub fn value(&self, resource: u16, id: u16) -> Option<Value<'_>> {
        self.find(resource)?.1.value(id)
    }

    pub(crate) fn find_mut(&mut self, id: u16) -> Option<&mut dyn Field> {
        self.lwm2m_field_mut(self.info().find(id)?.0)
    }

    /// Passes each value, with its resource and its path in `instance`.
    pub fn try_for_each_value(&self, instance: &Path, each: EachValue<'_>) -> Result<(), Error> {
        for (index, resource) in self.info().resources.iter().enumerate() {
            let (field, mut cursor) = (self.lwm2m_field(index), 0);
            while let Some((id, value)) = &field.and_then(|field| field.next_value(&mut cursor)) {
                let path = instance
                    .with(RESOURCE, resource.id)
                    .with(RESOURCE_INSTANCE, *id);
                each(resource, &path, value).map_err(|kind| Error::new(kind, path))?;
            }
        }
        Ok(())
    }
}

type EachValue<'a> = &'a mut dyn FnMut(&ResourceInfo, &Path, &Value<'_>) -> Result<(), ErrorKind>;

fn validate(object: &dyn Erased) -> Result<(), Error> {
    let instance = Path::instance(object.info().id, 0);
    object.try_for_each_value(&instance, &mut |resource, path, value| {
        let mut value = value.widened();
        resource.to_wire(path.id(RESOURCE_INSTANCE), &mut value)?;
        match security::is_void(object, resource) {
            true => Ok(()),
            false => resource.check(&value),
        }
    })
}
