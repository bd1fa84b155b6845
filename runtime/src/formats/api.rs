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
            crate::encode::to_slice::<$format, _>(value, buffer)
        }

        /// Encodes into a new vector.
        ///
        /// # Errors
        /// If the target is absent, or the format cannot carry a value.
        #[cfg(feature = "alloc")]
        pub fn to_vec<T: $($bound)::+>(value: &$value) -> Result<alloc::vec::Vec<u8>, crate::Error> {
            crate::encode::to_vec::<$format, _>(value)
        }

        /// The exact length that [`to_slice`] would write.
        ///
        /// # Errors
        /// If the target is absent, or the format cannot carry a value.
        pub fn encoded_len<T: $($bound)::+>(value: &$value) -> Result<usize, crate::Error> {
            crate::encode::encode::<$format, _>(value, &mut [])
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
            crate::decode::resource::<$format, T, V>(path, payload)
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
            crate::decode::write::<$format, T>(instance, path, payload, mode)
        }
    };
}

/// The functions of a format that carries one value.
macro_rules! one_value_functions {
    ($format:ty) => {
        use crate::Lwm2mObject;
        resource_functions!($format, Lwm2mObject, crate::ResourceView<'_, T>);
    };
}

/// The functions of a format that carries any depth.
macro_rules! all_functions {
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
            crate::decode::instance::<$format, T>(None, payload)
        }

        /// Decodes the instance with the given ID.
        ///
        /// # Errors
        /// As for [`from_slice`], and if the payload is for another instance.
        pub fn instance_from_slice<'de, T: crate::Decode<'de>>(
            id: u16,
            payload: &'de [u8],
        ) -> Result<T, crate::Error> {
            crate::decode::instance::<$format, T>(Some(id), payload)
        }

        /// Decodes a whole object, into a map from instance ID to struct.
        ///
        /// # Errors
        /// As for [`from_slice`], and if the map is too small.
        pub fn object_from_slice<'de, M: crate::IdMap<Item: crate::Decode<'de>>>(
            payload: &'de [u8],
        ) -> Result<M, crate::Error> {
            crate::decode::object::<$format, M>(payload)
        }
    };
}
