//! XML to model.
