//! Running the binary.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_lwm2m-codegen");

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    /// The output of a run that must have succeeded without a word.
    #[track_caller]
    pub(crate) fn clean(&self) -> &str {
        assert_eq!((self.status, self.stderr.as_str()), (0, ""));
        self.text()
    }

    #[track_caller]
    pub(crate) fn says(&self, status: i32, parts: &[&str]) -> &Self {
        assert_eq!(self.status, status, "{}", self.stderr);
        for part in parts {
            assert!(
                self.stderr.contains(part),
                "no `{part}` in:\n{}",
                self.stderr
            );
        }
        self
    }

    /// The table's rows, without the header, and with one space between words.
    pub(crate) fn rows(&self) -> Vec<String> {
        let lines = self.text().lines().skip(1);
        lines
            .map(|line| Vec::from_iter(line.split_whitespace()).join(" "))
            .collect()
    }
}

pub(crate) fn run(arguments: &str, stdin: impl AsRef<[u8]>) -> Run {
    run_in(env!("CARGO_MANIFEST_DIR"), arguments, stdin)
}

pub(crate) fn convert(path: &str, from: &str, to: &str, payload: &str) -> Run {
    run(
        &format!("convert --hex --path {path} --from {from} --to {to}"),
        payload,
    )
}

pub(crate) fn decode(path: &str, format: &str, payload: &str) -> Run {
    run(
        &format!("decode --hex --path {path} --format {format}"),
        payload,
    )
}

pub(crate) fn run_in(dir: impl AsRef<Path>, arguments: &str, stdin: impl AsRef<[u8]>) -> Run {
    let mut child = Command::new(BINARY)
        .args(arguments.split_whitespace())
        .current_dir(dir)
        .env_remove("LWM2M_REGISTRY")
        .env("NO_COLOR", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command may print before it has read all, and one that fails early never reads.
    let (mut pipe, input) = (child.stdin.take().unwrap(), stdin.as_ref().to_vec());
    thread::spawn(move || pipe.write_all(&input));
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: output.stdout,
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}
