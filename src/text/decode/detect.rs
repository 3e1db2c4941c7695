//! Detects the encoding of bytes that have no byte-order mark.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::charset::Charset;

/// How much of the start is examined for signs of UTF-16 and UTF-32.
const SAMPLE_BYTES: usize = 4096;

/// How much of the start is searched for a declaration of the encoding.
const DECLARATION_BYTES: usize = 1024;

/// Fewer bytes outside ASCII than this are too little evidence for the statistical detector.
const MIN_EVIDENCE_BYTES: usize = 8;

pub struct Detection {
    pub charset: Charset,
    /// Whether it is a code page that nothing names, of which the user should be warned.
    pub is_guess: bool,
}

impl Detection {
    pub fn known(charset: Charset) -> Self {
        Self {
            charset,
            is_guess: false,
        }
    }
}

pub fn detect(bytes: &[u8]) -> Detection {
    if let Some(charset) = detect_wide(bytes) {
        return Detection::known(charset);
    }
    // Damaged UTF-8 is reported as such. Read as a code page, it would be garbled throughout.
    if is_mostly_utf8(bytes) {
        return Detection::known(Charset::Web(UTF_8));
    }
    if let Some(encoding) = declared_encoding(bytes)
        && encoding.is_ascii_compatible()
        && encoding != UTF_8
    {
        return Detection::known(Charset::Web(encoding));
    }
    Detection {
        charset: Charset::Web(guess_code_page(bytes)),
        is_guess: true,
    }
}

/// Recognises UTF-32 and UTF-16.
fn detect_wide(bytes: &[u8]) -> Option<Charset> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    if !sample.iter().any(|&byte| is_alphabet_prefix(byte)) && str::from_utf8(bytes).is_ok() {
        return None;
    }
    for charset in [Charset::UTF_32LE, Charset::UTF_32BE] {
        if !charset.decode(sample).has_errors {
            return Some(charset);
        }
    }
    if !bytes.len().is_multiple_of(2) {
        return None;
    }
    [UTF_16LE, UTF_16BE]
        .into_iter()
        .find(|&utf16| looks_alphabetic(sample, utf16) || looks_east_asian(sample, utf16))
        .map(Charset::Web)
}

/// Whether this is the high byte that an alphabet's letters have in UTF-16: 0 to 8 from Latin to
/// Arabic, and 14 for Thai and Lao. As characters these are controls, which text hardly has.
fn is_alphabet_prefix(byte: u8) -> bool {
    matches!(byte, 0..=8 | 0x0e)
}

/// Whether the sample, in this byte order of UTF-16, has the tiny high bytes of an alphabet.
fn looks_alphabetic(sample: &[u8], utf16: &'static Encoding) -> bool {
    let high_position = usize::from(utf16 == UTF_16LE);
    let in_high_bytes = count_alphabet_prefixes(sample, high_position);
    let in_low_bytes = count_alphabet_prefixes(sample, 1 - high_position);

    let are_common = 20 * in_high_bytes > sample.len();
    let are_mostly_high = in_high_bytes > 4 * in_low_bytes;
    // Without a zero byte, as in a space or a digit, four in five code units must have one.
    let are_convincing = sample.contains(&0) || 5 * in_high_bytes > 2 * sample.len();
    are_common && are_mostly_high && are_convincing
}

/// Counts the alphabet prefixes at this position, 0 or 1, of each two-byte code unit.
fn count_alphabet_prefixes(sample: &[u8], position: usize) -> usize {
    sample
        .iter()
        .skip(position)
        .step_by(2)
        .filter(|&&byte| is_alphabet_prefix(byte))
        .count()
}

/// Whether the sample, in this byte order of UTF-16, has East Asian full stops and commas: more
/// than one in 200 bytes.
fn looks_east_asian(sample: &[u8], utf16: &'static Encoding) -> bool {
    let text = Charset::Web(utf16).decode(sample).text;
    let marks = text.matches(['。', '、']).count();
    // Their bytes are a digit and a control character, which UTF-8 may hold by chance. Of East
    // Asian text, only kana is likely to be valid UTF-8 as well.
    let kana = text
        .matches(|c| matches!(c, '\u{3000}'..='\u{30ff}'))
        .count();
    200 * marks > sample.len() && (4 * kana > sample.len() || str::from_utf8(sample).is_err())
}

/// Whether the bytes are UTF-8, or have at least as many valid multi-byte characters as errors.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if str::from_utf8(bytes).is_ok() {
        return true;
    }
    let mut multibyte_characters = 0;
    let mut errors = 0;
    for chunk in bytes.utf8_chunks() {
        multibyte_characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        if !chunk.invalid().is_empty() {
            errors += 1;
        }
    }
    multibyte_characters >= errors
}

/// The encoding that an XML declaration or an HTML `<meta>` tag names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(DECLARATION_BYTES)];
    let start = String::from_utf8_lossy(start).to_lowercase();
    let after_key = after_xml_encoding(&start).or_else(|| after_meta_charset(&start))?;
    let label = after_key
        .split(['=', '"', '\'', ' ', '>', ';', '/'])
        .find(|part| !part.is_empty())?;
    Encoding::for_label(label.as_bytes())
}

/// What follows the word `encoding` in the XML declaration that the text starts with.
fn after_xml_encoding(text: &str) -> Option<&str> {
    let declaration = text.trim_start().strip_prefix("<?xml")?;
    let attributes = declaration.split("?>").next()?;
    let (_, rest) = attributes.split_once("encoding")?;
    Some(rest)
}

/// What follows the first `charset` after a `<meta`.
fn after_meta_charset(text: &str) -> Option<&str> {
    let (_, after_meta) = text.split_once("<meta")?;
    let (_, rest) = after_meta.split_once("charset")?;
    Some(rest)
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    // A handful of scattered accents is too little evidence against the commonest code page.
    let non_ascii_bytes = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let has_non_ascii_run = bytes
        .windows(3)
        .any(|run| run.iter().all(|byte| !byte.is_ascii()));
    if non_ascii_bytes < MIN_EVIDENCE_BYTES && !has_non_ascii_run {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}
