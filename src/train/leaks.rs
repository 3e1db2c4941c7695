//! Finds held-out text in the training data, where it would make every score too high.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use crate::text::characters::is_unspaced;
use crate::tree::Analysis;

/// Two texts hardly share this many words in a row by chance.
const WORDS_IN_A_RUN: usize = 13;

/// What treebanks call the parts that are not for training.
const HELD_OUT_NAMES: [&str; 7] = [
    "dev",
    "devel",
    "development",
    "test",
    "testing",
    "valid",
    "validation",
];

/// What a run does about leaks that it can prevent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Leaks {
    #[default]
    Prevented,
    /// For a run whose checkpoint is older than these checks. It ends on the data it began with.
    Kept,
}

/// A text without its spacing, case and punctuation.
pub fn letters(text: &str) -> String {
    text.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// For each document, the number of the group that it must be split off with. Documents with the
/// same [`letters`] form a group, and groups are numbered as they first occur.
pub fn groups(documents: &[Analysis], leaks: Leaks) -> Vec<usize> {
    if leaks == Leaks::Kept {
        return (0..documents.len()).collect();
    }
    let mut group_of_text = HashMap::new();
    let mut groups = Vec::new();
    for document in documents {
        let next = group_of_text.len();
        groups.push(
            *group_of_text
                .entry(letters(document.text()))
                .or_insert(next),
        );
    }
    groups
}

/// Some texts, as far as is needed to recognise them and their parts elsewhere.
#[derive(Default)]
pub struct KnownTexts {
    wholes: HashSet<String>,
    runs: HashSet<u64>,
}

impl KnownTexts {
    pub fn new<'a>(documents: impl IntoIterator<Item = &'a Analysis>) -> Self {
        let mut known = Self::default();
        for document in documents {
            known.wholes.insert(letters(document.text()));
            known.runs.extend(runs_of_words(document.text()));
        }
        known
    }

    /// Whether `text` is one of them, or shares any run of words with one.
    pub fn overlap(&self, text: &str) -> bool {
        self.known_fraction(text) > 0.0
    }

    /// Whether most of `text` is in them. Documents of one treebank may share a quotation.
    pub fn mostly_cover(&self, text: &str) -> bool {
        self.known_fraction(text) > 0.5
    }

    fn known_fraction(&self, text: &str) -> f64 {
        if self.wholes.contains(&letters(text)) {
            return 1.0;
        }
        let runs = runs_of_words(text);
        let known = runs.iter().filter(|run| self.runs.contains(run)).count();
        known as f64 / runs.len().max(1) as f64
    }
}

/// A hash of the run that starts at each word.
fn runs_of_words(text: &str) -> Vec<u64> {
    let text = text.to_lowercase();
    // In a script without spaces, each character counts as a word.
    let words: Vec<&str> = text
        .split(|character: char| !character.is_alphanumeric())
        .flat_map(|word| word.split_inclusive(is_unspaced))
        .collect();
    words.windows(WORDS_IN_A_RUN).map(hash).collect()
}

fn hash(words: &[&str]) -> u64 {
    let mut hasher = DefaultHasher::new();
    words.hash(&mut hasher);
    hasher.finish()
}

/// A warning if the text of any dev document is in the training set.
pub fn overlap_warning<'a>(
    train: impl IntoIterator<Item = &'a Analysis>,
    dev: &[Analysis],
) -> Option<String> {
    let known = KnownTexts::new(train);
    let leaked: Vec<&Analysis> = dev
        .iter()
        .filter(|document| known.mostly_cover(document.text()))
        .collect();
    Some(format!(
        "{} of the {} dev documents have their text in the training set, such as {}; \
         the dev scores will be too high",
        leaked.len(),
        dev.len(),
        leaked.first()?.id()
    ))
}

/// The first folder on the way to a file that is named as a dev or test set, or else the file
/// itself if it is named as DISRPT names those: `eng.erst.gum_dev.rels`.
pub fn held_out_part(file: &Path) -> Option<&Path> {
    let folders = file.ancestors().skip(1);
    let outermost = folders
        .filter(|folder| {
            folder
                .file_name()
                .is_some_and(|name| is_held_out(name.to_str()))
        })
        .last();
    let last_word = || file.file_stem()?.to_str()?.rsplit(['_', '-', '.']).next();
    let holds_a_split = file.extension().is_some_and(|extension| {
        ["conllu", "tok", "rels", "jsonl"]
            .iter()
            .any(|many| extension == *many)
    });
    outermost.or((holds_a_split && is_held_out(last_word())).then_some(file))
}

fn is_held_out(name: Option<&str>) -> bool {
    name.is_some_and(|name| HELD_OUT_NAMES.contains(&name.to_lowercase().as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Document;

    const STORY: &str = "The ferry left the harbour an hour late, because the crew had to wait \
                         for a lorry full of sheep that had lost its way in the fog.";

    fn documents(texts: &[&str]) -> Vec<Analysis> {
        let document = |text: &&str| Document {
            text: (*text).to_owned(),
            ..Document::default()
        };
        texts.iter().map(document).map(Analysis::from).collect()
    }

    #[test]
    fn spellings_of_one_text_form_a_group() {
        let documents = documents(&["We do n't go .", "Yes.", "WE DON’T\nGO.", "No.", "yes"]);
        assert_eq!(groups(&documents, Leaks::Prevented), [0, 1, 0, 2, 1]);
        assert_eq!(groups(&documents, Leaks::Kept), [0, 1, 2, 3, 4]);
    }

    #[test]
    fn a_long_quotation_overlaps_and_a_stock_phrase_does_not() {
        let known = KnownTexts::new(&documents(&[STORY, "Too short for a run."]));
        let quoting = "Nobody in the village believed a word of what the paper printed on Monday: \
                       THE CREW HAD TO WAIT for a lorry , full of sheep that had lost its way !";
        assert!(known.overlap(quoting));
        assert!(!known.mostly_cover(quoting));
        assert!(known.mostly_cover(&STORY.replace("fog", "dark")));
        assert!(known.overlap("too short for a run"));
        assert!(!known.overlap(
            "The train left the station an hour late, because the crew had to wait for the driver."
        ));
    }

    #[test]
    fn chinese_overlaps_whatever_its_spaces() {
        let known = KnownTexts::new(&documents(&[
            "因为 下雨 ， 所以 我们 很 早 就 离开 了 那个 地方 。",
        ]));
        assert!(known.overlap("他说：因为下雨，所以我们很早就离开了那个地方，回了家。"));
    }

    #[test]
    fn held_out_parts_are_known_by_name() {
        let part = |file: &'static str| held_out_part(Path::new(file)).and_then(Path::to_str);
        assert_eq!(part("news/TEST/gold/a.dis"), Some("news/TEST"));
        assert_eq!(part("eus.rst.ert_dev.rels"), Some("eus.rst.ert_dev.rels"));
        assert_eq!(part("train/latest/blood_test.rs3"), None);
    }
}
