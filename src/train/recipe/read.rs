//! Reads a recipe, and resolves its paths.

use std::path::{Path, PathBuf};

use super::tables::Recipe;
use crate::error::{Result, invalid};
use crate::files;
use crate::model::folder::built_in;
use crate::text::decode::decode;
use crate::text::line_at;

impl Recipe {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = files::read(path)?;
        let mut recipe = Self::parse(&bytes).map_err(|error| error.at(path.display()))?;
        recipe.resolve_paths(path.parent().unwrap_or(Path::new("")));
        Ok(recipe)
    }

    /// Its paths are relative to the current folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        let mut recipe = Self::parse(text.as_bytes()).map_err(|error| error.at("the recipe"))?;
        recipe.resolve_paths(Path::new(""));
        Ok(recipe)
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes, &mut Vec::new())?;
        toml::from_str(&text).map_err(|cause| {
            let offset = cause.span().map_or(0, |span| span.start);
            invalid!("line {}: {}", line_at(&text, offset), cause.message())
        })
    }

    fn resolve_paths(&mut self, folder: &Path) {
        for data in std::iter::once(&mut self.data).chain(&mut self.treebanks) {
            for path in data.paths_mut() {
                resolve_in_place(path, folder);
            }
            if let Some(relations) = &mut data.relations {
                resolve_if_it_exists(relations, folder);
            }
        }
        resolve_if_it_exists(&mut self.encoder.name, folder);
        for model in self.training.models_mut() {
            resolve_model(model, folder);
        }
        if let Some(teacher) = &mut self.teacher {
            for model in std::iter::once(&mut teacher.model).chain(&mut teacher.others) {
                resolve_model(model, folder);
            }
            for path in teacher.texts.iter_mut().chain(&mut teacher.answers) {
                resolve_in_place(path, folder);
            }
        }
    }
}

/// Expands a leading `$VARIABLE`, and takes other relative paths from `folder`.
pub(super) fn resolve(path: &Path, folder: &Path) -> Result<PathBuf> {
    let mut parts = path.iter();
    let Some(variable) = parts
        .next()
        .and_then(|first| first.to_str()?.strip_prefix('$'))
    else {
        return Ok(folder.join(path));
    };
    match std::env::var_os(variable) {
        Some(value) => Ok(Path::new(&value).join(parts.as_path())),
        None => Err(invalid!(
            "{} needs the environment variable {variable}",
            path.display()
        )),
    }
}

/// A path whose variable is not set stays as it is. A flag may still replace it; if none does,
/// [`Recipe::check`] reports it.
fn resolve_in_place(path: &mut PathBuf, folder: &Path) {
    if let Ok(resolved) = resolve(path, folder) {
        *path = resolved;
    }
}

fn resolve_model(model: &mut PathBuf, folder: &Path) {
    if built_in(model).is_none() {
        resolve_in_place(model, folder);
    }
}

/// For a value that may be a name instead of a path.
fn resolve_if_it_exists(name: &mut String, folder: &Path) {
    if let Ok(path) = resolve(Path::new(name), folder)
        && path.exists()
    {
        *name = path.to_string_lossy().into_owned();
    }
}
