//! Chooses an encoding for a file's bytes and reads them, or says why they are no text.

use super::binary::refuse_binary;
use super::charset::{Charset, Decoded};
use super::detect::{Detection, detect};
use crate::error::{Result, invalid};
use crate::text::characters::BYTE_ORDER_MARK;
use crate::text::whitespace::line_at;

/// Reads bytes of an unknown encoding.
///
/// It goes by a byte-order mark, then valid UTF-8, then a declaration in XML or HTML, and last a
/// guess, which it warns of.
pub fn decode(bytes: &[u8], warnings: &mut Vec<String>) -> Result<String> {
    decode_as(bytes, None, warnings)
}

/// Reads bytes in the `given` encoding, or like [`decode`] if there is none.
pub fn decode_as(
    bytes: &[u8],
    given: Option<Charset>,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let Detection { charset, is_guess } = choose_charset(bytes, given);
    let Decoded { text, has_errors } = charset.decode(bytes);
    let is_doubtful = has_errors || is_guess;
    refuse_binary(bytes, &text, is_doubtful)?;

    let name = charset.name();
    if has_errors {
        let first_error = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(text.len());
        let line = line_at(&text, first_error);
        return Err(invalid!(
            "line {line}: bytes that are not valid {name}; \
             save the file as UTF-8, or give --encoding"
        ));
    }
    if is_guess {
        warnings.push(format!(
            "not UTF-8; read as {name} (--encoding overrules this)"
        ));
    }
    let without_mark = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text);
    Ok(without_mark.to_owned())
}

fn choose_charset(bytes: &[u8], given: Option<Charset>) -> Detection {
    let marked = Charset::from_byte_order_mark(bytes);
    match (given, marked) {
        // `utf-16` and `utf-32` leave the byte order to the mark.
        (Some(given), Some(marked)) if given.is_wide() && marked.is_wide() => {
            Detection::known(marked)
        }
        (Some(given), _) => Detection::known(given),
        (None, Some(marked)) => Detection::known(marked),
        (None, None) => detect(bytes),
    }
}
