//! Reads a string as Python prints one.

use std::str::Chars;

/// The value of the string that `text` starts with, and the text after it.
pub fn split_off(text: &str) -> Option<(String, &str)> {
    let mut characters = text.strip_prefix('u').unwrap_or(text).chars();
    let quote = characters.next().filter(|c| matches!(c, '\'' | '"'))?;
    let mut value = String::new();
    loop {
        match characters.next()? {
            '\\' => value.push(escaped_character(&mut characters)?),
            c if c == quote => break,
            c => value.push(c),
        }
    }
    let after = characters.as_str();
    let has_byte_escapes = text[..text.len() - after.len()].contains("\\x");
    if has_byte_escapes && let Some(decoded) = as_utf8_bytes(&value) {
        return Some((decoded, after));
    }
    Some((value, after))
}

/// Consumes what follows a backslash.
fn escaped_character(characters: &mut Chars<'_>) -> Option<char> {
    let digit_count = match characters.next()? {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        'x' => 2,
        'u' => 4,
        'U' => 8,
        other => return Some(other),
    };
    let digits: String = characters.take(digit_count).collect();
    let code = u32::from_str_radix(&digits, 16).ok()?;
    char::from_u32(code).filter(|&c| c != '\0')
}

/// Python 2 prints each byte of a character on its own. `None` if these are no such bytes.
fn as_utf8_bytes(value: &str) -> Option<String> {
    let bytes: Option<Vec<u8>> = value.chars().map(|c| u8::try_from(c).ok()).collect();
    String::from_utf8(bytes?).ok()
}
