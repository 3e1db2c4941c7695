//! Reads the value of `--from` or `--to`, and says which formats help and completions list for it.

use std::ffi::OsStr;

use clap::ValueEnum;
use clap::builder::{EnumValueParser, PossibleValue, TypedValueParser};

use crate::formats::Format;

/// Lists some formats but accepts all, so that the command can say why one does not fit.
#[derive(Clone)]
pub struct FormatParser {
    is_listed: fn(Format) -> bool,
}

impl FormatParser {
    pub fn listing(is_listed: fn(Format) -> bool) -> Self {
        Self { is_listed }
    }
}

impl TypedValueParser for FormatParser {
    type Value = Format;

    fn parse_ref(
        &self,
        command: &clap::Command,
        option: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Format, clap::Error> {
        EnumValueParser::new().parse_ref(command, option, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let listed = Format::value_variants()
            .iter()
            .filter(|&&format| (self.is_listed)(format))
            .filter_map(Format::to_possible_value);
        Some(Box::new(listed))
    }
}

pub fn is_readable(format: Format) -> bool {
    !format.is_output_only()
}

pub fn is_writable(format: Format) -> bool {
    !format.is_input_only()
}
