//! `lwm2m-codegen generate`

use super::job::Job;
use crate::console::Failure;

const EXAMPLES: &str = "\
Examples:
  lwm2m-codegen generate 3 5@1.1 -o src/objects.rs
  lwm2m-codegen generate --heapless objects/meter.xml
  lwm2m-codegen generate 3 5 --config lwm2m.toml
  lwm2m-codegen generate 3305 --registry ../lwm2m-registry";

/// Write Rust structs for objects
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Generate {
    #[command(flatten)]
    job: Job,
}

impl Generate {
    pub(crate) fn run(self) -> Result<(), Failure> {
        self.job.deliver(&self.job.builder().render()?)
    }
}
