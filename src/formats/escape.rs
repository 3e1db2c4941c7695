//! Keeps text apart from the syntax of the format around it.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;

/// Shows nothing, and sets a literal `<P>` or `<S>` at the end of an EDU apart from the mark.
const JOINER: char = '\u{2060}';

pub fn unix_lines(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

pub fn is_line_break(c: char) -> bool {
    matches!(
        c,
        '\n' | '\r' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}'
    )
}

/// Each line break, with the white space around it, becomes one space.
pub fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(is_line_break) {
        return text.into();
    }
    text.split(is_line_break)
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
        .into()
}

/// The value and the length of the reference that `text` starts with, just after its `&`.
pub fn reference(
    text: &str,
    named: fn(&str) -> Option<&'static str>,
) -> Option<(Cow<'static, str>, usize)> {
    let name = &text[..text.bytes().take(34).position(|byte| byte == b';')?];
    let value = match name.strip_prefix('#') {
        None => named(name)?.into(),
        Some(number) => {
            let code = number
                .strip_prefix(['x', 'X'])
                .map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16));
            char::from_u32(code.ok()?)
                .filter(|&c| c != '\0')?
                .to_string()
                .into()
        }
    };
    Some((value, name.len() + 1))
}

/// Resolves references. An `&` that starts none stays.
pub fn resolve(text: &str, named: fn(&str) -> Option<&'static str>) -> Cow<'_, str> {
    let mut parts = text.split('&');
    let mut resolved = Cow::Borrowed(parts.next().unwrap_or_default());
    for part in parts {
        let (value, length) = reference(part, named).unwrap_or(("&".into(), 0));
        resolved.to_mut().extend([&*value, &part[length..]]);
    }
    resolved
}

/// For dis and rsd, where XML's own references are often left over from a conversion.
pub fn unescape(text: &str) -> Cow<'_, str> {
    resolve(text, resolve_xml_entity)
}

/// The reverse, on one line: a numeric reference for each character that `special` picks, given the one before it,
/// and `&amp;` only where a bare `&` would be read as a reference.
pub fn escape(text: &str, special: impl Fn(Option<char>, char) -> bool) -> String {
    let (text, mut escaped, mut before) = (one_line(text), String::with_capacity(text.len()), None);
    for (at, c) in text.char_indices() {
        match c {
            '&' if reference(&text[at + 1..], resolve_xml_entity).is_some() => {
                escaped.push_str("&amp;")
            }
            _ if special(before, c) => escaped.push_str(&format!("&#{};", u32::from(c))),
            _ => escaped.push(c),
        }
        before = Some(c);
    }
    escaped
}

fn ends_like_a_mark(text: &str) -> bool {
    ["<P>", "<S>"]
        .iter()
        .any(|mark| text.trim_end_matches(JOINER).ends_with(mark))
}

/// Keeps the end of an EDU from being read as a mark.
pub fn guard_end(text: &str) -> String {
    if ends_like_a_mark(text) {
        format!("{text}{JOINER}")
    } else {
        text.to_owned()
    }
}

/// An EDU's text without the marks at its end, and whether they end a sentence and a paragraph.
pub fn split_marks(text: &str) -> (&str, bool, bool) {
    let (mut text, mut sentence, mut paragraph) = (text.trim(), false, false);
    while let Some(rest) = text
        .strip_suffix("<P>")
        .or_else(|| text.strip_suffix("<S>"))
    {
        *if text.ends_with("<P>") {
            &mut paragraph
        } else {
            &mut sentence
        } = true;
        text = rest.trim_end();
    }
    (
        text.strip_suffix(JOINER)
            .filter(|text| ends_like_a_mark(text))
            .unwrap_or(text),
        sentence,
        paragraph,
    )
}

impl crate::text::Builder {
    /// Adds an EDU that may end in marks. Returns false if it has no text.
    #[must_use]
    pub(super) fn push_marked(&mut self, marked: &str, decode: fn(&str) -> Cow<'_, str>) -> bool {
        let (text, sentence, paragraph) = split_marks(marked);
        let added = self.push(&decode(text));
        if sentence {
            self.end_sentence();
        }
        if paragraph {
            self.end_paragraph();
        }
        added
    }
}
