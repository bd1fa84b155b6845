//! A Cargo workspace for generated code. It outlasts the test, so that a second run is quick.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const LIBRARY: &str = "\
//! The published objects.
#![no_std]
#![warn(missing_docs)]

include!(\"objects.rs\");
";

pub struct Workspace {
    root: PathBuf,
}

impl Workspace {
    pub fn new<'a>(name: &str, members: impl Iterator<Item = &'a str>) -> Self {
        let root = scratch().join(name);
        let members: Vec<&str> = members.collect();
        let manifest = format!(
            r#"[workspace]
resolver = "3"
members = {members:?}

[profile.dev]
debug = false
incremental = false
"#
        );
        write(&root.join("Cargo.toml"), &manifest);
        // The same versions as the project's, which are already downloaded.
        fs::copy(checkout().join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
        Self { root }
    }

    /// Adds the library `corpus_<name>` and the program `check-<name>`.
    pub fn add_crate(&self, name: &str, objects: &str, program: &str) {
        let [runtime, codegen] = ["runtime", "lwm2m-codegen"].map(|name| checkout().join(name));
        let manifest = format!(
            r#"[package]
name = "corpus-{name}"
edition = "2024"

[[bin]]
name = "check-{name}"
path = "src/main.rs"

[dependencies]
lwm2m-runtime = {{ path = {runtime:?}, features = ["serde"] }}
# With the features that the examples bring, so that they share one build of the library.
serde = "1"

[dev-dependencies]
lwm2m-codegen = {{ path = {codegen:?}, default-features = false, features = ["export"] }}
serde_json = "1"
"#
        );
        for (file, text) in [
            ("Cargo.toml", manifest.as_str()),
            ("src/lib.rs", LIBRARY),
            ("src/objects.rs", objects),
            ("src/main.rs", program),
            ("src/formats.rs", include_str!("scratch/formats.rs")),
            ("src/support.rs", include_str!("scratch/support.rs")),
        ] {
            write(&self.root.join(name).join(file), text);
        }
    }

    /// Adds the library `name`, whose runtime has the handler and the derives and no other feature.
    pub fn add_bare_crate(&self, name: &str, objects: &str) {
        let runtime = checkout().join("runtime");
        let manifest = format!(
            r#"[package]
name = "{name}"
edition = "2024"

[dependencies]
lwm2m-runtime = {{ path = {runtime:?}, default-features = false, features = ["derive", "handler"] }}
"#
        );
        for (file, text) in [
            ("Cargo.toml", manifest.as_str()),
            ("src/lib.rs", LIBRARY),
            ("src/objects.rs", objects),
        ] {
            write(&self.root.join(name).join(file), text);
        }
    }

    /// Adds an example to the library `corpus_<name>`. It may use the generator and `serde_json`.
    pub fn add_example(&self, name: &str, example: &str, program: &str) {
        write(
            &self.root.join(format!("{name}/examples/{example}.rs")),
            program,
        );
    }

    /// A page that `cargo doc` wrote for the library `corpus_<name>`.
    pub fn page(&self, name: &str, file: &str) -> String {
        fs::read_to_string(scratch().join(format!("target/doc/corpus_{name}/{file}"))).unwrap()
    }

    /// Runs a Cargo command that must succeed, and returns its standard output.
    pub fn cargo(&self, arguments: &[&str]) -> String {
        lwm2m_tests::stdout_of(&mut self.command(arguments))
    }

    /// Runs a Cargo command that must fail, and returns the first line of each error.
    pub fn errors(&self, arguments: &[&str]) -> Vec<String> {
        let output = self
            .command(arguments)
            .args(["--color", "never"])
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success(), "{log}");
        log.lines()
            .filter(|line| line.starts_with("error"))
            .map(str::to_owned)
            .collect()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO"));
        command
            .args(arguments)
            .current_dir(&self.root)
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_TARGET_DIR", scratch().join("target"))
            .env("RUSTDOCFLAGS", "-D warnings");
        command
    }
}

/// Holds every workspace, and the one target folder in which they share the runtime's build.
fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("corpus")
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Leaves a file that is already right untouched, or Cargo would rebuild it.
fn write(path: &Path, text: &str) {
    if fs::read_to_string(path).is_ok_and(|old| old == text) {
        return;
    }
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}
