//! File formats, one file each. `docs/formats.md` says what each holds and how text is escaped in it.

mod conllu;
mod dep;
mod dis;
mod edus;
mod escape;
mod json;
pub mod losses;
mod rs3;
mod rsd;
mod signals;
pub mod sources;
pub mod syntax;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::error::{Result, invalid};
use crate::text::Document;
use crate::text::decode::decode;
use crate::text::paragraphs::Paragraphs;
use crate::tree::{Analysis, Constituents, Tree};

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// Plain text
    Text,
    /// One EDU a line
    Edus,
    /// CoNLL-U with DISRPT's Seg=B-seg marks
    Conllu,
    /// DISRPT's tokens without sentences
    Tok,
    /// rhetor's JSON, a document a line
    Jsonl,
    /// rhetor's JSON, with both views of the tree
    Json,
    /// RSTTool's old format; input only
    Rs2,
    /// RSTTool's and rstWeb's XML
    Rs3,
    /// rs3 with signals and secondary edges
    Rs4,
    /// The bracketed trees of the RST Discourse Treebank
    Dis,
    /// GUM's dependencies
    Rsd,
    /// SciDTB's dependencies
    Dep,
    /// A drawing for the terminal; output only
    Tree,
}

impl std::fmt::Display for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(clap::ValueEnum::to_possible_value(self).ok_or(std::fmt::Error)?.get_name())
    }
}

impl Format {
    /// The format that a file's extension names, in any case.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        match &*path.as_ref().extension()?.to_str()?.to_lowercase() {
            "txt" | "md" | "out" => Some(Self::Text),
            other => clap::ValueEnum::from_str(other, false).ok(),
        }
    }

    pub(crate) fn extension(self) -> String {
        if self == Self::Text { "txt".into() } else { self.to_string() }
    }

    pub(crate) fn holds_tree(self) -> bool {
        !matches!(self, Self::Text | Self::Edus | Self::Conllu | Self::Tok)
    }

    /// Whether one file can hold several documents.
    pub(crate) fn holds_many(self) -> bool {
        matches!(self, Self::Conllu | Self::Tok | Self::Jsonl | Self::Tree)
    }
}

impl Analysis {
    /// Reads the documents in a file's bytes. Whatever had to be guessed or repaired is added to `warnings`.
    pub fn read(bytes: &[u8], format: Format, warnings: &mut Vec<String>) -> Result<Vec<Self>> {
        read(&decode(bytes, warnings)?, format, Paragraphs::Auto, warnings)
    }

    /// The document as the contents of a file. What the format has no place for is left out.
    pub fn write(&self, format: Format) -> Result<String> {
        write(self, format, crate::render::terminal::Style::default())
    }

    fn tree_for(&self, format: Format) -> Result<&Tree> {
        self.tree.as_ref().ok_or_else(|| invalid!("it has no tree to write as {format}; `rhetor parse` builds one"))
    }

    /// The constituency view, for a format in which nodes cannot have gaps.
    fn continuous(&self, format: Format) -> Result<Constituents> {
        let view = self.tree_for(format)?.constituents();
        let Some(node) = view.discontinuity() else { return Ok(view) };
        let named = self.extras.node_names.iter().find(|(span, _)| *span == (node.first, node.last));
        let name = named.map_or("the node", |(_, name)| name);
        Err(invalid!(
            "{name} over EDUs {} to {} is discontinuous, which {format} cannot express; use rsd, rs3 or json, or add --projective",
            node.first + 1,
            node.last + 1
        ))
    }
}

pub(crate) fn read(text: &str, format: Format, rule: Paragraphs, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
    if text.trim().is_empty() {
        return Err(invalid!("it has no text"));
    }
    // Only JSON's escapes can smuggle in a NUL, which no other format could hold.
    if matches!(format, Format::Json | Format::Jsonl | Format::Dep) && text.replace(r"\\", "").contains(r"\u0000") {
        return Err(invalid!("it holds a NUL character, which is not text"));
    }
    let one = match format {
        Format::Text => Document::plain(text, rule).into(),
        Format::Edus => edus::read(text),
        Format::Conllu | Format::Tok => return conllu::read(text, format, warnings),
        Format::Jsonl => return json::read_lines(text),
        Format::Json => json::read(text)?,
        Format::Rs2 | Format::Rs3 | Format::Rs4 => rs3::read(&escape::unix_lines(text), warnings)?,
        Format::Dis => dis::read(text, warnings)?,
        Format::Rsd => rsd::read(text, warnings)?,
        Format::Dep => dep::read(text, warnings)?,
        Format::Tree => return Err(invalid!("a drawn tree cannot be read back")),
    };
    if one.text().is_empty() { Err(invalid!("it has no text")) } else { Ok(vec![one]) }
}

pub(crate) fn write(analysis: &Analysis, format: Format, style: crate::render::terminal::Style) -> Result<String> {
    if analysis.document.edus.is_none() && !matches!(format, Format::Text | Format::Conllu | Format::Tok) {
        return Err(invalid!("it has no EDUs to write as {format}; `rhetor parse` or `rhetor segment` finds them"));
    }
    match format {
        Format::Text => Ok(format!("{}{}", analysis.text(), if analysis.text().ends_with('\n') { "" } else { "\n" })),
        Format::Edus => Ok(edus::write(&analysis.document)),
        Format::Conllu | Format::Tok => Ok(conllu::write(analysis, format)),
        Format::Json | Format::Jsonl => json::write(analysis, format == Format::Json),
        Format::Rs2 => Err(invalid!("rs2 can only be read; write rs3")),
        Format::Rs3 | Format::Rs4 => rs3::write(analysis, format == Format::Rs4),
        Format::Dis => Ok(dis::write(analysis, &analysis.continuous(format)?)),
        Format::Rsd => Ok(rsd::write(analysis, analysis.tree_for(format)?)),
        Format::Dep => dep::write(analysis, analysis.tree_for(format)?),
        Format::Tree => Ok(crate::render::terminal::draw(&analysis.document, &analysis.continuous(format)?, style)),
    }
}
