//! Generates typed Rust structs from OMA LwM2M object definitions.
