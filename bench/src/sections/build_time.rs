//! What the generator and the derive add to a user's build.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use anyhow::{Result, ensure};

use crate::report::table;
use crate::tools::{self, best_of, checkout, output};

const THREE_OBJECTS: [&str; 3] = ["3", "5", "3303"];

pub fn generator() -> Result<()> {
    let (registry, generator) = (tools::registry()?, build_generator()?);
    let file = tools::scratch("generator")?.join("objects.rs");
    let [time] = best_of(5, |_| {
        // An output that is already right would not be written.
        _ = fs::remove_file(&file);
        output(
            Command::new(&generator)
                .arg("generate")
                .arg(&registry)
                .arg("-o")
                .arg(&file),
        )
        .map(drop)
    })?;
    let objects = count_structs(&fs::read_to_string(&file)?)?;
    let row = [
        format!("{objects} objects, from XML to a file"),
        seconds(time),
        "0.500".into(),
    ];
    table(
        [
            "`lwm2m-codegen generate`, release build, best of five",
            "seconds",
            "must",
        ],
        1,
        &[row],
    );
    Ok(())
}

pub fn rebuild() -> Result<()> {
    let script = format!(
        "fn main() {{ lwm2m_codegen::Builder::new().objects({THREE_OBJECTS:?}).config(\"lwm2m.toml\").generate().unwrap() }}"
    );
    let source = output(
        Command::new(build_generator()?)
            .arg("generate")
            .args(THREE_OBJECTS),
    )?;
    let main = |objects| format!("#[allow(dead_code)] mod objects {{ {objects}; }} fn main() {{}}");
    let crates = [
        Crate::new(
            "scripted",
            &[
                ("build.rs", &script),
                ("lwm2m.toml", ""),
                ("src/main.rs", &main("lwm2m_runtime::include_objects!()")),
            ],
        )?,
        Crate::new(
            "checked-in",
            &[
                ("src/objects.rs", &source),
                ("src/main.rs", &main("include!(\"objects.rs\")")),
            ],
        )?,
    ];
    for each in &crates {
        output(&mut each.cargo("build")?)?;
    }

    let mut rows = Vec::new();
    for (change, files) in [
        ("the program's source", ["src/main.rs", "src/main.rs"]),
        (
            "the script's input, so that it runs again",
            ["lwm2m.toml", "src/objects.rs"],
        ),
    ] {
        let [with, without] = best_of(5, |index| {
            crates[index].touch(files[index])?;
            output(&mut crates[index].cargo("build")?).map(drop)
        })?;
        let added = format!("{:.3}", with.as_secs_f64() - without.as_secs_f64());
        rows.push([
            change.into(),
            seconds(with),
            seconds(without),
            added,
            "0.100".into(),
        ]);
    }
    println!(
        "Seconds for `cargo build` of a program with objects {}, best of five.\n",
        THREE_OBJECTS.join(", ")
    );
    table(
        [
            "after a change to",
            "with build.rs",
            "with a checked-in file",
            "added",
            "must",
        ],
        1,
        &rows,
    );
    Ok(())
}

pub fn check() -> Result<()> {
    let (registry, generator) = (tools::registry()?, build_generator()?);
    let config = tools::scratch("generator")?.join("serde.toml");
    fs::write(&config, "serde = true")?;
    let ours = output(Command::new(&generator).arg("generate").arg(&registry))?;
    let both = output(
        Command::new(&generator)
            .arg("generate")
            .arg(&registry)
            .arg("--config")
            .arg(config),
    )?;
    let crates = [
        Crate::new("our-derive", &[("src/lib.rs", &ours)])?,
        Crate::new(
            "serde-derives",
            &[("src/lib.rs", &without_our_derive(&both))],
        )?,
    ];
    // The first round also builds the dependencies, and so is never the best.
    let [our_time, their_time] = best_of(4, |index| {
        crates[index].touch("src/lib.rs")?;
        output(crates[index].cargo("check")?.env("CARGO_INCREMENTAL", "0")).map(drop)
    })?;
    let title = format!(
        "`cargo check` of {} structs, not incremental, best of three",
        count_structs(&ours)?
    );
    let rows = [
        ["with `Lwm2mObject`".into(), seconds(our_time)],
        [
            "with `Serialize` and `Deserialize` in its place".into(),
            seconds(their_time),
        ],
    ];
    table([&title, "seconds"], 1, &rows);
    Ok(())
}

fn without_our_derive(source: &str) -> String {
    let mut is_ours = false;
    let lines = source.lines().filter(|line| {
        is_ours |= line.trim_start().starts_with("#[lwm2m(");
        let is_kept = !is_ours;
        is_ours &= !line.ends_with(")]");
        is_kept
    });
    lines
        .collect::<Vec<_>>()
        .join("\n")
        .replace("Lwm2mObject,", "")
}

fn count_structs(source: &str) -> Result<usize> {
    let count = source.matches("\npub struct ").count();
    ensure!(count > 0, "the generator wrote no struct");
    Ok(count)
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}

fn cargo(verb: &str, folder: &Path) -> Result<Command> {
    let mut command = Command::new("cargo");
    command
        .arg(verb)
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", tools::scratch("target")?);
    Ok(command)
}

fn build_generator() -> Result<PathBuf> {
    output(cargo("build", &checkout("lwm2m-codegen"))?.args(["--release", "--locked"]))?;
    Ok(tools::scratch("target")?.join("release/lwm2m-codegen"))
}

/// A user's crate, in a scratch folder.
struct Crate(PathBuf);

impl Crate {
    fn new(name: &str, files: &[(&str, &str)]) -> Result<Self> {
        let folder = tools::scratch(name)?;
        let (runtime, codegen) = (checkout("runtime"), checkout("lwm2m-codegen"));
        let manifest = format!(
            r#"[package]
name = "{name}"
edition = "2024"

[workspace]

[dependencies]
lwm2m-runtime = {{ path = {runtime:?}, features = ["serde"] }}

[build-dependencies]
lwm2m-codegen = {{ path = {codegen:?}, default-features = false }}
"#
        );
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("Cargo.toml"), manifest)?;
        // The same versions as the project's.
        fs::copy(checkout("Cargo.lock"), folder.join("Cargo.lock"))?;
        for (file, text) in files {
            fs::write(folder.join(file), text)?;
        }
        Ok(Self(folder))
    }

    fn cargo(&self, verb: &str) -> Result<Command> {
        cargo(verb, &self.0)
    }

    fn touch(&self, file: &str) -> Result<()> {
        let file = fs::File::options().write(true).open(self.0.join(file))?;
        Ok(file.set_modified(SystemTime::now())?)
    }
}
