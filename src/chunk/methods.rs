//! The public method by which an [`Analysis`] is cut into chunks.

use super::describe::{Chunk, Describer};
use super::layout::{Layout, Material};
use super::options::Chunking;
use super::pieces::Pieces;
use super::{costs, overlap, search};
use crate::error::Result;
use crate::tree::Analysis;

impl Analysis {
    /// Cuts the document into chunks, by its sections, its paragraphs and its tree. This runs no
    /// model: a document without a tree is cut by the rest alone.
    pub fn chunk(&self, chunking: &Chunking) -> Result<Vec<Chunk>> {
        chunking.check()?;
        let material = Material::of(self);
        let layout = Layout::new(self, &material);
        let pieces = priced_pieces(self, &layout, chunking)?;
        let runs = search::chunks(&pieces)?;

        let mut describer = Describer::new(self, &layout, &pieces);
        let mut chunks = Vec::with_capacity(runs.len());
        for (index, own) in runs.iter().enumerate() {
            let start = match index.checked_sub(1) {
                Some(previous) => overlap::start(&pieces, &layout, &runs[previous], own)?,
                None => pieces.bytes(own).start,
            };
            chunks.push(describer.describe(own, start)?);
        }
        Ok(chunks)
    }

    /// The text that chunks are cut from. Of Markdown it is the [source](Self::source). Of a web
    /// page, a Word file or an e-book it is the [prose](Self::text) with the tables, code and notes.
    pub fn whole_text(&self) -> String {
        Material::of(self).text().to_owned()
    }
}

pub(super) fn priced_pieces<'a>(
    analysis: &Analysis,
    layout: &Layout<'a>,
    chunking: &'a Chunking,
) -> Result<Pieces<'a>> {
    let cuts = costs::natural_cuts(layout, chunking)?;
    let mut pieces = Pieces::new(layout.text, &cuts, chunking)?;
    costs::add_sections(&mut pieces, layout, chunking.max_size);
    if let Some(tree) = &analysis.tree {
        costs::add_tree(&mut pieces, layout, tree, chunking.max_size);
    }
    Ok(pieces)
}
