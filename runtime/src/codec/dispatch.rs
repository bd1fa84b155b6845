//! Speed against flash: whether a format is inlined for each struct, or reached through pointers.
//!
//! `build.rs` picks by the optimization level. The results are the same.

#[cfg(for_speed)]
pub(super) use inlined::{fields, reader, write};
#[cfg(not(for_speed))]
pub(super) use through_pointers::{fields, reader, write};

#[cfg(for_speed)]
pub(crate) use inlined::next_record;
#[cfg(not(for_speed))]
pub(crate) use through_pointers::next_record;

#[cfg(not(for_speed))]
mod through_pointers {
    use crate::codec::cursor::Cursor;
    use crate::codec::encode::{self, Target};
    use crate::codec::table::{ByTable, ReadTable};
    use crate::format::{WriteFormat, WriteTable};
    use crate::object::{Erased, Fields};
    use crate::{Error, ErrorKind};

    /// Moves a cursor whose table is of format `F` to its next record.
    #[allow(clippy::extra_unused_type_parameters)]
    pub(crate) fn next_record<F>(cursor: &mut Cursor<'_, ByTable>) -> Result<bool, ErrorKind> {
        cursor.next()
    }

    #[inline]
    #[allow(clippy::extra_unused_type_parameters)]
    pub(in crate::codec) fn reader<F>(table: &'static ReadTable) -> ByTable {
        ByTable::new(table)
    }

    #[inline]
    #[allow(clippy::extra_unused_type_parameters)]
    pub(in crate::codec) fn fields<F, T: Fields>(object: &mut T) -> &mut dyn Erased {
        object
    }

    #[inline]
    pub(in crate::codec) fn write<F: WriteFormat, E: Target>(
        target: &E,
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let table = const { &WriteTable::of::<F>(E::TYPES) };
        encode::by_table(table, target.request_path(), &target.to_walk(), buffer)
    }
}

#[cfg(for_speed)]
mod inlined {
    use core::marker::PhantomData;

    use crate::codec::cursor::{Cursor, Dispatch};
    use crate::codec::encode::{self, Target};
    use crate::codec::store::{self, Marks, Store, Stored};
    use crate::codec::table::{ByTable, ReadTable};
    use crate::format::{
        Abilities, Listed, ReadFormat, ReadValues, Record, WriteFormat, WriteTable,
    };
    use crate::model::{RESOURCE, types};
    use crate::object::field::FieldType;
    use crate::object::info::ResourceInfo;
    use crate::object::{FieldVisitorMut, Fields};
    use crate::{Error, ErrorKind};

    pub(crate) fn next_record<F: Listed>(
        cursor: &mut Cursor<'_, ByTable>,
    ) -> Result<bool, ErrorKind> {
        cursor.advance(
            #[inline(always)]
            |reader, input, record| F::next_inlined(F::reader(&mut reader.state), input, record),
        )
    }

    #[inline]
    pub(in crate::codec) fn reader<F: ReadFormat>(_: &'static ReadTable) -> impl Dispatch {
        Reader::<F>(F::Reader::default())
    }

    #[inline]
    pub(in crate::codec) fn fields<'de, F: ReadFormat, T: Fields>(
        object: &mut T,
    ) -> impl Store<'de> {
        Struct::<T, F::Values>(object, PhantomData)
    }

    #[inline]
    pub(in crate::codec) fn write<F: WriteFormat, E: Target>(
        target: &E,
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let (table, path) = (
            const { &WriteTable::of::<F>(E::TYPES) },
            target.request_path(),
        );
        match target.to_source() {
            Some(source) => encode::run(
                table,
                path,
                buffer,
                #[inline(always)]
                |writer| F::write_payload(writer, &source),
            ),
            None => encode::by_table(table, path, &target.to_walk(), buffer),
        }
    }

    struct Reader<F: ReadFormat>(F::Reader);

    impl<F: ReadFormat> Clone for Reader<F> {
        fn clone(&self) -> Self {
            *self
        }
    }

    impl<F: ReadFormat> Copy for Reader<F> {}

    impl<F: ReadFormat> Dispatch for Reader<F> {
        #[inline]
        fn abilities(&self) -> &Abilities {
            &F::ABILITIES
        }

        #[inline(always)]
        fn next(cursor: &mut Cursor<'_, Self>) -> Result<bool, ErrorKind> {
            cursor.advance(
                #[inline(always)]
                |reader, input, record| F::next(&mut reader.0, input, record),
            )
        }

        #[inline]
        fn skip_contents(&mut self, record: &Record<'_>) {
            F::skip_contents(&mut self.0, record);
        }
    }

    struct Struct<'a, T, V>(&'a mut T, PhantomData<V>);

    impl<'de, T: Fields, V: ReadValues> Store<'de> for Struct<'_, T, V> {
        #[inline(always)]
        fn store(
            &mut self,
            marks: &mut Marks,
            record: &Record<'de>,
            _: &ReadTable,
        ) -> Result<Stored, ErrorKind> {
            let visitor = Visitor::<V>(marks, record, PhantomData);
            let stored = self.0.lwm2m_visit_id(record.path.id(RESOURCE), visitor);
            stored.unwrap_or(Ok(Stored::Unknown))
        }
    }

    struct Visitor<'a, V>(&'a mut Marks, &'a Record<'a>, PhantomData<V>);

    impl<V: ReadValues> FieldVisitorMut for Visitor<'_, V> {
        type Output = Result<Stored, ErrorKind>;

        #[inline(always)]
        fn visit<F: FieldType>(
            self,
            index: usize,
            resource: &'static ResourceInfo,
            field: &mut F,
        ) -> Self::Output {
            let Self(marks, record, _) = self;
            store::into_field(
                marks,
                index,
                resource,
                record,
                field,
                #[inline(always)]
                |field, id| {
                    field.offer(id, &V::value::<{ types::ALL }>(record, resource.ty)?, true)
                },
            )
        }
    }
}
