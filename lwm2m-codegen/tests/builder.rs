//! What `Builder` generates, and what it refuses.

mod common;
#[allow(dead_code, unreachable_pub)]
#[path = "../../tests/src/outside.rs"]
mod outside;

use std::process::Command;
use std::{env, fs, io};

use common::write_object;
use lwm2m_codegen::Builder;
use tempfile::tempdir;

fn pump() -> Builder {
    Builder::new().file("tests/fixtures/pump.xml")
}

fn source(builder: Builder) -> String {
    builder.render().unwrap().source().to_owned()
}

fn fields(builder: Builder) -> Vec<String> {
    let source = source(builder);
    let fields = source
        .lines()
        .filter_map(|line| line.strip_prefix("    pub ")?.strip_suffix(','));
    fields.map(str::to_owned).collect()
}

#[test]
fn the_output_is_as_reviewed() {
    assert_eq!(
        source(pump()),
        include_str!("fixtures/pump.rs").replace("\r\n", "\n")
    );
}

#[test]
fn heapless_capacities_come_from_the_definition_or_the_defaults() {
    let fields = fields(pump().heapless(true));
    assert_eq!(fields[0], "serial_number: FixedString<16>");
    assert_eq!(fields[2], "starts: FixedMap<u64, 4>");
    assert_eq!(fields[4], "key: Option<FixedBytes<64>>");
    assert_eq!(fields[8], "neighbours: Option<FixedString<32>>");
}

#[test]
fn all_optional_requires_no_field() {
    let source = source(pump().all_optional(true));
    assert!(source.contains("pub serial_number: Option<String>,"));
    assert!(source.contains("#[lwm2m(id = 4, ops = \"W\")]"));
    assert!(source.contains("#[derive(Debug, Clone, Default, PartialEq, Lwm2mObject)]"));
    assert!(source.contains("pub fn new() -> Self {"));
}

#[test]
fn a_long_length_is_capped_with_a_warning() {
    let dir = tempdir().unwrap();
    let resources = [
        ("Fits", "R", "Opaque", "0..1024 bytes"),
        ("Big", "R", "String", "0..1025 bytes"),
    ];
    let builder = Builder::new().file(write_object(
        &dir.path().join("a.xml"),
        33000,
        "A",
        &resources,
    ));
    assert!(builder.render().unwrap().diagnostics().is_empty());

    let generated = builder.heapless(true).render().unwrap();
    assert!(
        generated
            .source()
            .contains("length = ..=1025)]\n    pub big: FixedString<1024>,")
    );
    let [warning] = generated.diagnostics() else {
        panic!("{:?}", generated.diagnostics())
    };
    assert_eq!(
        warning.message(),
        "resource 33000/1 may be 1025 bytes long, but its field holds 1024"
    );
}

#[test]
fn no_type_means_opaque_with_a_warning() {
    let dir = tempdir().unwrap();
    let file = write_object(
        &dir.path().join("a.xml"),
        33000,
        "A",
        &[("Data", "R", "", "")],
    );
    let generated = Builder::new().file(file).render().unwrap();
    assert!(generated.source().contains("pub data: Vec<u8>,"));
    let [warning] = generated.diagnostics() else {
        panic!("{:?}", generated.diagnostics())
    };
    assert!(warning.message().contains("no type"), "{warning}");
}

#[test]
fn a_struct_that_hides_a_runtime_type_keeps_its_name() {
    let dir = tempdir().unwrap();
    let file = write_object(
        &dir.path().join("a.xml"),
        33001,
        "Time",
        &[("Now", "R", "Time", "")],
    );
    let source = source(pump().file(file));
    assert!(source.contains("pub struct Time {"));
    assert!(source.contains("pub now: lwm2m_runtime::Time,"));
    assert!(source.contains("pub serviced: Option<lwm2m_runtime::Time>,"));
}

#[test]
fn order_and_repetition_of_inputs_change_nothing() {
    let once = source(Builder::new().objects(["3", "3@1.1", "2"]));
    assert_eq!(
        once,
        source(
            Builder::new()
                .objects(["2", "3@1.1"])
                .objects([3, 2])
                .objects(["3@1.0"])
        )
    );
    assert!(
        once.contains("pub struct DeviceV1_0 {") && once.contains("pub trait DeviceV1_1Actions {")
    );
}

#[test]
fn differing_definitions_are_an_error_naming_both_files() {
    let dir = tempdir().unwrap();
    let other = write_object(&dir.path().join("other.xml"), 33000, "Other", &[]);
    let error = format!("{:?}", pump().file(other).render().unwrap_err());
    assert!(
        error.contains("pump.xml") && error.contains("other.xml"),
        "{error}"
    );
}

#[test]
fn every_bad_input_is_reported_in_one_run() {
    let error = Builder::new()
        .objects(["3@x", "60000"])
        .file("absent.xml")
        .render()
        .unwrap_err();
    assert_eq!(error.diagnostics().len(), 3, "{error}");
    for cause in ["3@x", "60000", "absent.xml"] {
        assert!(format!("{error:?}").contains(cause), "{error}");
    }
    assert!(
        Builder::new()
            .render()
            .unwrap_err()
            .to_string()
            .contains("no object to generate")
    );
}

#[test]
fn more_resources_than_the_derive_takes_are_refused() {
    let dir = tempdir().unwrap();
    let render = |count| {
        let resources = vec![("A", "R", "Boolean", ""); count];
        Builder::new()
            .file(write_object(
                &dir.path().join("a.xml"),
                33000,
                "A",
                &resources,
            ))
            .render()
    };
    assert!(render(1024).is_ok());
    assert!(
        render(1025)
            .unwrap_err()
            .to_string()
            .contains("at most 1024")
    );
}

/// Otherwise `cargo fmt` would make a checked-in file stale.
#[test]
fn rustfmt_changes_nothing_for_short_or_long_names() {
    let Some(rustfmt) = outside::program("rustfmt") else {
        return;
    };
    let dir = tempdir().unwrap();
    for length in 1..=72 {
        let [a, b] = ["a", "b"].map(|letter| letter.repeat(length));
        let resources = [
            (a.as_str(), "R", "Corelnk", ""),
            (b.as_str(), "E", "", ""),
            ("c", "W", "Time", ""),
        ];
        let id = 33001 + length as u16;
        write_object(&dir.path().join(format!("{id}.xml")), id, "A", &resources);
    }
    let pump = pump().dir(dir.path());
    let shaped = pump
        .clone()
        .objects([3, 4, 5, 19])
        .enums(true)
        .borrowed(true);
    for builder in [
        pump.clone(),
        pump.heapless(true),
        shaped.clone(),
        shaped.clone().defmt(true),
        shaped
            .serde(true)
            .defmt(true)
            .heapless(true)
            .narrow_integers(true),
    ] {
        let file = dir.path().join("objects.rs");
        builder.render().unwrap().write_to(&file).unwrap();
        outside::stdout_of(
            Command::new(&rustfmt)
                .args(["--check", "--edition=2024"])
                .arg(&file),
        );
    }
}

/// Runs itself again as Cargo would run a build script, to see what that prints.
#[test]
fn a_build_script_tells_cargo_what_it_read() {
    if let Ok(rerun) = env::var("AS_BUILD_SCRIPT") {
        let builder = Builder::new()
            .objects([3])
            .file("a.xml")
            .dir("more")
            .config("config/lwm2m.toml");
        return match rerun.as_str() {
            "default" => builder.generate().unwrap(),
            _ => builder
                .rerun_if_changed(false)
                .out_file("other.rs")
                .generate()
                .unwrap(),
        };
    }
    let dir = tempdir().unwrap();
    write_object(
        &dir.path().join("a.xml"),
        33000,
        "A",
        &[("Data", "R", "", "")],
    );
    write_object(
        &dir.path().join("more/b.xml"),
        33001,
        "B",
        &[("On", "R", "Boolean", "")],
    );
    let added = [("Data", "R", "", ""), ("More", "R", "Boolean", "")];
    write_object(&dir.path().join("config/added.xml"), 33000, "A", &added);
    fs::write(
        dir.path().join("config/lwm2m.toml"),
        "33000.extend = 'added.xml'",
    )
    .unwrap();
    let run = |mode| {
        let output = Command::new(env::current_exe().unwrap())
            .args([
                "a_build_script_tells_cargo_what_it_read",
                "--nocapture",
                "--quiet",
            ])
            .envs([("AS_BUILD_SCRIPT", mode), ("OUT_DIR", "out")])
            .current_dir(&dir)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().replace('\\', "/")
    };

    let printed = run("default");
    let watched: Vec<&str> = printed
        .lines()
        .filter_map(|line| line.strip_prefix("cargo:rerun-if-changed="))
        .collect();
    assert_eq!(
        watched,
        [
            "a.xml",
            "config/added.xml",
            "config/lwm2m.toml",
            "more",
            "more/b.xml"
        ]
    );
    assert!(printed.contains("\ncargo:warning=a.xml:2:"), "{printed}");

    assert!(!run("quiet").contains("rerun-if-changed"));
    for name in ["out/lwm2m_objects.rs", "out/other.rs"] {
        assert!(
            fs::read_to_string(dir.path().join(name))
                .unwrap()
                .contains("pub struct Device {")
        );
    }
}

/// A reader of the old file sees all of it, and so never half of the new one.
#[cfg(unix)]
#[test]
fn the_output_is_replaced_and_never_overwritten() {
    let dir = tempdir().unwrap();
    let path = dir.path().join("objects.rs");
    fs::write(&path, "old").unwrap();
    let reader = fs::File::open(&path).unwrap();
    pump().render().unwrap().write_to(&path).unwrap();
    assert_eq!(io::read_to_string(reader).unwrap(), "old");
    assert_eq!(fs::read_to_string(path).unwrap(), source(pump()));
}
