//! `diff`

use std::fs;

use tempfile::tempdir;

use crate::common::write_object;
use crate::support::{run, run_in};

#[test]
fn new_optional_resources_break_nothing() {
    let run = run("diff 3303 3303@1.1 --check", "");
    assert!(
        run.clean()
            .starts_with("3303@1.0 Temperature -> 3303@1.1 Temperature\n")
    );
    assert!(
        run.rows()
            .contains(&"5518 Timestamp added, optional".into())
    );
    assert!(run.text().ends_with("\n5 changes, 0 breaking\n"));
    crate::support::run("diff 3303@1.1 3303 --check", "").says(1, &["5 changes would break"]);
}

#[test]
fn each_change_is_told_and_judged() {
    let dir = tempdir().unwrap();
    let resources = [("Level", "RW", "Integer", "0..10"), ("Go", "E", "", "")];
    let old = write_object(&dir.path().join("old.xml"), 33000, "O", &resources);
    let xml = fs::read_to_string(&old)
        .unwrap()
        .replacen("<Units/>", "<Units>%</Units>", 1);
    fs::write(old, &xml).unwrap();
    for (from, to, change, status) in [
        ("><Type>", ">\r\n <Type>", "0 changes", 0),
        (">Integer<", ">Float<", "type: Integer -> Float", 1),
        (">RW<", ">R<", "operations: RW -> R", 1),
        ("0..10", "0..9", "range: 0..10 -> 0..9", 1),
        ("0..10", "0-20", "range: 0..10 -> 0-20", 0),
        ("0..10", "see the manual", "not compared", 0),
        (">%<", ">mV<", "units: % -> mV", 1),
        (">%<", ">/100<", "units: % -> /100", 0),
        (
            ">Mandatory<",
            ">Optional<",
            "presence: mandatory -> optional",
            1,
        ),
        (
            "Single</MultipleInstances><Mandatory>M",
            "Multiple</MultipleInstances><Mandatory>M",
            "instances: single -> multiple",
            1,
        ),
        (">Single<", ">Multiple<", "(the object)  instances", 1),
        ("ID=\"1\"", "ID=\"2\"", "added, mandatory", 1),
        ("ID=\"1\"", "ID=\"2\"", "removed", 1),
        (">Level<", ">Height<", "name: Level -> Height", 0),
        (
            "<Description/>",
            "<Description>New.</Description>",
            "description",
            0,
        ),
        (
            "33000</ObjectID><ObjectURN>urn:oma:lwm2m:x:33000",
            "33001</ObjectID><ObjectURN>urn:oma:lwm2m:x:33001",
            "ID: 33000 -> 33001",
            1,
        ),
    ] {
        fs::write(dir.path().join("new.xml"), xml.replacen(from, to, 1)).unwrap();
        let checked = run_in(&dir, "diff old.xml new.xml --check", "");
        assert!(
            checked.says(status, &[]).text().contains(change),
            "{change}:\n{}",
            checked.text()
        );
        assert_eq!(
            run_in(&dir, "diff old.xml new.xml", "").says(0, &[]).text(),
            checked.text()
        );
    }
    run_in(&dir, "diff old.xml absent.xml", "").says(1, &["absent.xml"]);
}

#[test]
fn a_change_of_meaning_is_breaking() {
    let dir = tempdir().unwrap();
    let write = |file: &str, (ty, range, description): (&str, &str, &str)| {
        let file = write_object(
            &dir.path().join(file),
            33000,
            "O",
            &[("Level", "RW", ty, range)],
        );
        let described = format!("<Description>{description}</Description>");
        fs::write(
            &file,
            fs::read_to_string(&file)
                .unwrap()
                .replace("<Description/>", &described),
        )
        .unwrap();
    };
    for (old, new, status) in [
        (
            ("Integer", "", "0: Closed\n1: Open"),
            ("Integer", "", "0: Open\n1: Closed"),
            1,
        ),
        (
            ("Integer", "", "0: Closed\n1: Open"),
            ("Integer", "", "0: Shut\n1: Open\n2: Stuck"),
            0,
        ),
        (
            ("Integer", "0..100", "Set to 255 to disable."),
            ("Integer", "0..100", ""),
            1,
        ),
        (
            ("Unsigned Integer", "", ""),
            ("Unsigned Integer", "0..", ""),
            0,
        ),
        (("Integer", "", ""), ("Integer", "0..", ""), 1),
    ] {
        write("old.xml", old);
        write("new.xml", new);
        let run = run_in(&dir, "diff old.xml new.xml --check", "");
        assert_eq!(run.status, status, "{}", run.text());
    }

    write("old.xml", ("Double", "", ""));
    fs::write(dir.path().join("c.toml"), "[\"33000/0\"]\ntype = \"Float\"").unwrap();
    run_in(&dir, "diff old.xml new.xml --config c.toml", "")
        .says(0, &["a correction hides", "Float -> Integer"]);
}

#[test]
fn files_of_several_objects_are_matched_by_id() {
    let dir = tempdir().unwrap();
    let [a, b] = [33000, 33001].map(|id| {
        let file = write_object(
            &dir.path().join(format!("o{id}.xml")),
            id,
            "O",
            &[("On", "R", "Boolean", "")],
        );
        fs::read_to_string(file).unwrap()
    });
    fs::write(
        dir.path().join("both.xml"),
        b.replace("</LWM2M>", &a.replace("<LWM2M>", "")),
    )
    .unwrap();
    assert!(
        run_in(&dir, "diff o33000.xml both.xml --check", "")
            .clean()
            .ends_with("1 change, 0 breaking\n")
    );
    assert!(
        run_in(&dir, "diff both.xml o33000.xml --check", "")
            .says(1, &[])
            .text()
            .contains("33001@1.0 O -> nothing")
    );
}

#[test]
fn an_extension_counts_in_every_command() {
    let dir = tempdir().unwrap();
    let write = |file: &str, text: &str| fs::write(dir.path().join(file), text).unwrap();
    let object =
        |file: &str, resource| write_object(&dir.path().join(file), 33000, "O", &[resource]);
    object("o.xml", ("Level", "R", "Integer", ""));
    let added = fs::read_to_string(object("c/added.xml", ("Flow", "R", "Double", ""))).unwrap();
    write("c/added.xml", &added.replace("ID=\"0\"", "ID=\"7\""));
    write("c/a.toml", "33000.extend = 'added.xml'");
    write("b.toml", "'33000/7'.type = 'Float'");
    write(
        "whole.xml",
        &fs::read_to_string(dir.path().join("o.xml"))
            .unwrap()
            .replace(">Level<", ">Height<"),
    );
    let payload = "--hex --path /33000/0/7 --object o.xml";
    let commands = [
        ("generate o.xml".to_owned(), "pub flow: f64"),
        ("show o.xml".into(), "Flow"),
        ("show 33000 --registry registry".into(), "Flow"),
        ("check o.xml".into(), "1 object, 2 resources"),
        ("diff o.xml whole.xml".into(), "1 change"),
        (format!("decode --format tlv {payload}"), "Flow      21.5"),
        (format!("convert --from tlv --to text {payload}"), "21.5"),
    ];
    object("registry/o.xml", ("Level", "R", "Integer", ""));
    let run = |command: &str| {
        let command = format!("{command} --config c/a.toml --config b.toml");
        run_in(&dir, &command, "c40741ac0000")
    };
    for (command, shown) in &commands {
        let run = run(command);
        assert!(run.clean().contains(shown), "{command}: {}", run.text());
    }
    for (xml, error) in [
        (
            added.replace("Double", "Float"),
            "33000@1.0 already has as \"Level\"",
        ),
        (
            added.replace("Double", "Float").replace("33000", "33001"),
            "does not define object 33000",
        ),
    ] {
        write("c/added.xml", &xml);
        write("b.toml", "");
        for (command, _) in &commands {
            run(command).says(1, &[error, "a.toml"]);
        }
    }
}

#[test]
fn folders_are_matched_by_id_and_version() {
    let dir = tempdir().unwrap();
    let write = |folder: &str, id, version: &str, ty| {
        let file = dir.path().join(format!("{folder}/{id}-{version}.xml"));
        write_object(&file, id, "O", &[("Level", "R", ty, "")]);
        let stated = format!(":{version}</ObjectURN><ObjectVersion>{version}</ObjectVersion>");
        let xml = fs::read_to_string(&file).unwrap();
        fs::write(file, xml.replace("</ObjectURN>", &stated)).unwrap();
    };
    for folder in ["old", "new"] {
        write(folder, 33000, "1.0", "Integer");
        write(folder, 33000, "1.1", "Integer");
    }
    assert_eq!(
        run_in(&dir, "diff old new --check --check-version", "").clean(),
        "0 changes, 0 breaking\n"
    );

    write("new", 33000, "2.0", "Float");
    write("old", 33001, "1.0", "Float");
    write("new", 33002, "1.0", "Float");
    let run = run_in(&dir, "diff old new --check-version", "");
    assert_eq!(
        Vec::from_iter(run.clean().lines().filter(|line| line.contains('@'))),
        [
            "33000@1.1 O -> 33000@2.0 O",
            "33001@1.0 O -> nothing",
            "nothing -> 33002@1.0 O"
        ]
    );
    assert!(run.text().contains("\nneeds version 2.0\n"));

    write("new", 33000, "2.1", "String");
    write("new", 33000, "1.0", "Time");
    let low = [
        "needs version 3.0, but has 2.1",
        "needs version 2.0, but has 1.0",
        "resource 0 (type: Float -> String)",
    ];
    run_in(&dir, "diff old new --check-version", "").says(1, &low);
    run_in(&dir, "diff old new", "").clean();

    let run = run_in(
        &dir,
        "diff old new/33000-2.1.xml --json --check-version",
        "",
    );
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(run.clean()).unwrap(),
        serde_json::json!({
            "object": 33000, "name": "O", "old_version": "1.1", "new_version": "2.1",
            "needed_version": "2.0", "version_too_low": false, "breaking": true,
            "changes": [{
                "resource": 0, "name": "Level", "kind": "type", "change": "type: Integer -> String",
                "breaking": true, "version_step": "major",
            }],
        })
    );
    run_in(&dir, "diff old .", "").says(1, &["holds no object definition"]);
    run_in(
        &dir,
        "diff new/33000-1.1.xml old/33000-1.0.xml --check-version",
        "",
    )
    .says(1, &["never goes down"]);
}
