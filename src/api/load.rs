//! Loads a model of any kind. This is the one place in parsing that tells the kinds apart.

use std::path::{Path, PathBuf};

use super::decoder::Decoder;
use super::options::Options;
use crate::error::{Error, Result};
use crate::hub::OnDownload;
use crate::linear::model::LinearModel;
use crate::model::folder::{ModelFiles, locate};
use crate::model::method::Method;
use crate::model::summary::{Summary, TreebankSummary};
use crate::neural;
use crate::neural::model::NeuralModel;
use crate::nn::backend::Backend;
use crate::nn::bus::Bus;
use crate::nn::kernels::pack::Number;
use crate::parse::model::Model;
use crate::tree::ModelRelations;

/// A model with one of its treebanks, which parsers with different options can share.
pub struct Loaded {
    /// As the user gave it.
    pub name: PathBuf,
    pub model: Box<dyn Model>,
    pub treebank: TreebankSummary,
    pub relations: ModelRelations,
    /// Those that the model was trained on.
    pub languages: Vec<String>,
    /// `None` for a feature-based model.
    bus: Option<Bus>,
}

impl Loaded {
    pub fn new(name: &Path, options: &Options, on_download: OnDownload) -> Result<Self> {
        Self::load(name, options, || backend_for(options), on_download)
    }

    /// `backend` stands in the place of the hardware that `options` name.
    pub fn on_backend(
        name: &Path,
        options: &Options,
        backend: &Backend,
        on_download: OnDownload,
    ) -> Result<Self> {
        Self::load(name, options, || Ok(backend.clone()), on_download)
    }

    /// Runs work that uses the model, on the thread of its device if that has one.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.bus {
            Some(bus) => bus.run(work),
            None => work(),
        }
    }

    /// Only a neural model opens a device.
    fn load(
        name: &Path,
        options: &Options,
        open_backend: impl FnOnce() -> Result<Backend>,
        on_download: OnDownload,
    ) -> Result<Self> {
        let location = locate(name, on_download)?;
        let files = ModelFiles::find(&location)?;
        let mut summary = Summary::read(files)?;
        let index = summary
            .find_treebank(options.treebank.as_deref())
            .map_err(|error| error.at(format_args!("model {}", name.display())))?;
        let treebank = summary.treebanks.swap_remove(index);
        // A wrong parser is refused before an encoder is downloaded.
        Decoder::choose(&treebank, options.algorithm, name)?;
        let backend = (summary.method == Method::Neural)
            .then(open_backend)
            .transpose()?;
        let model = match &backend {
            Some(backend) => backend
                .bus
                .run(|| load_neural(files, index, options, backend, on_download))?,
            None => load_linear(files, summary.method, options)?,
        };
        Ok(Self {
            name: name.to_owned(),
            model,
            bus: backend.map(|backend| backend.bus),
            relations: treebank.relations(),
            treebank,
            languages: summary.about.languages,
        })
    }
}

fn backend_for(options: &Options) -> Result<Backend> {
    let number = if options.full_precision {
        Number::F32
    } else {
        Number::Int8
    };
    Ok(Backend::new(options.device, Some(number))?.with_batch(options.batch))
}

/// `treebank` is an index into the model's treebanks.
fn load_neural(
    files: ModelFiles<'_>,
    treebank: usize,
    options: &Options,
    backend: &Backend,
    on_download: OnDownload,
) -> Result<Box<dyn Model>> {
    let network = neural::load::network(files, backend.clone(), on_download)?;
    // The signal head is trained on the default treebank's vectors.
    let signals = if treebank == 0 && !options.no_signals {
        neural::signals::file::load(files, &network)?
    } else {
        None
    };
    let mut model = NeuralModel::new(network, treebank)?;
    model.signals = signals;
    Ok(Box::new(model))
}

fn load_linear(files: ModelFiles<'_>, method: Method, options: &Options) -> Result<Box<dyn Model>> {
    if !options.device.allows_cpu() {
        let name = files.name().display();
        return Err(Error::Device(format!(
            "{name}: {method} runs on the CPU only"
        )));
    }
    Ok(Box::new(LinearModel::open(files)?))
}
