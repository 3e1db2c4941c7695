//! What the commands that run a batch have in common, so that the server can run them too.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use super::arguments::FileArguments;
use super::task::Task;
use crate::api::{Options, Parser};
use crate::chunk::SizeUnit;
use crate::cli::failure::Outcome;
use crate::cli::messages;
use crate::error::Result;
use crate::formats::Format;
use crate::formats::sources::Reader;
use crate::model::folder::TOKENIZER;
use crate::tree::relations::RelationMap;

/// The options of such a command.
pub trait BatchCommand {
    #[cfg_attr(not(feature = "serve"), allow(dead_code))]
    fn files(&self) -> &FileArguments;

    /// It also refuses options that do not go together.
    fn output_format(&self) -> Outcome<Format>;

    fn reader(&self) -> Result<Reader<'_>>;

    fn task(&self, format: Format, loader: &dyn Loader) -> Result<Box<dyn Task + '_>>;
}

/// Finds what the options name.
pub trait Loader {
    fn parser(&self, model: &Path, options: &Options) -> Result<Parser>;

    fn tokenizer(&self, name: &Path) -> Result<SizeUnit>;

    fn relations(&self, name: &str) -> Result<RelationMap> {
        RelationMap::open(name)
    }
}

/// Loads anything: what is built in, on the disk or on the hub.
#[derive(Default)]
pub struct Unrestricted {
    paths: RefCell<Vec<PathBuf>>,
}

impl Unrestricted {
    /// Where the tokenizers and maps that it loaded are, as far as they are files.
    pub fn into_paths(self) -> Vec<PathBuf> {
        self.paths.into_inner()
    }
}

impl Loader for Unrestricted {
    fn parser(&self, model: &Path, options: &Options) -> Result<Parser> {
        Parser::load_reporting(model, options, messages::download_progress)
    }

    fn tokenizer(&self, name: &Path) -> Result<SizeUnit> {
        let paths = [name.to_owned(), name.join(TOKENIZER)];
        self.paths.borrow_mut().extend(paths);
        SizeUnit::tokens_reporting(name, messages::download_progress)
    }

    fn relations(&self, name: &str) -> Result<RelationMap> {
        self.paths.borrow_mut().push(name.into());
        RelationMap::open(name)
    }
}
