//! Finds the parts of a Word file, and reads its text.

use super::blocks::{Aside, Block};
use super::body::{Body, Size, read_body};
use super::embedded;
use super::html::{Inserts, write_html};
use super::links::Links;
use super::numbering::Numbering;
use super::styles::Styles;
use super::symbols;
use crate::error::{Result, invalid};
use crate::formats::archive::{Archive, damaged_part, is_archive};
use crate::limits::Limits;
use crate::text::Document;
use crate::text::markup::{PageScope, from_html};

const USUAL_MAIN_PART: &str = "word/document.xml";

const TAGS_PER_ELEMENT: usize = 10;

pub fn is_word_file(archive: &Archive<'_>) -> bool {
    // Word on the web gives its main part the second name.
    archive.contains(USUAL_MAIN_PART) || archive.contains("word/document2.xml")
}

/// Comments, headers and footers have parts of their own, which are never opened.
pub fn read(
    archive: &mut Archive<'_>,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<Document> {
    let mut reading = Reading {
        limits,
        size: Size::default(),
        warnings,
        is_embedded: false,
    };
    let html = reading.as_html(archive)?;
    let (mut document, _source_map) = from_html(&html, PageScope::Whole, limits)?;
    for inset in &mut document.insets {
        inset.runs.clear();
    }
    if html.contains(symbols::UNKNOWN) {
        warnings.push(format!(
            "it has signs of a picture font that are not known, and are read as {}",
            symbols::UNKNOWN
        ));
    }
    Ok(document)
}

/// What all parts of a file share, and the Word files that it embeds.
struct Reading<'a> {
    limits: &'a Limits,
    /// Of all that has been read.
    size: Size,
    warnings: &'a mut Vec<String>,
    /// Whether an embedded Word file is being read. Those in it are not.
    is_embedded: bool,
}

impl Reading<'_> {
    fn as_html(&mut self, archive: &mut Archive<'_>) -> Result<String> {
        let main_part = main_part(archive)?;
        let links = Links::of(archive, &main_part)?;
        let styles = match links.related(archive, "styles") {
            Some(part) => archive.parse(&part, Styles::read)?,
            None => Styles::default(),
        };
        let numbering = match links.related(archive, "numbering") {
            Some(part) => archive.parse(&part, Numbering::read)?,
            None => Numbering::default(),
        };
        let body = self.body(archive, &main_part, &styles)?;

        let mut inserts = Inserts::default();
        for relation in ["footnotes", "endnotes"] {
            if let Some(part) = links.related(archive, relation) {
                inserts
                    .asides
                    .extend(self.body(archive, &part, &styles)?.notes);
            }
        }
        self.follow_links(archive, &links, &body.blocks, &mut inserts)?;
        Ok(write_html(&body.blocks, &numbering, &mut inserts))
    }

    fn body(&mut self, archive: &mut Archive<'_>, part: &str, styles: &Styles) -> Result<Body> {
        let xml = archive.unpack_text(part)?;
        // Most of Word's tags are formatting, which takes time to read but no memory.
        self.limits
            .check_elements(xml.matches('<').count() / TAGS_PER_ELEMENT)?;
        let body = read_body(&xml, styles, self.limits, &mut self.size)
            .map_err(|cause| damaged_part(part, cause))?;
        self.size.check(self.limits)?;
        Ok(body)
    }

    /// Reads the diagrams and the embedded files that the blocks name.
    fn follow_links(
        &mut self,
        archive: &mut Archive<'_>,
        links: &Links,
        blocks: &[Block],
        inserts: &mut Inserts,
    ) -> Result<()> {
        for block in blocks {
            match block {
                Block::Aside(aside @ Aside::Diagram(id)) => {
                    if let Some(part) = links.target(archive, id) {
                        let diagram = self.body(archive, part, &Styles::default())?;
                        inserts.asides.insert(aside.clone(), diagram.blocks);
                    }
                }
                Block::Embedded(id) => {
                    if let Some(part) = links.target(archive, id)
                        && let Some(html) = self.embedded(archive, part)?
                    {
                        inserts.embedded.insert(id.clone(), html);
                    } else {
                        self.warn_of_embedded_file();
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `None` if it is in a format that is not read.
    fn embedded(&mut self, archive: &mut Archive<'_>, part: &str) -> Result<Option<String>> {
        let bytes = archive.unpack(part)?;
        if !is_archive(&bytes) {
            return Ok(embedded::as_html(part, &bytes));
        }
        if self.is_embedded {
            return Ok(None);
        }
        self.is_embedded = true;
        let html = archive.within(&bytes, |inner| self.as_html(inner));
        self.is_embedded = false;
        html.map(Some).map_err(|error| error.at(part))
    }

    fn warn_of_embedded_file(&mut self) {
        const WARNING: &str = "text that it embeds in another format, such as RTF, is left out; \
                               open it in Word and save it again";
        if !self.warnings.iter().any(|warning| warning == WARNING) {
            self.warnings.push(WARNING.into());
        }
    }
}

fn main_part(archive: &mut Archive<'_>) -> Result<String> {
    let part = Links::of(archive, "")?.related(archive, "officeDocument");
    let part = part.unwrap_or_else(|| USUAL_MAIN_PART.into());
    if !archive.contains(&part) || part.starts_with("xl/") || part.starts_with("ppt/") {
        return Err(invalid!(
            "this is a zip archive with no Word document in it; save it from Word as .docx"
        ));
    }
    Ok(part)
}
