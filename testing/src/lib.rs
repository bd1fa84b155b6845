//! A server for tests of a device.
