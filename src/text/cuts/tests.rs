//! Tests of each rule on its own, without a model.

use unicode_segmentation::UnicodeSegmentation;

use super::rules::CutRules;
use super::ruling::Ruling;
use crate::text::document::Document;
use crate::text::paragraphs::Paragraphs;

/// The text with a sign at each place, other than its start, that has this ruling.
fn marked(text: &str, ruling: Ruling, sign: char) -> String {
    let document = Document::plain(text, Paragraphs::Auto);
    let rules = CutRules::new(&document, 0..text.len());
    let mut marked = String::new();
    for (offset, grapheme) in text.grapheme_indices(true) {
        if offset > 0 && grapheme != " " && rules.at(offset) == ruling {
            marked.push(sign);
        }
        marked.push_str(grapheme);
    }
    marked
}

/// `|` marks every place that is left to the model.
#[track_caller]
fn assert_free(expected: &str) {
    assert_eq!(
        marked(&expected.replace('|', ""), Ruling::Free, '|'),
        expected
    );
}

/// `‖` marks every place where a sentence must start.
#[track_caller]
fn assert_sentences(expected: &str) {
    let text = expected.replace('‖', "");
    assert_eq!(marked(&text, Ruling::Sentence, '‖'), expected);
}

#[test]
fn words_addresses_and_paths_are_whole() {
    assert_free("See |https://a.org/b--c?d=e&f=g, |zoë@a.org |or |(./src/main.rs).");
    assert_free("Run |--dry-run |on |C:\\Program Files\\a.exe |in |1990–95");
    assert_free("A |well-known |friend(s) |and/or |System.IO.File");
}

#[test]
fn code_and_formulas_are_whole() {
    assert_free("Call |copy(src, f(a, b)) |or |`git add .` |if |$a, b$ |and |x = y + 1");
    assert_free("Pay |$5 |and |$10, |``he |said'' |``so''");
}

#[test]
fn prose_may_be_cut_where_it_has_no_space() {
    assert_free("go|—|stay|--|or|...|not");
    assert_free("下|雨|了|，|走");
    assert!(marked("It rained.We left", Ruling::Free, '|').contains(".|W"));
}

#[test]
fn a_note_mark_ends_its_sentence() {
    assert_sentences("In trials.12,13 ‖Few (5%).4–6 ‖\"None.\"[7][8] ‖So.² ‖Yes,3 Ann did.9");
    assert_sentences("Take No.5 Road, Fig.2 Left, 3.14 Pi and libc.so.6 Now or trials.12 of them");
    assert_free("trials,12 |but");
}

#[test]
fn emoji_end_their_sentence_unless_they_lead() {
    assert_sentences("Thanks! 🎂🎉 ‖Yes. 👩🏽‍🔬 ❤️ ‖Fine? :-) ‖I 💙 Paris. 👉 Go. 😊");
    assert_free("lovely 🎂 |bring, |☎ |555");
    assert_sentences("🍎 Apples. 🍎 Pears.");
}

#[test]
fn a_smiley_before_a_capital_stands_for_a_full_stop() {
    assert_sentences("Кот уснул :)) ‖А я опоздала))) ‖Так совпало:) ‖Жаль(( ‖Ну да) ‖Всё =) ‖Пока");
    assert_sentences(
        "It fell asleep 😂 ‖Ann was late ;-) ‖So good 🎂 ‖It was, :) Ann said :) again",
    );
    assert_sentences("Союз (связи (ITU)) Европы, пункт б) Москва (см. ниже:) Тверь");
    assert_sentences("We 💙 The Beatles");
}

#[test]
fn persian_is_cut_where_a_space_is_missing() {
    assert_sentences("دیروز باران بارید.‖ما در بی.بی.سی ماندیم؟‖بله");
    assert!(marked("باران بارید،ما ماندیم", Ruling::Free, '|').contains("،|م"));
}

#[test]
fn bullets_start_their_items() {
    assert_sentences("• 4. The red team ‖• 5. The blue team");
    assert_sentences("Bring: ‖• 40 cups to drink from ‖• a) tea");
    assert_sentences("It is 5 • 3 • 2 in all");
    assert_free("• 4. The |red |team");
}

#[test]
fn markers_that_count_upwards_start_their_items() {
    assert_sentences("1. Boil it ‖2. Warm it ‖3. Pour");
    assert_sentences("Do this: ‖a) Boil it ‖b) Warm it ‖• One ‖• Two");
    assert_sentences("1. Go to step 2. Then see Figure 1. It has 2. Good.");
    assert_free("either |(i) stay |or |(ii) go");
}

#[test]
fn no_edu_starts_inside_a_token_of_the_input() {
    let mut document = Document::plain("left, as it", Paragraphs::Auto);
    document.tokens = Some(vec![0, 9]);
    let rules = CutRules::new(&document, 0..11);
    assert_eq!(rules.at(6), Ruling::NoCut);
    assert_eq!(rules.at(9), Ruling::Free);
}
