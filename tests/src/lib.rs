//! Support for the tests that cross crates.

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;

/// The folder that the environment variable `name` points at.
///
/// When it is unset, prints that the test is skipped and returns `None`.
///
/// # Panics
///
/// If it is unset while `CI` is set, or names something that is not a folder.
pub fn data_dir(name: &str) -> Option<PathBuf> {
    let Some(dir) = env::var_os(name).map(PathBuf::from) else {
        skip(&format!("{name} is not set"));
        return None;
    };
    assert!(dir.is_dir(), "{name}: {} is not a folder", dir.display());
    Some(dir)
}

/// Where the program `name` is on the `PATH`.
///
/// When it is not there, prints that the test is skipped and returns `None`.
///
/// # Panics
///
/// If it is missing while `CI` is set.
pub fn program(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    let found = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .map(|dir| dir.join(&file))
        .find(|path| path.is_file());
    if found.is_none() {
        skip(&format!("{name} is not installed"));
    }
    found
}

/// Prints that the running test is skipped, and why.
///
/// # Panics
///
/// If `CI` is set: there, every test must run.
pub fn skip(reason: &str) {
    assert!(env::var_os("CI").is_none(), "{reason}, and CI is set");
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    // The test harness would swallow `eprintln!`.
    let notice = format!("skipped {test}: {reason}\n");
    let _ = io::stderr().write_all(notice.as_bytes());
}

/// The bytes that pairs of hex digits spell. White space is ignored.
///
/// # Panics
///
/// If `text` holds anything else.
#[track_caller]
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16).expect("a hex digit") as u8)
        .collect();
    assert!(
        digits.len().is_multiple_of(2),
        "odd number of hex digits: {text}"
    );
    digits
        .chunks(2)
        .map(|pair| pair[0] << 4 | pair[1])
        .collect()
}

/// Generated objects, with owned storage.
pub mod owned {
    lwm2m_runtime::include_objects!("owned.rs");

    /// The same, with every field an `Option`.
    pub mod optional {
        lwm2m_runtime::include_objects!("owned_optional.rs");
    }

    /// Version 1.1 of the Server object, with every field an `Option`.
    pub mod v1_1 {
        lwm2m_runtime::include_objects!("owned_v1_1.rs");
    }
}

/// Generated objects, with fixed-capacity storage.
pub mod heapless {
    lwm2m_runtime::include_objects!("heapless.rs");

    /// The same, with every field an `Option`.
    pub mod optional {
        lwm2m_runtime::include_objects!("heapless_optional.rs");
    }

    /// Version 1.1 of the Server object, with every field an `Option`.
    pub mod v1_1 {
        lwm2m_runtime::include_objects!("heapless_v1_1.rs");
    }
}

#[cfg(doctest)]
mod docs;
