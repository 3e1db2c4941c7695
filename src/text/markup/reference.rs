//! HTML's character references, such as `&amp;` and `&#233;`.

use html5gum::{Token, Tokenizer};

/// No reference has a longer name than this.
const MAX_NAME_BYTES: usize = 40;

/// What looks like a reference at the start of `source`, with its semicolon if it has one.
pub fn at_start(source: &str) -> Option<&str> {
    let after_ampersand = source.strip_prefix('&')?;
    let name_length = after_ampersand
        .bytes()
        .take(MAX_NAME_BYTES)
        .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'#')
        .count();
    if name_length == 0 {
        return None;
    }
    let mut length = '&'.len_utf8() + name_length;
    if source[length..].starts_with(';') {
        length += 1;
    }
    Some(&source[..length])
}

/// The text that a reference stands for.
pub fn resolve(reference: &str) -> String {
    let mut resolved = String::new();
    for token in Tokenizer::new(reference).flatten() {
        if let Token::String(text) = token
            && let Ok(text) = str::from_utf8(&text.value)
        {
            resolved.push_str(text);
        }
    }
    resolved
}
