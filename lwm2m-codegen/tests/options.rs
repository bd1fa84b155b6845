//! The options that are refused, and how config files are read.

use std::fs;

use lwm2m_codegen::{Builder, Correction, Error, Generated, Type};
use tempfile::tempdir;

fn device() -> Builder {
    Builder::new().objects([3])
}

fn configured(builder: Builder, config: impl AsRef<[u8]>) -> Result<Generated, Error> {
    let dir = tempdir().unwrap();
    let file = dir.path().join("lwm2m.toml");
    fs::write(&file, config).unwrap();
    builder.config(file).render()
}

#[track_caller]
fn assert_refused(result: Result<Generated, Error>, cause: &str) {
    let error = result.map(drop).expect_err(cause);
    let [only] = error.diagnostics() else {
        panic!("{error}")
    };
    assert!(only.message().contains(cause), "{cause}: {error}");
}

#[test]
fn a_faulty_config_is_refused_with_its_line_and_column() {
    let cases: [(&[u8], _, _); 12] = [
        (b"enums = true\nenum = true", (2, 1), "unknown key `enum`"),
        (b"[3]\n\n heapless = true", (3, 2), "unknown key `heapless`"),
        (b"[3.9]\nrequired = true", (1, 4), "unknown key `9`"),
        (b"\n[3/9]", (2, 3), "this is not TOML"),
        (b"enums = 'yes'", (1, 9), "`enums` takes `true` or `false`"),
        (b"capacity = -1", (1, 12), "`capacity` takes a whole number"),
        (
            b"[3]\nkeep = [65536]",
            (2, 8),
            "`keep` takes a list of resource IDs",
        ),
        (b"[4]\nkeep = [0]", (2, 1), "`keep` for `4`: no such object"),
        (
            b"['3/99']\nrename = 'a'",
            (2, 1),
            "`rename` for `3/99`: the object has no resource 99",
        ),
        (b"['3/99']", (1, 2), "the table `3/99` holds no option"),
        (b"\n# caf\xe9", (2, 6), "this is not UTF-8"),
        (b"f\x003\x002\x00", (1, 2), "this is not UTF-8"),
    ];
    for (config, place, cause) in cases {
        let result = configured(device(), config);
        let found = result
            .as_ref()
            .err()
            .and_then(|error| error.diagnostics()[0].location());
        assert_eq!(
            found.map(|at| (at.line(), at.column())),
            Some(place),
            "{cause}"
        );
        assert_refused(result, cause);
    }
    assert_refused(device().config("absent.toml").render(), "cannot read");
}

#[test]
fn every_fault_of_a_config_is_reported_with_its_file() {
    let error = configured(device(), "a = 1\n[3]\nb = 2\nkeep = [99]").unwrap_err();
    assert_eq!(
        error.to_string().matches("lwm2m.toml").count(),
        3,
        "{error}"
    );
}

#[test]
fn an_option_that_cannot_apply_is_refused() {
    let pump = "tests/fixtures/pump.xml";
    for (builder, cause) in [
        (device().required("3/0/9", true), "this is not a path"),
        (device().required(3, true), "it needs a resource"),
        (device().required("3@1.1/9", true), "no such object"),
        (device().keep(3, [9, 99]), "no resource 99"),
        (
            device().keep(3, [0]).rename("3/9", "a"),
            "leaves resource 9 out",
        ),
        (device().extend(3, pump), "does not define object 3"),
        (device().extend(3, "absent.xml"), "cannot read"),
        (device().rename(3, "my device"), "`UpperCamelCase`"),
        (device().rename(3, "Option"), "Rust's own"),
        (device().rename("3/9", "self"), "keyword"),
        (
            device().rename("3/9", "timezone"),
            "also the name of resource 3/15",
        ),
        (device().field_type("3/9", "u8; fn"), "is not a type"),
        (
            device().field_type("3/9", "String"),
            "cannot hold the resource's",
        ),
        (
            device().field_type("3/9", "Option<u8>"),
            "the type of one value",
        ),
        (device().field_type("3/4", "u8"), "executable"),
        (device().capacity("3/9", 4), "neither text nor bytes"),
        (device().capacity("*", 0), "a number from 1"),
        (device().instances("3/9", 4), "not multiple"),
        (device().derive(3, "Ord, Copy"), "one derive"),
        (
            device().attribute(3, "must_use // why"),
            "not one attribute",
        ),
    ] {
        assert_refused(builder.render(), cause);
    }
}

#[test]
fn a_more_exact_path_prevails_and_then_a_call() {
    let builder = Builder::new()
        .objects(["3@1.0", "3@1.1"])
        .capacity(3, 7)
        .capacity("*", 9);
    let config = "\u{feff}heapless = true\r\n[3]\r\ncapacity = 5\r\n['3@1.1']\r\ncapacity = 6\r\n";
    let generated = configured(builder, config).unwrap();
    let lines = generated.source().lines();
    let types: Vec<_> = lines
        .filter_map(|line| line.strip_prefix("    pub timezone: "))
        .collect();
    assert_eq!(
        types,
        ["Option<FixedString<7>>,", "Option<FixedString<6>>,"]
    );
}

#[test]
fn an_error_shows_its_source_line() {
    let dir = tempdir().unwrap();
    let file = dir.path().join("pump.xml");
    let xml = include_str!("fixtures/pump.xml").replace(">Float<", ">Flaot<");
    fs::write(&file, xml).unwrap();
    let error = format!("{:?}", Builder::new().file(file).render().unwrap_err());
    assert!(
        error.contains("<Type>Flaot</Type>") && error.contains("^^^^^"),
        "{error}"
    );
}

#[test]
fn defmt_is_derived_once_for_structs_and_enums() {
    let firmware = || Builder::new().objects([5]).enums(true);
    let by_call = firmware().defmt(true).derive("*", "defmt::Format");
    let by_call = by_call.render().unwrap();
    let by_key = configured(firmware(), "defmt = true").unwrap();
    assert_eq!(by_call.source(), by_key.source());

    let count = |text| by_key.source().matches(text).count();
    let items = count("pub struct ") + count("pub enum ");
    assert!(items > 1);
    assert_eq!(count("lwm2m_runtime::defmt::Format"), items);
    assert_eq!(count("#[defmt(crate = lwm2m_runtime::defmt)]"), items);
    assert!(!firmware().render().unwrap().source().contains("defmt"));
}

#[test]
fn only_a_map_on_the_heap_reaches_defmt_through_debug() {
    let source = |heapless| {
        let builder = device().keep(3, [11, 16]).defmt(true).heapless(heapless);
        builder.render().unwrap().source().to_owned()
    };
    assert!(source(false).contains("#[defmt(Debug2Format)]\n    pub error_code"));
    assert_eq!(source(false).matches("Debug2Format").count(), 1);
    assert!(!source(true).contains("Debug2Format"));
}

#[test]
fn a_correction_changes_the_field_and_must_match() {
    let corrected = |object, resource| {
        let correction = Correction::new(object, resource).data_type(Type::Float);
        Builder::new().objects([3]).correct(correction).render()
    };
    assert!(
        corrected(3, 9)
            .unwrap()
            .source()
            .contains("pub battery_level: Option<f64>,")
    );
    for (object, resource, cause) in [(3, 99, "no resource 99"), (4, 0, "no such object")] {
        let error = corrected(object, resource).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_field_type_that_cuts_the_range_is_a_warning() {
    let render = |ty| {
        device()
            .field_type("3/9", ty)
            .correct(Correction::new(3, 9).range("1..3600"))
            .render()
            .unwrap()
    };
    let cut = render("u8");
    assert!(cut.source().contains("range = 1..=255"));
    let [warning] = cut.diagnostics() else {
        panic!("{:?}", cut.diagnostics())
    };
    assert!(warning.message().contains("3/9 may be 3600"), "{warning}");
    assert!(render("u16").diagnostics().is_empty());
}

#[test]
fn the_source_names_the_feature_that_its_fields_need() {
    let needs = |builder: Builder| {
        let generated = builder.render().unwrap();
        ["needs_alloc!", "needs_heapless!"].map(|name| generated.source().contains(name))
    };
    assert_eq!(needs(device()), [true, false]);
    assert_eq!(needs(device().heapless(true)), [false, true]);
    assert_eq!(needs(device().keep(3, [9])), [false, false]);
}
