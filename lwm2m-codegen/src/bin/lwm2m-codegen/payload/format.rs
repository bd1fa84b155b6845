//! A format as an argument.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use lwm2m_runtime::ContentFormat;

/// Takes every spelling that the runtime knows, and offers the names to `--help` and to the shell.
#[derive(Clone)]
pub(crate) struct FormatParser;

impl TypedValueParser for FormatParser {
    type Value = ContentFormat;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<ContentFormat, clap::Error> {
        let parse = |text: String| {
            text.parse().map_err(|cause| {
                let names = ContentFormat::ALL.iter().map(|format| format.name());
                format!(
                    "{cause}; the names are {}",
                    Vec::from_iter(names).join(", ")
                )
            })
        };
        StringValueParser::new()
            .try_map(parse)
            .parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(ContentFormat::ALL.iter().map(|format| {
            let spellings = format!("or {}, or {}", format.number(), format.media_type());
            PossibleValue::new(format.name()).help(spellings)
        })))
    }
}
