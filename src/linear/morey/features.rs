//! The features of an arc, which serve both attachment and labelling. Section 4.1 says only that
//! they are "lexical, syntactic and organisational".

use std::ops::Range;

use crate::linear::scope::Scope;
use crate::linear::store::{Features, add};
use crate::linear::templates::{dominance, n_grams};
use crate::linear::text::Text;

/// A possible arc within a sentence, or between the EDUs that head two sentences.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub text: &'a Text,
    pub scope: Scope,
    /// `None` makes the dependent the root of its sentence, or of all sentences.
    pub head: Option<usize>,
    pub dependent: usize,
}

impl Candidate<'_> {
    pub fn describe(&self, features: &mut Features<'_>) {
        features.set_context(match self.head {
            None => "root",
            Some(head) if head < self.dependent => "head first",
            Some(_) => "head last",
        });
        add!(features, "bias");
        if let Some(head) = self.head {
            features.set_subject("head");
            self.describe_end(features, head);
        }
        features.set_subject("dependent");
        self.describe_end(features, self.dependent);
        if let Some(head) = self.head {
            features.clear_subject();
            self.describe_pair(features, head);
        }
    }

    /// What an EDU stands for: itself, or between sentences its whole sentence.
    fn span(&self, edu: usize) -> Range<usize> {
        match self.scope {
            Scope::WithinSentence => edu..edu + 1,
            Scope::BetweenSentences => self.text.edus[edu].sentence.clone(),
        }
    }

    /// How far it is from the head, in the spans of this scope.
    fn length(&self, head: usize) -> usize {
        let distance = self.text.distance(head, self.dependent);
        match self.scope {
            Scope::WithinSentence => distance.edus,
            Scope::BetweenSentences => distance.sentences,
        }
    }

    fn describe_end(&self, features: &mut Features<'_>, edu: usize) {
        let text = self.text;
        let span = self.span(edu);
        let head_word = text.head_word(edu);
        let before = text.boundary_before(span.start);
        let after = text.boundary_before(span.end);
        let position = match self.scope {
            Scope::WithinSentence => edu - text.edus[edu].sentence.start,
            Scope::BetweenSentences => text.positions.sentence[edu],
        };
        n_grams(features, text, span.clone());
        add!(features, "top word", head_word.form);
        add!(features, "top tag", head_word.function, head_word.tag);
        add!(features, "edges", before, after);
        add!(features, "words", text.words_of(&span).len());
        add!(features, "place", position);
    }

    fn describe_pair(&self, features: &mut Features<'_>, head: usize) {
        let Self {
            text, dependent, ..
        } = *self;
        let length = self.length(head);
        let paragraphs = text.distance(head, dependent).paragraphs;
        add!(features, "apart", length, paragraphs);

        let head_first = text.first_word(self.span(head).start);
        let dependent_first = text.first_word(self.span(dependent).start);
        let head_word_tag = |edu: usize| text.head_word(edu).tag;
        add!(
            features,
            "first words of both",
            head_first.form,
            dependent_first.form
        );
        add!(
            features,
            "first tags of both",
            head_first.tag,
            dependent_first.tag
        );
        add!(
            features,
            "top tags of both",
            head_word_tag(head),
            head_word_tag(dependent)
        );

        // Words are too sparse to be conjoined with exact distances.
        let rough_length = length.min(3);
        let rough_paragraphs = paragraphs.min(1);
        let head_last = text.last_word(self.span(head).end - 1);
        let head_stems = &text.edus[head].content.stems;
        let stems = head_stems.overlap(&text.edus[dependent].content.stems);
        add!(
            features,
            "dependent's first word and distance",
            dependent_first.form,
            rough_length,
            rough_paragraphs
        );
        add!(
            features,
            "head's last word and distance",
            head_last.form,
            rough_length,
            rough_paragraphs
        );
        add!(features, "stems in common", stems, rough_length);

        match self.scope {
            Scope::WithinSentence => self.describe_syntactic_link(features, head),
            Scope::BetweenSentences => self.describe_paragraphs(features, head, paragraphs),
        }
    }

    fn describe_syntactic_link(&self, features: &mut Features<'_>, head: usize) {
        let Self {
            text, dependent, ..
        } = *self;
        let function = |edu: usize| text.head_word(edu).function;
        let rough_length = self.length(head).min(2);
        add!(
            features,
            "top functions of both",
            function(head),
            function(dependent),
            rough_length
        );
        let left = self.span(head.min(dependent));
        let right = self.span(head.max(dependent));
        dominance(features, text, left, right);
    }

    fn describe_paragraphs(&self, features: &mut Features<'_>, head: usize, paragraphs: usize) {
        let before_head = self.text.boundary_before(self.span(head).start);
        let after_head = self.text.boundary_before(self.span(head).end);
        let before_dependent = self.text.boundary_before(self.span(self.dependent).start);
        add!(
            features,
            "paragraphs apart, and starts",
            paragraphs,
            before_head,
            before_dependent
        );
        add!(
            features,
            "paragraphs apart, and head's edges",
            paragraphs,
            before_head,
            after_head
        );
    }
}
