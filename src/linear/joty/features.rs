//! Joty et al. 2012, table 1 and section 4.1. A gap's features are those of its left span, of its right span and of the
//! pair, so that a chart scores each span once.

use std::collections::HashMap;
use std::ops::Range;

use crate::decode::chart::Split;
use crate::decode::sections::Block;
use crate::linear::sagae::features as sagae;
use crate::linear::settings::{Group, Settings};
use crate::linear::store::{Features, Symbol, add};
use crate::linear::templates::{comparison, dominance, n_grams};
use crate::linear::text::{Text, Word, word};

/// The labels of the nodes that a first pass found, by their EDUs.
pub type Roots = HashMap<Range<usize>, Symbol>;

/// A sequence of units: the EDUs of a sentence, or sentences.
pub struct Sequence<'a> {
    pub text: &'a Text,
    pub block: &'a Block,
    pub settings: &'a Settings,
    pub roots: Option<&'a Roots>,
}

fn tenths(part: usize, whole: usize) -> Symbol {
    [
        "0.0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9", "1.0",
    ][10 * part / whole.max(1)]
    .into()
}

impl Sequence<'_> {
    fn root(&self, edus: &Range<usize>) -> Option<Symbol> {
        Some(
            self.roots?
                .get(edus)
                .copied()
                .unwrap_or_else(|| if edus.len() == 1 { "EDU" } else { "no node" }.into()),
        )
    }

    /// Some units as the left or the right span at a gap.
    pub fn span(&self, features: &mut Features<'_>, units: Range<usize>, is_right: bool) {
        let (
            Self {
                text,
                block,
                settings,
                ..
            },
            edus,
        ) = (self, self.block.edus(units.clone()));
        let (all, outer) = (
            block.edus(0..block.units()),
            if is_right { edus.end } else { edus.start },
        );
        features.about(if is_right { "right" } else { "left" });
        if settings.has(Group::Organisation) {
            add!(
                features,
                "share of units",
                tenths(units.len(), block.units())
            );
            add!(
                features,
                "share of words",
                tenths(text.words_of(&edus).len(), text.words_of(&all).len())
            );
            add!(features, "units before", units.start);
            add!(features, "units after", block.units() - units.end);
            add!(
                features,
                "edges",
                text.edge(edus.start),
                text.edge(edus.end),
                text.level(edus.start, edus.end - 1)
            );
            add!(
                features,
                "words",
                text.words_of(&edus).len(),
                text.edge(outer)
            );
        }
        if settings.has(Group::NGrams) {
            n_grams(features, text.first(edus.start), text.last(edus.end - 1));
        }
        if let Some(root) = self.root(&edus) {
            add!(features, "subtree", root);
        }
        // The gap on this span's other side.
        if settings.has(Group::Context) && outer != all.start && outer != all.end {
            features.about(if is_right { "next" } else { "previous" });
            let unit = block.edus(if is_right {
                units.end..units.end + 1
            } else {
                units.start - 1..units.start
            });
            if settings.has(Group::NGrams) {
                let ([first, second], last) = (text.first(unit.start), text.last(unit.end - 1)[1]);
                add!(features, "first word", first.form);
                add!(features, "first tags", first.tag, second.tag);
                add!(features, "last word", last.form);
            }
            if settings.has(Group::Dominance) && block.within_sentence {
                let link = if is_right {
                    text.link(edus, unit)
                } else {
                    text.link(unit, edus)
                };
                add!(features, "link", link.side, link.dependent.function);
            }
        }
    }

    pub fn pair(&self, features: &mut Features<'_>, node: Split) {
        let (
            Self {
                text,
                block,
                settings,
                ..
            },
            Split { first, split, end },
        ) = (self, self.block.to_edus(node));
        features.about("");
        add!(features, "bias");
        if settings.has(Group::Organisation) {
            add!(
                features,
                "edges",
                text.edge(first),
                text.edge(split),
                text.edge(end)
            );
            add!(
                features,
                "within",
                text.level(first, split - 1),
                text.level(split, end - 1),
                text.edge(split)
            );
            add!(
                features,
                "left against right",
                comparison(node.split - node.first, node.end - node.split)
            );
        }
        if settings.has(Group::Dominance) && block.within_sentence {
            dominance(features, text, first..split, split..end);
        }
    }

    pub fn gap(&self, features: &mut Features<'_>, node: Split) {
        self.span(features, node.first..node.split, false);
        self.span(features, node.split..node.end, true);
        self.pair(features, node);
    }
}

/// The place before the word `at`, inside a sentence. Its phrases stand in for SPADE's productions, and the functions
/// of its words for chunks.
pub fn boundary(features: &mut Features<'_>, words: &[Word], sentence: &Range<usize>, at: usize) {
    let of = |place: usize| word(words, place);
    let [p2, p1, n1, n2, n3] = [-2, -1, 0, 1, 2].map(|step| of(at.wrapping_add_signed(step)));
    for (subject, own) in [("-2", p2), ("-1", p1), ("+1", n1), ("+2", n2)] {
        features.about(subject);
        add!(features, "word", own.form);
        add!(features, "tag", own.tag);
        add!(features, "function", own.function, own.tag);
        add!(
            features,
            "word and head",
            own.form,
            of(own.head).tag,
            of(own.head).function
        );
        add!(features, "opens", of(own.opens).function);
        add!(features, "closes", of(own.closes).function);
    }
    features.about("");
    add!(features, "bias");
    add!(
        features,
        "place",
        tenths(at - sentence.start, sentence.len())
    );
    add!(features, "words before", at - sentence.start, p1.shape);
    add!(features, "words after", sentence.end - at, p1.shape);
    add!(features, "words", p1.form, n1.form);
    add!(features, "tags", p1.tag, n1.tag);
    add!(features, "tag and word", p1.tag, n1.form);
    add!(features, "word and tag", p1.form, n1.tag);
    add!(features, "word and tag after", n1.form, n2.tag);
    add!(features, "word and tags after", n1.form, n2.tag, n3.tag);
    add!(features, "three tags before", p2.tag, p1.tag, n1.tag);
    add!(features, "three tags after", p1.tag, n1.tag, n2.tag);
    add!(features, "functions", p1.function, n1.function);
    add!(features, "shapes", p1.shape, n1.shape, n1.after_space);
    sagae::phrases(features, words, at);
}
