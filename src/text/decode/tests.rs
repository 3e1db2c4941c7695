//! Tests of decoding as a whole.

use encoding_rs::WINDOWS_1251;

use super::decoder::{decode, decode_as};

#[track_caller]
fn assert_decodes(bytes: &[u8], expected: &str, warning_count: usize) {
    let mut warnings = Vec::new();
    let text = decode(bytes, &mut warnings).unwrap();
    assert_eq!(text, expected, "{bytes:?}");
    assert_eq!(warnings.len(), warning_count, "{bytes:?}");
}

#[track_caller]
fn assert_refused_as(bytes: &[u8], kind: &str) {
    let message = error_of(bytes);
    assert!(message.contains("not a text file"), "{message}");
    assert!(message.contains(kind), "{message}");
}

fn text_of(bytes: &[u8]) -> String {
    decode(bytes, &mut Vec::new()).unwrap()
}

fn text_in(label: &str, bytes: &[u8]) -> String {
    let charset = label.parse().unwrap();
    decode_as(bytes, Some(charset), &mut Vec::new()).unwrap()
}

fn error_of(bytes: &[u8]) -> String {
    decode(bytes, &mut Vec::new()).unwrap_err().to_string()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn utf32(text: &str, to_bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(to_bytes).collect()
}

#[test]
fn a_byte_order_mark_is_optional_and_is_dropped() {
    let unmarked = utf16("Zoë’s café", u16::to_le_bytes);
    assert_decodes(&unmarked, "Zoë’s café", 0);
    let marked = [&[0xff, 0xfe], &unmarked[..]].concat();
    assert_decodes(&marked, "Zoë’s café", 0);
    assert_decodes(b"\xef\xbb\xbfa", "a", 0);
}

#[test]
fn xml_and_html_declare_their_encoding() {
    assert!(text_of(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3").ends_with('ł'));
    assert!(text_of(b"<meta charset=latin2>\xb3").ends_with('ł'));
}

#[test]
fn a_code_page_is_guessed_with_a_warning() {
    assert_decodes(b"Zo\xeb\x92s caf\xe9", "Zoë’s café", 1);
    let russian = "Мы ушли, потому что пошёл сильный дождь.";
    let (bytes, _, _) = WINDOWS_1251.encode(russian);
    assert_decodes(&bytes, russian, 1);
}

#[test]
fn wide_encodings_need_no_mark_in_any_script() {
    let texts = [
        "Zoë left.\n",
        "Ушли",
        "因为下雨，我们走了。",
        "あした、いく。",
        "\u{feff}😀 a",
    ];
    for text in texts {
        let expected = text.replace('\u{feff}', "");
        assert_decodes(&utf16(text, u16::to_le_bytes), &expected, 0);
        assert_decodes(&utf16(text, u16::to_be_bytes), &expected, 0);
        assert_decodes(&utf32(text, u32::to_le_bytes), &expected, 0);
        assert_decodes(&utf32(text, u32::to_be_bytes), &expected, 0);
    }
}

#[test]
fn a_control_character_beside_a_zero_is_no_east_asian_comma() {
    for text in [
        "The older \u{1}0ews mended nets.",
        "The older 0\u{2}ews mended nets.",
    ] {
        assert_decodes(text.as_bytes(), text, 0);
        assert_decodes(&text.as_bytes()[1..], &text[1..], 0);
    }
}

#[test]
fn a_given_encoding_overrules_the_guess() {
    assert_eq!(text_in("mac-roman", b"caf\x8e"), "café");
    assert_eq!(text_in("latin-1", b"caf\xe9"), "café");
    assert_eq!(text_in("utf16", b"\xfe\xff\0\xe9"), "é");
}

#[test]
fn binary_files_are_refused() {
    let docx = [&b"PK\x03\x04"[..], &[0; 26], b"word/document.xml"].concat();
    assert_refused_as(b"PK\x03\x04\0\0\0\0abc", "zip archive");
    assert_refused_as(&docx, "Word");
    assert_refused_as(b"%PDF-1.4\n1 0 obj\n<<>>\nendobj", "pdftotext");
    assert_refused_as(b"{\\rtf1\\ansi Hello}", "RTF");
    assert_refused_as(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "PNG");
    assert_refused_as(b"\x01\x9f\x02\x13\xe7\x05ab\x11", "binary data;");
}

#[test]
fn a_signature_alone_does_not_make_a_file_binary() {
    assert_eq!(
        text_of(b"BMW and %PDF-1.4 are words"),
        "BMW and %PDF-1.4 are words"
    );
}

#[test]
fn damaged_utf8_is_refused_with_its_line() {
    let message = error_of(&["é ü\n".as_bytes(), b"\xff"].concat());
    assert!(
        message.starts_with("line 2: bytes that are not valid UTF-8"),
        "{message}"
    );
}
