//! Finds the parts of a Word file, and reads its prose.

use super::body::read_body;
use super::html::write_html;
use super::numbering::Numbering;
use super::styles::Styles;
use crate::error::{Result, invalid};
use crate::formats::archive::{Archive, resolve_link};
use crate::formats::xml::Nodes;
use crate::limits::Limits;
use crate::text::Document;
use crate::text::markup::{PageScope, from_html};

const USUAL_MAIN_PART: &str = "word/document.xml";

pub fn is_word_file(archive: &Archive<'_>) -> bool {
    // Word on the web gives its main part the second name.
    archive.contains(USUAL_MAIN_PART) || archive.contains("word/document2.xml")
}

/// Notes, comments, headers and footers have parts of their own, which are never opened.
pub fn read(
    archive: &mut Archive<'_>,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<Document> {
    let main_part = related_part(archive, "", "officeDocument")?;
    let main_part = main_part.as_deref().unwrap_or(USUAL_MAIN_PART);
    if !archive.contains(main_part) || main_part.starts_with("xl/") || main_part.starts_with("ppt/")
    {
        return Err(invalid!(
            "this is a zip archive with no Word document in it; save it from Word as .docx"
        ));
    }
    let styles = match related_part(archive, main_part, "styles")? {
        Some(part) => archive.parse(&part, Styles::read)?,
        None => Styles::default(),
    };
    let numbering = match related_part(archive, main_part, "numbering")? {
        Some(part) => archive.parse(&part, Numbering::read)?,
        None => Numbering::default(),
    };

    let body = archive.parse(main_part, |xml| read_body(xml, &styles))?;
    limits.check_text(body.text_bytes)?;
    if body.embeds_files {
        warnings.push(
            "text that it embeds in another format is left out; \
             open it in Word and save it again"
                .into(),
        );
    }
    let html = write_html(&body.blocks, &numbering);
    let (document, _source_map) = from_html(&html, PageScope::Whole);
    Ok(document)
}

/// The part that `part` relates to in this way, or else the one beside it that is named for it, if
/// the archive has either. The archive itself is the part without a name.
fn related_part(archive: &mut Archive<'_>, part: &str, relation: &str) -> Result<Option<String>> {
    let file_name = part.rsplit('/').next().unwrap_or(part);
    let list = resolve_link(part, &format!("_rels/{file_name}.rels"));
    let mut link = None;
    if archive.contains(&list) {
        link = archive.parse(&list, |xml| find_target(xml, relation))?;
    }
    let link = link.unwrap_or_else(|| format!("{relation}.xml"));
    let target = resolve_link(part, &link);
    Ok(archive.contains(&target).then_some(target))
}

fn find_target(xml: &str, relation: &str) -> Result<Option<String>> {
    let mut nodes = Nodes::new(xml);
    while let Some(element) = nodes.read_element()? {
        let address = element.get("Type").unwrap_or_default();
        if address.rsplit('/').next() == Some(relation) {
            return Ok(element.get("Target"));
        }
    }
    Ok(None)
}
