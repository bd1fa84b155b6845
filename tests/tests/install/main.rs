//! The project as a user gets it: from a git URL, and from its packages.
//!
//! This tests the tracked files as they are in the working tree. It needs git, tar, the network
//! and Cargo 1.90, the first that packages crates which depend on each other.

mod guide;

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use lwm2m_tests::stdout_of;

const VERSION_OF_PACKAGES: &str = "0.1";
const PACKAGES: [&str; 8] = [
    "lwm2m-backend",
    "lwm2m-client",
    "lwm2m-codegen",
    "lwm2m-definitions",
    "lwm2m-derive",
    "lwm2m-flash",
    "lwm2m-runtime",
    "lwm2m-testing",
];

const CONTRACT_FILES: [&str; 3] = ["build.rs", "src/main.rs", "objects/meter.xml"];
const CONTRACT_OUTPUT: &str = r#"{"bn":"/3/0/","e":[{"n":"0","sv":"Acme"},{"n":"9","v":87},{"n":"11/0","v":0},{"n":"16","sv":"U"}]}
{"bn":"/33000/0/","e":[{"n":"0","v":1.5},{"n":"1","v":60}]}
{"bn":"/33001/0/","e":[{"n":"0","v":7}]}
"#;

#[test]
#[ignore = "slow: builds the project several times, outside the checkout"]
fn the_project_works_from_a_git_url_and_from_its_packages() {
    if lwm2m_tests::program("git").is_none() || lwm2m_tests::program("tar").is_none() {
        return;
    }
    let root = tempfile::tempdir().unwrap();
    let sandbox = Sandbox(root.path());
    let repository = sandbox.commit_working_tree();
    from_git(&sandbox, &repository);
    from_packages(&sandbox, &repository);
}

fn from_git(sandbox: &Sandbox<'_>, repository: &Path) {
    let url = format!("file://{}", repository.display());
    sandbox.run_contract("git", &format!("git = {url:?}"), &[]);
    guide::run(sandbox, "git", &format!("git = {url:?}"), &[]);
    sandbox.install_and_generate("git", &["--git", &url, "lwm2m-codegen"]);
}

fn from_packages(sandbox: &Sandbox<'_>, repository: &Path) {
    let selection = PACKAGES.map(|name| format!("--package={name}"));
    stdout_of(sandbox.cargo(repository).arg("package").args(selection));

    // The packages ask the registry for each other, so a patch stands in for publishing them.
    let mut patch = String::from("[patch.crates-io]\n");
    for name in PACKAGES {
        let folder = sandbox.folder(name);
        stdout_of(
            Command::new("tar")
                .arg("-xzf")
                .arg(sandbox.archive(name))
                .arg("--strip-components=1")
                .current_dir(&folder),
        );
        patch += &format!("{name} = {{ path = {folder:?} }}\n");
    }
    let config = sandbox.0.join("patch.toml");
    fs::write(&config, patch).unwrap();
    let config = config.to_str().unwrap();

    let source = format!("version = {VERSION_OF_PACKAGES:?}");
    sandbox.run_contract("packages", &source, &["--config", config]);
    guide::run(sandbox, "packages", &source, &["--config", config]);
    let codegen = sandbox.folder("lwm2m-codegen");
    let arguments = ["--config", config, "--path", codegen.to_str().unwrap()];
    sandbox.install_and_generate("packages", &arguments);
}

/// A temporary folder, with one target folder for all that is built in it.
struct Sandbox<'a>(&'a Path);

impl Sandbox<'_> {
    fn folder(&self, name: &str) -> PathBuf {
        let folder = self.0.join(name);
        fs::create_dir_all(&folder).unwrap();
        folder
    }

    fn cargo(&self, folder: &Path) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .current_dir(folder)
            .env("CARGO_TARGET_DIR", self.0.join("target"))
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_INCREMENTAL", "0");
        cargo
    }

    /// The file that `cargo package` made of a package.
    fn archive(&self, name: &str) -> PathBuf {
        let prefix = format!("{name}-{VERSION_OF_PACKAGES}.");
        fs::read_dir(self.0.join("target/package"))
            .unwrap()
            .map(|entry| entry.unwrap())
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(&prefix))
            .map(|entry| entry.path())
            .find(|path| path.is_file())
            .unwrap_or_else(|| panic!("{name} {VERSION_OF_PACKAGES} was not packaged"))
    }

    /// Makes a repository of the checkout's tracked files.
    fn commit_working_tree(&self) -> PathBuf {
        let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let repository = self.folder("repository");
        let tracked = stdout_of(
            Command::new("git")
                .args(["ls-files", "-z"])
                .current_dir(checkout),
        );
        for file in tracked.split_terminator('\0') {
            // A deleted file is listed until the deletion is staged.
            if checkout.join(file).exists() {
                copy(checkout, &repository, file);
            }
        }
        for arguments in [&["init"][..], &["add", "."], &["commit", "-m", "Snapshot"]] {
            stdout_of(
                Command::new("git")
                    .args([
                        "-c",
                        "user.name=test",
                        "-c",
                        "user.email=test@example.invalid",
                    ])
                    .args(arguments)
                    .current_dir(&repository)
                    .env("GIT_CONFIG_GLOBAL", self.0.join("no-git-config"))
                    // A git hook sets these, and they would point at the checkout.
                    .env_remove("GIT_DIR")
                    .env_remove("GIT_WORK_TREE")
                    .env_remove("GIT_INDEX_FILE"),
            );
        }
        repository
    }

    /// Runs the crate in `contract/`, with `source` saying where its dependencies come from.
    fn run_contract(&self, name: &str, source: &str, arguments: &[&str]) {
        let original = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/install/contract");
        let folder = self.folder(&format!("contract-{name}"));
        for file in CONTRACT_FILES {
            copy(&original, &folder, file);
        }
        let manifest = format!(
            r#"[package]
name = "contract-{name}"
edition = "2024"

[dependencies]
lwm2m-runtime = {{ {source} }}

[build-dependencies]
lwm2m-codegen = {{ {source} }}
"#
        );
        fs::write(folder.join("Cargo.toml"), manifest).unwrap();
        let output = stdout_of(self.cargo(&folder).arg("run").args(arguments));
        assert_eq!(output, CONTRACT_OUTPUT, "from {name}");
    }

    fn install_and_generate(&self, name: &str, arguments: &[&str]) {
        let prefix = self.folder(&format!("installed-{name}"));
        let empty = self.folder(&format!("empty-{name}"));
        stdout_of(
            self.cargo(&empty)
                .args(["install", "--debug", "--root"])
                .arg(&prefix)
                .args(arguments),
        );
        let binary = prefix.join(format!("bin/lwm2m-codegen{EXE_SUFFIX}"));
        let source = stdout_of(
            Command::new(binary)
                .args(["generate", "3"])
                .current_dir(&empty),
        );
        for line in ["pub struct Device {", "pub battery_level: Option<i64>,"] {
            assert!(source.contains(line), "from {name}:\n{source}");
        }
    }
}

fn copy(from: &Path, to: &Path, file: &str) {
    fs::create_dir_all(to.join(file).parent().unwrap()).unwrap();
    fs::copy(from.join(file), to.join(file)).unwrap();
}
