//! The shapes of a field: a value, a map of values, or an `Option` of either.

use crate::model::{Domain, NO_ID};
use crate::{DecodeValue, ErrorKind, ResourceValue, Type, Value};

/// A field of any shape. A single value has the instance ID 65535.
pub trait Field {
    /// False for `None`.
    fn is_present(&self) -> bool;

    /// Steps through the values in order, from a cursor of 0.
    fn next_value(&self, cursor: &mut usize) -> Option<(u16, Value<'_>)>;

    /// Converts a value, and if it `keeps` it, says whether a map already had one with that ID.
    /// Either way an `Option` becomes present.
    ///
    /// Checking and storing are one method since every method costs flash for every field type.
    fn offer(&mut self, id: u16, value: &Value<'_>, keeps: bool) -> Result<bool, ErrorKind>;

    /// Empties a map, and makes an `Option` absent unless it is a map that is to be `present`.
    fn reset(&mut self, present: bool);

    /// How many values it can hold.
    fn capacity(&self) -> usize {
        1
    }

    /// Drops one instance of a map.
    fn remove(&mut self, _id: u16) {}
}

/// What the table needs to know about a field's type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a resource",
    label = "unsupported type",
    note = "use an integer, a float, `bool`, text, bytes, `Time`, `ObjectLink` or a type that implements `ResourceValue`",
    note = "a multiple resource is `BTreeMap<u16, T>` or `FixedMap<T, N>`, and an optional one is an `Option`",
    note = "for a field that is not a resource, write `#[lwm2m(skip)]`"
)]
pub trait FieldType: Field + Default {
    /// Itself, without any `Option`.
    type Present: FieldType;

    /// The wire type of its values.
    const TYPE: Type;
    /// What each of its values holds of that type.
    const VALUE_DOMAIN: Domain;
    /// Whether it is a map.
    const MULTIPLE: bool = false;
    /// Whether it is an `Option`.
    const OPTIONAL: bool = false;
    /// How many values it can hold.
    const CAPACITY: usize = 1;
    /// Whether it is a map on the heap.
    const GROWS: bool = false;
}

/// What a resource can be decoded into: a [`DecodeValue`], a map of them, or an `Option` of either.
///
/// Sealed: it only serves as a bound.
pub trait DecodeField<'de>: FieldType {
    #[doc(hidden)]
    fn store_borrowed(&mut self, id: u16, value: Value<'de>) -> Result<bool, ErrorKind>;
}

#[diagnostic::do_not_recommend]
impl<T: ResourceValue> Field for T {
    #[inline]
    fn is_present(&self) -> bool {
        true
    }

    #[inline]
    fn next_value(&self, cursor: &mut usize) -> Option<(u16, Value<'_>)> {
        if *cursor != 0 {
            return None;
        }
        *cursor = 1;
        Some((NO_ID, self.to_value()))
    }

    #[inline]
    fn offer(&mut self, _: u16, value: &Value<'_>, keeps: bool) -> Result<bool, ErrorKind> {
        self.assign(value, keeps).map(|()| false)
    }

    #[inline]
    fn reset(&mut self, _: bool) {}
}

#[diagnostic::do_not_recommend]
impl<T: ResourceValue> FieldType for T {
    type Present = Self;

    const TYPE: Type = <T as ResourceValue>::TYPE;
    const VALUE_DOMAIN: Domain = T::LWM2M_DOMAIN;
}

impl<'de, T: DecodeValue<'de>> DecodeField<'de> for T {
    fn store_borrowed(&mut self, _: u16, value: Value<'de>) -> Result<bool, ErrorKind> {
        *self = T::decode(value)?;
        Ok(false)
    }
}

#[diagnostic::do_not_recommend]
impl<F: FieldType> Field for Option<F> {
    #[inline]
    fn is_present(&self) -> bool {
        self.is_some()
    }

    #[inline]
    fn next_value(&self, cursor: &mut usize) -> Option<(u16, Value<'_>)> {
        self.as_ref()?.next_value(cursor)
    }

    #[inline]
    fn offer(&mut self, id: u16, value: &Value<'_>, keeps: bool) -> Result<bool, ErrorKind> {
        self.get_or_insert_with(F::default).offer(id, value, keeps)
    }

    #[inline]
    fn reset(&mut self, present: bool) {
        *self = (present && F::MULTIPLE).then(F::default);
    }

    fn capacity(&self) -> usize {
        F::CAPACITY
    }

    fn remove(&mut self, id: u16) {
        if let Some(map) = self {
            map.remove(id);
        }
    }
}

#[diagnostic::do_not_recommend]
impl<F: FieldType> FieldType for Option<F> {
    type Present = F;

    const TYPE: Type = F::TYPE;
    const VALUE_DOMAIN: Domain = F::VALUE_DOMAIN;
    const MULTIPLE: bool = F::MULTIPLE;
    const OPTIONAL: bool = {
        assert!(
            !F::OPTIONAL,
            "a resource is optional once: write `Option<T>`"
        );
        true
    };
    const CAPACITY: usize = F::CAPACITY;
    const GROWS: bool = F::GROWS;
}

impl<'de, F: DecodeField<'de>> DecodeField<'de> for Option<F> {
    fn store_borrowed(&mut self, id: u16, value: Value<'de>) -> Result<bool, ErrorKind> {
        self.get_or_insert_with(F::default)
            .store_borrowed(id, value)
    }
}

/// A blanket impl over `Storage` would overlap the one over `ResourceValue`.
#[cfg(any(feature = "alloc", feature = "heapless"))]
macro_rules! multiple {
    ($map:ty $(, const $capacity:ident)?) => {
        #[diagnostic::do_not_recommend]
        impl<T: ResourceValue $(, const $capacity: usize)?> Field for $map {
            #[inline]
            fn is_present(&self) -> bool {
                true
            }

            #[inline]
            fn next_value(&self, cursor: &mut usize) -> Option<(u16, Value<'_>)> {
                crate::model::Storage::next_entry(self, cursor).map(|(id, item)| (id, item.to_value()))
            }

            #[inline]
            fn offer(&mut self, id: u16, value: &Value<'_>, keeps: bool) -> Result<bool, ErrorKind> {
                use crate::model::Storage;
                // A large value is built where it will stay, instead of being moved there.
                if size_of::<T>() > 128 && keeps {
                    let replaced = self.put(id, T::default())?;
                    return self.entry_mut(id).map_or(Ok(()), |item| item.assign(value, true)).map(|()| replaced);
                }
                let item = T::from_value(*value)?;
                if keeps { self.put(id, item) } else { Ok(false) }
            }

            #[inline]
            fn reset(&mut self, _: bool) {
                self.clear();
            }

            fn capacity(&self) -> usize {
                <Self as FieldType>::CAPACITY
            }

            fn remove(&mut self, id: u16) {
                crate::model::Storage::take(self, id);
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: ResourceValue $(, const $capacity: usize)?> FieldType for $map {
            type Present = Self;

            const TYPE: Type = <T as ResourceValue>::TYPE;
            const VALUE_DOMAIN: Domain = T::LWM2M_DOMAIN;
            const MULTIPLE: bool = true;
            const CAPACITY: usize = <Self as crate::model::Storage>::CAPACITY;
            const GROWS: bool = <Self as crate::model::Storage>::GROWS;
        }

        impl<'de, T: DecodeValue<'de> $(, const $capacity: usize)?> DecodeField<'de> for $map {
            fn store_borrowed(&mut self, id: u16, value: Value<'de>) -> Result<bool, ErrorKind> {
                crate::model::Storage::put(self, id, T::decode(value)?)
            }
        }
    };
}

#[cfg(feature = "alloc")]
multiple!(alloc::collections::BTreeMap<u16, T>);
#[cfg(feature = "heapless")]
multiple!(crate::FixedMap<T, N>, const N);

impl dyn Field + '_ {
    /// Sets a value, and says whether a map already had one with that ID.
    #[inline]
    pub(crate) fn store(&mut self, id: u16, value: &Value<'_>) -> Result<bool, ErrorKind> {
        self.offer(id, value, true)
    }

    /// As `offer`, but an `Option` stays absent unless the value is kept.
    pub fn offer_whole(
        &mut self,
        id: u16,
        value: &Value<'_>,
        keeps: bool,
    ) -> Result<(), ErrorKind> {
        let was_present = self.is_present();
        let offered = self.offer(id, value, keeps);
        if !(was_present || keeps && offered.is_ok()) {
            self.reset(false);
        }
        offered.map(drop)
    }

    /// How many values it holds.
    pub(crate) fn len(&self) -> usize {
        let (mut cursor, mut len) = (0, 0);
        while self.next_value(&mut cursor).is_some() {
            len += 1;
        }
        len
    }

    /// Drops the instances of a map whose IDs are not to be kept.
    pub(crate) fn retain(&mut self, keeps: &dyn Fn(u16) -> bool) {
        let (mut cursor, mut before) = (0, 0);
        while let Some((id, _)) = self.next_value(&mut cursor) {
            if keeps(id) {
                before = cursor;
            } else {
                self.remove(id);
                cursor = before;
            }
        }
    }

    /// Whether it has the value with this instance ID, or for `NO_ID` whether it is present.
    pub(crate) fn has(&self, id: u16) -> bool {
        let mut cursor = 0;
        while id != NO_ID
            && let Some((found, _)) = &self.next_value(&mut cursor)
        {
            if *found == id {
                return true;
            }
        }
        id == NO_ID && self.is_present()
    }

    /// The value with this instance ID.
    pub(crate) fn value(&self, id: u16) -> Option<Value<'_>> {
        let mut cursor = 0;
        loop {
            let (found, value) = self.next_value(&mut cursor)?;
            if found == id {
                return Some(value);
            }
        }
    }
}
