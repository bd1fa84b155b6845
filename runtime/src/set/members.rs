//! A set's fields, through dynamic dispatch.

#[cfg(any(feature = "alloc", feature = "heapless"))]
use crate::model::Storage;
use crate::model::TypeSet;
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::object::field::Field;
use crate::object::info::{ObjectInfo, ResourceInfo};
use crate::object::security::SECURITY;
use crate::object::{Erased, Fields};
use crate::{Decode, ErrorKind, Lwm2mObject, Path};

/// The fields of a set, by the IDs of their objects.
pub trait Members {
    /// Those IDs, in the order of the fields.
    fn lwm2m_ids(&self) -> &'static [u16];

    /// The field that holds an object.
    fn lwm2m_member(&self, object: u16) -> Option<&dyn Instances>;

    /// The field that holds an object, to change.
    fn lwm2m_member_mut(&mut self, object: u16) -> Option<&mut dyn Instances>;

    /// The field that holds an object, unless its instances are fixed.
    fn lwm2m_population(&mut self, object: u16) -> Option<&mut dyn Population>;
}

/// The instances of one object.
pub trait Instances {
    /// The object's table.
    fn info(&self) -> &'static ObjectInfo;

    /// The instance with the lowest ID that is at least `id`.
    fn first_from(&self, id: u16) -> Option<(u16, &dyn Erased)>;

    /// The instance with this ID, to change.
    fn instance_mut(&mut self, id: u16) -> Option<&mut dyn Erased>;
}

/// Instances that come and go.
pub trait Population {
    /// Whether `count` more would fit, one of which has this ID.
    fn has_room(&self, id: u16, count: usize) -> bool;

    /// Puts a blank instance where there is room for it.
    fn add(&mut self, id: u16);

    /// Drops an instance, if it exists.
    fn remove(&mut self, id: u16);
}

/// The type of a set's field.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a field of an object set",
    note = "use a struct with `#[derive(Lwm2mObject)]`, an `Option` of one, or a `BTreeMap<u16, T>` or `FixedMap<T, N>` of them",
    note = "for a field that is not an object, write `#[lwm2m(skip)]`"
)]
pub trait Member {
    /// The type of an instance.
    type Object: Lwm2mObject;

    /// Its object's table, and whether it lives on the heap.
    const INFO: (&'static ObjectInfo, bool);

    /// Its object's ID.
    const ID: u16 = Self::INFO.0.id;

    /// Itself, through dynamic dispatch. As a supertrait, `Instances` would hide the message above.
    fn erased(&self) -> &dyn Instances;

    /// Itself, through dynamic dispatch, to change.
    fn erased_mut(&mut self) -> &mut dyn Instances;

    /// The instance with this ID.
    fn object_mut(&mut self, id: u16) -> Option<&mut Self::Object>;
}

/// The type of a set's field that is not marked `fixed`.
#[diagnostic::on_unimplemented(
    message = "no instance can be added to `{Self}`",
    note = "if it holds objects, give their skipped fields a `Default`, or mark this field `#[lwm2m(fixed)]`"
)]
pub trait Changeable {
    /// Itself, if it can hold more or fewer instances.
    fn population(&mut self) -> Option<&mut dyn Population>;
}

/// What a set's members have in common.
#[derive(Clone, Copy)]
pub struct SetInfo {
    pub(crate) types: TypeSet,
    /// Whether a map of instances or of resource instances is on the heap, and so has no bound.
    pub(crate) grows: bool,
    pub(crate) has_security: bool,
    pub(crate) has_access_control: bool,
    /// A bit for each resource below 32 that it has of each of objects 0 to 5.
    pub core_resources: [u32; 6],
    members: &'static [(&'static ObjectInfo, bool)],
}

pub(crate) const ACCESS_CONTROL: u16 = 2;

impl SetInfo {
    /// From each member's table, and whether it lives on the heap.
    #[track_caller]
    pub const fn of(mut members: &'static [(&'static ObjectInfo, bool)]) -> Self {
        let mut set = Self {
            types: 0,
            grows: false,
            has_security: false,
            has_access_control: false,
            core_resources: [0; 6],
            members,
        };
        while let [(info, grows), others @ ..] = members {
            let mut rest = others;
            while let [(other, _), more @ ..] = rest {
                assert!(
                    info.id != other.id,
                    "two fields of the set have the same object ID"
                );
                rest = more;
            }
            set.types |= info.types();
            set.grows |= *grows || info.any(ResourceInfo::GROWS);
            set.has_security |= info.id == SECURITY;
            set.has_access_control |= info.id == ACCESS_CONTROL;
            let mut resources = info.resources;
            while let ([resource, more @ ..], id @ ..6) = (resources, info.id) {
                set.core_resources[id as usize] |= 1u32.unbounded_shl(resource.id as u32);
                resources = more;
            }
            members = others;
        }
        set
    }

    /// Whether it has a member for the object of this struct.
    pub const fn holds<O: Lwm2mObject>(&self) -> bool {
        let mut members = self.members;
        while let [(info, _), others @ ..] = members {
            if info.id == O::ID {
                return true;
            }
            members = others;
        }
        false
    }
}

impl dyn Members + '_ {
    /// The object in which `path` lies.
    pub(crate) fn object(&self, path: &Path) -> Option<&dyn Instances> {
        self.lwm2m_member(path.id(OBJECT))
    }

    /// That object's table.
    pub fn info(&self, path: &Path) -> Result<&'static ObjectInfo, ErrorKind> {
        Ok(self.object(path).ok_or(ErrorKind::NotFound)?.info())
    }

    /// The instance in which `path` lies.
    #[inline(never)]
    pub fn instance(&self, path: &Path) -> Option<&dyn Erased> {
        let (id, instance) = self.object(path)?.first_from(path.id(INSTANCE))?;
        (id == path.id(INSTANCE) && id != NO_ID).then_some(instance)
    }

    pub(crate) fn instance_mut(&mut self, path: &Path) -> Option<&mut dyn Erased> {
        self.lwm2m_member_mut(path.id(OBJECT))?
            .instance_mut(path.id(INSTANCE))
    }

    /// The field in which `path` lies.
    pub fn field_mut(&mut self, path: &Path) -> Option<&mut dyn Field> {
        self.instance_mut(path)?.find_mut(path.id(RESOURCE))
    }

    /// Refuses an object whose map has the reserved ID as a key, which a walk would miss.
    pub(crate) fn check_ids(&self, object: &Path) -> Result<(), ErrorKind> {
        match self.object(object) {
            Some(all) if all.first_from(NO_ID).is_some() => Err(ErrorKind::ReservedId),
            _ => Ok(()),
        }
    }

    /// The instances of the object in which `path` lies, unless they are fixed.
    pub(crate) fn population(&mut self, path: &Path) -> Option<&mut dyn Population> {
        self.lwm2m_population(path.id(OBJECT))
    }

    /// Adds a blank instance that the set lacks, if there is room for `count` of them.
    pub fn add(&mut self, instance: &Path, count: usize) -> Result<(), ErrorKind> {
        let all = self.population(instance).ok_or(ErrorKind::NotFound)?;
        if !all.has_room(instance.id(INSTANCE), count) {
            return Err(ErrorKind::TooManyInstances);
        }
        all.add(instance.id(INSTANCE));
        Ok(())
    }

    /// Drops an instance, unless its object's instances are fixed.
    #[inline(never)]
    pub fn remove(&mut self, instance: &Path) -> bool {
        let all = self.population(instance);
        all.map(|all| all.remove(instance.id(INSTANCE))).is_some()
    }

    /// Steps through the objects and instances that meet `scope`, in tree order from the root.
    ///
    /// It borrows nothing between steps, so the set may change on the way.
    pub fn advance(&self, cursor: &mut Path, scope: &Path) -> bool {
        // Each level starts after `NO_ID`, which wraps to 0.
        let (mut from, last) = (cursor.id(INSTANCE).wrapping_add(1), scope.id(INSTANCE));
        if last != NO_ID {
            from = from.max(last);
        }
        if let Some((id, _)) = self.object(cursor).and_then(|all| all.first_from(from))
            && id <= last
            && id != NO_ID
        {
            cursor.set(INSTANCE, id);
            return true;
        }
        let (from, mut next) = (cursor.id(OBJECT).wrapping_add(1), NO_ID);
        for &id in self.lwm2m_ids() {
            if (from..next).contains(&id) && (scope.id(OBJECT) == NO_ID || scope.id(OBJECT) == id) {
                next = id;
            }
        }
        *cursor = Path::ROOT.with(OBJECT, next);
        next != NO_ID
    }

    /// Moves `cursor` to the next instance within `scope`, and returns that instance.
    pub fn next_instance(&self, cursor: &mut Path, scope: &Path) -> Option<&dyn Erased> {
        while self.advance(cursor, scope) {
            if let Some(instance) = self.instance(cursor) {
                return Some(instance);
            }
        }
        None
    }
}

/// Implements `Member` and `Instances`, given how to find an instance.
macro_rules! member {
    ($ty:ty $(, const $capacity:ident)?; $grows:expr, |$this:ident, $id:ident| $first_from:expr, $get_mut:expr) => {
        #[diagnostic::do_not_recommend]
        impl<T: Lwm2mObject $(, const $capacity: usize)?> Member for $ty {
            type Object = T;
            const INFO: (&'static ObjectInfo, bool) = (<T as Fields>::INFO, $grows);

            fn erased(&self) -> &dyn Instances {
                self
            }

            fn erased_mut(&mut self) -> &mut dyn Instances {
                self
            }

            #[inline]
            fn object_mut(&mut self, $id: u16) -> Option<&mut T> {
                let $this = self;
                $get_mut
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Lwm2mObject $(, const $capacity: usize)?> Instances for $ty {
            fn info(&self) -> &'static ObjectInfo {
                <T as Fields>::INFO
            }

            fn first_from(&self, $id: u16) -> Option<(u16, &dyn Erased)> {
                let $this = self;
                let (id, object): (u16, &T) = $first_from?;
                Some((id, object))
            }

            fn instance_mut(&mut self, id: u16) -> Option<&mut dyn Erased> {
                Some(self.object_mut(id)?)
            }
        }
    };
}

member!(T;
    false,
    |one, id| (id == 0).then_some((0, one)),
    (id == 0).then_some(one)
);
member!(Option<T>;
    false,
    |one, id| (id == 0).then_some(0).zip(one.as_ref()),
    one.as_mut().filter(|_| id == 0)
);

#[diagnostic::do_not_recommend]
impl<T: Lwm2mObject> Changeable for T {
    fn population(&mut self) -> Option<&mut dyn Population> {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<T: Decode<'static>> Changeable for Option<T> {
    fn population(&mut self) -> Option<&mut dyn Population> {
        Some(self)
    }
}

impl<T: Decode<'static>> Population for Option<T> {
    fn has_room(&self, id: u16, count: usize) -> bool {
        id == 0 && count <= 1
    }

    fn add(&mut self, _: u16) {
        *self = Some(T::blank());
    }

    fn remove(&mut self, id: u16) {
        if id == 0 {
            *self = None;
        }
    }
}

/// A blanket impl over `Storage` would overlap the one over `Lwm2mObject`.
#[cfg(any(feature = "alloc", feature = "heapless"))]
macro_rules! map_member {
    ($map:ty $(, const $capacity:ident)?) => {
        member!($map $(, const $capacity)?; <Self as Storage>::GROWS, |map, id| Storage::first_from(map, id), map.entry_mut(id));

        #[diagnostic::do_not_recommend]
        impl<T: Decode<'static> $(, const $capacity: usize)?> Changeable for $map {
            fn population(&mut self) -> Option<&mut dyn Population> {
                Some(self)
            }
        }

        impl<T: Decode<'static> $(, const $capacity: usize)?> Population for $map {
            fn has_room(&self, _: u16, count: usize) -> bool {
                count <= self.room()
            }

            fn add(&mut self, id: u16) {
                Storage::add(self, id, T::blank);
            }

            fn remove(&mut self, id: u16) {
                self.take(id);
            }
        }
    };
}

#[cfg(feature = "alloc")]
map_member!(alloc::collections::BTreeMap<u16, T>);
#[cfg(feature = "heapless")]
map_member!(crate::FixedMap<T, N>, const N);
