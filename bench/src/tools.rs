//! Running other programs.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// What a section lacks. It is then skipped, unless `CI` is set.
#[derive(Debug)]
pub struct Missing(pub String);

impl Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this needs {}", self.0)
    }
}

impl std::error::Error for Missing {}

/// A path in the repository.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

/// A folder for a section's files, which outlasts the run so that the next is quick.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let folder = checkout("bench/target/scratch").join(name);
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    Ok(folder)
}

/// The first line of a program's `--version`.
pub fn version(program: &str) -> Result<String, Missing> {
    let text = output(Command::new(program).arg("--version"));
    let text = text.map_err(|_| Missing(format!("`{program}`")))?;
    Ok(text.lines().next().unwrap_or_default().to_owned())
}

pub fn need_release_build() -> Result<(), Missing> {
    match cfg!(debug_assertions) {
        true => Err(Missing("`--release`".into())),
        false => Ok(()),
    }
}

pub fn registry() -> Result<PathBuf, Missing> {
    env::var_os("LWM2M_REGISTRY")
        .and_then(|folder| fs::canonicalize(folder).ok())
        .ok_or_else(|| Missing("`LWM2M_REGISTRY` to name a clone of OMA's registry".into()))
}

/// Runs a command that must succeed, and gives its standard output.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    let [out, log] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(
        output.status.success(),
        "{command:?} ended with {}:\n{out}{log}",
        output.status
    );
    Ok(out.into_owned())
}

/// The least time that each of `N` jobs takes. They take turns, so a busy spell slows them alike.
pub fn best_of<const N: usize>(
    rounds: u32,
    mut job: impl FnMut(usize) -> Result<()>,
) -> Result<[Duration; N]> {
    let mut best = [Duration::MAX; N];
    for _ in 0..rounds {
        for (index, best) in best.iter_mut().enumerate() {
            let start = Instant::now();
            job(index)?;
            *best = start.elapsed().min(*best);
        }
    }
    Ok(best)
}
