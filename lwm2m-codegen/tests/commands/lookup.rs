//! `--config` and `LWM2M_REGISTRY`, in every command.

use std::fs;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use crate::common::write_object;
use crate::support::{BINARY, run_in};

const PAYLOAD: &str = "c40041ac0000";
const FLOAT: &str = "[\"33000/0\"]\ntype = \"Float\"\nunits = \"Cel\"\n";

/// Each command, and what it prints once the resource is a Float.
const COMMANDS: [(&str, &str); 6] = [
    ("generate o.xml", "pub level: f64"),
    ("check o.xml", "0 errors"),
    ("show o.xml", "Float"),
    ("diff o.xml o.xml", "0 changes"),
    (
        "decode --path /33000/0 --format tlv --hex --object o.xml",
        "21.5 Cel",
    ),
    (
        "convert --path /33000/0/0 --from tlv --to text --hex --registry .",
        "21.5",
    ),
];

fn folder(ty: &str, config: &str) -> TempDir {
    let dir = tempdir().unwrap();
    write_object(
        &dir.path().join("o.xml"),
        33000,
        "O",
        &[("Level", "R", ty, "")],
    );
    fs::write(dir.path().join("c.toml"), config).unwrap();
    dir
}

#[test]
fn one_file_mends_a_definition_for_every_command() {
    for ty in ["Double", "Integer"] {
        let dir = folder(ty, &format!("heapless = true\n{FLOAT}"));
        for (command, output) in COMMANDS {
            run_in(&dir, command, PAYLOAD).says((ty == "Double").into(), &[]);
            let run = run_in(&dir, &format!("{command} --config c.toml"), PAYLOAD);
            assert!(
                run.says(0, &[]).text().contains(output),
                "{command}: {}",
                run.text()
            );
        }
    }
}

#[test]
fn only_the_generator_minds_a_correction_for_another_object() {
    let dir = folder("Float", "[\"34000/0\"]\ntype = \"Float\"\n");
    for (command, _) in COMMANDS {
        let run = run_in(&dir, &format!("{command} --config c.toml"), PAYLOAD);
        run.says(command.starts_with("generate").into(), &[]);
    }
}

#[test]
fn a_mistake_in_the_config_has_its_place_in_every_command() {
    for (config, place, cause) in [
        (
            "\n[\"33000/7\"]\ntype = \"Float\"\n",
            "c.toml:2:",
            "no resource 7",
        ),
        ("[\"33000/0\"]\ntype = \"Flaot\"\n", "c.toml:2:8", "Flaot"),
        ("[\"33000/0\"]\ntpye = \"Float\"\n", "c.toml:2:1", "tpye"),
        (
            "[\"33000/0\"]\nmultiple = \"yes\"\n",
            "c.toml:2:12",
            "multiple",
        ),
        ("[\"33000/0\"\n", "c.toml:1:", "error"),
    ] {
        let dir = folder("Integer", config);
        for (command, _) in COMMANDS {
            run_in(&dir, &format!("{command} --config c.toml"), PAYLOAD).says(1, &[place, cause]);
        }
    }
}

#[test]
fn a_correction_may_be_for_another_version_of_the_object() {
    let dir = folder("Float", "[\"3303/5518\"]\ntype = \"Integer\"\n");
    run_in(&dir, "show 3303 --config c.toml", "").clean();
    run_in(
        &dir,
        "decode --path /3303/0/5700 --format text --config c.toml",
        "1",
    )
    .clean();
}

#[test]
fn the_variable_names_a_registry_for_what_is_not_bundled() {
    let dir = folder("Float", "");
    write_object(
        &dir.path().join("3.xml"),
        3,
        "Impostor",
        &[("On", "R", "Boolean", "")],
    );
    fs::write(dir.path().join("p"), "1.5").unwrap();
    for (arguments, output) in [
        ("generate 33000", "pub struct O "),
        ("show 33000", "Level"),
        ("list", "33000"),
        ("diff 33000 33000@latest", "0 changes"),
        ("decode --path /33000/0/0 --format text p", "Level"),
        ("show 3", "3@1.0 Device"),
        ("generate 3", "pub struct Device "),
    ] {
        let mut command = Command::new(BINARY);
        let run = command
            .args(arguments.split(' '))
            .current_dir(&dir)
            .env("LWM2M_REGISTRY", dir.path());
        let run = run.output().unwrap();
        assert!(
            run.status.success() && String::from_utf8(run.stdout).unwrap().contains(output),
            "{arguments}"
        );
    }
}

#[test]
fn show_finds_objects_by_name() {
    let found = crate::support::run("show temperature", "");
    assert_eq!(
        found.says(0, &[]).rows(),
        ["3303@1.0 Temperature", "3303@1.1 Temperature"]
    );
    crate::support::run("show teapot", "").says(1, &["no object has it in its name"]);
}
