//! `check --strict`

use std::fs;
use std::path::{Path, PathBuf};

use lwm2m_definitions::{Diagnostic, Severity, check, check_strict};

use crate::support::run_in;

const SOUND: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<LWM2M xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="LWM2M.xsd">
<Object ObjectType="MODefinition">
<Name>Oven</Name>
<Description1>Bakes.</Description1>
<ObjectID>33000</ObjectID>
<ObjectURN>urn:oma:lwm2m:x:33000</ObjectURN>
<LWM2MVersion>1.0</LWM2MVersion>
<ObjectVersion>1.0</ObjectVersion>
<MultipleInstances>Multiple</MultipleInstances>
<Mandatory>Optional</Mandatory>
<Resources>
<Item ID="7">
<Name>Heat</Name>
<Operations>RW</Operations>
<MultipleInstances>Single</MultipleInstances>
<Mandatory>Mandatory</Mandatory>
<Type>Integer</Type>
<RangeEnumeration>0..9</RangeEnumeration>
<Units>°C</Units>
<Description/>
</Item>
</Resources>
<Description2/>
</Object>
</LWM2M>
"#;

/// What Leshan refuses and plain `check` passes: a text of `SOUND`, what replaces it, and the
/// error's line, and a part of its message and of its mend.
#[rustfmt::skip]
const REFUSED: &[(&str, &str, usize, &str, &str)] = &[
    ("<?xml", "\n<?xml", 2, "not at the very start", "blank lines"),
    ("<?xml", "\u{feff}\u{feff}<?xml", 1, "second byte-order mark", "remove"),
    ("<?xml", "<?XML", 1, "malformed XML declaration", "<?xml"),
    ("version=\"1.0\" ", "", 1, "malformed XML declaration", "<?xml"),
    ("UTF-8", "UTF-16", 1, "not in the encoding", "UTF-8"),
    ("UTF-8", " UTF-8", 1, "not in the encoding", "UTF-8"),
    ("<Resources>", "<Resources><?1 a?>", 12, "not followed by a name", "remove"),
    ("<Object ", "<Object xmlns:a=\"\" ", 3, "names no namespace", "remove"),
    ("\"LWM2M.xsd", "\"100%/LWM2M.xsd", 2, "no URI", "%25"),
    ("<LWM2M ", "<!DOCTYPE LWM2M><LWM2M ", 2, "DOCTYPE", "remove"),
    ("</LWM2M>", "</LWM2M>\u{a0}", 26, "outside the root", "remove"),
    ("<Resources>", "<Resources><!-- a -- b -->", 12, "`--`", "space"),
    ("Bakes.", "a ]]> b", 5, "`]]>`", "]]&gt;"),
    ("Bakes.", "\u{1b}", 5, "U+001B", "remove"),
    ("Bakes.", "&#11;", 5, "U+000B", "remove"),
    ("\" xsi:no", "\"xsi:no", 2, "touch", "space"),
    ("\"LWM2M.xsd", "\"</LWM2M.xsd", 2, "holds a `<`", "&lt;"),
    ("<LWM2M ", "<LWM2M xmlns=\"urn:a\" ", 2, "in a namespace", "remove"),
    ("<Description/>", "<xsi:Description/>", 21, "in a namespace", "prefixes"),
    ("2001/XML", "1999/XML", 2, "not in the namespace", "2001/XML"),
    ("xsi", "s", 2, "does not find the schema", "`xsi`"),
    ("LWM2M.xsd", "lwm2m.xsd", 2, "names neither", "profiles/LWM2M.xsd"),
    ("LWM2M.xsd", "LWM2M-v1_1.xsd", 8, "for LwM2M 1.0, but", "`LWM2M.xsd`"),
    ("2MVersion>1.0", "2MVersion>1.1", 8, "for LwM2M 1.1, but", "`LWM2M-v1_1.xsd`"),
    ("2MVersion>1.0", "2MVersion>1.2", 8, "1.2 has no schema", "`1.1`"),
    ("MODefinition", "Custom", 3, "not `MODefinition`", "ObjectType="),
    ("ID=\"7\"", "id=\"7\"", 13, "misspelt", "`ID`"),
    ("<Units>", "<Units lang=\"en\">", 20, "may not have the attribute `lang`", "remove"),
    ("Units>", "units>", 20, "letter case", "`<Units>`"),
    ("<Units>°C</Units>", "", 13, "no `<Units>`", "after `<RangeEnumeration>`"),
    ("<Description2/>", "", 3, "no `<Description2>`", "may be empty"),
    ("<Units>°C</Units>\n<Description/>", "<Description/>\n<Units/>", 21, "`<Units>` must come before", "Units, Description"),
    ("<Description/>", "<Description/><Note/>", 21, "unexpected `<Note>`", "remove"),
    ("</Resources>", "<Note/></Resources>", 23, "unexpected `<Note>`", "remove"),
    ("</Item>", "</Item>;", 22, "the text `;`", "comment"),
    (">Heat<", "><", 14, "`<Name>` is empty", "a name"),
    (">RW<", ">rw<", 15, "`rw`", ">RW<"),
    (">Single<", "> Single<", 16, "` Single`", ">Single<"),
    (">Integer<", ">integer<", 18, "`integer`", ">Integer<"),
    (">33000<", ">33000 <", 6, "`33000 `", ">33000<"),
    ("\"7\"", "\" 7\"", 13, "padded", "ID=\"7\""),
    ("tVersion>1.0", "tVersion>1", 9, "`1`", ">1.0<"),
    ("tVersion>1.0", "tVersion> ", 9, "` `", "<ObjectVersion></"),
    ("33000", "1024", 6, "reserved range 1024", "10241 to 42800"),
    ("33000", "2047", 6, "reserved range 1024", "10241 to 42800"),
    ("33000", "42801", 6, "reserved range 42801", "10241 to 42800"),
    ("\"7\"", "\"32769\"", 13, "reserved range", "32768"),
    ("33000", "3400", 7, "not the URN", "`urn:oma:lwm2m:ext:3400`"),
    ("tVersion>1.0", "tVersion>2.1", 7, "not the URN", "`urn:oma:lwm2m:x:33000:2.1`"),
    ("urn:oma:lwm2m:x:33000", "", 7, "no URN", "`urn:oma:lwm2m:x:33000`"),
    (">RW<", ">E<", 18, "executable resource has a type", "empty"),
    (">Integer<", "><", 18, "has no type", "give it a type"),
    (">Integer<", ">Corelnk<", 18, "1.0 lacks the type Corelnk", "1.1"),
];

fn errors(file: &Path) -> Vec<Diagnostic> {
    let found = check_strict([file]).err();
    let found = found.iter().flat_map(|error| error.diagnostics());
    Vec::from_iter(found.filter(|it| it.severity() == Severity::Error).cloned())
}

fn saved(content: impl AsRef<[u8]>) -> (tempfile::TempDir, PathBuf) {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("oven.xml");
    fs::write(&file, content).unwrap();
    (dir, file)
}

#[test]
fn each_rule_gives_one_error_with_its_line_and_mend() {
    for &(old, new, line, message, mend) in REFUSED {
        let (_dir, file) = saved(SOUND.replace(old, new));
        assert!(check([&file]).is_ok(), "{new}");
        let [error] = &errors(&file)[..] else {
            panic!("{new}: {:#?}", errors(&file));
        };
        assert_eq!(error.location().unwrap().line(), line, "{error}");
        assert!(error.message().contains(message), "{error}");
        assert!(error.hint().unwrap().contains(mend), "{error}");
    }
}

#[test]
fn what_leshan_takes_passes() {
    for (old, new) in [
        ("\n", "\r\n"),
        ("<?xml", "\u{feff}<?xml"),
        ("\"", "'"),
        ("Bakes.", "<![CDATA[a < b]]><!-- - -->&#176;"),
        ("<LWM2MVersion>1.0</LWM2MVersion>", ""),
        ("tVersion>1.0", "tVersion>"),
        ("x:33000", "x:33000:1.0"),
        ("33000", "10241"),
        ("33000", "42800"),
        ("\"7\"", "\"32768\""),
        ("\"7\"", "\"007\""),
        (">RW<", "><"),
    ] {
        let (_dir, file) = saved(SOUND.replace(old, new));
        assert!(errors(&file).is_empty(), "{new}: {:#?}", errors(&file));
    }
}

#[test]
fn utf_16_must_say_so() {
    let utf_16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let count = |text: &str| errors(&saved(utf_16(text)).1).len();
    let (_, undeclared) = SOUND.split_once('\n').unwrap();
    assert_eq!(count(&SOUND.replace("UTF-8", "UTF-16")), 0);
    assert_eq!(count(&format!("\u{feff}{undeclared}")), 0);
    assert_eq!(count(&format!("\u{feff}{SOUND}")), 1);
    assert_eq!(count(&SOUND.replace("UTF-8", "UTF-16BE")), 1);
    assert_eq!(count(undeclared), 1);
}

#[test]
fn one_run_tells_every_fault_once() {
    let item = &SOUND[SOUND.find("<Item").unwrap()..SOUND.find("</Resources>").unwrap()];
    let faulty = SOUND
        .replace(item, "")
        .replace("<Name>Oven</Name>", "")
        .replace("tVersion>1.0", "tVersion>1.32768")
        .replace("x:33000", "x:33000:1.32768")
        .replace("Optional", "Maybe");
    let found = errors(&saved(faulty).1);
    assert!(found.iter().all(|error| error.hint().is_some()));
    assert_eq!(
        Vec::from_iter(found.iter().map(Diagnostic::message)),
        [
            "`<Object>` has no `<Name>`",
            "the object version 1.32768 is too high for a server",
            "`Maybe` is not a valid `<Mandatory>`",
            "the object has no resources",
        ]
    );
}

#[test]
fn only_the_flag_changes_the_exit_status() {
    let (dir, file) = saved(SOUND);
    let passed = "1 object, 1 resource: 0 errors, 0 warnings\n";
    assert_eq!(run_in(&dir, "check --strict .", "").clean(), passed);
    fs::write(dir.path().join("pom.xml"), "<project/>").unwrap();
    run_in(&dir, "check .", "").says(0, &["skipped"]);
    run_in(&dir, "check --strict .", "").says(1, &["pom.xml", "not an object definition"]);
    fs::write(file, SOUND.replace("RW", "rw")).unwrap();
    assert_eq!(run_in(&dir, "check oven.xml", "").clean(), passed);
    run_in(&dir, "check --strict oven.xml", "").says(1, &["oven.xml:15:13", "1 error"]);
}

#[test]
fn a_correction_settles_no_refusal() {
    let (dir, file) = saved(SOUND.replace("Integer", "Double"));
    let correct = |text| fs::write(dir.path().join("c.toml"), text).unwrap();
    correct("[\"33000/7\"]\ntype = \"Float\"");
    run_in(&dir, "check --config c.toml oven.xml", "").clean();
    let strict = || run_in(&dir, "check --strict --config c.toml oven.xml", "");
    strict().says(1, &["`Double`", "export --to xml --config"]);
    fs::write(file, SOUND).unwrap();
    strict().clean();
    correct("[\"33000/8\"]\ntype = \"Float\"");
    strict().says(1, &["c.toml"]);
}

/// The files under `folder`, but for build output and what is hidden.
fn files(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy();
        if path.is_file() {
            found.push(path);
        } else if name != "target" && !name.starts_with('.') {
            files(&path, found);
        }
    }
}

#[test]
fn the_xml_of_the_docs_and_examples_passes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut all = vec![root.join("README.md")];
    files(&root.join("docs"), &mut all);
    files(&root.join("examples"), &mut all);
    let mut checked = 0;
    for path in all {
        let text = || fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let documents = match path.extension().and_then(|it| it.to_str()) {
            Some("xml") => vec![text()],
            Some("md") => (text().split("```xml\n").skip(1))
                .map(|block| block.split("```").next().unwrap().to_owned())
                .filter(|block| block.contains("<LWM2M"))
                // This guide starts from a faulty file.
                .skip(path.ends_with("guides/vendor.md").into())
                .collect(),
            _ => continue,
        };
        for document in documents {
            let (_dir, file) = saved(document);
            if let Err(error) = check_strict([file]) {
                panic!("{}:\n{error}", path.display());
            }
            checked += 1;
        }
    }
    assert!(checked >= 5, "only {checked} documents were found");
}
