//! Data and programs from outside the project.
//!
//! The tests of `lwm2m-definitions` and `lwm2m-codegen` include this file by its path, since the
//! crate that holds it depends on them.

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;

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

/// Runs a command, and returns its standard output.
///
/// # Panics
///
/// If it fails, with all that it printed.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().expect("the program starts");
    let printed = String::from_utf8(output.stdout).expect("its output is UTF-8");
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}:\n{printed}{log}");
    printed
}
