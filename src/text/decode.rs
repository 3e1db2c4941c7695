//! Bytes to text, in the one place that does it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, invalid};

/// Goes by a byte-order mark, then valid UTF-8, then an XML declaration, and last a guess, which it warns of.
pub fn decode(bytes: &[u8], warnings: &mut Vec<String>) -> Result<String> {
    let (encoding, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (encoding, &bytes[mark..]),
        None => (unmarked(bytes, warnings), bytes),
    };
    let (text, broken) = encoding.decode_without_bom_handling(bytes);
    if text.contains('\0') || text.starts_with("%PDF-") && text.contains("\nstartxref") {
        return Err(invalid!("this is not a text file (or it is UTF-32); save it as UTF-8 text"));
    }
    if broken {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        return Err(invalid!("line {line}: bytes that are not valid {}; save the file as UTF-8", encoding.name()));
    }
    Ok(text.into_owned())
}

fn unmarked(bytes: &[u8], warnings: &mut Vec<String>) -> &'static Encoding {
    if !bytes.contains(&0) && std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    for (encoding, high, low) in [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))] {
        if high * 20 > bytes.len() && low * 10 < high {
            return encoding;
        }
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
    if let Some(encoding) = declared(bytes).filter(|&encoding| encoding.is_ascii_compatible() && encoding != UTF_8) {
        return encoding;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // A handful of accents is too little evidence against the commonest code page.
    let few = bytes.iter().filter(|byte| !byte.is_ascii()).count() < 8
        && !bytes.windows(3).any(|run| run.iter().all(|&b| b > 127));
    let encoding = if few { WINDOWS_1252 } else { detector.guess(None, Utf8Detection::Deny) };
    warnings.push(format!("not UTF-8; read as {}", encoding.name()));
    encoding
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (_, rest) = start.trim_start().strip_prefix("<?xml")?.split("?>").next()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> (String, usize) {
        let mut warnings = Vec::new();
        (decode(bytes, &mut warnings).unwrap_or_else(|error| error.to_string()), warnings.len())
    }

    #[test]
    fn marks_declarations_and_guesses() {
        let utf16: Vec<u8> = "Zoë’s café".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(&utf16), ("Zoë’s café".into(), 0));
        assert_eq!(read(&[&[0xff, 0xfe], &utf16[..]].concat()), ("Zoë’s café".into(), 0));
        assert_eq!(read(b"\xef\xbb\xbfa"), ("a".into(), 0));
        assert_eq!(read(b"Zo\xeb\x92s caf\xe9"), ("Zoë’s café".into(), 1));
        assert!(read(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3").0.ends_with('ł'));
        let russian = "Мы ушли, потому что пошёл сильный дождь.";
        assert_eq!(read(&encoding_rs::WINDOWS_1251.encode(russian).0), (russian.into(), 1));
    }

    #[test]
    fn binary_and_damaged_files_are_refused() {
        assert!(read(b"PK\x03\x04\0\0\0\0abc").0.contains("not a text file"));
        assert!(read(&["é ü\n".as_bytes(), b"\xff"].concat()).0.starts_with("line 2: bytes that are not valid UTF-8"));
    }
}
