//! Input past the documented limits is refused, and input at them is read.

mod common;

use lwm2m_definitions::{read_bytes, read_file};

fn oven_xml() -> String {
    common::xml(33000, "1.0", "Oven")
}

fn messages(xml: &str) -> Vec<String> {
    let error = read_bytes("a.xml", xml.as_bytes()).unwrap_err();
    Vec::from_iter(
        error
            .diagnostics()
            .iter()
            .map(|found| found.message().to_owned()),
    )
}

#[test]
fn size() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((64 << 20) + 1).unwrap();
    for read in [
        read_file(file.path()),
        read_bytes("a.xml", &vec![0; (64 << 20) + 1]),
    ] {
        assert_eq!(
            read.unwrap_err().diagnostics()[0].message(),
            "the file is larger than 64 MiB"
        );
    }
}

#[test]
fn nesting() {
    // `<LWM2M>` and `<Object>` are the first two levels.
    let nested = |depth: usize| {
        let extra = "<a>".repeat(depth - 2) + &"</a>".repeat(depth - 2);
        oven_xml().replace("</Object>", &(extra + "</Object>"))
    };
    assert!(read_bytes("a.xml", nested(64).as_bytes()).is_ok());
    for depth in [65, 100_000] {
        assert_eq!(
            messages(&nested(depth)),
            ["elements nest more than 64 deep"]
        );
    }
}

#[test]
fn attributes() {
    let with = |count: usize| {
        let attributes = String::from_iter((0..count).map(|n| format!(" a{n}=''")));
        oven_xml().replace("<Units", &format!("<Units{attributes}"))
    };
    assert!(read_bytes("a.xml", with(64).as_bytes()).is_ok());
    assert_eq!(messages(&with(65)), ["more than 64 attributes"]);
}

#[test]
fn elements() {
    let xml = format!("<LWM2M>{}</LWM2M>", "<a/>".repeat(2_000_000));
    assert_eq!(messages(&xml), ["more than 2000000 elements"]);
}

#[test]
fn problems() {
    for wrong in ["& ", "<a/>"] {
        let said = messages(&format!("<LWM2M>{}</LWM2M>", wrong.repeat(20_000)));
        assert_eq!(said.len(), 10_001);
        assert_eq!(said[10_000], "reading stops after 10000 problems");
    }
}

#[test]
fn declared_entities_are_never_expanded() {
    let doctype = r#"<!DOCTYPE LWM2M SYSTEM "absent.dtd" [
<!ENTITY a "ha"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "Cargo.toml">]>"#;
    let xml = format!("{doctype}{}", oven_xml());
    assert_eq!(
        read_bytes("a.xml", xml.as_bytes()).unwrap().objects()[0].name(),
        "Oven"
    );
    assert_eq!(
        messages(&xml.replace("Oven", "&b;&c;")),
        ["unknown entity `&b;`", "unknown entity `&c;`"]
    );
}
