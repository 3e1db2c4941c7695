//! The features of a parser state (section 2.2). S0 to S2 are the items from the top of the stack,
//! and Q0 to Q2 those from the front of the queue.

use crate::decode::shift_reduce::{Item, State};
use crate::linear::store::{Features, Symbol, add};
use crate::linear::templates::{dominance, item_nuclearity, queued_item};
use crate::linear::text::Text;
use crate::linear::word::word_at;

/// Adds the features of a state that has two or more items on its stack.
pub type DescribeState = fn(&mut Features<'_>, &Text, &State, &TopRelations);

/// The relation at the top of each item, which a [`State`] does not keep. It is indexed by the
/// item's first EDU.
pub struct TopRelations(Vec<Symbol>);

impl TopRelations {
    pub fn new(edus: usize) -> Self {
        Self(vec!["EDU".into(); edus])
    }

    fn of(&self, item: Item) -> Symbol {
        self.0[item.first]
    }

    /// Records the relation by which the two top items are about to be reduced.
    pub fn record_reduction(&mut self, state: &State, relation: &str) {
        if let [.., left, _] = state.stack[..] {
            self.0[left.first] = relation.into();
        }
    }
}

/// How closely an item is looked at. Each level adds to the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Detail {
    HeadEdu,
    Span,
    HeadSetChildren,
}

pub fn describe_state(
    features: &mut Features<'_>,
    text: &Text,
    state: &State,
    relations: &TopRelations,
) {
    let [Some(s0), Some(s1), s2] = state.top() else {
        return;
    };
    let q0 = queued_item(state, 0);
    let templates = StateTemplates {
        text,
        relations,
        before_s1: text.boundary_before(s1.first),
        before_s0: text.boundary_before(s0.first),
        after_s0: text.boundary_before(s0.last + 1),
    };
    add!(features, "bias");
    add!(
        features,
        "edges",
        templates.before_s1,
        templates.before_s0,
        templates.after_s0
    );

    features.set_context(templates.before_s0);
    templates.describe_item(features, "S0", Some(s0), Detail::HeadSetChildren);
    templates.describe_item(features, "S1", Some(s1), Detail::HeadSetChildren);
    features.set_context(templates.after_s0);
    templates.describe_item(features, "Q0", q0, Detail::Span);
    features.clear_context();
    templates.describe_item(features, "S2", s2, Detail::HeadEdu);
    templates.describe_item(features, "Q1", queued_item(state, 1), Detail::HeadEdu);
    templates.describe_item(features, "Q2", queued_item(state, 2), Detail::HeadEdu);

    features.clear_subject();
    features.set_context(templates.before_s0);
    templates.describe_pair(features, s1, s0);
    features.set_subject("S1 and S0");
    dominance(features, text, s1.edus(), s0.edus());
    if let Some(q0) = q0 {
        features.set_subject("S0 and Q0");
        dominance(features, text, s0.edus(), q0.edus());
    }
}

/// What the templates of one state share, with the kinds of boundary around its two top items.
struct StateTemplates<'a> {
    text: &'a Text,
    relations: &'a TopRelations,
    before_s1: Symbol,
    before_s0: Symbol,
    after_s0: Symbol,
}

impl StateTemplates<'_> {
    fn describe_item(
        &self,
        features: &mut Features<'_>,
        subject: &'static str,
        item: Option<Item>,
        detail: Detail,
    ) {
        features.set_subject(subject);
        let Some(item) = item else {
            add!(features, "is missing");
            return;
        };
        add!(
            features,
            "label",
            item_nuclearity(item),
            self.relations.of(item)
        );

        let first = self.text.first_word(item.head);
        let second = self.text.second_word(item.head);
        let last = self.text.last_word(item.head);
        for (position, word) in [("first", first), ("second", second), ("last", last)] {
            add!(features, "word", position, word.form);
            add!(features, "tag", position, word.tag);
        }
        self.describe_head_set(features, item.head, detail);

        if detail >= Detail::Span {
            let first_of_span = self.text.first_word(item.first);
            let last_of_span = self.text.last_word(item.last);
            add!(features, "first words", first.form, second.form);
            add!(features, "EDUs", item.edus().len(), self.after_s0);
            add!(features, "span's first word", first_of_span.form);
            add!(features, "span's last word", last_of_span.form);
        }
    }

    fn describe_head_set(&self, features: &mut Features<'_>, edu: usize, detail: Detail) {
        for word in self.text.head_set(edu) {
            add!(features, "top word", word.form);
            add!(features, "top tag", word.tag, word.function);
            if detail < Detail::HeadSetChildren {
                continue;
            }
            for (side, children) in [("left", word.left), ("right", word.right)] {
                let child = word_at(&self.text.words, children.outermost);
                add!(features, "top's outermost word", side, child.form);
                add!(features, "top's outermost tag", side, child.tag);
            }
        }
    }

    fn describe_pair(&self, features: &mut Features<'_>, s1: Item, s0: Item) {
        let Self {
            text,
            relations,
            before_s1,
            after_s0,
            ..
        } = *self;
        add!(
            features,
            "labels",
            relations.of(s1),
            relations.of(s0),
            after_s0
        );
        add!(features, "heads apart", s0.head - s1.head, after_s0);

        let s1_level = text.level(s1.first, s1.last);
        let s0_level = text.level(s0.first, s0.last);
        add!(features, "within", s1_level, s0_level, before_s1, after_s0);

        let s1_head = text.head_word(s1.head);
        let s0_head = text.head_word(s0.head);
        add!(features, "top tags", s1_head.tag, s0_head.tag);
        add!(
            features,
            "top functions",
            s1_head.function,
            s0_head.function,
            after_s0
        );

        let s1_first = text.first_word(s1.head);
        let s0_first = text.first_word(s0.head);
        add!(
            features,
            "first words of both",
            s1_first.form,
            s0_first.form
        );
    }
}
