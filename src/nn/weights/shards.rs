//! A checkpoint whose tensors may be spread over several files.

use super::read::Weights;

pub struct Shards(Vec<Weights>);

impl Shards {
    /// There must be at least one file.
    pub fn new(files: Vec<Weights>) -> Self {
        assert!(!files.is_empty(), "a checkpoint has a file");
        Self(files)
    }

    pub fn has(&self, tensor: &str) -> bool {
        self.file_of(tensor).shape(tensor).is_some()
    }

    /// The file that has the tensor, or else the first, which will report it missing.
    pub fn file_of(&self, tensor: &str) -> &Weights {
        let holder = self.0.iter().find(|file| file.shape(tensor).is_some());
        holder.unwrap_or(&self.0[0])
    }
}
