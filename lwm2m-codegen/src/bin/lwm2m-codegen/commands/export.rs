//! `lwm2m-codegen export`

use lwm2m_codegen::ExportFormat;

use super::job::Job;
use crate::console::Failure;

const EXAMPLES: &str = "\
Examples:
  lwm2m-codegen export vendor.xml --config lwm2m.toml --to xml -o upload.xml
  lwm2m-codegen export 3 objects --to typescript -o web/objects.ts --check
  lwm2m-codegen export 3303 --to markdown";

/// Write objects for other tools: XML for a server, a JSON Schema, TypeScript or a data sheet
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Export {
    /// What to write
    #[arg(long, value_name = "FORM")]
    to: Form,

    #[command(flatten)]
    job: Job,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// The definitions as corrected and extended, in the form that servers load
    Xml,
    /// A schema of the JSON that the generated structs have with `serde`
    JsonSchema,
    /// Types for the JSON that the generated structs have with `serde`
    Typescript,
    /// A data sheet
    Markdown,
}

impl Export {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let format = match self.to {
            Form::Xml => ExportFormat::Xml,
            Form::JsonSchema => ExportFormat::JsonSchema,
            Form::Typescript => ExportFormat::TypeScript,
            Form::Markdown => ExportFormat::Markdown,
        };
        self.job.deliver(&self.job.builder().export(format)?)
    }
}
