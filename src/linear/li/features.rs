//! The six types of feature for an arc (section 4.1). Those of one EDU are kept apart from those of
//! the pair, so that they are scored once and not for every arc.

use crate::linear::settings::{Group, Settings};
use crate::linear::store::{Features, add};
use crate::linear::templates::dominance;
use crate::linear::text::Text;
use crate::linear::word::word_at;

/// What every feature of an arc is conjoined with.
#[derive(Clone, Copy)]
pub enum Context {
    HeadFirst,
    HeadLast,
    HeadFirstInSentence,
    HeadLastInSentence,
    Root,
}

impl Context {
    /// In the order of their discriminants.
    pub const ALL: [Self; 5] = [
        Self::HeadFirst,
        Self::HeadLast,
        Self::HeadFirstInSentence,
        Self::HeadLastInSentence,
        Self::Root,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::HeadFirst => "head first",
            Self::HeadLast => "head last",
            Self::HeadFirstInSentence => "head first, within",
            Self::HeadLastInSentence => "head last, within",
            Self::Root => "root",
        }
    }
}

/// What an EDU is in an arc.
#[derive(Clone, Copy)]
pub enum Role {
    Head,
    Dependent,
}

/// The templates that the settings allow, for the arcs of one text.
#[derive(Clone, Copy)]
pub struct Templates<'a> {
    pub text: &'a Text,
    pub settings: &'a Settings,
}

impl Templates<'_> {
    pub fn context(&self, head: usize, dependent: usize) -> Context {
        let in_sentence = self.settings.has(Group::Position)
            && self.text.edus[head].sentence.contains(&dependent);
        match (head < dependent, in_sentence) {
            (true, false) => Context::HeadFirst,
            (false, false) => Context::HeadLast,
            (true, true) => Context::HeadFirstInSentence,
            (false, true) => Context::HeadLastInSentence,
        }
    }

    /// All the features of an arc. A head of `None` makes the dependent the root.
    pub fn describe_arc(&self, features: &mut Features<'_>, head: Option<usize>, dependent: usize) {
        let Some(head) = head else {
            self.describe_edu(features, dependent, Role::Dependent, Context::Root);
            return;
        };
        let context = self.context(head, dependent);
        self.describe_edu(features, dependent, Role::Dependent, context);
        self.describe_edu(features, head, Role::Head, context);
        self.describe_pair(features, head, dependent);
    }

    pub fn describe_edu(
        &self,
        features: &mut Features<'_>,
        edu: usize,
        role: Role,
        context: Context,
    ) {
        let Self { text, settings } = *self;
        features.set_subject(match role {
            Role::Head => "head",
            Role::Dependent => "dependent",
        });
        features.set_context(context.name());

        let first = text.first_word(edu);
        let second = text.second_word(edu);
        if settings.has(Group::Word) {
            let penultimate = text.penultimate_word(edu);
            let last = text.last_word(edu);
            add!(features, "first word", first.form);
            add!(features, "first words", first.form, second.form);
            add!(features, "last word", last.form);
            add!(features, "last words", penultimate.form, last.form);
        }
        if settings.has(Group::Pos) {
            add!(features, "first tag", first.tag);
            add!(features, "first tags", first.tag, second.tag);
        }
        if settings.has(Group::Position) {
            self.describe_position(features, edu);
        }
        if settings.has(Group::Length) {
            add!(features, "words", text.edus[edu].words.len());
        }
        if settings.has(Group::Syntactic) {
            let word = text.head_word(edu);
            let governor = word_at(&text.words, word.head);
            add!(features, "top function", word.function);
            add!(features, "top tag", word.function, word.tag);
            add!(features, "governor's tag", word.function, governor.tag);
        }
    }

    fn describe_position(&self, features: &mut Features<'_>, edu: usize) {
        let sentence = &self.text.edus[edu].sentence;
        let edus_before = edu - sentence.start;
        let edus_after = sentence.end - 1 - edu;
        let sentences_before = self.text.sentences_before_in_paragraph(edu);
        let boundary_before = self.text.boundary_before(edu);
        let boundary_after = self.text.boundary_before(edu + 1);
        let is_last = sentence.end == self.text.edus[edu].paragraph.end;
        add!(features, "place in sentence", edus_before, edus_after);
        add!(
            features,
            "sentences before it in paragraph",
            sentences_before
        );
        add!(features, "edges", boundary_before, boundary_after);
        add!(features, "place in document", edu);
        add!(features, "is in last sentence of paragraph", is_last);
    }

    pub fn describe_pair(&self, features: &mut Features<'_>, head: usize, dependent: usize) {
        let Self { text, settings } = *self;
        features.clear_subject();
        features.set_context(self.context(head, dependent).name());
        add!(features, "bias");

        let head_first = text.first_word(head);
        let dependent_first = text.first_word(dependent);
        if settings.has(Group::Word) {
            let head_last = text.last_word(head);
            let dependent_last = text.last_word(dependent);
            add!(
                features,
                "first words of both",
                head_first.form,
                dependent_first.form
            );
            add!(
                features,
                "last words of both",
                head_last.form,
                dependent_last.form
            );
        }
        if settings.has(Group::Pos) {
            add!(
                features,
                "first tags of both",
                head_first.tag,
                dependent_first.tag
            );
        }
        if settings.has(Group::Position) {
            self.describe_distance(features, head, dependent);
        }
        if settings.has(Group::Syntactic) {
            self.describe_syntactic_link(features, head, dependent);
        }
        if settings.has(Group::Semantic) {
            self.describe_similarity(features, head, dependent);
        }
    }

    fn describe_distance(&self, features: &mut Features<'_>, head: usize, dependent: usize) {
        let text = self.text;
        let distance = text.distance(head, dependent);
        let before_sentence = |edu: usize| text.boundary_before(text.edus[edu].sentence.start);
        add!(features, "EDUs apart", distance.edus);
        add!(
            features,
            "sentences and paragraphs apart",
            distance.sentences,
            distance.paragraphs
        );
        add!(
            features,
            "paragraphs apart, and what their sentences start",
            distance.paragraphs,
            before_sentence(head),
            before_sentence(dependent)
        );
    }

    fn describe_syntactic_link(&self, features: &mut Features<'_>, head: usize, dependent: usize) {
        let function = |edu: usize| self.text.head_word(edu).function;
        add!(
            features,
            "top functions of both",
            function(head),
            function(dependent)
        );
        let left = head.min(dependent);
        let right = head.max(dependent);
        dominance(features, self.text, left..left + 1, right..right + 1);
    }

    fn describe_similarity(&self, features: &mut Features<'_>, head: usize, dependent: usize) {
        let head = &self.text.edus[head].content;
        let dependent = &self.text.edus[dependent].content;
        let forms = head.forms.overlap(&dependent.forms);
        let stems = head.stems.overlap(&dependent.stems);
        let clusters = head.clusters.overlap(&dependent.clusters);
        add!(features, "words in common", forms);
        add!(features, "stems in common", stems);
        add!(features, "clusters in common", clusters);
    }
}
