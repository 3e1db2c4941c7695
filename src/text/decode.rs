//! Bytes to text, in the one place that does it.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, invalid};

/// How bytes spell a text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Charset {
    Web(&'static Encoding),
    Utf32 { big_endian: bool },
}

impl std::str::FromStr for Charset {
    type Err = String;

    fn from_str(label: &str) -> std::result::Result<Self, String> {
        let web = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        let plain = label.to_lowercase().replace(['-', '_'], "");
        match &*plain {
            "utf32" | "utf32le" | "utf32be" => Some(Self::Utf32 { big_endian: plain.ends_with("be") }),
            "macroman" => web("macintosh").map(Self::Web),
            _ => web(label).or(web(&plain)).or(web(&plain.replace("utf", "utf-"))).map(Self::Web),
        }
        .ok_or("unknown encoding; examples are utf-8, utf-16le, utf-32be, windows-1252, latin2, koi8-r and gbk".into())
    }
}

impl Charset {
    /// Whether ASCII takes more than a byte.
    pub fn is_wide(self) -> bool {
        !matches!(self, Self::Web(encoding) if encoding != UTF_16LE && encoding != UTF_16BE)
    }

    fn of_mark(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] => Some(Self::Utf32 { big_endian: false }),
            [0, 0, 0xfe, 0xff, ..] => Some(Self::Utf32 { big_endian: true }),
            _ => Encoding::for_bom(bytes).map(|(encoding, _)| Self::Web(encoding)),
        }
    }

    /// The text, with U+FFFD for bytes that are not valid, and whether there were any.
    fn read(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes),
            Self::Utf32 { big_endian } => {
                let ((units, rest), number) = (
                    bytes.as_chunks(),
                    if big_endian {
                        u32::from_be_bytes
                    } else {
                        u32::from_le_bytes
                    },
                );
                let characters = || units.iter().map(|&unit| char::from_u32(number(unit)));
                (
                    characters().map(|c| c.unwrap_or('\u{fffd}')).collect(),
                    !rest.is_empty() || characters().any(|c| c.is_none()),
                )
            }
        }
    }
}

/// Goes by a byte-order mark, then valid UTF-8, then a declaration in XML or HTML, and last a guess, which it warns of.
pub fn decode(bytes: &[u8], warnings: &mut Vec<String>) -> Result<String> {
    decode_as(bytes, None, warnings)
}

/// The same unless `given` overrules it.
pub fn decode_as(
    bytes: &[u8],
    given: Option<Charset>,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let (marked, mut guessed) = (Charset::of_mark(bytes), Vec::new());
    // `utf-16` and `utf-32` leave the byte order to the mark.
    let given = given.filter(|given| !(given.is_wide() && marked.is_some_and(Charset::is_wide)));
    let charset = given.or(marked).unwrap_or_else(|| {
        wide(bytes).unwrap_or_else(|| Charset::Web(unmarked(bytes, &mut guessed)))
    });
    let (text, broken) = charset.read(bytes);
    refuse_binary(bytes, &text, broken || !guessed.is_empty())?;
    if broken {
        let line = text
            .split('\u{fffd}')
            .next()
            .unwrap_or_default()
            .matches('\n')
            .count()
            + 1;
        let name = if let Charset::Web(encoding) = charset {
            encoding.name()
        } else {
            "UTF-32"
        };
        return Err(invalid!(
            "line {line}: bytes that are not valid {name}; save the file as UTF-8, or give --encoding"
        ));
    }
    warnings.append(&mut guessed);
    Ok(text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned())
}

/// A signature alone proves little, since a text may start with `BM` or `MZ`. `doubtful` text is no clean Unicode.
fn refuse_binary(bytes: &[u8], text: &str, doubtful: bool) -> Result<()> {
    let start = &text[..text.floor_char_boundary(4096)];
    let controls = start
        .bytes()
        .filter(|byte| matches!(byte, 0..=8 | 14..=26 | 28..=31))
        .count();
    let is_document = start.starts_with("%PDF-") && (doubtful || text.contains("endobj"))
        || ["{\\rtf1", "%!PS-Adobe"]
            .iter()
            .any(|signature| start.starts_with(signature));
    if !(is_document || text.contains('\0') || doubtful && 25 * controls > start.len()) {
        return Ok(());
    }
    let extension = infer::get(bytes).map_or("", |kind| kind.extension());
    let (kind, hint) = match extension {
        "pdf" => (
            "a PDF file".into(),
            "extract its text first, for instance with `pdftotext`",
        ),
        "ps" => (
            "a PostScript file".into(),
            "extract its text first, for instance with `ps2ascii`",
        ),
        "doc" | "docx" => (
            "a Word file".into(),
            "save it as plain text, or convert it with `pandoc -t markdown`",
        ),
        "odt" | "rtf" | "epub" => (
            format!("an {} file", extension.to_uppercase()),
            "convert it with `pandoc -t markdown`",
        ),
        "zip" | "gz" | "bz2" | "xz" | "zst" | "7z" | "rar" | "tar" => {
            (format!("a {extension} archive"), "unpack it first")
        }
        "" => (
            "binary data".into(),
            "save it as UTF-8 text, or name its encoding with --encoding",
        ),
        other => (
            format!("binary data ({})", other.to_uppercase()),
            "give the text that it holds instead",
        ),
    };
    Err(invalid!("this is not a text file but {kind}; {hint}"))
}

/// UTF-32 or UTF-16 without a mark.
fn wide(bytes: &[u8]) -> Option<Charset> {
    let start = &bytes[..bytes.len().min(4096)];
    let is_plain = |byte: &u8| *byte > 8 && *byte != 0x0e;
    if start.iter().all(is_plain) && std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    let utf32 = [false, true].map(|big_endian| Charset::Utf32 { big_endian });
    let count = |first: usize| {
        start
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|byte| !is_plain(byte))
            .count()
    };
    // The high bytes of alphabets are tiny numbers, and East Asian text has its own full stops and commas.
    let fits = |&(encoding, high, low): &(&'static Encoding, usize, usize)| {
        let text = Charset::Web(encoding).read(start).0;
        let is_alphabet = high * 20 > start.len()
            && low * 4 < high
            && (start.contains(&0) || high * 5 > 2 * start.len());
        bytes.len().is_multiple_of(2)
            && (is_alphabet || 200 * text.matches(['。', '、']).count() > start.len())
    };
    let utf16 = [
        (UTF_16LE, count(1), count(0)),
        (UTF_16BE, count(0), count(1)),
    ]
    .into_iter()
    .find(fits);
    utf32
        .into_iter()
        .find(|charset| !charset.read(start).1)
        .or(utf16.map(|found| Charset::Web(found.0)))
}

fn unmarked(bytes: &[u8], warnings: &mut Vec<String>) -> &'static Encoding {
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let (mut wide, mut faults) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        wide += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    // Damaged UTF-8 is reported as that; read as a code page it would be garbled throughout.
    if wide >= faults {
        return UTF_8;
    }
    if let Some(encoding) =
        declared(bytes).filter(|&encoding| encoding.is_ascii_compatible() && encoding != UTF_8)
    {
        return encoding;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // A handful of accents is too little evidence against the commonest code page.
    let few = bytes.iter().filter(|byte| !byte.is_ascii()).count() < 8
        && !bytes.windows(3).any(|run| run.iter().all(|&b| b > 127));
    let encoding = if few {
        WINDOWS_1252
    } else {
        detector.guess(None, Utf8Detection::Deny)
    };
    warnings.push(format!(
        "not UTF-8; read as {} (--encoding overrules this)",
        encoding.name()
    ));
    encoding
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).to_lowercase();
    let in_xml = || {
        start
            .trim_start()
            .strip_prefix("<?xml")?
            .split("?>")
            .next()?
            .split_once("encoding")
    };
    let (_, rest) = in_xml().or_else(|| start.split_once("<meta")?.1.split_once("charset"))?;
    Encoding::for_label(
        rest.split(['=', '"', '\'', ' ', '>', ';', '/'])
            .find(|part| !part.is_empty())?
            .as_bytes(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> (String, usize) {
        let mut warnings = Vec::new();
        (
            decode(bytes, &mut warnings).unwrap_or_else(|error| error.to_string()),
            warnings.len(),
        )
    }

    #[test]
    fn marks_declarations_and_guesses() {
        let utf16: Vec<u8> = "Zoë’s café"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        assert_eq!(read(&utf16), ("Zoë’s café".into(), 0));
        assert_eq!(
            read(&[&[0xff, 0xfe], &utf16[..]].concat()),
            ("Zoë’s café".into(), 0)
        );
        assert_eq!(read(b"\xef\xbb\xbfa"), ("a".into(), 0));
        assert_eq!(read(b"Zo\xeb\x92s caf\xe9"), ("Zoë’s café".into(), 1));
        assert!(
            read(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3")
                .0
                .ends_with('ł')
        );
        let russian = "Мы ушли, потому что пошёл сильный дождь.";
        assert_eq!(
            read(&encoding_rs::WINDOWS_1251.encode(russian).0),
            (russian.into(), 1)
        );
    }

    #[test]
    fn wide_encodings_need_no_mark_in_any_script() {
        for text in [
            "Zoë left.\n",
            "Ушли",
            "因为下雨，我们走了。",
            "\u{feff}😀 a",
        ] {
            let utf16 = [u16::to_le_bytes, u16::to_be_bytes]
                .map(|bytes| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>());
            let utf32 = [u32::to_le_bytes, u32::to_be_bytes]
                .map(|bytes| text.chars().flat_map(|c| bytes(c.into())).collect());
            for bytes in utf16.into_iter().chain(utf32) {
                assert_eq!(read(&bytes), (text.replace('\u{feff}', ""), 0), "{bytes:?}");
            }
        }
    }

    #[test]
    fn a_given_encoding_overrules_the_guess() {
        let read = |bytes: &[u8], label: &str| {
            decode_as(bytes, label.parse().ok(), &mut Vec::new()).unwrap()
        };
        assert_eq!(
            [
                read(b"caf\x8e", "mac-roman"),
                read(b"caf\xe9", "latin-1"),
                read(b"\xfe\xff\0\xe9", "utf16")
            ],
            ["café", "café", "é"]
        );
        assert_eq!(
            self::read(b"<meta charset=latin2>\xb3").0.chars().last(),
            Some('ł')
        );
    }

    #[test]
    fn binary_and_damaged_files_are_refused() {
        let docx = [&b"PK\x03\x04"[..], &[0; 26], b"word/document.xml"].concat();
        let kinds: [(&[u8], _); 6] = [
            (b"PK\x03\x04\0\0\0\0abc", "zip archive"),
            (&docx, "Word"),
            (b"%PDF-1.4\n1 0 obj\n<<>>\nendobj", "pdftotext"),
            (b"{\\rtf1\\ansi Hello}", "RTF"),
            (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "PNG"),
            (b"\x01\x9f\x02\x13\xe7\x05ab\x11", "binary data;"),
        ];
        for (bytes, kind) in kinds {
            assert!(
                read(bytes).0.contains("not a text file") && read(bytes).0.contains(kind),
                "{:?}",
                read(bytes)
            );
        }
        assert_eq!(
            read(b"BMW and %PDF-1.4 are words").0,
            "BMW and %PDF-1.4 are words"
        );
        assert!(
            read(&["é ü\n".as_bytes(), b"\xff"].concat())
                .0
                .starts_with("line 2: bytes that are not valid UTF-8")
        );
    }
}
