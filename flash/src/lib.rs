//! The client's storage in flash memory.
