//! Li et al. 2014, section 4.1: six types of feature for an arc. Those of one EDU stand apart from those of the pair,
//! so that they are scored once and not for every arc.

use crate::linear::settings::{Group, Settings};
use crate::linear::store::{Features, Symbol, add};
use crate::linear::text::{Text, word};

/// Every feature is joined with one of these. `within` is within a sentence.
pub const CONTEXTS: [&str; 5] = [
    "head first",
    "head last",
    "head first, within",
    "head last, within",
    "root",
];
pub const ROOT: usize = 4;

pub fn context(text: &Text, settings: &Settings, head: usize, dependent: usize) -> usize {
    let together = settings.has(Group::Position) && text.edus[head].sentence.contains(&dependent);
    usize::from(head > dependent) + 2 * usize::from(together)
}

pub fn edu(
    features: &mut Features<'_>,
    text: &Text,
    settings: &Settings,
    (edu, is_head): (usize, bool),
    context: usize,
) {
    features.about(if is_head { "head" } else { "dependent" });
    features.given(Symbol::from(CONTEXTS[context]));
    let (own, [first, second], [before, last]) = (&text.edus[edu], text.first(edu), text.last(edu));
    if settings.has(Group::Word) {
        add!(features, "first word", first.form);
        add!(features, "first words", first.form, second.form);
        add!(features, "last word", last.form);
        add!(features, "last words", before.form, last.form);
    }
    if settings.has(Group::Pos) {
        add!(features, "first tag", first.tag);
        add!(features, "first tags", first.tag, second.tag);
    }
    if settings.has(Group::Position) {
        add!(
            features,
            "place in sentence",
            edu - own.sentence.start,
            own.sentence.end - 1 - edu
        );
        add!(
            features,
            "sentences before it in paragraph",
            text.distances(own.paragraph.start, edu)[1]
        );
        add!(features, "edges", text.edge(edu), text.edge(edu + 1));
        add!(features, "place in document", edu);
        add!(
            features,
            "is in last sentence of paragraph",
            own.sentence.end == own.paragraph.end
        );
    }
    if settings.has(Group::Length) {
        add!(features, "words", own.words.len());
    }
    if settings.has(Group::Syntactic) {
        let head = text.head(edu);
        add!(features, "top function", head.function);
        add!(features, "top tag", head.function, head.tag);
        add!(
            features,
            "governor's tag",
            head.function,
            word(&text.words, head.head).tag
        );
    }
}

pub fn pair(
    features: &mut Features<'_>,
    text: &Text,
    settings: &Settings,
    head: usize,
    dependent: usize,
) {
    features.about("");
    features.given(Symbol::from(
        CONTEXTS[context(text, settings, head, dependent)],
    ));
    let [first, last] = [
        [text.first(head)[0], text.first(dependent)[0]],
        [text.last(head)[1], text.last(dependent)[1]],
    ];
    add!(features, "bias");
    if settings.has(Group::Word) {
        add!(
            features,
            "first words of both",
            first[0].form,
            first[1].form
        );
        add!(features, "last words of both", last[0].form, last[1].form);
    }
    if settings.has(Group::Pos) {
        add!(features, "first tags of both", first[0].tag, first[1].tag);
    }
    if settings.has(Group::Position) {
        let [edus, sentences, paragraphs] = text.distances(head, dependent);
        let [a, b] = [head, dependent].map(|edu| text.edge(text.edus[edu].sentence.start));
        add!(features, "EDUs apart", edus);
        add!(
            features,
            "sentences and paragraphs apart",
            sentences,
            paragraphs
        );
        add!(
            features,
            "paragraphs apart, and what their sentences start",
            paragraphs,
            a,
            b
        );
    }
    if settings.has(Group::Syntactic) {
        let [left, right] = [head.min(dependent), head.max(dependent)].map(|edu| edu..edu + 1);
        add!(
            features,
            "top functions of both",
            text.head(head).function,
            text.head(dependent).function
        );
        crate::linear::templates::dominance(features, text, left, right);
    }
    if settings.has(Group::Semantic) {
        let [forms, stems, clusters] = text.matches(head, dependent);
        add!(features, "words in common", forms);
        add!(features, "stems in common", stems);
        add!(features, "clusters in common", clusters);
    }
}
