//! Chooses the reader or the writer for a format.

use super::checks::{require_prose, require_text};
use super::format::Format;
use super::records::{self, FieldNames};
use super::{conllu, dep, dis, edus, hilda, json, prose, rels, rs3, rsd, subtitles, table};
use crate::error::{Result, invalid};
use crate::limits::Limits;
use crate::render::{Style, page, svg, terminal};
use crate::text::paragraphs::Paragraphs;
use crate::tree::{Analysis, Constituents, Tree};

/// The settings that some readers take.
pub struct ReadOptions<'a> {
    pub paragraphs: Paragraphs,
    pub fields: &'a FieldNames,
    pub limits: Limits,
    /// Whether all of a web page is read, and not only its article.
    pub whole_page: bool,
    /// Whether a file without prose, such as a lone code block or table, is a document.
    pub keeps_code: bool,
}

/// Reads the documents in a file's text.
pub fn read(
    text: &str,
    format: Format,
    options: &ReadOptions<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    require_text(text)?;
    let analysis = match format {
        // These can hold several documents.
        Format::Conllu | Format::Tok => return conllu::read(text, format, warnings),
        Format::Jsonl => {
            return records::read(text, options.fields, options.paragraphs, options.limits);
        }

        Format::Csv | Format::Tsv => {
            return table::read(text, format, options.fields, options.paragraphs, warnings);
        }

        Format::Text => prose::read_plain(text, options.paragraphs),
        Format::Srt | Format::Vtt => read_subtitles(text, options.limits, warnings)?,
        Format::Docx | Format::Epub => return Err(invalid!("this is not {format} but text")),
        Format::Markdown if options.keeps_code => {
            return Ok(vec![prose::read_markdown(text, &options.limits)?]);
        }
        Format::Markdown => prose::read_markdown(text, &options.limits)?,
        Format::Html => prose::read_html(text, options.whole_page, &options.limits)?,
        Format::Edus => edus::read(text),
        Format::Json if records::is_array(text) => {
            return records::read(text, options.fields, options.paragraphs, options.limits);
        }
        Format::Json => json::read(text)?,
        Format::Rs2 | Format::Rs3 | Format::Rs4 => rs3::read(text, warnings)?,
        Format::Dis => dis::read(text, &options.limits, warnings)?,
        Format::Rsd => rsd::read(text, warnings)?,
        Format::Dep => dep::read(text, warnings)?,
        Format::Rels => {
            return Err(invalid!(
                "rels is read from a file, with the CoNLL-U file of the same name beside it"
            ));
        }
        Format::Hilda => hilda::read(text, &options.limits)?,
        // The parser of Feng and Hirst gives its files the extension of a drawing.
        Format::Tree if hilda::starts_with_node(text) => hilda::read(text, &options.limits)?,
        Format::Tree | Format::Svg => return Err(invalid!("a drawn tree cannot be read back")),
    };
    require_prose(&analysis.document, options.keeps_code)?;
    Ok(vec![analysis])
}

fn read_subtitles(text: &str, limits: Limits, warnings: &mut Vec<String>) -> Result<Analysis> {
    let (document, source_map) = subtitles::read(text, limits, warnings)?;
    let mut analysis = Analysis::from(document);
    analysis.extras.source = Some(source_map);
    Ok(analysis)
}

/// The document as the contents of a file. Only drawings use `style`.
pub fn write(analysis: &Analysis, format: Format, style: Style) -> Result<String> {
    let document = &analysis.document;
    if document.edus.is_none() && format.needs_edus() {
        return Err(invalid!(
            "it has no EDUs to write as {format}; `rhetor parse` or `rhetor segment` finds them"
        ));
    }
    match format {
        Format::Text | Format::Markdown => Ok(prose::write(analysis)),
        Format::Edus => Ok(edus::write(document)),
        Format::Conllu | Format::Tok => Ok(conllu::write(analysis, format)),
        Format::Json => json::write_indented(analysis),
        Format::Jsonl => json::write_line(analysis),
        Format::Csv | Format::Tsv => Err(invalid!("{format} can only be read; write jsonl")),
        Format::Docx | Format::Epub | Format::Srt | Format::Vtt => {
            Err(invalid!("{format} can only be read; write text"))
        }
        Format::Hilda => Err(invalid!("hilda can only be read; write dis")),
        Format::Rs2 => Err(invalid!("rs2 can only be read; write rs3")),
        Format::Rs3 | Format::Rs4 => {
            let tree = require_tree(analysis, format)?;
            rs3::write(analysis, tree, format)
        }
        Format::Dis => Ok(dis::write(analysis, &require_continuous(analysis, format)?)),
        Format::Rsd => Ok(rsd::write(analysis, require_tree(analysis, format)?)),
        Format::Dep => dep::write(analysis, require_tree(analysis, format)?),
        Format::Rels => rels::write(analysis, require_tree(analysis, format)?),
        Format::Html => Ok(page::write(analysis, require_tree(analysis, format)?)),
        Format::Svg => {
            let tree = require_tree(analysis, format)?;
            Ok(svg::draw(analysis, tree, style.view))
        }
        Format::Tree => {
            let constituents = require_continuous(analysis, format)?;
            Ok(terminal::draw(analysis, &constituents, style))
        }
    }
}

/// The tree, for a format that cannot be written without one.
fn require_tree(analysis: &Analysis, format: Format) -> Result<&Tree> {
    analysis
        .tree
        .as_ref()
        .ok_or_else(|| invalid!("it has no tree to write as {format}; `rhetor parse` builds one"))
}

/// The constituents, for a format in which nodes cannot have gaps.
fn require_continuous(analysis: &Analysis, format: Format) -> Result<Constituents> {
    let constituents = require_tree(analysis, format)?.constituents();
    let Some(node) = constituents.discontinuity() else {
        return Ok(constituents);
    };
    let name = analysis
        .extras
        .node_names
        .iter()
        .find(|named| named.span == node.span())
        .map_or("the node", |named| &named.name);
    Err(invalid!(
        "{name} over EDUs {} to {} is discontinuous, which {format} cannot express; \
         use rsd, rs3 or json, or add --projective",
        node.first + 1,
        node.last + 1
    ))
}
