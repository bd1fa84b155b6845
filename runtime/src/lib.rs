//! OMA LwM2M payloads for typed objects, with no heap and no unsafe code.
