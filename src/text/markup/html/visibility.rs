//! Which elements a reader of the page does not see, or does not read as its running text.

use super::element::Element;

/// Elements whose contents are not prose.
const NOT_PROSE: &[&str] = &[
    "audio", "canvas", "datalist", "iframe", "noembed", "noframes", "noscript", "object", "rp",
    "rt", "script", "select", "style", "svg", "template", "textarea", "title", "video",
];

/// Values of `epub:type`, and of `role` after `doc-`, that mark page numbers and links to notes.
#[rustfmt::skip]
const APPARATUS: &[&str] = &[
    "backlink", "landmarks", "noteref", "page-list", "pagebreak", "pagelist",
];

/// The same for the notes themselves.
#[rustfmt::skip]
const NOTES: &[&str] = &[
    "endnote", "endnotes", "footnote", "footnotes", "rearnote", "rearnotes",
];

/// EPUB 2 and older pages have neither attribute, and mark their list of notes with a class.
const NOTES_CLASSES: &[&str] = &["endnotes", "footnotes"];

/// The usual classes for text that only a screen reader gets. A class such as `hidden` is not safe,
/// since another class often shows the element on wide screens.
#[rustfmt::skip]
const SCREEN_READER_CLASSES: &[&str] = &[
    "assistive-text", "element-invisible", "off-screen", "offscreen", "screen-reader-only",
    "screen-reader-text", "show-for-sr", "sr-only", "visually-hidden", "visuallyhidden",
];

/// Whether it holds no running text, however it is shown.
pub fn is_not_prose(element: &Element) -> bool {
    element.is(NOT_PROSE) || has_type(element, APPARATUS)
}

/// Whether it is a note or a list of notes, which is often hidden until its mark is touched.
pub fn is_note(element: &Element) -> bool {
    element.has("class", NOTES_CLASSES) || has_type(element, NOTES)
}

fn has_type(element: &Element, wanted: &[&str]) -> bool {
    let roles = element.values("role");
    let mut types = roles
        .filter_map(|role| role.strip_prefix("doc-"))
        .chain(element.values("epub:type"));
    types.any(|name| wanted.contains(&name))
}

/// Whether an attribute, an inline style or a class hides it.
pub fn is_marked_hidden(element: &Element) -> bool {
    // Pages hide these only until a script has run.
    if element.is(&["html", "body"]) {
        return false;
    }
    // A folded section opens when the reader searches in it.
    let is_folded = element.has("hidden", &["until-found"]);
    (element.attribute("hidden").is_some() && !is_folded)
        || (element.name == "dialog" && element.attribute("open").is_none())
        || element.has("aria-hidden", &["true"])
        || element.has("class", SCREEN_READER_CLASSES)
        || element.attribute("style").is_some_and(style_hides)
}

fn style_hides(style: &str) -> bool {
    let style = style.to_ascii_lowercase();
    last_value(&style, "display") == Some("none")
        || matches!(
            last_value(&style, "visibility"),
            Some("hidden" | "collapse")
        )
}

/// Of several declarations of a property, the last one counts.
fn last_value<'a>(style: &'a str, property: &str) -> Option<&'a str> {
    let mut declarations = style.rsplit(';').filter_map(|text| text.split_once(':'));
    let (_, value) = declarations.find(|(name, _)| name.trim() == property)?;
    value.split('!').next().map(str::trim)
}
