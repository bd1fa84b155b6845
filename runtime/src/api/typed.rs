//! Handles: one resource of a struct, with its object, its type and its operations.
//!
//! ```
//! use lwm2m_runtime::typed::Resources;
//! use lwm2m_runtime::{ContentFormat, Lwm2mObject, Path, tlv};
//!
//! #[derive(Lwm2mObject)]
//! #[lwm2m(id = 33000, multiple)]
//! struct Valve {
//!     #[lwm2m(id = 0)]
//!     total: f64,
//!     #[lwm2m(id = 1, ops = "RW", range = 1..=3600)]
//!     period: Option<u16>,
//! }
//!
//! let period = Valve::RESOURCES.period.at(2);
//! assert_eq!(period.path(), Path::resource(33000, 2, 1));
//! assert_eq!(tlv::to_vec(&period.write(&60))?, [0xC1, 0x01, 60]);
//! assert!(tlv::to_vec(&period.write(&0)).is_err());
//! assert_eq!(Valve::RESOURCES.total.decode(ContentFormat::Text, b"1.5")?, 1.5);
//! # Ok::<(), lwm2m_runtime::Error>(())
//! ```

use core::fmt;
use core::marker::PhantomData;

use crate::codec::Target;
use crate::format::{Walk, Writer, Written};
use crate::model::{INSTANCE, NO_ID, RESOURCE, RESOURCE_INSTANCE, TypeSet};
use crate::object::field::FieldType;
use crate::{
    ContentFormat, DecodeField, Error, ErrorKind, IdMap, Lwm2mObject, Path, ResourceView, Select,
};

/// Gives a struct's handles. The derive implements it.
pub trait Resources: Lwm2mObject {
    /// A struct with a [`Resource`] for each field and each action's method, under the same name.
    type Handles;

    /// Those, in instance 0.
    const RESOURCES: Self::Handles;
}

/// What a server may do with a resource.
pub mod operations {
    /// `R`.
    #[derive(Debug)]
    pub enum Read {}
    /// `W`.
    #[derive(Debug)]
    pub enum Write {}
    /// `RW`.
    #[derive(Debug)]
    pub enum ReadWrite {}
    /// `E`.
    #[derive(Debug)]
    pub enum Execute {}
    /// None: only a bootstrap server reaches it.
    #[derive(Debug)]
    pub enum Bootstrap {}

    /// `R` or `RW`.
    #[diagnostic::on_unimplemented(
        message = "the resource is not readable: its operations are `{Self}`"
    )]
    pub trait Readable {}
    #[diagnostic::do_not_recommend]
    impl Readable for Read {}
    #[diagnostic::do_not_recommend]
    impl Readable for ReadWrite {}

    /// `W` or `RW`.
    #[diagnostic::on_unimplemented(
        message = "the resource is not writable: its operations are `{Self}`"
    )]
    pub trait Writable {}
    #[diagnostic::do_not_recommend]
    impl Writable for Write {}
    #[diagnostic::do_not_recommend]
    impl Writable for ReadWrite {}
}

use operations::{Readable, Writable};

/// A resource of object `O`, whose field has the type `F`, and which has the operations `Ops`.
///
/// Its value's type is `F` without any `Option`: `F::Present`.
#[must_use]
pub struct Resource<O, F, Ops> {
    path: Path,
    #[allow(clippy::type_complexity)]
    types: PhantomData<fn() -> (O, F, Ops)>,
}

impl<O, F, Ops> Resource<O, F, Ops> {
    #[doc(hidden)]
    pub const fn __new(object: u16, resource: u16) -> Self {
        Self::at_path(Path::resource(object, 0, resource))
    }

    const fn at_path(path: Path) -> Self {
        Self {
            path,
            types: PhantomData,
        }
    }

    /// A handle for this resource in another instance of its object.
    pub const fn at(self, instance: u16) -> Self {
        let (object, resource) = (self.path.id(0), self.path.id(RESOURCE));
        Self::at_path(match self.path.id(RESOURCE_INSTANCE) {
            NO_ID => Path::resource(object, instance, resource),
            id => Path::resource_instance(object, instance, resource, id),
        })
    }

    /// Its path.
    pub const fn path(self) -> Path {
        self.path
    }
}

impl<O: Lwm2mObject, F: FieldType, Ops> Resource<O, F, Ops> {
    /// One instance of a multiple resource.
    pub const fn instance(
        self,
        id: u16,
    ) -> Resource<O, <F::Present as crate::model::Storage>::Item, Ops>
    where
        F::Present: IdMap,
    {
        let path = self.path;
        Resource::at_path(Path::resource_instance(
            path.id(0),
            path.id(INSTANCE),
            path.id(RESOURCE),
            id,
        ))
    }

    /// A value to encode as a server's Write. Encoding it checks its range.
    pub fn write(self, value: &F::Present) -> ValueView<'_, O, F::Present>
    where
        Ops: Writable,
    {
        ValueView::new(self.path, value, true)
    }

    /// A value to encode as a device's report, in range or not.
    pub fn report(self, value: &F::Present) -> ValueView<'_, O, F::Present>
    where
        Ops: Readable,
    {
        ValueView::new(self.path, value, false)
    }

    /// What a struct holds for it, to encode, whatever its operations.
    pub fn of(self, object: &O) -> ResourceView<'_, O> {
        ResourceView {
            object,
            path: self.path,
            select: Select::All,
        }
    }

    /// Decodes its value from the payload of a request for its path.
    ///
    /// # Errors
    /// If the format is compiled out, or the payload is malformed, is for another path, or does not
    /// fit the field's type.
    #[inline]
    pub fn decode<'de>(self, format: ContentFormat, payload: &'de [u8]) -> Result<F::Present, Error>
    where
        F::Present: DecodeField<'de>,
    {
        format.resource_from_slice::<O, F::Present>(self.path, payload)
    }
}

impl<O, F, Ops> Clone for Resource<O, F, Ops> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O, F, Ops> Copy for Resource<O, F, Ops> {}

impl<O, F, Ops> From<Resource<O, F, Ops>> for Path {
    fn from(resource: Resource<O, F, Ops>) -> Self {
        resource.path
    }
}

/// Its path.
impl<O, F, Ops> fmt::Debug for Resource<O, F, Ops> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(f)
    }
}

/// One resource's value, with no struct around it. For text, opaque and CBOR, encode it through
/// [`ContentFormat`].
#[derive(Debug)]
#[must_use]
pub struct ValueView<'a, O, V> {
    path: Path,
    value: &'a V,
    checks_range: bool,
    object: PhantomData<fn() -> O>,
}

impl<'a, O: Lwm2mObject, V: FieldType> ValueView<'a, O, V> {
    fn new(path: Path, value: &'a V, checks_range: bool) -> Self {
        Self {
            path,
            value,
            checks_range,
            object: PhantomData,
        }
    }

    fn write_values(&self, writer: &mut Writer<'_>) -> Written {
        let (_, resource) = O::INFO
            .find(self.path.id(RESOURCE))
            .ok_or(ErrorKind::NotFound)?;
        let mut cursor = 0;
        while let Some((id, mut value)) = self.value.next_value(&mut cursor) {
            writer.path = if V::MULTIPLE {
                self.path.with(RESOURCE_INSTANCE, id)
            } else {
                self.path
            };
            resource.to_wire(writer.path.id(RESOURCE_INSTANCE), &mut value)?;
            if self.checks_range {
                resource.check(&value.widened())?;
            }
            writer.value(&value)?;
        }
        Ok(())
    }
}

impl<O: Lwm2mObject, V: FieldType> Target for ValueView<'_, O, V> {
    const TYPES: TypeSet = V::TYPE.group();

    fn request_path(&self) -> Path {
        self.path
    }

    fn to_walk(&self) -> impl Walk {
        |writer: &mut Writer<'_>| match V::MULTIPLE {
            true => writer.container(self.path, &|writer: &mut Writer<'_>| {
                self.write_values(writer)
            }),
            false => self.write_values(writer),
        }
    }
}
