//! SRT and WebVTT.

use super::helpers::{paragraph_texts, read, read_error};
use crate::formats::format::Format::{Srt, Vtt};

/// The paragraphs of cues with these texts, which follow each other without a pause.
fn paragraphs_of(texts: &[&str]) -> String {
    let mut file = String::from("WEBVTT\n");
    for (start, text) in texts.iter().enumerate() {
        let end = start + 1;
        file.push_str(&format!(
            "\n00:{start:02}.000 --> 00:{end:02}.000\n{text}\n"
        ));
    }
    paragraph_texts(&read(&file, Vtt)).join("|")
}

#[test]
fn a_sentence_runs_across_cues_and_maps_back_into_the_file() {
    let file = "1\n00:00:01,000 --> 00:00:02,000\n{\\an8}We sold it in\n\n\
                2\n00:00:02,000 --> 00:00:03,000\n1984\n\n\
                3\n00:00:09,000 --> 00:00:10,000\n<i>to Ann &amp; Bo.</i>\n";
    for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let file = file.replace('\n', line_end);
        let mut analysis = read(&file, Srt);
        assert_eq!(analysis.text(), "We sold it in 1984 to Ann & Bo.");
        analysis.document.edus = Some(vec![0..18, 19..31]);
        let spelling = &file[analysis.edus()[1].source_range.clone()];
        assert_eq!(spelling, "to Ann &amp; Bo.");
    }
}

#[test]
fn only_the_speech_of_webvtt_is_read() {
    let file = "WEBVTT - A talk\nKind: captions\n\nSTYLE\n::cue { color: red }\n\n\
                intro\n00:01.000 --> 00:02.000 align:start\n<c.a>If 1 < 2,</c>\n\n\
                NOTE check\nthis\n\n00:02.000 --> 00:03.000\n[Music]\nwe<00:02.500> win.\n";
    assert_eq!(read(file, Vtt).text(), "If 1 < 2, we win.");
}

#[test]
fn a_long_pause_after_a_sentence_starts_a_paragraph() {
    let file = "00:01,000 --> 00:02,000\nGo.\n\n00:02,500 --> 00:03,000\nNow.\n\n\
                00:09,000 --> 00:10,000\nLater.";
    assert_eq!(paragraph_texts(&read(file, Srt)), ["Go. Now.", "Later."]);
}

#[test]
fn a_change_of_speaker_starts_a_paragraph() {
    let voices = ["<v Ann>We left", "<v Ann>early.", "<v.loud Bo>Why?"];
    assert_eq!(paragraphs_of(&voices), "We left early.|Why?");
    let marks = ["- Cold?\n- It is", "-5 outside.", "&gt;&gt; Oh."];
    assert_eq!(paragraphs_of(&marks), "Cold?|It is -5 outside.|Oh.");
    let names = ["Ann Lee: We left", "Ann Lee: early.", "Bo: Why?"];
    assert_eq!(paragraphs_of(&names), "Ann Lee: We left early.|Bo: Why?");
}

#[test]
fn rolling_captions_are_read_once() {
    let by_line = [
        " \nwe sold",
        "we sold\n ",
        "we sold\nthe boat",
        "the boat\ntoday",
    ];
    assert_eq!(paragraphs_of(&by_line), "we sold the boat today");
    let by_word = ["we", "we sold", "we sold it"];
    assert_eq!(paragraphs_of(&by_word), "we sold it");
    assert_eq!(paragraphs_of(&["No.", "No.", "Stop."]), "No. No. Stop.");
}

#[test]
fn broken_subtitles_are_refused() {
    assert!(read_error("1\n00:00:0x,000 --> 00:00:02,000\nHi", Srt).starts_with("line 2: "));
    assert!(read_error("Only prose.", Srt).starts_with("it has no subtitles"));
}
