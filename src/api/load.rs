//! Loads a model of any kind. This is the one place in parsing that tells the kinds apart.

use super::options::Options;
use crate::error::{Error, Result};
use crate::hub::OnDownload;
use crate::linear::model::LinearModel;
use crate::model::folder::ModelFiles;
use crate::model::method::Method;
use crate::neural;
use crate::neural::model::NeuralModel;
use crate::nn::backend::Backend;
use crate::nn::kernels::pack::Number;
use crate::parse::model::Model;

/// `treebank` is an index into the model's treebanks.
pub fn load(
    files: ModelFiles<'_>,
    method: Method,
    treebank: usize,
    options: &Options,
    on_download: OnDownload,
) -> Result<Box<dyn Model>> {
    if method == Method::Neural {
        let number = if options.full_precision {
            Number::F32
        } else {
            Number::Int8
        };
        let backend = Backend::new(options.device, Some(number))?;
        let network = neural::load::network(files, backend, on_download)?;
        // The signal head is trained on the default treebank's vectors.
        let signals = if treebank == 0 && !options.no_signals {
            neural::signals::file::load(files, &network)?
        } else {
            None
        };
        let mut model = NeuralModel::new(network, treebank)?;
        model.signals = signals;
        return Ok(Box::new(model));
    }
    if !options.device.allows_cpu() {
        let name = files.name().display();
        return Err(Error::Device(format!(
            "{name}: {method} runs on the CPU only"
        )));
    }
    Ok(Box::new(LinearModel::open(files)?))
}
