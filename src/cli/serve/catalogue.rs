//! The models and tokenizers that the server was started with. A request can name no others.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Value, json};

use crate::api::{Loaded, Options, Parser};
use crate::chunk::SizeUnit;
use crate::cli::batch::Loader;
use crate::cli::messages;
use crate::error::{Result, bad_model};
use crate::model::folder::{ModelFiles, locate};
use crate::model::summary::Summary;

pub struct Catalogue {
    /// The first is the default.
    models: Vec<Offered>,
    tokenizers: Vec<(PathBuf, SizeUnit)>,
    /// The device and the precision.
    hardware: Options,
}

struct Offered {
    name: PathBuf,
    summary: Summary,
    predicts_signals: bool,
    /// For each of its treebanks. All but the first are loaded when they are first asked for.
    loaded: Vec<Mutex<Option<Arc<Loaded>>>>,
}

impl Offered {
    fn load(name: &Path, hardware: &Options) -> Result<Self> {
        let first = Loaded::new(name, hardware, messages::download_progress)?;
        let location = locate(name, messages::download_progress)?;
        let summary = Summary::read(ModelFiles::find(&location)?)?;
        let predicts_signals = first.model.predicts_signals();
        let mut loaded = vec![Mutex::new(Some(Arc::new(first)))];
        loaded.resize_with(summary.treebanks.len(), Mutex::default);
        Ok(Self {
            name: name.to_owned(),
            summary,
            predicts_signals,
            loaded,
        })
    }

    fn with_treebank(&self, treebank: Option<&str>, hardware: &Options) -> Result<Arc<Loaded>> {
        let index = self.summary.find_treebank(treebank);
        let slot = &self.loaded[index.map_err(|error| error.at(self.name.display()))?];
        let lock = || slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(loaded) = lock().as_ref() {
            return Ok(Arc::clone(loaded));
        }
        // Loading waits for the pool, whose thread may meanwhile take up a request that wants the
        // same lock. So it is not held, and two first requests may both load.
        let options = Options {
            treebank: treebank.map(str::to_owned),
            ..hardware.clone()
        };
        let loaded = Loaded::new(&self.name, &options, messages::download_progress)?;
        Ok(Arc::clone(lock().get_or_insert(Arc::new(loaded))))
    }

    fn describe(&self) -> Value {
        let first = &self.summary.treebanks[0];
        let names = self.summary.treebanks.iter().map(|treebank| &treebank.name);
        json!({
            "name": self.name.to_string_lossy(),
            "languages": self.summary.about.languages,
            "parsers": Vec::from_iter(first.parsers.keys()),
            "default_parser": first.default_parser,
            "treebanks": Vec::from_iter(names.filter(|name| !name.is_empty())),
            "signals": self.predicts_signals,
        })
    }
}

impl Catalogue {
    pub fn load(models: &[PathBuf], tokenizers: &[PathBuf], hardware: Options) -> Result<Self> {
        let models = models.iter().map(|name| Offered::load(name, &hardware));
        let tokenizers = tokenizers.iter().map(|name| {
            let unit = SizeUnit::tokens_reporting(name, messages::download_progress)?;
            Ok((name.clone(), unit))
        });
        Ok(Self {
            models: models.collect::<Result<_>>()?,
            tokenizers: tokenizers.collect::<Result<_>>()?,
            hardware,
        })
    }

    pub fn model_names(&self) -> Vec<String> {
        let names = self.models.iter().map(|model| model.name.display());
        names.map(|name| name.to_string()).collect()
    }

    pub fn tokenizer_names(&self) -> Vec<String> {
        let names = self.tokenizers.iter().map(|(name, _)| name.display());
        names.map(|name| name.to_string()).collect()
    }

    pub fn describe(&self) -> Value {
        json!({
            "models": Vec::from_iter(self.models.iter().map(Offered::describe)),
            "tokenizers": self.tokenizer_names(),
        })
    }
}

impl Loader for Catalogue {
    fn parser(&self, name: &Path, options: &Options) -> Result<Parser> {
        let Some(model) = self.models.iter().find(|model| model.name == name) else {
            return Err(bad_model!("the server has no model {}", name.display()));
        };
        let loaded = model.with_treebank(options.treebank.as_deref(), &self.hardware)?;
        Parser::on(loaded, options)
    }

    fn tokenizer(&self, name: &Path) -> Result<SizeUnit> {
        let found = self.tokenizers.iter().find(|(known, _)| known == name);
        let unit = found.map(|(_, unit)| unit.clone());
        unit.ok_or_else(|| bad_model!("the server has no tokenizer {}", name.display()))
    }
}
