//! Tests of the prose that markup gives, and of the way back to it.

use super::html::{PageScope, from_html};
use super::markdown::from_markdown;
use super::source_map::SourceMap;
use crate::limits::Limits;
use crate::text::document::Document;
use crate::text::words::split_at_whitespace;

fn paragraphs(document: &Document) -> Vec<&str> {
    let starts = document.paragraphs.as_ref().unwrap();
    let ranges = document.cut(starts).into_iter();
    ranges.map(|range| &document.text[range]).collect()
}

/// Each word as the source spells it, with bars between them.
fn words_in_source(document: &Document, source: &SourceMap) -> String {
    let words: Vec<_> = split_at_whitespace(&document.text)
        .map(|word| &source.text[source.source_range(&word)])
        .collect();
    words.join("|")
}

#[test]
fn html_gives_its_prose() {
    let page = "<!DOCTYPE html><title>No</title><style>p{}</style><h1>Zo&euml; &amp; I</h1>\r\n\
                <p>We <b>le</b>ft,&nbsp;R&D\r\n\
                <script>if (a<b) \"<p>\"</script>too<!-- x --><br>soon\
                <ul><li>é<li>b</ul><div hidden>a<div>b</div>c</div>1 < 2";
    let (document, source) = from_html(page, PageScope::Whole, &Limits::DEFAULT).unwrap();
    assert_eq!(
        paragraphs(&document),
        ["Zoë & I", "We left, R&D too soon", "é", "b", "1 < 2"]
    );
    assert_eq!(
        words_in_source(&document, &source),
        "Zo&euml;|&amp;|I|We|le</b>ft,|R&D|too|soon|é|b|1|<|2"
    );
}

#[test]
fn markdown_gives_its_prose() {
    let page = "---\na: b\n---\n\
                # Title\n\
                > We *left*\n> [early](u)![alt](p), `a<b` \\* &eacute;.[^1]\n\n\
                ```\ncode\n```\n\
                - one\n- two <span>x</span>\n\n\
                <div>\nin <i>HTML</i>\n</div>\n\n\
                [^1]: Note.";
    let (document, source) = from_markdown(page, &Limits::DEFAULT).unwrap();
    assert_eq!(
        paragraphs(&document),
        [
            "Title",
            "We left early, a<b * é.",
            "one",
            "two x",
            "in HTML",
            "Note."
        ]
    );
    assert_eq!(
        words_in_source(&document, &source),
        "Title|We|left|early](u)![alt](p),|a<b|*|&eacute;.|one|two|x|in|HTML|Note."
    );
}
