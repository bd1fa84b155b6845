//! `lwm2m-codegen show`

use std::path::PathBuf;

use lwm2m_definitions::{Diagnostic, Object, Resource};

use crate::console::{self, Failure};
use crate::escape::one_line;
use crate::lookup::{Lookup, Places, as_reference, reference};
use crate::table;
use crate::words::{instances, presence};

const EXAMPLES: &str = "\
Examples:
  lwm2m-codegen show 3
  lwm2m-codegen show temperature
  lwm2m-codegen show 5@latest --descriptions
  lwm2m-codegen show objects/meter.xml";

const PROSE_WIDTH: usize = 80;

/// Show an object and its resources
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Show {
    /// An object (3, 3@1.1, 3@latest), an XML file, or a word of an object's name
    #[arg(value_name = "ID|ID@VERSION|FILE|NAME")]
    input: PathBuf,

    /// Add each resource's description
    #[arg(short, long)]
    descriptions: bool,

    #[command(flatten)]
    places: Places,
}

impl Show {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let mut lookup = self.places.open()?;
        if let Some(name) = self.name() {
            return search(lookup, name);
        }
        let objects = lookup.named(&self.input)?;
        lookup.finish(&objects)?;
        let blocks = objects.iter().flat_map(|object| self.blocks(object));
        let blocks = Vec::from_iter(blocks.filter(|block| !block.is_empty()));
        console::print(blocks.join("\n").as_bytes())
    }

    /// The argument, if it is neither an ID nor like a file's name.
    fn name(&self) -> Option<&str> {
        let is_other = as_reference(&self.input).is_some() || self.input.is_file();
        let text = self.input.to_str().filter(|_| !is_other)?;
        (!text.is_empty() && !text.contains(['.', '/', '\\', '@'])).then_some(text)
    }

    fn blocks(&self, object: &Object) -> Vec<String> {
        let mut resources = Vec::from_iter(object.resources());
        resources.sort_by_key(|resource| resource.id());
        let header = [
            "ID",
            "NAME",
            "OPS",
            "TYPE",
            "INSTANCES",
            "PRESENCE",
            "UNITS",
            "RANGE",
        ];
        let rows = Vec::from_iter(resources.iter().copied().map(row));
        let mut blocks = vec![
            heading(object),
            prose(object.description(), ""),
            table::render(header, &rows),
        ];
        if self.descriptions {
            blocks.extend(resources.iter().map(|resource| {
                let description = prose(resource.description(), "    ");
                format!(
                    "{} {}\n{description}",
                    resource.id(),
                    one_line(resource.name())
                )
            }));
            blocks.push(prose(object.notes(), ""));
        }
        blocks
    }
}

/// Lists the objects whose names hold `name`, in any letter case.
fn search(mut lookup: Lookup, name: &str) -> Result<(), Failure> {
    let mut objects = lookup.registry.objects()?;
    objects.retain(|object| object.name().to_lowercase().contains(&name.to_lowercase()));
    lookup.finish(&objects)?;
    if objects.is_empty() {
        let problem = format!(
            "`{}` is no file, and no object has it in its name",
            one_line(name)
        );
        let hint = "`list` prints the known objects, and --registry adds a folder of them";
        return Err(Diagnostic::error(problem).with_hint(hint).into());
    }
    let rows = Vec::from_iter(
        objects
            .iter()
            .map(|object| [reference(object).to_string(), one_line(object.name())]),
    );
    console::print(table::render(["OBJECT", "NAME"], &rows).as_bytes())
}

fn heading(object: &Object) -> String {
    let mut facts = vec![
        instances(object.is_multiple()).into(),
        presence(object.is_mandatory()).into(),
        format!("LwM2M {}", object.lwm2m_version()),
        one_line(object.urn()),
    ];
    facts.retain(|fact| !fact.is_empty());
    format!(
        "{} {}\n{}\n",
        reference(object),
        one_line(object.name()),
        facts.join(", ")
    )
}

fn row(resource: &Resource) -> [String; 8] {
    [
        resource.id().to_string(),
        one_line(resource.name()),
        resource.operations().to_string(),
        resource
            .data_type()
            .map(|ty| ty.to_string())
            .unwrap_or_default(),
        instances(resource.is_multiple()).into(),
        presence(resource.is_mandatory()).into(),
        one_line(resource.units()),
        one_line(resource.range()),
    ]
}

/// Keeps the author's line breaks, since they often set out a list.
fn prose(text: &str, indent: &str) -> String {
    let options = textwrap::Options::new(PROSE_WIDTH)
        .initial_indent(indent)
        .subsequent_indent(indent)
        .break_words(false);
    let lines = text.lines().map(one_line).filter(|line| !line.is_empty());
    lines
        .map(|line| textwrap::fill(&line, &options) + "\n")
        .collect()
}
