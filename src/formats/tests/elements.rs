//! The limits on markup hold in every reader, whatever the elements are.

use super::packing::pack;
use crate::formats::contents::{Label, read_file};
use crate::formats::dispatch::ReadOptions;
use crate::formats::format::Format::{self, Docx, Epub, Html, Markdown};
use crate::formats::records::FieldNames;
use crate::limits::Limits;
use crate::text::paragraphs::Paragraphs;

const LIMITS: Limits = Limits {
    max_elements: 1500,
    max_text: 20_000,
    ..Limits::DEFAULT
};

fn file(format: Format, contents: &str) -> Vec<u8> {
    let package = "<package><item id='a' href='a'/><itemref idref='a'/></package>";
    match format {
        Docx => pack([(
            "word/document.xml",
            format!("<d><p><r><t>a</t></r>{contents}</p></d>"),
        )]),
        Epub => pack([
            ("META-INF/container.xml", "<rootfile full-path='p'/>"),
            ("p", package),
            ("a", &format!("a {contents}")),
        ]),
        _ => format!("a\n\n{contents}").into_bytes(),
    }
}

fn refusal(format: Format, contents: &str) -> Option<String> {
    let label = Label {
        format: Some(format),
        ..Label::default()
    };
    let options = ReadOptions {
        paragraphs: Paragraphs::default(),
        fields: &FieldNames::default(),
        limits: LIMITS,
        whole_page: false,
        keeps_code: false,
    };
    let read = read_file(&file(format, contents), &label, &options, &mut Vec::new());
    read.err().map(|error| error.to_string())
}

#[test]
fn many_small_elements_are_refused_and_few_are_not() {
    // What starts the file, what is repeated, and what ends it.
    let cases = [
        (Markdown, "", "- a\n", ""),
        (Markdown, "", "*a* ", ""),
        (Markdown, "", "1. ", "a"),
        (Markdown, "", "a\r", ""),
        (Markdown, "", "a  ", ""),
        (Markdown, "|a|b|\n|-|-|\n", "c\n", ""),
        (Html, "", "<p>a", ""),
        (Html, "", "<b>", ""),
        (Html, "", "</p>", ""),
        (Html, "", "a<!---->", ""),
        (Html, "<p ", "a ", ">"),
        (Html, "<table><th>a<tr><td>", "1  ", ""),
        (Epub, "", "<p>a", ""),
        (Docx, "", "<p><r><t>a</t></r></p>", ""),
        (Docx, "", "<tc/>", ""),
        (Docx, "", "<footnoteReference/>", ""),
        (Docx, "<oMath>", "<r/>", "</oMath>"),
    ];
    for (format, start, element, end) in cases {
        let refusal = |count| refusal(format, &[start, &element.repeat(count), end].concat());
        assert_eq!(refusal(20), None, "{format}: {element}");
        let message = refusal(3000).unwrap_or_default();
        assert!(
            message.contains("--max-elements"),
            "{format}: {element}: {message}"
        );
    }
}

#[test]
fn long_prose_is_refused_for_its_text_alone() {
    for format in [Markdown, Html, Epub, Docx] {
        let refusal = |words| refusal(format, &format!("<r><t>{}</t></r>", "word ".repeat(words)));
        assert_eq!(refusal(3000), None, "{format}");
        assert!(refusal(5000).unwrap().contains("--max-text"), "{format}");
    }
}
