//! `check --strict`
