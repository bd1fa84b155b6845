//! The constant table that describes an object.

use super::field::{Field, FieldType};
use super::limit::Limit;
use crate::model::TypeSet;
use crate::model::{NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::{ErrorKind, Path, Select, Type, Value};

/// An object's identity and resources.
pub struct ObjectInfo {
    /// The object's ID.
    pub id: u16,
    /// Its version, major and minor.
    pub version: (u8, u8),
    /// Whether it may have several instances.
    pub multiple: bool,
    /// Whether every device must have it.
    pub mandatory: bool,
    /// The resources that have values, by ascending ID.
    pub resources: &'static [ResourceInfo],
    /// The executable resources, by ascending ID.
    pub actions: &'static [ActionInfo],
}

impl ObjectInfo {
    /// The resource with this ID, and its index.
    pub fn find(&self, id: u16) -> Option<(usize, &'static ResourceInfo)> {
        self.resources
            .iter()
            .enumerate()
            .find(|(_, resource)| resource.id == id)
    }

    /// The resource that a path names, which must have the `operations`, and its index.
    pub(crate) fn locate(
        &self,
        path: &Path,
        operations: Select,
    ) -> Result<(usize, &'static ResourceInfo), ErrorKind> {
        let id = path.id(RESOURCE);
        match self.find(id) {
            Some(found @ (_, resource)) if operations.has(resource) => {
                match path.id(RESOURCE_INSTANCE) == NO_ID || resource.is(ResourceInfo::MULTIPLE) {
                    true => Ok(found),
                    false => Err(ErrorKind::IsSingle),
                }
            }
            None if operations == Select::All || self.action(id).is_none() => {
                Err(ErrorKind::NotFound)
            }
            _ if operations == Select::Writable => Err(ErrorKind::NotWritable),
            _ => Err(ErrorKind::NotReadable),
        }
    }

    /// Checks that a caller's path lies in the object, and has an ID at `level`.
    pub(crate) fn check_path(&self, path: Path, level: usize) -> Result<(), ErrorKind> {
        if path.checked()?.id(level) == NO_ID {
            Err(ErrorKind::InvalidPath)
        } else if path.id(OBJECT) != self.id {
            Err(ErrorKind::WrongObject)
        } else {
            Ok(())
        }
    }

    /// The resource that a caller's path names, which must be of the caller's shape.
    pub(crate) fn resource_at(
        &self,
        path: Path,
        is_map: bool,
    ) -> Result<&'static ResourceInfo, ErrorKind> {
        self.check_path(path, RESOURCE)?;
        let (_, resource) = self.locate(&path, Select::All)?;
        match (
            resource.is(ResourceInfo::MULTIPLE) && path.id(RESOURCE_INSTANCE) == NO_ID,
            is_map,
        ) {
            (true, false) => Err(ErrorKind::IsMultiple),
            (false, true) => Err(ErrorKind::IsSingle),
            _ => Ok(resource),
        }
    }

    /// The executable resource with this ID.
    pub fn action(&self, id: u16) -> Option<&'static ActionInfo> {
        self.actions.iter().find(|action| action.id == id)
    }

    /// The groups of types that its resources have.
    pub(crate) const fn types(&self) -> TypeSet {
        let (mut groups, mut rest) = (0, self.resources);
        while let [resource, others @ ..] = rest {
            (groups, rest) = (groups | resource.ty.group(), others);
        }
        groups
    }

    /// Whether any resource has this trait.
    pub(crate) const fn any(&self, flag: u8) -> bool {
        let mut rest = self.resources;
        while let [resource, others @ ..] = rest {
            if resource.is(flag) {
                return true;
            }
            rest = others;
        }
        false
    }
}

/// An executable resource.
pub struct ActionInfo {
    /// The resource's ID.
    pub id: u16,
    /// Whether every instance has it.
    pub mandatory: bool,
}

/// A resource that has a value: eight bytes on a 32-bit target.
pub struct ResourceInfo {
    /// The resource's ID.
    pub id: u16,
    /// Its wire type.
    pub ty: Type,
    flags: u8,
    limit: Option<&'static Limit>,
}

impl ResourceInfo {
    /// Its operations include Read.
    pub const READABLE: u8 = 1;
    /// Its operations include Write.
    pub const WRITABLE: u8 = 1 << 1;
    /// Its field is not an `Option`, or is marked `mandatory`.
    pub const MANDATORY: u8 = 1 << 2;
    /// Its field's type has a lifetime.
    pub const BORROWS: u8 = 1 << 3;
    /// Its field is a map.
    pub const MULTIPLE: u8 = 1 << 4;
    /// A report must hold it: it is mandatory, and not an `Option` that a Read never returns.
    pub(crate) const REPORTED: u8 = 1 << 5;
    pub(crate) const GROWS: u8 = 1 << 6;

    /// The row for a field of type `F`, given the flags that its attributes set and its [`wire_type`].
    pub const fn new<F: FieldType>(
        id: u16,
        ty: Type,
        flags: u8,
        limit: Option<&'static Limit>,
    ) -> Self {
        let mandatory_and_readable = flags & Self::MANDATORY != 0 && flags & Self::READABLE != 0;
        let flags = flags
            | if !F::OPTIONAL || mandatory_and_readable {
                Self::MANDATORY | Self::REPORTED
            } else {
                0
            }
            | if F::MULTIPLE { Self::MULTIPLE } else { 0 }
            | if F::GROWS { Self::GROWS } else { 0 };
        Self {
            id,
            ty,
            flags,
            limit,
        }
    }

    /// Whether it has all of these flags.
    #[inline]
    pub const fn is(&self, flags: u8) -> bool {
        self.flags & flags == flags
    }

    /// Whether a report of its instance must hold it. Where a format cannot show an empty map,
    /// leaving one out is the way to say so.
    #[inline]
    pub(crate) const fn must_be_reported(&self, shows_empty: bool) -> bool {
        self.is(Self::REPORTED) && (shows_empty || !self.is(Self::MULTIPLE))
    }

    /// Whether an instance has it. A write-only one does even while it holds nothing.
    pub(crate) fn exists(&self, field: &dyn Field) -> bool {
        field.is_present() || self.flags & (Self::READABLE | Self::WRITABLE) == Self::WRITABLE
    }

    /// Makes one of its field's values what goes on the wire.
    #[inline]
    pub(crate) fn to_wire(&self, id: u16, value: &mut Value<'_>) -> Result<(), ErrorKind> {
        if self.is(Self::MULTIPLE) && id == NO_ID {
            return Err(ErrorKind::ReservedId);
        }
        value.convert(self.ty)
    }

    /// Makes a value of any type, at a path of any depth, what goes on the wire.
    pub fn fit(&self, path: &Path, value: &mut Value<'_>) -> Result<(), ErrorKind> {
        match (self.is(Self::MULTIPLE), path.id(RESOURCE_INSTANCE) != NO_ID) {
            (true, false) => return Err(ErrorKind::IsMultiple),
            (false, true) => return Err(ErrorKind::IsSingle),
            _ => value.convert(self.ty)?,
        }
        match (value.ty(), self.ty) {
            (Type::String, Type::CoreLink) => Ok(()),
            (given, own) if given == own => Ok(()),
            _ => Err(ErrorKind::WrongType),
        }
    }

    /// Checks a value of its wire type against its range and length.
    pub fn check(&self, value: &Value<'_>) -> Result<(), ErrorKind> {
        match self.limit {
            Some(limit) if !limit.admits(value) => Err(ErrorKind::OutOfRange),
            _ => Ok(()),
        }
    }
}

/// The wire type of a field of type `F`, given its `type` attribute.
pub const fn wire_type<F: FieldType>(declared: Option<Type>) -> Type {
    const fn family(ty: Type) -> u8 {
        match ty {
            Type::Unsigned | Type::Time => Type::Integer as u8,
            Type::CoreLink => Type::String as u8,
            ty => ty as u8,
        }
    }
    let Some(declared) = declared else {
        return F::TYPE;
    };
    assert!(
        family(declared) == family(F::TYPE),
        "the field's Rust type cannot hold this `type`: remove the attribute or change the field"
    );
    declared
}
