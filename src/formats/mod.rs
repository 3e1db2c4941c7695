//! File formats, one file each. `docs/formats.md` says what each holds and how text is escaped in it.

mod conllu;
mod dep;
mod dis;
mod edus;
mod escape;
mod json;
pub mod losses;
pub mod records;
mod rs3;
mod rsd;
mod signals;
pub mod sources;
pub mod syntax;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::sources::Reader;
use crate::error::{Result, invalid};
use crate::limits::Limits;
use crate::render::{Style, View, page, svg, terminal};
use crate::text::decode::decode;
use crate::text::{Document, markup};
use crate::tree::{Analysis, Constituents, Extras, Tree};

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
    /// Markdown, whose markup is hidden from the model; input only
    #[value(alias = "md")]
    Markdown,
    /// In: a web page, whose markup is hidden from the model. Out: a page for exploring the tree
    #[value(alias = "htm", alias = "xhtml")]
    Html,
    /// The RST diagram; output only
    Svg,
}

impl std::fmt::Display for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(
            clap::ValueEnum::to_possible_value(self)
                .ok_or(std::fmt::Error)?
                .get_name(),
        )
    }
}

impl Format {
    /// The format that a file's extension names, in any case.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        match &*path.as_ref().extension()?.to_str()?.to_lowercase() {
            "txt" | "out" => Some(Self::Text),
            other => clap::ValueEnum::from_str(other, false).ok(),
        }
    }

    pub(crate) fn extension(self) -> String {
        if matches!(self, Self::Text | Self::Markdown) {
            "txt".into()
        } else {
            self.to_string()
        }
    }

    pub(crate) fn holds_tree(self) -> bool {
        !(self.is_prose() || matches!(self, Self::Edus | Self::Conllu | Self::Tok))
    }

    /// Whether writing it takes a tree.
    pub(crate) fn shows_tree(self) -> bool {
        self.holds_tree() || self == Self::Html
    }

    /// Whether, as input, it has no annotation at all.
    pub(crate) fn is_prose(self) -> bool {
        matches!(self, Self::Text | Self::Markdown | Self::Html)
    }

    pub(crate) fn is_output_only(self) -> bool {
        matches!(self, Self::Tree | Self::Svg)
    }

    /// Whether one file can hold several documents.
    pub(crate) fn holds_many(self) -> bool {
        matches!(self, Self::Conllu | Self::Tok | Self::Jsonl | Self::Tree)
    }
}

impl Analysis {
    /// Reads the documents in a file's bytes. Whatever had to be guessed or repaired is added to `warnings`.
    pub fn read(bytes: &[u8], format: Format, warnings: &mut Vec<String>) -> Result<Vec<Self>> {
        read(
            &decode(bytes, warnings)?,
            format,
            &Reader {
                limits: Limits::NONE,
                ..Reader::default()
            },
            warnings,
        )
    }

    /// Reads a file, or the treebank in a folder, as the command line does: without `format`, each file's extension
    /// names its own, and a CoNLL-U file of the same name beside a tree file or in `layout` gives it its text.
    pub fn open(
        path: impl AsRef<Path>,
        format: Option<Format>,
        layout: Option<&Path>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let sources = sources::treebank(path.as_ref(), format)?;
        Reader::new(layout)?
            .read_all(&sources, &mut |warning| warnings.push(warning))
            .into_iter()
            .collect()
    }

    /// The document as the contents of a file. What the format has no place for is left out.
    pub fn write(&self, format: Format) -> Result<String> {
        write(self, format, Style::default())
    }

    /// A picture of the tree, as SVG. [`Format::Svg`] is the first view.
    pub fn draw(&self, view: View) -> Result<String> {
        write(
            self,
            Format::Svg,
            Style {
                view,
                ..Style::default()
            },
        )
    }

    fn tree_for(&self, format: Format) -> Result<&Tree> {
        self.tree.as_ref().ok_or_else(|| {
            invalid!("it has no tree to write as {format}; `rhetor parse` builds one")
        })
    }

    /// The constituency view, for a format in which nodes cannot have gaps.
    fn continuous(&self, format: Format) -> Result<Constituents> {
        let view = self.tree_for(format)?.constituents();
        let Some(node) = view.discontinuity() else {
            return Ok(view);
        };
        let named = self
            .extras
            .node_names
            .iter()
            .find(|(span, _)| *span == (node.first, node.last));
        let name = named.map_or("the node", |(_, name)| name);
        Err(invalid!(
            "{name} over EDUs {} to {} is discontinuous, which {format} cannot express; use rsd, rs3 or json, or add --projective",
            node.first + 1,
            node.last + 1
        ))
    }
}

/// Only JSON's escapes can smuggle in a NUL, which no other format could hold.
fn refuse_escaped_nul(json: &str) -> Result<()> {
    if json.contains(r"\u0000") && json.replace(r"\\", "").contains(r"\u0000") {
        return Err(invalid!("it holds a NUL character, which is not text"));
    }
    Ok(())
}

fn with_text(analysis: Analysis) -> Result<Analysis> {
    if analysis.text().trim().is_empty() {
        Err(invalid!("it has no text"))
    } else {
        Ok(analysis)
    }
}

fn read(
    text: &str,
    format: Format,
    reader: &Reader<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    let laid_over = |(document, source): (Document, _)| Analysis {
        document,
        tree: None,
        extras: Extras {
            source: Some(source),
            ..Extras::default()
        },
    };
    let one = match format {
        _ if text.trim().is_empty() => Err(invalid!("it has no text")),
        Format::Conllu | Format::Tok => return conllu::read(text, format, warnings),
        Format::Jsonl => return records::read(text, &reader.fields, reader.paragraphs),
        Format::Text => Ok(Document::plain(text, reader.paragraphs).into()),
        Format::Markdown => Ok(laid_over(markup::from_markdown(text))),
        Format::Html => Ok(laid_over(markup::from_html(text))),
        Format::Edus => Ok(edus::read(text)),
        Format::Json => json::read(text),
        Format::Rs2 | Format::Rs3 | Format::Rs4 => rs3::read(&escape::unix_lines(text), warnings),
        Format::Dis => dis::read(text, &reader.limits, warnings),
        Format::Rsd => rsd::read(text, warnings),
        Format::Dep => refuse_escaped_nul(text).and_then(|()| dep::read(text, warnings)),
        Format::Tree | Format::Svg => Err(invalid!("a drawn tree cannot be read back")),
    };
    Ok(vec![with_text(one?)?])
}

pub(crate) fn write(analysis: &Analysis, format: Format, style: Style) -> Result<String> {
    if analysis.document.edus.is_none()
        && !matches!(
            format,
            Format::Text | Format::Markdown | Format::Conllu | Format::Tok
        )
    {
        return Err(invalid!(
            "it has no EDUs to write as {format}; `rhetor parse` or `rhetor segment` finds them"
        ));
    }
    match format {
        Format::Text | Format::Markdown => Ok(format!(
            "{}{}",
            analysis.text(),
            if analysis.text().ends_with('\n') {
                ""
            } else {
                "\n"
            }
        )),
        Format::Edus => Ok(edus::write(&analysis.document)),
        Format::Conllu | Format::Tok => Ok(conllu::write(analysis, format)),
        Format::Json | Format::Jsonl => json::write(analysis, format == Format::Json),
        Format::Rs2 => Err(invalid!("rs2 can only be read; write rs3")),
        Format::Rs3 | Format::Rs4 => rs3::write(analysis, format == Format::Rs4),
        Format::Dis => Ok(dis::write(analysis, &analysis.continuous(format)?)),
        Format::Rsd => Ok(rsd::write(analysis, analysis.tree_for(format)?)),
        Format::Dep => dep::write(analysis, analysis.tree_for(format)?),
        Format::Svg => Ok(svg::draw(
            &analysis.document,
            analysis.tree_for(format)?,
            style.view,
        )),
        Format::Html => Ok(page::write(analysis, analysis.tree_for(format)?)),
        Format::Tree => Ok(terminal::draw(
            &analysis.document,
            &analysis.continuous(format)?,
            style,
        )),
    }
}
