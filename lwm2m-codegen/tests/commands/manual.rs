//! The manual's commands, run as they are written.

use std::fs;

use tempfile::tempdir;

use crate::support::{run, run_in};

fn page(name: &str) -> String {
    let file = format!("{}/../{name}.md", env!("CARGO_MANIFEST_DIR"));
    fs::read_to_string(file).unwrap().replace('\r', "")
}

/// The text of the first code block.
fn block(text: &str) -> &str {
    text.split("```")
        .nth(1)
        .unwrap()
        .split_once('\n')
        .unwrap()
        .1
}

#[test]
fn each_command_prints_what_its_page_shows() {
    for name in [
        "docs/reference/command-line",
        "docs/guides/capture",
        "docs/guides/vendor",
    ] {
        let (page, dir) = (page(name), tempdir().unwrap());
        for saved in page.split("Save this as `").skip(1) {
            fs::write(
                dir.path().join(saved.split('`').next().unwrap()),
                block(saved),
            )
            .unwrap();
        }
        let examples = Vec::from_iter(page.split("\n$ ").skip(1));
        assert!(!examples.is_empty(), "{name}");
        for example in examples {
            let (command, shown) = example
                .split("\n```")
                .next()
                .unwrap()
                .split_once('\n')
                .unwrap();
            let (echo, arguments) = command.split_once("lwm2m-codegen ").unwrap();
            let payload = echo
                .trim_start_matches("echo ")
                .trim_end_matches(" | ")
                .trim_matches('\'');
            let run = run_in(&dir, arguments, payload);
            let printed = match run.stderr.starts_with("note") {
                true => run.stderr.clone() + run.text(),
                false => run.text().to_owned() + &run.stderr,
            };
            assert_eq!(printed.trim_end(), shown, "{command}");
        }
    }
}

#[test]
fn the_readme_shows_what_is_generated() {
    let readme = page("README");
    let source = run("generate ../examples/build-script/objects/meter.xml", "");
    let shown = block(&readme[readme.find("```rust").unwrap()..]);
    let (declaration, _) = shown.split_once("\n}\n").unwrap();
    // The page shortens the object's own attribute.
    for line in declaration
        .lines()
        .filter(|line| !line.starts_with("#[lwm2m("))
    {
        assert!(
            source.clean().lines().any(|generated| generated == line),
            "{line}"
        );
    }
}
