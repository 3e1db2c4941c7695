//! The files of a folder that are not read, and the warnings that name them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Up to so many files with one reason get a warning each.
const MAX_SINGLE_WARNINGS: usize = 10;

/// Among more, the files of one extension are named if there are at most so many, and else counted.
const MAX_NAMED_OF_A_KIND: usize = 3;

/// Each file with its reason.
#[derive(Default)]
pub struct PassedOver(BTreeMap<PathBuf, String>);

impl PassedOver {
    pub fn add(&mut self, paths: impl IntoIterator<Item = PathBuf>, reason: &str) {
        self.0
            .extend(paths.into_iter().map(|path| (path, reason.to_owned())));
    }

    pub fn append(&mut self, other: &mut Self) {
        self.0.append(&mut other.0);
    }

    pub fn retain(&mut self, keeps: impl Fn(&Path) -> bool) {
        self.0.retain(|path, _| keeps(path));
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut by_reason: BTreeMap<&str, Vec<&Path>> = BTreeMap::new();
        for (path, reason) in &self.0 {
            by_reason.entry(reason).or_default().push(path);
        }
        let mut warnings = Vec::new();
        for (reason, paths) in by_reason {
            if paths.len() > MAX_SINGLE_WARNINGS {
                let (count, kinds) = (paths.len(), by_kind(&paths));
                warnings.push(format!("{count} files passed over: {reason}: {kinds}"));
                continue;
            }
            for path in paths {
                warnings.push(format!("{}: passed over: {reason}", path.display()));
            }
        }
        warnings
    }
}

/// As in `120 .png (such as in/a.png), in/b.pdf`.
fn by_kind(paths: &[&Path]) -> String {
    let mut by_extension: BTreeMap<String, Vec<&Path>> = BTreeMap::new();
    for path in paths {
        let extension = match path.extension() {
            Some(extension) => format!(".{}", extension.to_string_lossy().to_lowercase()),
            None => "without an extension".into(),
        };
        by_extension.entry(extension).or_default().push(path);
    }
    let mut parts = Vec::new();
    for (extension, paths) in by_extension {
        if paths.len() > MAX_NAMED_OF_A_KIND {
            let (count, example) = (paths.len(), paths[0].display());
            parts.push(format!("{count} {extension} (such as {example})"));
        } else {
            parts.extend(paths.iter().map(|path| path.display().to_string()));
        }
    }
    parts.join(", ")
}
