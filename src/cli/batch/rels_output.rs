//! Joins documents into one rels file, and saves it with the CoNLL-U file that it refers to.

use std::collections::HashSet;
use std::path::Path;

use super::whole_file::WrittenDocument;
use crate::cli::failure::Outcome;
use crate::cli::messages;
use crate::error::{Result, invalid};
use crate::files;
use crate::formats::conllu::{self, NumberedDocument};
use crate::formats::rels::{Arrows, Table};
use crate::text::decode::decode;

#[derive(Default)]
pub struct RelsOutput {
    rels: String,
    /// Empty if the rows are an input's own, which has its CoNLL-U file already.
    conllu: String,
    names: HashSet<String>,
}

impl RelsOutput {
    pub fn is_empty(&self) -> bool {
        self.rels.is_empty()
    }

    /// Adds all of one source's documents, or none.
    pub fn add(&mut self, documents: &[WrittenDocument]) -> Result<()> {
        let mut names = HashSet::new();
        for document in documents {
            self.check_fits(document)?;
            for name in conllu::document_names(&document.conllu) {
                if self.names.contains(&name) || !names.insert(name.clone()) {
                    return Err(invalid!(
                        "not written, because one rels file cannot hold two documents called {name}"
                    ));
                }
            }
        }
        self.names.extend(names);
        for document in documents {
            let (_header, rows) = split_header(&document.text);
            self.rels += if self.is_empty() {
                &document.text
            } else {
                rows
            };
            self.conllu += &document.conllu;
        }
        Ok(())
    }

    fn check_fits(&self, document: &WrittenDocument) -> Result<()> {
        let is_alike = split_header(&self.rels).0 == split_header(&document.text).0
            && self.conllu.is_empty() == document.conllu.is_empty();
        if self.is_empty() || is_alike {
            return Ok(());
        }
        Err(invalid!(
            "not written, because its rows are of another kind than those before it; \
             give a folder with -o"
        ))
    }

    #[cfg(feature = "serve")]
    pub fn into_table(self) -> String {
        self.rels
    }

    pub fn print(&self) -> Outcome {
        if !self.conllu.is_empty() {
            messages::warning(
                "rels can be read again only with its CoNLL-U file, which -o writes beside it",
            );
        }
        messages::print(&self.rels)
    }

    /// `is_protected` tells the files that no result may replace.
    pub fn save(&self, path: &Path, is_protected: impl Fn(&Path) -> bool) -> Result<()> {
        if self.conllu.is_empty() {
            return files::write(path, self.rels.as_bytes());
        }
        let mut table = Table::parse(&self.rels)?;
        if Arrows::of_path(path) == Arrows::ToDependent {
            table.reverse_arrows();
        }
        // A device or a pipe has no place beside it.
        if !path.exists() || path.is_file() {
            self.save_conllu_beside(path, is_protected)?;
        }
        files::write(path, table.to_string().as_bytes())
    }

    /// The user named only the rels file, so a CoNLL-U file is replaced only together with that.
    fn save_conllu_beside(&self, rels: &Path, is_protected: impl Fn(&Path) -> bool) -> Result<()> {
        let path = rels.with_extension("conllu");
        if path.is_file() && self.can_refer_to(&path) {
            return Ok(());
        }
        if path == rels || (path.exists() && (is_protected(&path) || !rels.exists())) {
            return Err(invalid!(
                "{}: not written, because its CoNLL-U file would replace {}; choose another name",
                rels.display(),
                path.display()
            ));
        }
        files::write(&path, self.conllu.as_bytes())
    }

    /// Whether the rows mean the same with the CoNLL-U file that is there.
    fn can_refer_to(&self, path: &Path) -> bool {
        let ignored_warnings = &mut Vec::new();
        let existing = files::read(path)
            .and_then(|bytes| decode(&bytes, ignored_warnings))
            .and_then(|text| conllu::read_numbered(&text, ignored_warnings));
        let wanted = conllu::read_numbered(&self.conllu, ignored_warnings);
        let (Ok(existing), Ok(wanted)) = (existing, wanted) else {
            return false;
        };
        existing.len() == wanted.len()
            && existing
                .iter()
                .zip(&wanted)
                .all(|(existing, wanted)| stands_for(existing, wanted))
    }
}

/// The first line and the rest.
fn split_header(rels: &str) -> (&str, &str) {
    rels.split_once('\n').unwrap_or((rels, ""))
}

/// Whether both have the same words, and the same name and EDUs as far as `existing` has any.
fn stands_for(existing: &NumberedDocument, wanted: &NumberedDocument) -> bool {
    let existing_edus = &existing.analysis.document.edus;
    existing.words == wanted.words
        && ["", wanted.analysis.id()].contains(&existing.analysis.id())
        && (existing_edus.is_none() || *existing_edus == wanted.analysis.document.edus)
}
