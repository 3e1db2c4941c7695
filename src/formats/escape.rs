//! Keeps text apart from the syntax of the format around it: line breaks and character references.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;

/// How many bytes after an `&` are searched for the `;` that closes a reference.
const MAX_REFERENCE_LENGTH: usize = 34;

/// Looks up a named entity, such as `amp`, in XML's or HTML's table.
type EntityTable = fn(&str) -> Option<&'static str>;

/// The text with Windows' and old Macs' line endings as `\n`.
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
    let lines: Vec<_> = text
        .split(is_line_break)
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    lines.join(" ").into()
}

/// A character reference, such as `&amp;`, `&#38;` or `&#x26;`.
struct Reference {
    value: Cow<'static, str>,
    /// In bytes, with the `;` but without the `&`.
    length: usize,
}

impl Reference {
    /// `text` is what follows an `&`.
    fn parse(text: &str, entities: EntityTable) -> Option<Self> {
        let semicolon = text
            .bytes()
            .take(MAX_REFERENCE_LENGTH)
            .position(|byte| byte == b';')?;
        let name = &text[..semicolon];
        let value = match name.strip_prefix('#') {
            Some(number) => numbered_character(number)?.to_string().into(),
            None => entities(name)?.into(),
        };
        Some(Self {
            value,
            length: semicolon + 1,
        })
    }
}

/// The character with a decimal or hexadecimal number, unless it is NUL.
fn numbered_character(number: &str) -> Option<char> {
    let code = match number.strip_prefix(['x', 'X']) {
        Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
        None => number.parse().ok()?,
    };
    char::from_u32(code).filter(|&c| c != '\0')
}

/// Whether an `&` before `text` would start a reference that XML knows.
pub fn continues_xml_reference(text: &str) -> bool {
    Reference::parse(text, resolve_xml_entity).is_some()
}

/// Replaces references by their values. An `&` that starts none stays.
pub fn resolve_references(text: &str, entities: EntityTable) -> Cow<'_, str> {
    let mut parts = text.split('&');
    let mut resolved = Cow::Borrowed(parts.next().unwrap_or_default());
    for part in parts {
        let resolved = resolved.to_mut();
        if let Some(reference) = Reference::parse(part, entities) {
            resolved.push_str(&reference.value);
            resolved.push_str(&part[reference.length..]);
        } else {
            resolved.push('&');
            resolved.push_str(part);
        }
    }
    resolved
}

/// Resolves XML's references. In dis and rsd files they are often left over from a conversion.
pub fn unescape(text: &str) -> Cow<'_, str> {
    resolve_references(text, resolve_xml_entity)
}

/// The reverse of [`unescape`], on one line. The `special` characters become numeric references,
/// and `&` becomes `&amp;` only where it would otherwise be read as the start of a reference.
pub fn escape(text: &str, special: &[char]) -> String {
    escape_where(text, |_, c| special.contains(&c))
}

/// As [`escape`], where `is_special` is given the previous character and the current one.
pub fn escape_where(text: &str, is_special: impl Fn(Option<char>, char) -> bool) -> String {
    let text = one_line(text);
    let mut escaped = String::with_capacity(text.len());
    let mut previous = None;
    for (offset, c) in text.char_indices() {
        if c == '&' && continues_xml_reference(&text[offset + 1..]) {
            escaped.push_str("&amp;");
        } else if is_special(previous, c) {
            escaped.push_str(&numeric_reference(c));
        } else {
            escaped.push(c);
        }
        previous = Some(c);
    }
    escaped
}

pub fn numeric_reference(c: char) -> String {
    format!("&#{};", u32::from(c))
}
