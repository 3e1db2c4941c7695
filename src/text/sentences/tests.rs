//! Tests of finding sentences by rule.

use super::ends::ends_between;
use super::starts::later_starts;

/// `‖` marks where a sentence must start.
#[track_caller]
fn assert_starts(marked: &str) {
    let mut text = marked.replace('‖', "");
    for start in later_starts(&text).into_iter().rev() {
        text.insert(start, '‖');
    }
    assert_eq!(text, marked);
}

#[test]
fn punctuation_ends_a_sentence_unless_it_goes_on() {
    assert!(ends_between("We left .", "It rained"));
    assert!(ends_between("he said \"no.\"", "\"Why"));
    assert!(ends_between("我们 走 了 。", "下雨"));
    assert!(ends_between("It has vitamin C.", "Doctors like it."));
    assert!(!ends_between("\"Why?\"", "she asked."));
    assert!(!ends_between("as in Smith et al.", "(2001)"));
    assert!(!ends_between("We left,", "I think."));

    assert_starts("It rained.\n‖We left\nEarly! ‖\"Why?\" she asked. ‖Well . . . ‖No… ‖Go.");
    assert_starts("See a.org/b?Q=1, 3.14 or System.IO. ‖It is .NET.[4] ‖**Done.** ‖Yes?, Ann said");
    assert_starts("下雨了。‖我们走吧！‖好?‖见a.txt文件……还有");
    assert_starts("बारिश हुई। ‖हम घर रहे।");
}

#[test]
fn an_ordinal_or_the_number_of_an_item_ends_no_sentence() {
    assert_starts("Sie bleibt gesperrt. ‖Sie soll am 14. Oktober öffnen, zu ihrem 100. Jubiläum.");
    assert_starts("Der 1. FC spielt Montag, 3. Mai, und am 4. 10. 2020. ‖Er kam am 14. ‖Dann nie.");
    assert_starts(
        "Hura II. Mundu Gerra zen. ‖It rose to 14. ‖Prices fell in 1999. ‖August was hot.",
    );
    assert_starts("Er wohnt im 2. oder 3. Bezirk.");
    assert_starts("1. Boil the water. ‖2. Warm the pot. ‖• 3. Pour. ‖Then: 1. Drink.");
}

#[test]
fn an_abbreviation_ends_a_sentence_only_before_a_sure_start() {
    assert_starts("Ask Dr. Lee (e.g. Monday) or J. A. Smith of the U.S. Army. ‖See No. 5, p. 7.");
    assert_starts("He left the U.S. ‖The rest took plan B. ‖We said no. ‖Nobody came.");
    assert_starts("Es gibt z. B. Äpfel, ca. 20 Stück bzw. Kisten usw. ‖Das reicht, vgl. Abs. 3.");
    assert_starts("M. Le Goff et J.-P. Roux arrivent. ‖La Sra. Gil vive en EE. UU. ‖Ella no.");
    assert_starts("O Sr. Silva mora na Av. Paulista. ‖Dhr. De Wit weet het al. ‖Het is bijv. Jan.");
    assert_starts("А. С. Пушкин жил в г. Москве, на ул. Арбат, в 1831 г. ‖Он писал, см. рис. 2.");
}

#[test]
fn closing_quotes_and_brackets_stay_with_their_sentence() {
    assert_starts("Il a dit : « Le musée ferme. » ‖Nous partons. ‖« Déjà\u{202f}?\u{a0}» ‖Oui.");
    assert_starts("« Déjà ? » demanda-t-il. ‖( Il est tard . ) ‖Bon.");
    assert_starts("Er ging. ‖»Warum?« ‖„Darum.“ ‖So war es.");
    assert_starts("He left . ‖\" Why ? \" ‖Nobody knew .");
    assert_starts("他走了。‖“为什么？”‖没人知道。‖「行こう！」と言った。");
}

#[test]
fn a_title_or_an_aside_is_not_cut() {
    assert_starts("我读了《你好！世界》和《谁？》这两本书。‖他喊“救命！”就跑了（真的！）呢。");
    assert_starts("Ann (really! Truly!) Lee came. ‖(Was it late?) ‖Yes (it was.) ‖Oh.");
    assert_starts("《没有关上。‖下一句。");
}

#[test]
fn a_missing_space_hides_no_sentence_of_a_script_without_capitals() {
    assert_starts("باران بارید.‖ما ماندیم؟!‖او خسته شد.‖و رفت.");
    assert_starts("در بی.بی.سی و ایکس.ام.ال سال ۱۴۰۰ ه.ش و ۲.۹ درصد");
}

#[test]
fn long_runs_of_signs_are_passed_over() {
    for sign in [" ", ")", " »", "\"", "\n"] {
        let text = format!("It ends.{} Next.", sign.repeat(200_000));
        assert_eq!(later_starts(&text), [text.len() - "Next.".len()]);
    }
}
