//! Tells the markup in a cue's line from its text. Subtitles rarely escape `<` or `\`, so only what
//! players know counts as markup.

use std::borrow::Cow;
use std::iter;
use std::ops::Range;

use quick_xml::escape::resolve_html5_entity;

use crate::formats::escape::resolve_references;
use crate::text::pattern::Pattern;

static MARKUP: Pattern = Pattern::new(
    r#"  <\ ?/?\ ?(?i-u:[ibusc]|em|strong|span|sub|sup|ruby|r[btp]|br|font|lang|v)
           (?:\.[^\s.<>@]+)*                                      # WebVTT's classes
           (?:\ +[A-Za-z-]+\ ?=\ ?(?:"[^"<>]*"|'[^'<>]*'|[^\s<>]+))*  # HTML's attributes
           \ ?/?>
       | <(?i-u:font)\ [^<>]*>
       | <(?:v|lang)(?:\.[^\s.<>@]+)*[\ \t][^<>]*>
       | <(?:[0-9]+:)?[0-9]{1,2}:[0-9]{2}[.,][0-9]{1,3}>          # when a word appears
       | \{\\[^{}]*\} | \\[Nh]                                    # SubStation's codes
       | &\#?[A-Za-z0-9]+;
       | [\u{200e}\u{200f}\u{202a}-\u{202e}\u{2066}-\u{2069}\u{feff}]  # direction marks"#,
);

/// A path on Windows, whose backslashes start no codes.
static PATH: Pattern = Pattern::new(r"(?:(?-u:\b)[A-Za-z]:|%|\\)\\");

pub enum Piece<'a> {
    /// What is shown for a range of the line.
    Text(Cow<'a, str>, Range<usize>),
    /// The speaker that a tag such as `<v Ann>` names.
    Voice(&'a str),
}

pub fn pieces(line: &str) -> impl Iterator<Item = Piece<'_>> {
    let has_path = line.contains('\\') && PATH.is_match(line);
    let mut markup = MARKUP
        .find_iter(line)
        .map(|found| found.range())
        .filter(move |range| !is_text_after_all(line, range, has_path))
        .peekable();
    let mut offset = 0;
    // Ruby text is a reading aid above a word.
    let mut in_ruby_text = false;
    iter::from_fn(move || {
        while offset < line.len() {
            let start = offset;
            let piece = if let Some(range) = markup.next_if(|range| range.start == start) {
                offset = range.end;
                match tag_name(&line[range.clone()]).as_str() {
                    "rt" | "rp" => in_ruby_text = true,
                    "/rt" | "/rp" | "/ruby" | "rb" => in_ruby_text = false,
                    _ => {}
                }
                meaning(line, range)
            } else {
                offset = markup.peek().map_or(line.len(), |range| range.start);
                Some(Piece::Text(line[start..offset].into(), start..offset))
            };
            if piece.is_some() && !in_ruby_text {
                return piece;
            }
        }
        None
    })
}

/// Whether what has the form of markup is rather a formula, as in `u<v and v>w` and `\hat`, or a
/// path.
fn is_text_after_all(line: &str, range: &Range<usize>, has_path: bool) -> bool {
    let before = &line[..range.start];
    match &line[range.clone()] {
        r"\N" => has_path,
        r"\h" => {
            let starts_word = line[range.end..].starts_with(char::is_lowercase);
            has_path || (starts_word && !before.ends_with(char::is_alphanumeric))
        }
        tag => {
            before.ends_with(char::is_alphanumeric)
                && voice(tag).is_some_and(|name| !name.starts_with(char::is_uppercase))
        }
    }
}

/// `None` for markup that only changes how the text looks.
fn meaning(line: &str, range: Range<usize>) -> Option<Piece<'_>> {
    let markup = &line[range.clone()];
    if let Some(name) = voice(markup) {
        return Some(Piece::Voice(name));
    }
    let shown = match (markup, tag_name(markup).as_str()) {
        (r"\N", _) | (_, "br") => "\n".into(),
        (r"\h", _) => " ".into(),
        (_, "sup") if line[range.end..].starts_with(|c: char| c.is_numeric() || c == '-') => {
            "^".into()
        }
        ("&lrm;" | "&rlm;", _) => return None,
        _ if markup.starts_with('&') => resolve_references(markup, resolve_html5_entity),
        _ => return None,
    };
    Some(Piece::Text(shown, range))
}

/// In lower case, with the slash of an end tag. It is empty for other markup.
fn tag_name(markup: &str) -> String {
    let content = markup.strip_prefix('<').unwrap_or_default().trim_start();
    let slash = usize::from(content.starts_with('/'));
    let letters = content[slash..].bytes().take_while(u8::is_ascii_alphabetic);
    content[..slash + letters.count()].to_ascii_lowercase()
}

/// The name in a tag such as `<v Ann>` or `<v.loud Ann>`.
fn voice(tag: &str) -> Option<&str> {
    let content = tag.strip_prefix("<v")?.strip_suffix('>')?;
    let (_classes, name) = content.split_once([' ', '\t'])?;
    Some(name.trim())
}
