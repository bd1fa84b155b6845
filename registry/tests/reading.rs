//! One file's bytes to a model, or to diagnostics.

mod common;

use lwm2m_definitions::{
    Object, ObjectRef, Operations, Resource, Severity, Type, Version, read_bytes,
};

fn oven_xml() -> String {
    common::xml(33000, "1.2", "Oven")
}

fn oven() -> Object {
    let heat = Resource::new(7, "Heat")
        .with_operations(Operations::ReadWrite)
        .with_mandatory(true)
        .with_data_type(Type::Integer)
        .with_range("0..9")
        .with_units("°C")
        .with_description("One & two\nthree");
    Object::new(33000, "Oven")
        .with_version(Version::new(1, 2))
        .with_multiple(true)
        .with_resource(heat)
}

fn failure(xml: impl AsRef<[u8]>) -> String {
    let error = read_bytes("a.xml", xml.as_ref()).unwrap_err();
    assert!(error.to_string().contains("--> a.xml"), "{error}");
    Vec::from_iter(error.diagnostics().iter().map(ToString::to_string)).join("\n")
}

#[test]
fn every_way_of_saving_gives_one_model() {
    let xml = oven_xml();
    let declared = |encoding: &str| format!("<?xml version='1.0' encoding='{encoding}'?>{xml}");
    let forms: Vec<Vec<u8>> = vec![
        xml.clone().into(),
        format!("\u{feff}{xml}").into(),
        format!("\n\n{}", declared("UTF-8")).into(),
        declared("UTF-16").into(),
        declared("ISO-8859-1")
            .chars()
            .map(|c| u8::try_from(c).unwrap())
            .collect(),
        format!("\u{feff}{xml}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        xml.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        xml.replace('\n', "\r\n").into(),
        xml.replace('\n', "\r").into(),
        xml.replace('<', "<o:").replace("<o:/", "</o:").into(),
        xml.replace(">RW<", "> rw\n<")
            .replace("Integer", "INTEGER")
            .replace("Units>", "units>")
            .into(),
        xml.replace("&amp;", "<![CDATA[&]]><!-- - -->")
            .replace('°', "&#xB0;")
            .into(),
    ];
    for (index, form) in forms.iter().enumerate() {
        let read = read_bytes("a.xml", form).unwrap();
        assert_eq!(read.objects(), [oven()], "form {index}");
        assert!(read.diagnostics().is_empty(), "form {index}");
    }
}

#[test]
fn positions_are_kept() {
    let read = read_bytes("a.xml", oven_xml().replace('\n', "\r\n").as_bytes()).unwrap();
    let location = read.objects()[0].resources()[0].location().unwrap();
    assert_eq!(location.to_string(), "a.xml:9:1");
    assert_eq!(&location.source_text()[location.span()], r#"<Item ID="7">"#);
}

#[test]
fn one_run_reports_every_problem_in_order() {
    let xml = oven_xml()
        .replace("33000", "65535")
        .replace(">Single<", "><")
        .replace("Integer", "Interger")
        .replace("Units>", "Unit>")
        .replace("&amp;", "&nbsp;");
    let error = read_bytes("a.xml", xml.as_bytes()).unwrap_err();
    let places: Vec<_> = error
        .diagnostics()
        .iter()
        .map(|found| found.location().unwrap())
        .map(|at| (at.line(), at.column()))
        .collect();
    assert_eq!(places, [(4, 11), (12, 1), (14, 7), (16, 1), (17, 18)]);
    assert_eq!(
        error.diagnostics()[2].hint(),
        Some("did you mean `Integer`?")
    );
    assert_eq!(error.diagnostics()[3].severity(), Severity::Warning);
}

#[test]
fn each_mistake_is_named() {
    for (right, wrong, message) in [
        (
            "ID=\"7\"",
            "ID=\"70000\"",
            "9:1: error: `70000` is not a valid resource ID",
        ),
        (" ID=\"7\"", "", "`<Item>` has no ID"),
        (
            "</Item>",
            "</Item><Item ID='7'/>",
            "resource ID 7 is used twice",
        ),
        ("</Item>", "</Item><Iten/>", "unexpected `<Iten>`"),
        (
            "</Resources>",
            "</Resources><Item/>",
            "`<Item>` cannot stand directly in `<Object>`",
        ),
        (
            "<Operations>RW</Operations>",
            "",
            "`<Item>` has no `<Operations>`",
        ),
        (">RW<", ">RE<", "`RE` is not a valid `<Operations>`"),
        (">1.2<", ">v1<", "`v1` is not a valid `<ObjectVersion>`"),
        ("</Type>", "</Type><Type/>", "a second `<Type>`"),
        (
            "three",
            "<b>three</b>",
            "`<Description>` holds the element `<b>`",
        ),
        ("&amp;", "&", "17:18: error: a bare `&`"),
        ("</Type>", "</Typo>", "14:14: error: malformed XML"),
        ("</LWM2M>", "", "the file ends before `<LWM2M>` is closed"),
        ("</LWM2M>", "</LWM2M><LWM2M/>", "a second root element"),
        ("LWM2M>", "html>", "not an object definition"),
        ("three", &"<a>".repeat(100), "nest more than 64 deep"),
    ] {
        let said = failure(oven_xml().replace(right, wrong));
        assert!(said.contains(message), "{said}");
    }
}

#[test]
fn undeclared_latin_1_is_not_guessed_at() {
    let bytes: Vec<_> = oven_xml()
        .chars()
        .map(|c| u8::try_from(c).unwrap())
        .collect();
    assert!(failure(bytes).starts_with("a.xml:16:8: error: the file is not valid UTF-8"));
}

#[test]
fn windows_1252_keeps_its_punctuation() {
    let xml = oven_xml().replace("Oven", "\u{93}Oven\u{94} \u{96} \u{80}5");
    for label in ["windows-1252", "ISO-8859-1"] {
        let xml = format!("<?xml version='1.0' encoding='{label}'?>{xml}");
        let bytes = Vec::from_iter(xml.chars().map(|c| u8::try_from(c).unwrap()));
        assert_eq!(
            read_bytes("a.xml", &bytes).unwrap().objects(),
            [oven().with_name("“Oven” – €5")]
        );
    }
}

#[test]
fn a_wrong_or_unsupported_encoding_is_named() {
    let stale = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", oven_xml());
    assert!(failure(stale).contains("looks like UTF-8, but declares another"));
    let wide = Vec::from_iter(
        format!("\u{feff}{}", oven_xml())
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes()),
    );
    assert!(failure(wide).contains("UTF-32"));
}

#[test]
fn damage_never_panics_and_truncation_is_refused() {
    let bytes = oven_xml().trim_end().as_bytes().to_vec();
    for at in 0..bytes.len() {
        assert!(failure(&bytes[..at]).starts_with("a.xml:"));
        for byte in *b"<&\0\xff" {
            let mut damaged = bytes.clone();
            damaged[at] = byte;
            if let Err(error) = read_bytes("a.xml", &damaged) {
                assert!(error.to_string().contains("--> a.xml"));
            }
        }
    }
}

#[test]
fn the_model_serializes_in_the_xml_spellings() {
    let json = serde_json::to_value(oven()).unwrap();
    assert_eq!(json["version"], "1.2");
    assert_eq!(json["resources"][0]["operations"], "RW");
    assert_eq!(serde_json::from_value::<Object>(json).unwrap(), oven());
}

#[test]
fn references_parse() {
    assert_eq!("3".parse(), Ok(ObjectRef::from(3)));
    assert_eq!("3@1.1".parse(), Ok(ObjectRef::new(3, Version::new(1, 1))));
    assert_eq!("3@latest".parse(), Ok(ObjectRef::latest(3)));
    for wrong in ["", "3@", "@1.1", "+3", "65536", "3@1.1.1", "3.xml"] {
        assert!(wrong.parse::<ObjectRef>().is_err(), "{wrong}");
    }
}
