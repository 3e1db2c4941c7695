//! Which language a text is plainly in.

use whatlang::{Detector, Info, Lang};

use super::words::is_unspaced;

/// Less text than this, in bytes, says too little; and more than the sample adds nothing.
const SHORTEST: usize = 40;
const SAMPLE: usize = 1500;

/// From the middle, since the start may be an address or an epigraph.
fn sample(text: &str) -> Option<String> {
    let start = text.floor_char_boundary(text.len().saturating_sub(SAMPLE) / 2);
    let sample = &text[start..text.floor_char_boundary(start + SAMPLE)];
    // The detector counts characters, so a few Latin names would outvote many Chinese words. Bytes are fairer.
    let is_mostly_unspaced = 2 * sample.matches(is_unspaced).map(str::len).sum::<usize>()
        > sample.matches(char::is_alphabetic).map(str::len).sum();
    (sample.len() >= SHORTEST).then(|| {
        sample
            .chars()
            .filter(|c| !(is_mostly_unspaced && c.is_ascii()))
            .collect()
    })
}

/// `None` unless it is clear.
pub fn detect(text: &str) -> Option<Lang> {
    whatlang::detect(&sample(text)?)
        .filter(Info::is_reliable)
        .map(|found| found.lang())
}

pub fn name(language: Lang) -> &'static str {
    if language == Lang::Cmn {
        "Chinese"
    } else {
        language.eng_name()
    }
}

/// The text's language, if it is none of `languages`. Nothing can be said if one of those is not a known name.
pub fn foreign(text: &str, languages: &[String]) -> Option<&'static str> {
    let known = |wanted: &String| {
        Lang::all().iter().find(|&&one| {
            [name(one), one.eng_name(), one.code()]
                .iter()
                .any(|own| own.eq_ignore_ascii_case(wanted))
        })
    };
    let expected = languages
        .iter()
        .map(known)
        .collect::<Option<Vec<_>>>()
        .filter(|all| !all.is_empty())?;
    let sample = sample(text)?;
    let found = whatlang::detect_lang(&sample).filter(|found| !expected.contains(&found))?;
    // It need only be clear against the expected languages, and not against its own neighbours.
    let contest = Detector::with_allowlist(expected.into_iter().copied().chain([found]).collect());
    contest
        .detect(&sample)
        .filter(|winner| winner.is_reliable() && winner.lang() == found)
        .map(|_| name(found))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_clear_case_is_foreign() {
        let foreign = |text, language: &str| super::foreign(text, &[language.into()]);
        let german = "Die Stadt hat die Brücke repariert, weil das Hochwasser im Frühjahr ihre Pfeiler gelockert hatte.";
        assert_eq!(
            [
                foreign(german, "English"),
                foreign(german, "german"),
                foreign(german, "Swabian")
            ],
            [Some("German"), None, None]
        );
        assert_eq!(
            foreign("因为下雨，所以我们很早就离开了那个地方。", "English"),
            Some("Chinese")
        );
        let quoting =
            "因为下雨，所以我们很早就回家，看了《How to talk to people you do not know》。";
        assert_eq!(
            [foreign(quoting, "Chinese"), foreign(quoting, "English")],
            [None, Some("Chinese")]
        );
        assert_eq!(foreign("Au revoir", "English"), None);
    }
}
