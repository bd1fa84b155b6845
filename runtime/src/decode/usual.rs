//! The shortcut into a new value, in builds that favour speed.
//!
//! Most resources are known, given once, and valid. This stores those with the format and the
//! struct inlined, and with no thought for errors: anything else is left to the general pass.

use core::marker::PhantomData;

use super::Reader;
use super::pass::{Marks, is_marked, set_mark};
use crate::FOR_SPEED;
use crate::formats::shared::{ALL, parse_groups};
use crate::formats::{ReadFormat, ReadValues, Wire};
use crate::object::field::FieldType;
use crate::object::info::ResourceInfo;
use crate::object::{FieldVisitorMut, Fields};
use crate::path::NO_ID;

/// A multiple resource's next instance: `Some(None)` at its end, and `None` for a doubt.
type Next<'de> = Option<Option<(u16, Wire<'de>)>>;

/// Takes whole resources, and says whether it did.
pub(crate) trait Take<'de> {
    fn single(&mut self, id: u16, wire: &Wire<'de>) -> bool;
    fn multiple(&mut self, id: u16, next: impl FnMut() -> Next<'de>) -> bool;
}

/// Returns true only if the payload is known to have ended.
#[inline(always)]
pub(super) fn read<F: ReadFormat, T: Fields>(
    object: &mut T,
    marks: &mut Marks,
    reader: &mut Reader<'_>,
) -> bool {
    FOR_SPEED
        && F::read_usual(
            reader,
            &mut Struct {
                object,
                marks,
                values: PhantomData::<F::Values>,
            },
        )
}

struct Struct<'a, T, V> {
    object: &'a mut T,
    marks: &'a mut Marks,
    values: PhantomData<V>,
}

impl<'de, T: Fields, V: ReadValues> Take<'de> for Struct<'_, T, V> {
    #[inline(always)]
    fn single(&mut self, id: u16, wire: &Wire<'de>) -> bool {
        let mut wire = Some((NO_ID, *wire));
        let visitor = Resource::<_, V, false>(
            self.marks,
            #[inline(always)]
            || Some(wire.take()),
            PhantomData,
        );
        self.object.lwm2m_visit_id(id, visitor) == Some(true)
    }

    #[inline(always)]
    fn multiple(&mut self, id: u16, next: impl FnMut() -> Next<'de>) -> bool {
        let visitor = Resource::<_, V, true>(self.marks, next, PhantomData);
        self.object.lwm2m_visit_id(id, visitor) == Some(true)
    }
}

struct Resource<'a, N, V, const MULTIPLE: bool>(&'a mut Marks, N, PhantomData<V>);

impl<'de, N: FnMut() -> Next<'de>, V: ReadValues, const MULTIPLE: bool> FieldVisitorMut
    for Resource<'_, N, V, MULTIPLE>
{
    type Output = bool;

    #[inline(always)]
    fn visit<F: FieldType>(
        self,
        index: usize,
        resource: &'static ResourceInfo,
        field: &mut F,
    ) -> bool {
        let Self(marks, mut next, _) = self;
        if const { F::MULTIPLE != MULTIPLE }
            || resource.is(ResourceInfo::BORROWS)
            || is_marked(marks, index)
        {
            return false;
        }
        if MULTIPLE {
            field.reset(true);
        }
        // Here and in the formats a `match` stands where a combinator might not be inlined.
        // The general pass stores over whatever a failure leaves in a field that is not marked.
        loop {
            let (id, wire) = match next() {
                Some(Some(entry)) => entry,
                Some(None) => break,
                None => return false,
            };
            let Ok(value) = &parse_groups::<V, ALL>(&wire, resource.ty) else {
                return false;
            };
            if !matches!(field.offer(id, value, true), Ok(false)) {
                return false;
            } else if !MULTIPLE {
                break;
            }
        }
        set_mark(marks, index);
        true
    }
}
