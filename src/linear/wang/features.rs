//! The features of the action classifier and of the relation classifiers (section 3).
//!
//! As in the paper, S1 is the top of the stack, S2 the item below it, and Q1 the first EDU in the
//! queue.

use crate::decode::ancestry::{Ancestry, ancestries};
use crate::decode::shift_reduce::{Item, Merge, State};
use crate::linear::sagae::TopRelations;
use crate::linear::settings::Settings;
use crate::linear::store::{Features, Symbol, add};
use crate::linear::templates::{
    comparison, dominance, item_nuclearity, n_grams, nuclearity_name, queued_item,
};
use crate::linear::text::{Extent, Text};
use crate::text::Level;

/// The features of a state that has two or more items on its stack.
pub fn describe_state(features: &mut Features<'_>, text: &Text, state: &State) {
    let [Some(s1), Some(s2), _] = state.top() else {
        return;
    };
    let q1 = queued_item(state, 0);
    let before_s2 = text.boundary_before(s2.first);
    let before_s1 = text.boundary_before(s1.first);
    let after_s1 = text.boundary_before(s1.last + 1);
    add!(features, "bias");

    // Status features.
    let previous_action = s1.nuclearity.map_or("shift", nuclearity_name);
    add!(features, "previous action", previous_action);
    add!(features, "stack", state.stack.len());
    add!(features, "queue", state.queue.len());

    // Position features and structural features.
    add!(features, "edges", before_s2, before_s1, after_s1);
    add!(
        features,
        "nuclearities",
        item_nuclearity(s2),
        item_nuclearity(s1),
        before_s1,
        after_s1
    );
    // What a feature says of the next action depends on the kind of boundary that it stands at.
    features.set_context(before_s1);
    let s2_level = text.level(s2.first, s2.last);
    let s1_level = text.level(s1.first, s1.last);
    add!(features, "within", s2_level, s1_level, before_s2, after_s1);
    let s2_size = text.size(s2.edus());
    let s1_size = text.size(s1.edus());
    let by_edus = comparison(s2_size.edus, s1_size.edus);
    let by_sentences = comparison(s2_size.sentences, s1_size.sentences);
    add!(features, "EDUs of S2 against S1", by_edus);
    add!(
        features,
        "sentences of S2 against S1",
        by_sentences,
        after_s1
    );

    // Dependency features.
    features.set_subject("S2 and S1");
    dominance(features, text, s2.edus(), s1.edus());
    if let Some(q1) = q1 {
        features.set_subject("S1 and Q1");
        dominance(features, text, s1.edus(), q1.edus());
    }

    features.set_subject("S2");
    describe_item(features, text, s2, before_s1);
    features.set_subject("S1");
    describe_item(features, text, s1, before_s1);
    if let Some(q1) = q1 {
        features.set_subject("Q1");
        describe_item(features, text, q1, after_s1);
    }
}

/// For Simp-1, which has the same features and so ignores the relations on its stack.
pub fn describe_labelled_state(
    features: &mut Features<'_>,
    text: &Text,
    state: &State,
    _: &TopRelations,
) {
    describe_state(features, text, state);
}

/// `boundary` is the one at which the item would be reduced.
fn describe_item(features: &mut Features<'_>, text: &Text, item: Item, boundary: Symbol) {
    let size = text.size(item.edus());
    let before = text.boundary_before(item.first);
    let after = text.boundary_before(item.last + 1);
    features.set_context(boundary);
    n_grams(features, text, item.edus());
    add!(features, "EDUs", size.edus);
    add!(features, "sentences", size.sentences);
    add!(features, "nuclearity", item_nuclearity(item));
    add!(features, "edges", before, after);

    features.clear_context();
    add!(features, "EDUs before", item.first);
    add!(features, "EDUs after", text.edus.len() - 1 - item.last);
    nucleus_features(features, text, item);
}

fn nucleus_features(features: &mut Features<'_>, text: &Text, item: Item) {
    let head_word = text.head_word(item.head);
    add!(features, "nucleus's top word", head_word.form);
    add!(features, "nucleus's top tag", head_word.tag);
    add!(features, "nucleus's top function", head_word.function);
    for &cluster in &text.edus[item.head].clusters {
        add!(features, "nucleus has cluster", cluster);
    }
}

/// An internal node of a naked tree.
pub struct Node<'a> {
    text: &'a Text,
    pub merge: Merge,
    /// `None` if the model has no tree features.
    ancestry: Option<Ancestry>,
}

impl<'a> Node<'a> {
    /// One for each of `merges`, which are a tree's in post-order.
    pub fn of_tree(text: &'a Text, merges: &[Merge], settings: &Settings) -> Vec<Self> {
        merges
            .iter()
            .zip(ancestries(merges))
            .map(|(&merge, ancestry)| Self {
                text,
                merge,
                ancestry: settings.has_tree_features().then_some(ancestry),
            })
            .collect()
    }

    pub fn level(&self) -> Level {
        let Merge { left, right, .. } = self.merge;
        self.text.positions.level(left.first, right.last)
    }

    /// Its features for the relation classifier of one level, or of all if that is `None`.
    pub fn describe(&self, features: &mut Features<'_>, classifier_level: Option<Level>) {
        let Merge {
            left,
            right,
            nuclearity,
        } = self.merge;
        let serves_within_sentences =
            matches!(classifier_level, None | Some(Level::WithinSentence));
        let serves_above_sentences = classifier_level != Some(Level::WithinSentence);

        // The same words mean different things in a nucleus and in a satellite.
        features.set_context(nuclearity_name(nuclearity));
        add!(features, "bias");
        self.describe_edges(features);
        self.refined_structural_features(features);
        if serves_within_sentences {
            dominance(features, self.text, left.edus(), right.edus());
        }
        if serves_above_sentences && let Some(ancestry) = self.ancestry {
            self.tree_features(features, ancestry);
        }
        for (subject, child) in [("left", left), ("right", right)] {
            features.set_subject(subject);
            describe_child(features, self.text, child);
            if serves_above_sentences {
                nucleus_features(features, self.text, child);
            }
        }
    }

    fn describe_edges(&self, features: &mut Features<'_>) {
        let Merge { left, right, .. } = self.merge;
        let before = self.text.boundary_before(left.first);
        let between = self.text.boundary_before(right.first);
        let after = self.text.boundary_before(right.last + 1);
        add!(features, "edges", before, between, after);

        let left_word = self.text.first_word(left.first);
        let right_word = self.text.first_word(right.first);
        add!(
            features,
            "first words of both",
            left_word.form,
            right_word.form
        );
    }

    fn refined_structural_features(&self, features: &mut Features<'_>) {
        let Merge { left, right, .. } = self.merge;
        let left_size = self.text.size(left.edus());
        let right_size = self.text.size(right.edus());
        let before = self.text.distance(0, left.first);
        let after = self.text.distance(right.last, self.text.edus.len() - 1);
        for unit in [Unit::Edus, Unit::Sentences, Unit::Paragraphs] {
            let name = Symbol::from(unit.name());
            let sizes = comparison(unit.count(left_size), unit.count(right_size));
            add!(features, "left against right", name, sizes);
            add!(
                features,
                "before it in the document",
                name,
                unit.count(before)
            );
            add!(
                features,
                "after it in the document",
                name,
                unit.count(after)
            );
        }
    }

    fn tree_features(&self, features: &mut Features<'_>, ancestry: Ancestry) {
        /// By [`Ancestry::role`].
        const ROLES: [&str; 7] = [
            "root",
            "left of NN",
            "left of NS",
            "left of SN",
            "right of NN",
            "right of NS",
            "right of SN",
        ];
        let Merge { left, right, .. } = self.merge;
        add!(features, "depth", ancestry.depth);
        add!(features, "height", ancestry.height);
        add!(features, "role", ROLES[ancestry.role]);
        add!(features, "parent's role", ROLES[ancestry.parent_role]);
        add!(
            features,
            "children",
            item_nuclearity(left),
            item_nuclearity(right)
        );
    }
}

fn describe_child(features: &mut Features<'_>, text: &Text, child: Item) {
    let size = text.size(child.edus());
    let edus_before = child.first - text.edus[child.first].sentence.start;
    let edus_after = text.edus[child.last].sentence.end - 1 - child.last;
    let sentences_before = text.sentences_before_in_paragraph(child.first);
    let sentences_after = text.sentences_after_in_paragraph(child.last);
    n_grams(features, text, child.edus());
    add!(features, "EDUs", size.edus);
    add!(
        features,
        "sentences and paragraphs",
        size.sentences,
        size.paragraphs
    );
    add!(
        features,
        "EDUs around it in the sentence",
        edus_before,
        edus_after
    );
    add!(
        features,
        "sentences before it in the paragraph",
        sentences_before
    );
    add!(
        features,
        "sentences after it in the paragraph",
        sentences_after
    );
}

#[derive(Clone, Copy)]
enum Unit {
    Edus,
    Sentences,
    Paragraphs,
}

impl Unit {
    fn name(self) -> &'static str {
        match self {
            Self::Edus => "EDUs",
            Self::Sentences => "sentences",
            Self::Paragraphs => "paragraphs",
        }
    }

    fn count(self, extent: Extent) -> usize {
        match self {
            Self::Edus => extent.edus,
            Self::Sentences => extent.sentences,
            Self::Paragraphs => extent.paragraphs,
        }
    }
}
