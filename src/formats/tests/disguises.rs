//! Telling other kinds of text from prose.

use crate::formats::disguise::Disguise::{self, *};

#[test]
fn other_kinds_of_text_are_recognised() {
    let cases = [
        ("<!-- saved -->\n<!DOCTYPE html>\n<p>Hi", WebPage),
        (
            "<?xml version='1.0'?><html lang='en'><p>Hi</p></html>",
            WebPage,
        ),
        ("<p>Hi</p>\n", HtmlFragment),
        ("1\r\n00:00:01,000 --> 00:00:02,000\r\nHi", Srt),
        ("WEBVTT\n\nintro\n00:01.000 --> 00:02.000\nHi", Vtt),
        ("% draft\n\\documentclass[11pt]{article}\nHi", Latex),
        ("\\section{Seeds} % new\nHi", Latex),
        (
            "Received: by a\n\tfor b\nFrom: A <a@example.org>\n\nHi",
            Email,
        ),
        ("<rst><body></body></rst>", Rs3),
        ("<?xml version='1.0'?><TEI>Hi</TEI>", Xml),
        ("{\n\"text\": \"Hi\"}", Json),
        ("{\"text\": \"Hi\"}\n{\"text\": \"Ho\"}", JsonLines),
        ("# a\n1\tHi\t_\t_\t_\t_\t_\t_\t_\t_", Conllu),
        ("( Root (span 1 2)", Dis),
        ("(Joint[N][N]\n  _!a!_", Hilda),
    ];
    for (text, expected) in cases {
        assert_eq!(Disguise::of(text, ""), Some(expected), "{text}");
    }
    assert_eq!(Disguise::of("As \\cite{a} says.", "tex"), Some(Latex));
}

#[test]
fn prose_that_mentions_them_is_prose() {
    let texts = [
        "<html> is the root element, and </html> ends it.",
        "<!DOCTYPE html> must come first.",
        "<Ann> are you there?\n<Bo> yes <3",
        "\\documentclass{article} starts most papers.",
        "Start like this:\n\\documentclass{article}\n\\begin{document}\nThen write.",
        "From: the board\nTo: all staff\nSubject: the hall\n\nIt is shut.",
        "She wrote back.\nFrom: a@example.org\nSubject: No",
        "WEBVTT is a format for captions.",
        "10:00 -> 11:30 we walked.",
        "Cues look like this:\n00:00:01,000 --> 00:00:02,000",
        "[1]",
        "(n/a means not applicable)",
    ];
    for text in texts {
        assert_eq!(Disguise::of(text, "txt"), None, "{text}");
    }
}
