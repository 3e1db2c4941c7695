//! Which language a text is in, where that is clear.

mod basque;

use whatlang::{Detector, Lang};

use self::basque::Basque;
use super::characters::is_unspaced;

/// Less text than this says too little.
const MIN_SAMPLE_BYTES: usize = 40;

/// More text than this adds nothing.
const MAX_SAMPLE_BYTES: usize = 1500;

#[derive(Clone, Copy, PartialEq)]
enum Language {
    Basque,
    OfWhatlang(Lang),
}

impl Language {
    /// The language with this English name or ISO 639-3 code, in any case.
    fn named(wanted: &str) -> Option<Self> {
        let of_whatlang = Lang::all().iter().copied().map(Self::OfWhatlang);
        of_whatlang.chain([Self::Basque]).find(|language| {
            let whatlangs_name = language.in_whatlang().map(Lang::eng_name);
            let mut names = [language.name(), language.code()]
                .into_iter()
                .chain(whatlangs_name);
            names.any(|name| name.eq_ignore_ascii_case(wanted))
        })
    }

    /// In English.
    fn name(self) -> &'static str {
        match self {
            Self::Basque => "Basque",
            Self::OfWhatlang(Lang::Cmn) => "Chinese",
            Self::OfWhatlang(language) => language.eng_name(),
        }
    }

    fn code(self) -> &'static str {
        self.in_whatlang().map_or("eus", |language| language.code())
    }

    fn in_whatlang(self) -> Option<Lang> {
        match self {
            Self::Basque => None,
            Self::OfWhatlang(language) => Some(language),
        }
    }
}

/// The English name of the text's language, or `None` unless it is clear.
pub fn detect(text: &str) -> Option<&'static str> {
    let sample = sample(text)?;
    if basque::judge(&sample) == Basque::Clearly {
        return Some(Language::Basque.name());
    }
    let detection = whatlang::detect(&sample)?;
    let language = Language::OfWhatlang(detection.lang());
    detection.is_reliable().then(|| language.name())
}

/// The name of the text's language, if it is clearly none of `languages`.
///
/// Nothing can be said if `languages` is empty, or if one of them is not a known name or code.
pub fn foreign(text: &str, languages: &[String]) -> Option<&'static str> {
    let expected: Vec<Language> = languages
        .iter()
        .map(|name| Language::named(name))
        .collect::<Option<_>>()?;
    if expected.is_empty() {
        return None;
    }
    let sample = sample(text)?;
    let language = match basque::judge(&sample) {
        Basque::Clearly | Basque::Possibly if expected.contains(&Language::Basque) => return None,
        Basque::Clearly => Language::Basque,
        Basque::Possibly | Basque::Not => foreign_by_whatlang(&sample, &expected)?,
    };
    Some(language.name())
}

fn foreign_by_whatlang(sample: &str, expected: &[Language]) -> Option<Language> {
    let likeliest = whatlang::detect_lang(sample)?;
    let mut candidates: Vec<Lang> = expected
        .iter()
        .filter_map(|language| language.in_whatlang())
        .collect();
    if candidates.contains(&likeliest) {
        return None;
    }

    // It need only be clear against the expected languages, and not against its close relatives.
    candidates.push(likeliest);
    let detection = Detector::with_allowlist(candidates).detect(sample)?;
    let is_clear = detection.is_reliable() && detection.lang() == likeliest;
    is_clear.then_some(Language::OfWhatlang(likeliest))
}

/// The ISO 639-3 code of a language that is known by this name.
pub fn code(name: &str) -> Option<&'static str> {
    Language::named(name).map(Language::code)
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
    fn basque_is_told_by_its_common_words() {
        let basque = "Etxera joan ginen, euria ari zuen eta oso berandu zen.";
        assert_eq!(detect(basque), Some("Basque"));
        assert_eq!(foreign_to("English", basque), Some("Basque"));
        assert_eq!(foreign_to("eus", basque), None);
        assert_eq!(code("Basque"), Some("eus"));

        let without_common_words = "Udalak zubia konpontzeko lanak hasiko omen datorren astean.";
        assert_eq!(foreign_to("Basque", without_common_words), None);

        let english = "We left the harbour early, because the wind was rising. ".repeat(6);
        assert_eq!(foreign_to("Basque", &english), Some("English"));
        let russian = "Мы ушли из гавани рано, потому что ветер становился всё сильнее.";
        assert_eq!(foreign_to("Basque", russian), Some("Russian"));

        let hungarian = "Ez a híd nagyon régi, és ez az oka annak, hogy nem szabad átmenni rajta.";
        assert_ne!(detect(hungarian), Some("Basque"));
    }

    #[test]
    fn an_english_title_does_not_outvote_chinese() {
        let text = "因为下雨，所以我们很早就回家，看了《How to talk to people you do not know》。";
        assert_eq!(foreign_to("Chinese", text), None);
        assert_eq!(foreign_to("English", text), Some("Chinese"));
    }
}
