//! The character encodings that can be read, by name and by byte-order mark.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// A character encoding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Charset {
    /// One of the WHATWG Encoding Standard, which leaves out UTF-32.
    Web(&'static Encoding),
    Utf32 {
        big_endian: bool,
    },
}

/// The result of reading bytes in some encoding.
pub(super) struct Decoded<'a> {
    /// The text, with U+FFFD for bytes that are not valid.
    pub text: Cow<'a, str>,
    pub has_errors: bool,
}

impl Charset {
    pub(super) const UTF_32LE: Self = Self::Utf32 { big_endian: false };
    pub(super) const UTF_32BE: Self = Self::Utf32 { big_endian: true };

    /// Whether an ASCII character takes more than one byte.
    pub fn is_wide(self) -> bool {
        match self {
            Self::Web(encoding) => encoding == UTF_16LE || encoding == UTF_16BE,
            Self::Utf32 { .. } => true,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Web(encoding) => encoding.name(),
            Self::Utf32 { .. } => "UTF-32",
        }
    }

    pub(super) fn from_byte_order_mark(bytes: &[u8]) -> Option<Self> {
        // UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
        match bytes {
            [0xff, 0xfe, 0, 0, ..] => Some(Self::UTF_32LE),
            [0, 0, 0xfe, 0xff, ..] => Some(Self::UTF_32BE),
            _ => Encoding::for_bom(bytes).map(|(encoding, _)| Self::Web(encoding)),
        }
    }

    /// Looks a name up, whatever its case, hyphens and underscores.
    fn from_label(label: &str) -> Option<Self> {
        let compact = label.to_lowercase().replace(['-', '_'], "");
        match compact.as_str() {
            "utf32" | "utf32le" => Some(Self::UTF_32LE),
            "utf32be" => Some(Self::UTF_32BE),
            "macroman" => Self::from_web_label("macintosh"),
            _ => Self::from_web_label(label)
                .or_else(|| Self::from_web_label(&compact))
                .or_else(|| Self::from_web_label(&compact.replace("utf", "utf-"))),
        }
    }

    fn from_web_label(label: &str) -> Option<Self> {
        Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web)
    }

    /// Reads all the bytes. A byte-order mark stays in the text.
    pub(super) fn decode(self, bytes: &[u8]) -> Decoded<'_> {
        match self {
            Self::Web(encoding) => {
                let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
                Decoded { text, has_errors }
            }
            Self::Utf32 { big_endian: true } => decode_utf32(bytes, u32::from_be_bytes),
            Self::Utf32 { big_endian: false } => decode_utf32(bytes, u32::from_le_bytes),
        }
    }
}

impl FromStr for Charset {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        const UNKNOWN: &str = "unknown encoding; examples are \
                               utf-8, utf-16le, utf-32be, windows-1252, latin2, koi8-r and gbk";
        Self::from_label(label).ok_or_else(|| UNKNOWN.into())
    }
}

fn decode_utf32(bytes: &[u8], code_point: impl Fn([u8; 4]) -> u32) -> Decoded<'static> {
    let (units, leftover) = bytes.as_chunks();
    let mut text = String::new();
    let mut has_errors = !leftover.is_empty();
    for &unit in units {
        let character = char::from_u32(code_point(unit));
        has_errors |= character.is_none();
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    Decoded {
        text: text.into(),
        has_errors,
    }
}
