//! What `generate` and `export` share: the objects, their options, and where the result goes.

use std::path::PathBuf;

use lwm2m_codegen::{Builder, Diagnostic, Generated};

use crate::console::{self, Failure};
use crate::lookup::{as_reference, fallback_folder};

#[derive(clap::Args)]
pub(super) struct Job {
    /// An object (3, 3@1.1, 3@latest), an XML file, or a folder of XML files
    #[arg(required = true, value_name = "ID|ID@VERSION|FILE|DIR")]
    inputs: Vec<PathBuf>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Look IDs up in this folder, to any depth, ahead of the bundled definitions. For an ID that
    /// is found nowhere else, the variable LWM2M_REGISTRY may name one more
    #[arg(long, value_name = "DIR")]
    registry: Vec<PathBuf>,

    /// Read options from this TOML file; the flags add to it
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,

    /// Use fixed-capacity types that need no heap
    #[arg(long)]
    heapless: bool,

    /// Make every field an Option, for devices that omit mandatory resources
    #[arg(long)]
    all_optional: bool,

    /// Write nothing, and exit with status 1 if the output file is not up to date
    #[arg(long, requires = "output")]
    check: bool,
}

impl Job {
    pub(super) fn deliver(&self, generated: &Generated) -> Result<(), Failure> {
        console::report(generated.diagnostics());
        match &self.output {
            None => console::print(generated.source().as_bytes()),
            Some(path) if !self.check => Ok(generated.write_to(path)?),
            Some(path) if generated.matches_file(path)? => Ok(()),
            Some(path) => Err(Diagnostic::error("the file is not up to date")
                .with_file(path)
                .with_hint("run the same command without --check")
                .into()),
        }
    }

    pub(super) fn builder(&self) -> Builder {
        let builder = Builder::new()
            .heapless(self.heapless)
            .all_optional(self.all_optional);
        let builder = self.registry.iter().fold(builder, Builder::registry);
        let builder = fallback_folder()
            .into_iter()
            .fold(builder, Builder::fallback_registry);
        let builder = self.config.iter().fold(builder, Builder::config);
        self.inputs
            .iter()
            .fold(builder, |builder, input| match as_reference(input) {
                Some(reference) => builder.objects([reference]),
                None if input.is_dir() => builder.dir(input),
                None => builder.file(input),
            })
    }
}
