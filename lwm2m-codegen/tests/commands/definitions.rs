//! `check`, `list` and `show`

use std::fs;

use tempfile::tempdir;

use crate::common::write_object;
use crate::support::{run, run_in};

const SOUND: (&str, &str, &str, &str) = ("Level", "RW", "Integer", "0..9");

#[test]
fn check_passes_a_sound_file_and_one_with_warnings() {
    let dir = tempdir().unwrap();
    write_object(&dir.path().join("a.xml"), 33000, "A", &[SOUND]);
    write_object(
        &dir.path().join("b.xml"),
        33001,
        "B",
        &[("Go", "E", "String", "")],
    );
    assert_eq!(
        run_in(&dir, "check a.xml", "").clean(),
        "1 object, 1 resource: 0 errors, 0 warnings\n"
    );
    let run = run_in(&dir, "check b.xml b.xml", "");
    run.says(0, &["warning: resource /33001/0", "--> b.xml:2:"]);
    assert_eq!(run.text(), "1 object, 1 resource: 0 errors, 1 warning\n");
}

#[test]
fn check_tells_every_files_problems_in_one_run() {
    let dir = tempdir().unwrap();
    let file = |name| dir.path().join(name);
    let mistakes = [("A", "R", "Flaot", ""), ("B", "X", "Float", "")];
    write_object(&file("in/a.xml"), 33000, "Broken", &mistakes);
    write_object(&file("in/b.xml"), 33001, "Suspect", &[("A", "R", "", "")]);
    write_object(&file("rival.xml"), 33001, "Rival", &[SOUND]);
    fs::write(file("in/pom.xml"), "<project/>").unwrap();
    fs::create_dir(file("empty")).unwrap();
    let run = run_in(&dir, "check in rival.xml absent.xml empty", "");
    let told = [
        "a.xml:2:",
        "<Type>Flaot</Type>",
        "did you mean `Float`?",
        "a.xml:3:",
        "warning: resource /33001/0",
        "note: skipped",
        "33001@1.0 is defined differently",
        "absent.xml",
        "holds no object definition",
        "5 errors, 1 warning",
    ];
    assert_eq!(run.says(1, &told).text(), "");
    run_in(&dir, "check in/pom.xml", "").says(1, &["not an object definition"]);
}

#[test]
fn list_adds_a_registry_to_the_bundled_objects() {
    let dir = tempdir().unwrap();
    write_object(
        &dir.path().join("deep/a.xml"),
        33000,
        "Two\n\u{202e}Lines",
        &[SOUND],
    );
    let mut expected = run("list", "").rows();
    assert!(expected.contains(&"3 1.1 Device".to_owned()));
    expected.push(r"33000 1.0 Two \u{202e}Lines".into());
    assert_eq!(run_in(&dir, "list --registry .", "").rows(), expected);
    run_in(&dir, "list --registry absent", "").says(1, &["absent"]);
}

#[test]
fn show_takes_a_file_or_an_id() {
    let dir = tempdir().unwrap();
    write_object(
        &dir.path().join("a.xml"),
        33000,
        "Valve",
        &[SOUND, ("Go", "E", "", "")],
    );
    let expected = "\
33000@1.0 Valve
single, optional, LwM2M 1.0, urn:oma:lwm2m:x:33000

ID  NAME   OPS  TYPE     INSTANCES  PRESENCE   RANGE
0   Level  RW   Integer  single     mandatory  0..9
1   Go     E             single     mandatory
";
    assert_eq!(run_in(&dir, "show a.xml", "").clean(), expected);
    assert_eq!(
        run_in(&dir, "show 33000 --registry .", "").clean(),
        expected
    );
    assert!(
        run("show 3@1.1 -d", "")
            .clean()
            .contains("\n9 Battery Level\n    ")
    );
    run("show 33000", "").says(1, &["--registry"]);
    run("show 3@9.9", "").says(1, &["1.0, 1.1, 1.2"]);
}
