//! Morey et al. 2018, section 4.1, name only "lexical, syntactic and organisational features". These are the usual
//! ones.

use crate::linear::store::{Features, Symbol, add};
use crate::linear::templates::{dominance, n_grams};
use crate::linear::text::Text;

/// An arc within a sentence, or `between` the EDUs that head two sentences. `None` is the root.
pub fn arc(
    features: &mut Features<'_>,
    text: &Text,
    between: bool,
    head: Option<usize>,
    dependent: usize,
) {
    let direction = head.map_or("root", |head| {
        if head < dependent {
            "head first"
        } else {
            "head last"
        }
    });
    features.given(Symbol::from(direction));
    add!(features, "bias");
    let span = |edu: usize| {
        if between {
            text.edus[edu].sentence.clone()
        } else {
            edu..edu + 1
        }
    };
    for (subject, edu) in head
        .map(|head| ("head", head))
        .into_iter()
        .chain([("dependent", dependent)])
    {
        let (own, top) = (span(edu), text.head(edu));
        features.about(subject);
        n_grams(features, text.first(own.start), text.last(own.end - 1));
        add!(features, "top word", top.form);
        add!(features, "top tag", top.function, top.tag);
        add!(features, "edges", text.edge(own.start), text.edge(own.end));
        add!(features, "words", text.words_of(&own).len());
        add!(
            features,
            "place",
            if between {
                text.positions.sentence[edu]
            } else {
                edu - text.edus[edu].sentence.start
            }
        );
    }
    let Some(head) = head else { return };
    let ([edus, sentences, paragraphs], [a, b]) =
        (text.distances(head, dependent), [head, dependent].map(span));
    let ([first_a, first_b], [top_a, top_b]) = (
        [&a, &b].map(|own| text.first(own.start)[0]),
        [head, dependent].map(|edu| text.head(edu)),
    );
    let distance = if between { sentences } else { edus };
    features.about("");
    add!(features, "apart", distance, paragraphs);
    add!(features, "first words of both", first_a.form, first_b.form);
    add!(features, "first tags of both", first_a.tag, first_b.tag);
    add!(features, "top tags of both", top_a.tag, top_b.tag);
    add!(
        features,
        "dependent's first word and distance",
        first_b.form,
        distance.min(3),
        paragraphs.min(1)
    );
    add!(
        features,
        "head's last word and distance",
        text.last(a.end - 1)[1].form,
        distance.min(3),
        paragraphs.min(1)
    );
    add!(
        features,
        "stems in common",
        text.matches(head, dependent)[1],
        distance.min(3)
    );
    if between {
        add!(
            features,
            "paragraphs apart, and starts",
            paragraphs,
            text.edge(a.start),
            text.edge(b.start)
        );
        add!(
            features,
            "paragraphs apart, and head's edges",
            paragraphs,
            text.edge(a.start),
            text.edge(a.end)
        );
    } else {
        add!(
            features,
            "top functions of both",
            top_a.function,
            top_b.function,
            distance.min(2)
        );
        let [left, right] = if head < dependent { [a, b] } else { [b, a] };
        dominance(features, text, left, right);
    }
}
