//! The subcommands that are served, and those of their options that a request may set.

use std::any::TypeId;

use clap::{ArgAction, ArgMatches, Args, FromArgMatches};

use super::catalogue::Catalogue;
use crate::cli::batch::BatchCommand;
use crate::cli::{chunk, convert, parse, segment};
use crate::tree::relations::RelationMap;

// No option that names a path may be listed here, unless `choices` limits it.
const FOR_ALL: [&str; 6] = [
    "from",
    "to",
    "encoding",
    "whole_page",
    "text_field",
    "id_field",
];
const FOR_MODELS: [&str; 4] = ["model", "treebank", "paragraphs", "resegment"];

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Parse,
    Segment,
    Chunk,
    Convert,
}

/// An option as a key of a request.
pub struct Key {
    pub name: &'static str,
    pub help: String,
    pub kind: Kind,
    pub is_required: bool,
}

pub enum Kind {
    Flag,
    Number,
    Text,
    Choice(Vec<String>),
}

impl Operation {
    pub const ALL: [Self; 4] = [Self::Parse, Self::Segment, Self::Chunk, Self::Convert];

    pub fn name(self) -> &'static str {
        match self {
            Self::Parse => "parse",
            Self::Segment => "segment",
            Self::Chunk => "chunk",
            Self::Convert => "convert",
        }
    }

    pub fn path(self) -> String {
        format!("/v1/{}", self.name())
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Parse => "Build the discourse tree of a text",
            Self::Segment => "Cut a text into elementary discourse units (EDUs)",
            Self::Chunk => "Cut a text into chunks of limited size",
            Self::Convert => "Write a tree in another format, or draw it",
        }
    }

    pub fn runs_model(self) -> bool {
        self != Self::Convert
    }

    #[rustfmt::skip]
    fn own_keys(self) -> &'static [&'static str] {
        match self {
            Self::Parse => &[
                "parser", "best", "sentences", "units", "no_outline", "keep_tree", "no_signals",
                "relations", "view", "show_signals",
            ],
            Self::Segment => &["units"],
            Self::Chunk => &[
                "max_size", "min_size", "overlap", "unit", "tokenizer", "no_tree", "parser", "no_outline",
            ],
            Self::Convert => &[
                "heads", "binarise", "flatten", "projective", "relations", "view", "show_signals",
            ],
        }
    }

    /// It takes the options alone, without a program's name.
    pub fn command(self) -> clap::Command {
        let command = clap::Command::new(self.name()).no_binary_name(true);
        match self {
            Self::Parse => parse::Arguments::augment_args(command),
            Self::Segment => segment::Arguments::augment_args(command),
            Self::Chunk => chunk::Arguments::augment_args(command),
            Self::Convert => convert::Arguments::augment_args(command),
        }
    }

    pub fn arguments(
        self,
        matches: &ArgMatches,
    ) -> Result<Box<dyn BatchCommand + Send>, clap::Error> {
        Ok(match self {
            Self::Parse => Box::new(parse::Arguments::from_arg_matches(matches)?),
            Self::Segment => Box::new(segment::Arguments::from_arg_matches(matches)?),
            Self::Chunk => Box::new(chunk::Arguments::from_arg_matches(matches)?),
            Self::Convert => Box::new(convert::Arguments::from_arg_matches(matches)?),
        })
    }

    pub fn keys(self, catalogue: &Catalogue) -> Vec<Key> {
        let for_models: &[&str] = if self.runs_model() { &FOR_MODELS } else { &[] };
        let command = self.command();
        let names = [&FOR_ALL, for_models, self.own_keys()].concat();
        let keys = names.into_iter().map(|name| {
            let mut options = command.get_arguments();
            let option = options.find(|option| option.get_id() == name);
            Key::new(name, option.expect("the command has the option"), catalogue)
        });
        keys.collect()
    }
}

impl Key {
    fn new(name: &'static str, option: &clap::Arg, catalogue: &Catalogue) -> Self {
        let value_type = option.get_value_parser().type_id();
        let kind = if matches!(option.get_action(), ArgAction::SetTrue) {
            Kind::Flag
        } else if value_type == TypeId::of::<usize>() || value_type == TypeId::of::<u16>() {
            Kind::Number
        } else {
            choices(name, option, catalogue).map_or(Kind::Text, Kind::Choice)
        };
        let help = match name {
            "model" => "One of the server's models [default: its first]".into(),
            "tokenizer" => "One of the server's tokenizers, to count sizes in its tokens".into(),
            "relations" => "Replace each relation by its class in this map".into(),
            "from" => "The format of the input [default: by the file's name, or else text]".into(),
            "to" => {
                "The format of the answer [default: json, or jsonl for chunks and with best]".into()
            }
            _ => option
                .get_help()
                .map(ToString::to_string)
                .unwrap_or_default(),
        };
        Self {
            name,
            help,
            kind,
            is_required: option.is_required_set(),
        }
    }
}

fn choices(name: &str, option: &clap::Arg, catalogue: &Catalogue) -> Option<Vec<String>> {
    match name {
        "model" => Some(catalogue.model_names()),
        "tokenizer" => Some(catalogue.tokenizer_names()),
        "relations" => Some(RelationMap::BUILT_IN.map(String::from).into()),
        _ => {
            let values = option.get_value_parser().possible_values()?;
            Some(values.map(|value| value.get_name().to_owned()).collect())
        }
    }
}
