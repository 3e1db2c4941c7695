//! What one teacher made of one document, as a file.
//!
//! It is a zip archive. `analysis.json` has the teacher's tree if it was asked for one. For each
//! section of the document, `SECTION.json` lists the tasks with the keys of their rows, and
//! `SECTION/TASK` has a byte for each probability. The file's name is a hash of all that its
//! contents depend on, so an answer is never stale, and runs can share a folder.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::error::{Error, Result, invalid};
use crate::files;
use crate::formats::Format;
use crate::neural::distillation::{SoftTargets, TaskTargets};
use crate::tree::Analysis;

/// It goes into every name. Raise it when the contents or their meaning change.
const VERSION: &str = "1";

const ANALYSIS: &str = "analysis.json";

/// A probability of 1 is stored as this.
const CERTAIN: f32 = 255.0;

/// For each task, the keys of its rows.
type Index = BTreeMap<String, Vec<usize>>;

#[derive(Clone)]
pub struct AnswerFile(PathBuf);

/// Where the teachers' targets for one example lie.
#[derive(Clone, Default)]
pub struct StoredTargets {
    /// One for each teacher.
    pub files: Vec<AnswerFile>,
    pub section: usize,
}

impl StoredTargets {
    pub fn load(&self) -> Result<Vec<SoftTargets>> {
        let files = self.files.iter();
        files.map(|file| file.targets(self.section)).collect()
    }
}

impl AnswerFile {
    /// `question` is all that the answer depends on.
    pub fn new(folder: &Path, question: &[&str]) -> Self {
        let parts = question.iter().copied().chain([VERSION]);
        let hash = fnv_1a(parts.flat_map(|part| part.bytes().chain([0])));
        Self(folder.join(format!("{hash:032x}.zip")))
    }

    pub fn exists(&self) -> bool {
        self.0.is_file()
    }

    pub fn write(&self, analysis_json: Option<&str>, sections: &[SoftTargets]) -> Result<()> {
        let bytes = archive(analysis_json, sections).map_err(Error::io(&self.0))?;
        files::write(&self.0, &bytes)
    }

    pub fn analysis(&self) -> Result<Analysis> {
        let json = self.read(&mut self.open()?, ANALYSIS)?;
        from_json(&json).map_err(|cause| self.damaged(cause))
    }

    fn targets(&self, section: usize) -> Result<SoftTargets> {
        let mut archive = self.open()?;
        let index = self.read(&mut archive, &format!("{section}.json"))?;
        let index: Index = serde_json::from_slice(&index).map_err(|cause| self.damaged(cause))?;
        let mut targets = SoftTargets::new();
        for (task, keys) in index {
            let bytes = self.read(&mut archive, &format!("{section}/{task}"))?;
            let probabilities = bytes.into_iter().map(|byte| f32::from(byte) / CERTAIN);
            let probabilities = probabilities.collect();
            targets.insert(
                task,
                TaskTargets {
                    keys,
                    probabilities,
                },
            );
        }
        Ok(targets)
    }

    fn open(&self) -> Result<ZipArchive<File>> {
        let file = File::open(&self.0).map_err(Error::io(&self.0))?;
        ZipArchive::new(file).map_err(|cause| self.damaged(cause))
    }

    fn read(&self, archive: &mut ZipArchive<File>, name: &str) -> Result<Vec<u8>> {
        let mut entry = archive.by_name(name).map_err(|cause| self.damaged(cause))?;
        let mut bytes = Vec::new();
        entry
            .read_to_end(&mut bytes)
            .map_err(|cause| self.damaged(cause))?;
        Ok(bytes)
    }

    fn damaged(&self, cause: impl Display) -> Error {
        invalid!(
            "{}: this answer of the teacher is damaged ({cause}): delete it, and run again",
            self.0.display()
        )
    }
}

pub fn from_json(json: &[u8]) -> Result<Analysis> {
    let mut documents = Analysis::read(json, Format::Json, &mut Vec::new())?;
    documents
        .pop()
        .ok_or_else(|| invalid!("it holds no document"))
}

fn archive(analysis_json: Option<&str>, sections: &[SoftTargets]) -> std::io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(bytes)
    };
    if let Some(json) = analysis_json {
        add(ANALYSIS, json.as_bytes())?;
    }
    for (section, targets) in sections.iter().enumerate() {
        let mut index = Index::new();
        for (
            task,
            TaskTargets {
                keys,
                probabilities,
            },
        ) in targets
        {
            add(&format!("{section}/{task}"), &quantise(probabilities))?;
            index.insert(task.clone(), keys.clone());
        }
        add(&format!("{section}.json"), &serde_json::to_vec(&index)?)?;
    }
    Ok(archive.finish()?.into_inner())
}

/// Each rounding error is carried on to the next value. Plain rounding would lose the many small
/// probabilities, and the rest would no longer add up to 1.
fn quantise(probabilities: &[f32]) -> Vec<u8> {
    let mut error = 0.0;
    let bytes = probabilities.iter().map(|probability| {
        let exact = probability * CERTAIN + error;
        // A masked outcome must not get what others leave over.
        let byte = if *probability == 0.0 {
            0
        } else {
            exact.round() as u8
        };
        error = exact - f32::from(byte);
        byte
    });
    bytes.collect()
}

/// The hash of Fowler, Noll and Vo. Unlike the standard library's, it will never change.
fn fnv_1a(bytes: impl Iterator<Item = u8>) -> u128 {
    const OFFSET_BASIS: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    bytes.fold(OFFSET_BASIS, |hash, byte| {
        (hash ^ u128::from(byte)).wrapping_mul(PRIME)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn targets_survive_their_file_with_their_sum() {
        let mut probabilities = vec![0.0005; 1000];
        probabilities.extend([0.0, 0.5]);
        let task = TaskTargets {
            keys: vec![7],
            probabilities: probabilities.clone(),
        };
        let sections = [
            SoftTargets::new(),
            SoftTargets::from([("task".into(), task)]),
        ];
        let folder = tempfile::tempdir().unwrap();
        let file = AnswerFile::new(folder.path(), &["a", "b"]);
        file.write(None, &sections).unwrap();
        assert!(!AnswerFile::new(folder.path(), &["ab"]).exists());

        assert!(file.targets(0).unwrap().is_empty());
        let read = &file.targets(1).unwrap()["task"];
        assert_eq!(read.keys, [7]);
        assert_eq!(read.probabilities[1000], 0.0);
        assert!((read.probabilities.iter().sum::<f32>() - 1.0).abs() < 0.003);
        for (read, written) in read.probabilities.iter().zip(probabilities) {
            assert!((read - written).abs() <= 1.0 / CERTAIN);
        }
    }
}
