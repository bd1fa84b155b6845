//! The blocking driver's journal.
