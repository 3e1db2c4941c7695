//! Escaping text for SVG and HTML.

/// Escapes text for an element or an attribute of XML or HTML. Control characters other than the
/// line feed, and others that XML cannot hold, become U+FFFD.
pub fn escape(text: &str) -> String {
    let cleaned = text.replace(is_unwritable, "\u{fffd}");
    quick_xml::escape::escape(cleaned).into_owned()
}

fn is_unwritable(c: char) -> bool {
    (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}')
}
