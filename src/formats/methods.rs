//! The public methods by which an [`Analysis`] is read and written.

use std::path::Path;

use super::format::Format;
use super::sources::{Reader, treebank};
use super::{contents, dispatch};
use crate::error::Result;
use crate::render::{Style, View};
use crate::tree::Analysis;

impl Analysis {
    /// Reads the documents in a file's bytes. Whatever had to be guessed or repaired is added to
    /// `warnings`. [`Format::Rels`] takes two files, and so needs [`Self::open`]. A Word file or an
    /// e-book that unpacks to more than 250 MB is refused, and so is markup of over two million
    /// elements.
    pub fn read(bytes: &[u8], format: Format, warnings: &mut Vec<String>) -> Result<Vec<Self>> {
        contents::read_bytes(bytes, format, warnings)
    }

    /// Reads a file, or the treebank in a folder, as the command line does: without `format`, each
    /// file's extension names its format, and a CoNLL-U document of the same name beside a tree
    /// file or in `layout`, a folder or a file, gives it its text.
    pub fn open(
        path: impl AsRef<Path>,
        format: Option<Format>,
        layout: Option<&Path>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let sources =
            treebank(path.as_ref(), format)?.into_sources(&mut |warning| warnings.push(warning));
        let mut reader = Reader::new(layout)?;
        reader.is_format_given = format.is_some();
        let documents = reader.read_all(&sources, &mut |warning| warnings.push(warning));
        documents.into_iter().collect()
    }

    /// The document as the contents of a file. What the format has no place for is left out.
    /// [`Format::Rels`] names words by their numbers in what [`Format::Conllu`] gives.
    pub fn write(&self, format: Format) -> Result<String> {
        dispatch::write(self, format, Style::default())
    }

    /// A picture of the tree, as SVG. Writing [`Format::Svg`] draws [`View::Constituents`].
    pub fn draw(&self, view: View) -> Result<String> {
        let style = Style {
            view,
            ..Style::default()
        };
        dispatch::write(self, Format::Svg, style)
    }
}
