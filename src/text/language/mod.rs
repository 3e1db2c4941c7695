//! Which language a text is in, where that is clear.

use whatlang::{Detector, Lang};

use super::characters::is_unspaced;

/// Less text than this says too little.
const MIN_SAMPLE_BYTES: usize = 40;

/// More text than this adds nothing.
const MAX_SAMPLE_BYTES: usize = 1500;

/// The text's language, or `None` unless it is clear.
pub fn detect(text: &str) -> Option<Lang> {
    let detection = whatlang::detect(&sample(text)?)?;
    detection.is_reliable().then(|| detection.lang())
}

/// The language's name in English.
pub fn name(language: Lang) -> &'static str {
    match language {
        Lang::Cmn => "Chinese",
        _ => language.eng_name(),
    }
}

/// The name of the text's language, if it is clearly none of `languages`.
///
/// Nothing can be said if `languages` is empty, or if one of them is not a known name or code.
pub fn foreign(text: &str, languages: &[String]) -> Option<&'static str> {
    let expected: Vec<Lang> = languages
        .iter()
        .map(|language| from_name(language))
        .collect::<Option<_>>()?;
    if expected.is_empty() {
        return None;
    }
    let sample = sample(text)?;
    let likeliest = whatlang::detect_lang(&sample)?;
    if expected.contains(&likeliest) {
        return None;
    }

    // It need only be clear against the expected languages, and not against its close relatives.
    let mut candidates = expected;
    candidates.push(likeliest);
    let detection = Detector::with_allowlist(candidates).detect(&sample)?;
    let is_clear = detection.is_reliable() && detection.lang() == likeliest;
    is_clear.then(|| name(likeliest))
}

/// The ISO 639-3 code of a language that is known by this name.
pub fn code(name: &str) -> Option<&'static str> {
    from_name(name).map(|language| language.code())
}

/// The language with this English name or ISO 639-3 code, in any case.
fn from_name(wanted: &str) -> Option<Lang> {
    Lang::all().iter().copied().find(|&language| {
        let names = [name(language), language.eng_name(), language.code()];
        names.iter().any(|name| name.eq_ignore_ascii_case(wanted))
    })
}

/// The part of the text that the detector sees, or `None` if the text is too short.
fn sample(text: &str) -> Option<String> {
    // It comes from the middle, since the start may be an address or an epigraph.
    let start = text.floor_char_boundary(text.len().saturating_sub(MAX_SAMPLE_BYTES) / 2);
    let end = text.floor_char_boundary(start + MAX_SAMPLE_BYTES);
    let middle = &text[start..end];
    if middle.len() < MIN_SAMPLE_BYTES {
        return None;
    }
    // The detector counts characters, so a few Latin names would outvote many Chinese words.
    if is_mostly_unspaced(middle) {
        return Some(middle.chars().filter(|c| !c.is_ascii()).collect());
    }
    Some(middle.to_owned())
}

/// Whether most letters are of unspaced scripts. It counts bytes, which is fairer to those scripts
/// than counting characters.
fn is_mostly_unspaced(text: &str) -> bool {
    let unspaced_bytes: usize = text.matches(is_unspaced).map(str::len).sum();
    let letter_bytes: usize = text.matches(char::is_alphabetic).map(str::len).sum();
    2 * unspaced_bytes > letter_bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn foreign_to(expected: &str, text: &str) -> Option<&'static str> {
        foreign(text, &[expected.into()])
    }

    #[test]
    fn only_a_clear_case_is_foreign() {
        let german = "Die Stadt hat die Brücke repariert, \
                      weil das Hochwasser im Frühjahr ihre Pfeiler gelockert hatte.";
        assert_eq!(foreign_to("English", german), Some("German"));
        assert_eq!(foreign_to("german", german), None);
        assert_eq!(foreign_to("Swabian", german), None);

        let chinese = "因为下雨，所以我们很早就离开了那个地方。";
        assert_eq!(foreign_to("English", chinese), Some("Chinese"));

        assert_eq!(foreign_to("English", "Au revoir"), None);
    }

    #[test]
    fn an_english_title_does_not_outvote_chinese() {
        let text = "因为下雨，所以我们很早就回家，看了《How to talk to people you do not know》。";
        assert_eq!(foreign_to("Chinese", text), None);
        assert_eq!(foreign_to("English", text), Some("Chinese"));
    }
}
