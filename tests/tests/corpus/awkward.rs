//! Names, units and descriptions that look like Rust or Markdown stay text.
//!
//! `LWM2M_DEFINITIONS` names a folder of further awkward definitions.

use std::fs;

use lwm2m_codegen::Builder;

use crate::workspace::Workspace;

/// Each goes into every part of a definition that holds text.
const TEXTS: [&str; 16] = [
    r##"say "hi" \" r#"raw"# \u{41} {0} \"##,
    "a */ b /* c /// d //! e",
    "`one ``two`` [`Missing`]",
    "run\n```\npanic!();\n```",
    "run\n~~~rust\npanic!();",
    "run\n\n    panic!();\n\n\tpanic!();",
    "- item\n\n      panic!();\n1.     panic!();\n>     panic!();",
    "<b>bold <script>run()</script> Vec<u8> <!-- note",
    "[link] [a](b) [c][d] ![e](f) [^1]\n\n[d]: nowhere",
    "http://example.com/a_b https://example.com/[c] <http://example.com",
    "left \u{202e}right \u{2066}isolated \u{200f}marked",
    "# Heading\n===\n---\n| a | b |\n|---|---|",
    "* one\nlazy\n> quote\nlazy\n10) ten",
    "&amp; &#x41; *a* _b_ ~c~",
    "line\u{2028}break\u{85}next",
    "\"] pub fn main() {} #[doc = \"",
];

fn object(id: usize, text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    let labels = format!("0: {text}\n1: Plain");
    let resources = [
        ("RW", "String", &text),
        ("R", "Integer", &labels),
        ("E", "", &text),
    ];
    let mut items = String::new();
    for (id, (operations, ty, prose)) in resources.iter().enumerate() {
        items += &format!(
            "<Item ID='{id}'><Name>{text}</Name><Operations>{operations}</Operations>\
             <MultipleInstances>Single</MultipleInstances><Mandatory>Mandatory</Mandatory>\
             <Type>{ty}</Type><RangeEnumeration>{text}</RangeEnumeration>\
             <Units>{text}</Units><Description>{prose}</Description></Item>"
        );
    }
    format!(
        "<Object ObjectType='MODefinition'><Name>{text}</Name><Description1>{text}</Description1>\
         <ObjectID>{id}</ObjectID><MultipleInstances>Single</MultipleInstances>\
         <Mandatory>Optional</Mandatory><Resources>{items}</Resources>\
         <Description2>{text}</Description2></Object>"
    )
}

/// Builds the crates `<name>_plain` and `<name>_shaped`, and runs `program` on the first.
fn assert_clean(name: &str, builder: Builder, program: &str) -> Workspace {
    let shaped = builder.clone().enums(true).serde(true).borrowed(true);
    let names = ["plain", "shaped"].map(|form| format!("{name}_{form}"));
    let workspace = Workspace::new(name, names.iter().map(String::as_str));
    let forms = [(builder, program), (shaped, "fn main() {}")];
    for (name, (builder, program)) in names.iter().zip(forms) {
        workspace.add_crate(name, builder.render().unwrap().source(), program);
    }
    workspace.cargo(&["clippy", "--lib", "--", "-D", "warnings"]);
    workspace.cargo(&["doc", "--lib", "--no-deps"]);
    let output = workspace.cargo(&["test", "--doc"]);
    assert_eq!(output.matches("running 0 tests").count(), 2, "{output}");
    workspace.cargo(&["run", "--bin", &format!("check-{name}_plain")]);
    workspace
}

#[test]
fn markup_gives_no_warning_and_no_doctest() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("markup.xml");
    let objects = (33000..).zip(TEXTS).map(|(id, text)| object(id, text));
    let objects: String = objects.collect();
    fs::write(&file, format!("<LWM2M>{objects}</LWM2M>")).unwrap();

    let builder = Builder::new().file(file).rename(33007, "Tags");
    let workspace = assert_clean("markup", builder, "fn main() {}");
    let page = workspace.page("markup_plain", "struct.Tags.html");
    let shown = "Units: &lt;b&gt;bold &lt;script&gt;run()&lt;/script&gt; Vec&lt;u8&gt;";
    assert!(page.contains(shown), "{page}");
}

#[test]
fn the_awkward_definitions_give_their_stated_results() {
    if let Some(dir) = lwm2m_tests::data_dir("LWM2M_DEFINITIONS") {
        let files = ["awkward-names.xml", "awkward-prose.xml", "links.xml"];
        let files = files.iter().map(|file| dir.join(file));
        let builder = files.fold(Builder::new(), Builder::file);
        let source = builder.render().unwrap().source().to_owned();
        assert_eq!(source.matches("\npub struct ").count(), 3 + 1 + 3);
        assert_clean("awkward", builder, include_str!("scratch/awkward.rs"));
    }
}
