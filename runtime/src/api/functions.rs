//! The functions that every format's module has.

/// The functions for one resource, which every format can carry. `$value` is what it encodes.
macro_rules! resource_functions {
    ($format:ty, $($bound:ident)::+, $value:ty) => {
        /// Encodes into `buffer`, and returns the part that was used.
        ///
        /// # Errors
        /// If the buffer is too small, the target is absent, or the format cannot carry a value.
        #[inline]
        pub fn to_slice<'b, T: $($bound)::+>(value: &$value, buffer: &'b mut [u8]) -> Result<&'b [u8], crate::Error> {
            crate::codec::encode::to_slice::<$format, _>(value, buffer)
        }

        /// Encodes into a new vector.
        ///
        /// # Errors
        /// If the target is absent, or the format cannot carry a value.
        #[cfg(feature = "alloc")]
        pub fn to_vec<T: $($bound)::+>(value: &$value) -> Result<alloc::vec::Vec<u8>, crate::Error> {
            crate::codec::encode::to_vec::<$format, _>(value)
        }

        /// The exact length that [`to_slice`] would write.
        ///
        /// # Errors
        /// If the target is absent, or the format cannot carry a value.
        pub fn encoded_len<T: $($bound)::+>(value: &$value) -> Result<usize, crate::Error> {
            crate::codec::encode::encode::<$format, _>(value, &mut [])
        }

        /// Decodes the resource or resource instance of object `T` at `path`.
        ///
        /// `V` is the value's type, or a map for the whole of a multiple resource.
        ///
        /// # Errors
        /// If the payload is malformed, is for another path, or does not fit `V`.
        pub fn resource_from_slice<'de, T: crate::Lwm2mObject, V: crate::DecodeField<'de>>(
            path: crate::Path,
            payload: &'de [u8],
        ) -> Result<V, crate::Error> {
            crate::codec::decode::resource::<$format, T, V>(path, payload)
        }

        /// Writes a payload for `path` into an existing instance.
        ///
        /// # Errors
        /// If the payload is malformed, or breaks a rule of `mode`. The instance is then unchanged.
        pub fn write<T: crate::Lwm2mObject>(
            instance: &mut T,
            path: crate::Path,
            payload: &[u8],
            mode: crate::Mode,
        ) -> Result<(), crate::Error> {
            crate::codec::write::<$format, T>(instance, path, payload, mode)
        }
    };
}

/// The functions of a format that carries one value.
macro_rules! one_value {
    ($format:ty) => {
        use crate::Lwm2mObject;
        resource_functions!($format, Lwm2mObject, crate::ResourceView<'_, T>);
    };
}

/// The functions of a format that carries any depth.
macro_rules! any_depth {
    ($format:ty) => {
        use crate::Encode;
        resource_functions!($format, Encode, T);

        /// Decodes the one instance that the payload holds, whatever its ID.
        ///
        /// # Errors
        /// If the payload is malformed, lacks a mandatory resource, or does not fit `T`.
        #[inline]
        pub fn from_slice<'de, T: crate::Decode<'de>>(
            payload: &'de [u8],
        ) -> Result<T, crate::Error> {
            crate::codec::decode::instance::<$format, T>(None, payload)
        }

        /// Decodes the instance with the given ID.
        ///
        /// # Errors
        /// If the payload is malformed, lacks a mandatory resource, does not fit `T`, or is for
        /// another instance.
        pub fn instance_from_slice<'de, T: crate::Decode<'de>>(
            id: u16,
            payload: &'de [u8],
        ) -> Result<T, crate::Error> {
            crate::codec::decode::instance::<$format, T>(Some(id), payload)
        }

        /// Decodes a whole object, into a map from instance ID to struct.
        ///
        /// # Errors
        /// If the payload is malformed, lacks a mandatory resource, or does not fit the struct, or
        /// if the map is too small.
        pub fn object_from_slice<'de, M: crate::IdMap<Item: crate::Decode<'de>>>(
            payload: &'de [u8],
        ) -> Result<M, crate::Error> {
            crate::codec::decode::object::<$format, M>(payload)
        }

        /// Decodes the answer to a request for `path`, with any linked instances, into a new set.
        ///
        /// For a Send or a Read-Composite, `path` is [`Path::ROOT`](crate::Path::ROOT). Objects
        /// that the set lacks are skipped.
        ///
        /// # Errors
        /// If the payload is malformed, lacks a mandatory resource, or does not fit a struct, or if
        /// the set has no room for an instance.
        pub fn set_from_slice<S: crate::ObjectSet + Default>(
            path: crate::Path,
            payload: &[u8],
        ) -> Result<S, crate::Error> {
            crate::set::decode::<$format, S>(path, payload)
        }

        /// Writes a payload for `path` into a set, as [`write()`] does into one instance.
        ///
        /// A Write-Composite is [`Mode::PartialUpdate`](crate::Mode::PartialUpdate) at the root.
        /// Only a bootstrap write or a report adds instances.
        ///
        /// # Errors
        /// If the payload is malformed or breaks a rule of `mode`, or if an instance is absent. The
        /// whole set is then unchanged.
        pub fn write_set<S: crate::ObjectSet>(
            set: &mut S,
            path: crate::Path,
            payload: &[u8],
            mode: crate::Mode,
        ) -> Result<(), crate::Error> {
            crate::set::write::<$format, S>(set, path, payload, mode.rules())
        }
    };
}

/// The function of a format that carries times.
macro_rules! history {
    ($format:ty) => {
        /// The timed values of the resource or resource instance of object `T` at `path`, in the
        /// payload's order. [`History`](crate::History) writes them.
        pub fn history_from_slice<'de, T: crate::Lwm2mObject, V: crate::DecodeValue<'de>>(
            path: crate::Path,
            payload: &'de [u8],
        ) -> crate::Samples<'de, V> {
            crate::Samples::new::<$format, T>(path, payload)
        }
    };
}

/// The functions of a format that carries a composite request's paths.
macro_rules! path_list {
    ($format:ty) => {
        /// Decodes the paths that a Read-Composite or an Observe-Composite asks for.
        ///
        /// # Errors
        /// If the payload is malformed, or holds a value.
        pub fn paths_from_slice(payload: &[u8]) -> Result<crate::Paths<'_>, crate::Error> {
            let table = const { &crate::codec::ReadTable::of::<$format>(0) };
            crate::Paths::new(table, payload)
        }

        /// Encodes a list of paths into `buffer`, and returns the part that was used.
        ///
        /// # Errors
        /// If the buffer is too small, or a path has the reserved ID.
        pub fn paths_to_slice<'b>(
            paths: &[crate::Path],
            buffer: &'b mut [u8],
        ) -> Result<&'b [u8], crate::Error> {
            let len = crate::codec::encode::paths::<$format>(paths, buffer);
            crate::codec::encode::used(buffer, len, crate::Path::ROOT)
        }

        /// Encodes a list of paths into a new vector.
        ///
        /// # Errors
        /// If a path has the reserved ID.
        #[cfg(feature = "alloc")]
        pub fn paths_to_vec(paths: &[crate::Path]) -> Result<alloc::vec::Vec<u8>, crate::Error> {
            crate::codec::encode::grow(&|buffer| {
                crate::codec::encode::paths::<$format>(paths, buffer)
            })
        }
    };
}
