//! The manual's pages, so that their Rust examples are compiled and run.
