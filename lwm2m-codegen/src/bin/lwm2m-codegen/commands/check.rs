//! `lwm2m-codegen check`

use std::path::PathBuf;

use lwm2m_definitions::{Corrections, Definitions, Diagnostic, Error, Severity, check_strict};

use crate::console::{self, Failure};
use crate::lookup::Configs;
use crate::words::count;

const HELP: &str = "\
Examples:
  lwm2m-codegen check objects/meter.xml
  lwm2m-codegen check objects vendor/objects
  lwm2m-codegen check --strict upload.xml

The arguments are one set, so two different definitions of one ID and version are an error. A
folder with no definition is an error too. Warnings about what is legal but suspect come once a
file has no error.";

const EXPORT: &str = "`export --to xml` writes a file for a server, and mends what it can";
const EXPORT_CORRECTED: &str = "a server gets the file and not the config, so corrections do not count here: \
    `export --to xml --config FILE` writes the corrected file";

/// Report every mistake in object definitions, and what is legal but suspect
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Check {
    /// An XML file, or a folder of XML files
    #[arg(required = true, value_name = "FILE|DIR")]
    inputs: Vec<PathBuf>,

    /// Also fail on whatever OMA's schema or Leshan's strict loader would refuse. A server gets
    /// the file as it is, so no correction of --config settles such an error
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    configs: Configs,
}

impl Check {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let corrections = self.configs.read()?;
        match self.check(&corrections) {
            Ok(definitions) => {
                let (objects, found) = (definitions.objects(), definitions.diagnostics());
                let resources = objects.iter().map(|object| object.resources().len()).sum();
                let (objects, resources) =
                    (count(objects.len(), "object"), count(resources, "resource"));
                console::report(found);
                console::print(format!("{objects}, {resources}: {}\n", tally(found)).as_bytes())
            }
            Err(error) => {
                let mut failure = Failure::from(error);
                let summary = format!("the check found {}", tally(&failure.diagnostics));
                let mut summary = Diagnostic::new(Severity::Note, summary);
                if self.strict {
                    summary = summary.with_hint(if is_empty(&corrections) {
                        EXPORT
                    } else {
                        EXPORT_CORRECTED
                    });
                }
                failure.diagnostics.push(summary);
                Err(failure)
            }
        }
    }

    fn check(&self, corrections: &Corrections) -> Result<Definitions, Error> {
        if self.strict {
            let uncorrected = check_strict(&self.inputs)?;
            if is_empty(corrections) {
                return Ok(uncorrected);
            }
        }
        corrections.check(&self.inputs)
    }
}

fn is_empty(corrections: &Corrections) -> bool {
    corrections.object_ids().next().is_none()
}

fn tally(diagnostics: &[Diagnostic]) -> String {
    let of = |severity: Severity| {
        let found = diagnostics
            .iter()
            .filter(|found| found.severity() == severity);
        count(found.count(), &severity.to_string())
    };
    format!("{}, {}", of(Severity::Error), of(Severity::Warning))
}
