//! Derive macros for lwm2m-runtime.
