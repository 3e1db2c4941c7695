//! SRT and WebVTT.

use super::helpers::{paragraph_texts, read, read_error};
use crate::formats::format::Format::{Srt, Vtt};
use crate::formats::subtitles;
use crate::limits::Limits;

/// Cues with these texts, which follow each other without a pause.
fn file_of(texts: &[&str]) -> String {
    let mut file = String::from("WEBVTT\n");
    for (start, text) in texts.iter().enumerate() {
        let end = start + 1;
        file.push_str(&format!(
            "\n00:{start:02}.000 --> 00:{end:02}.000\n{text}\n"
        ));
    }
    file
}

fn paragraphs_of(texts: &[&str]) -> String {
    paragraph_texts(&read(&file_of(texts), Vtt)).join("|")
}

#[track_caller]
fn assert_kept(texts: &[&str]) {
    assert_eq!(paragraphs_of(texts), texts.join(" ").replace('\n', " "));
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
    let timed = ["we<00:00:01.500><c> sold</c> it", "we sold it", "today"];
    assert_eq!(paragraphs_of(&timed), "we sold it today");
    assert_eq!(paragraphs_of(&[r"We\hsold\hit"]), "We sold it");
    let by_word = ["we", "we sold", "we sold it"];
    assert_eq!(paragraphs_of(&by_word), "we sold it");
    assert_eq!(paragraphs_of(&["No.", "No.", "Stop."]), "No. No. Stop.");
}

#[test]
fn what_is_said_twice_is_kept() {
    assert_kept(&["No.", "No. Stop."]);
    assert_kept(&["I will not go.", "I will not go.\nNever.", "Why?"]);
    let echo = ["<v Ann>we go", "<v Bo>we go now", "<v Cy>we go now then"];
    assert_eq!(paragraphs_of(&echo), "we go|we go now|we go now then");
    let chorus = "00:01,000 --> 00:02,000\nrow the old boat\n\n\
                  00:02,200 --> 00:03,000\nrow the old boat\ndown the stream";
    assert_eq!(read(chorus, Srt).text().matches("row").count(), 2);
}

#[test]
fn only_known_markup_is_left_out() {
    assert_kept(&["If x<y and y>z, a<b and b>c or u<v and v>w,", "stop."]);
    assert_kept(&["Write to <ann@example.org>, <c.lee@example.org> or <https://a.org>."]);
    assert_kept(&["A List<String> in a <div>, <10:30>, {a, b} and R&D; &c;"]);
    assert_kept(&[r"Open C:\New\home", r"and type \hat x."]);
    let marked = [
        "<FONT color=\"#f00\" face=Arial Black>We</FONT> <c.a.b>ran</ c><br/>10\\hkm",
        "&lrm;{\\an8}<lang en-GB>in</lang>\\N10<sup>3</sup>&nbsp;s<00:00:01.500> &#233;",
    ];
    assert_eq!(paragraphs_of(&marked), "We ran 10 km in 10^3 s é");
    let ruby = "<ruby>漢<rp>(</rp><rt.a><i>か</i>ん</rt><rp>)</rp>字<rt>じ</ruby>です。";
    assert_eq!(paragraphs_of(&[ruby]), "漢字です。");
}

#[test]
fn sounds_are_left_out_and_speech_in_brackets_is_kept() {
    let sounds = [
        "We should leave",
        "[thunder rumbling\nover the hills]",
        "(DOOR OPENS)\n- [wind] [rain]",
        "♪ (soft music) ♪",
        "before [sighs] the road floods. (Laughter)",
    ];
    assert_eq!(
        paragraphs_of(&sounds),
        "We should leave before the road floods."
    );
    assert_kept(&["[He said that it was closed.]", "[Who?]", "[1, 2]"]);
    assert_kept(&["He [the mayor] took a[0]", "(as I said)", "to\n(NATO)"]);
    assert_kept(&[
        "♪ Row the boat ♪",
        "(Stop the music!)",
        "[we must go]",
        "【北京】",
    ]);
}

#[test]
fn a_label_may_have_a_remark_and_a_turn_may_start_inside_a_line() {
    let labels = [
        "NELL:\nWe are",
        "here.",
        "RUFUS [sighs]:\nStay",
        "there",
        "now.",
        "NELL:\nNo.",
        "- Why?",
        "NELL: So.",
    ];
    assert_eq!(
        paragraphs_of(&labels),
        "NELL: We are here.|RUFUS [sighs]: Stay there now.|NELL: No.|Why?|NELL: So."
    );
    let names = ["Nell: We", "are here.", "Bo (far off): Stay", "there."];
    assert_eq!(
        paragraphs_of(&names),
        "Nell: We are here.|Bo (far off): Stay there."
    );
    let voices = ["<v Ann>Cold?</v> <v Bo>Yes,", "<v Bo>very."];
    assert_eq!(paragraphs_of(&voices), "Cold?|Yes, very.");
    let marks = ["- Cold? - Yes. >> Oh. BO: Hm.", "- why\n- so"];
    assert_eq!(paragraphs_of(&marks), "Cold?|Yes.|Oh.|BO: Hm. why|so");
    assert_kept(&["Go.", "Remember: use", "-v or", "-.5 here."]);
}

#[test]
fn text_is_not_taken_for_the_name_or_the_settings_of_a_cue() {
    let file = "00:01,000 --> 00:02,000 X1:40 X2:60 It is\n42\n00:02,000 --> 00:03,000\n\n\
                or so.\n00:03,000 --> 00:04,000\nNOTE that.";
    assert_eq!(read(file, Srt).text(), "It is 42 or so. NOTE that.");
    let numbered = "1\n00:01,000 --> 00:02,000\nIt is\n2\n00:02,000 --> 00:03,000\n42\n\n3";
    assert_eq!(read(numbered, Srt).text(), "It is 42");
    assert_kept(&["NOTE the time.", "STYLE"]);
}

#[test]
fn a_chinese_cue_without_punctuation_is_a_sentence() {
    let sentences_of = |texts: &[&str]| {
        let document = read(&file_of(texts), Vtt).document;
        let sentences = document.cut(&document.sentence_starts()).into_iter();
        Vec::from_iter(sentences.map(|range| &document.text[range])).join("|")
    };
    let clauses = ["我去了菜市场", "[音乐]", "贵吗？不贵", "回家以后"];
    assert_eq!(sentences_of(&clauses), "我去了菜市场|贵吗？|不贵|回家以后");
    let punctuated = ["我去了", "菜市场。", "不贵。"];
    assert_eq!(sentences_of(&punctuated), "我去了菜市场。|不贵。");
}

#[test]
fn reading_stops_at_the_limit_on_text() {
    let limits = Limits {
        max_text: 100,
        ..Limits::DEFAULT
    };
    let times = "00:01,000 --> 00:02,000\n";
    let many_cues = format!("{times}a\n\n").repeat(10_000);
    let long_cue = format!("{times}{}", "a\n".repeat(200));
    let long_line = format!("{times}{}", "<v A>".repeat(200));
    for start in [many_cues, long_cue, long_line] {
        // It would be refused for this line, if it were read so far.
        let file = start + "\n\n00:0x,000 --> 00:03,000\n";
        let error = subtitles::read(&file, limits, &mut Vec::new()).unwrap_err();
        assert!(error.to_string().contains("--max-text"), "{error}");
    }
}

#[test]
fn broken_subtitles_are_refused() {
    assert!(read_error("1\n00:00:0x,000 --> 00:00:02,000\nHi", Srt).starts_with("line 2: "));
    assert!(read_error("Only prose.", Srt).starts_with("it has no subtitles"));
}
