//! Wang et al. 2017, section 3.

use crate::decode::ancestry::Ancestry;
use crate::decode::shift_reduce::{Item, Merge, State};
use crate::linear::store::{Features, Symbol, add};
use crate::linear::templates::{comparison, dominance, edus, n_grams, nuclearity};
use crate::linear::text::Text;
use crate::text::Level;

fn nucleus(features: &mut Features<'_>, text: &Text, item: Item) {
    let top = text.head(item.head);
    add!(features, "nucleus's top word", top.form);
    add!(features, "nucleus's top tag", top.tag);
    add!(features, "nucleus's top function", top.function);
    text.edus[item.head]
        .clusters
        .iter()
        .for_each(|&cluster| add!(features, "nucleus has cluster", cluster));
}

/// Its EDUs, sentences and paragraphs.
fn sizes(text: &Text, item: Item) -> [usize; 3] {
    text.distances(item.first, item.last).map(|apart| apart + 1)
}

/// There are two items on the stack.
pub fn action(features: &mut Features<'_>, text: &Text, state: &State) {
    let [Some(s1), Some(s2), _] = state.top() else {
        return;
    };
    let q1 = state.queue.clone().next().map(|edu| Item {
        first: edu,
        last: edu,
        head: edu,
        nuclearity: None,
    });
    let edges = [s2.first, s1.first, s1.last + 1].map(|edu| text.edge(edu));
    add!(features, "bias");
    add!(
        features,
        "previous action",
        s1.nuclearity.map_or("shift", |own| nuclearity(Some(own)))
    );
    add!(features, "stack", state.stack.len());
    add!(features, "queue", state.queue.len());
    add!(features, "edges", edges[0], edges[1], edges[2]);
    add!(
        features,
        "nuclearities",
        nuclearity(s2.nuclearity),
        nuclearity(s1.nuclearity),
        edges[1],
        edges[2]
    );
    // What a word says of the next action depends on the kind of boundary that it stands at.
    features.given(edges[1]);
    let ([a, b], levels) = (
        [s2, s1].map(|item| sizes(text, item)),
        [s2, s1].map(|item| text.level(item.first, item.last)),
    );
    add!(features, "within", levels[0], levels[1], edges[0], edges[2]);
    add!(features, "EDUs of S2 against S1", comparison(a[0], b[0]));
    add!(
        features,
        "sentences of S2 against S1",
        comparison(a[1], b[1]),
        edges[2]
    );
    features.about("S2 and S1");
    dominance(features, text, edus(s2), edus(s1));
    features.about("S1 and Q1");
    q1.into_iter()
        .for_each(|q1| dominance(features, text, edus(s1), edus(q1)));
    for (subject, item, edge) in [
        ("S2", Some(s2), edges[1]),
        ("S1", Some(s1), edges[1]),
        ("Q1", q1, edges[2]),
    ] {
        let Some(item) = item else { continue };
        features.about(subject);
        features.given(edge);
        n_grams(features, text.first(item.first), text.last(item.last));
        add!(features, "EDUs", sizes(text, item)[0]);
        add!(features, "sentences", sizes(text, item)[1]);
        add!(features, "nuclearity", nuclearity(item.nuclearity));
        add!(
            features,
            "edges",
            text.edge(item.first),
            text.edge(item.last + 1)
        );
        features.given(None);
        add!(features, "EDUs before", item.first);
        add!(features, "EDUs after", text.edus.len() - 1 - item.last);
        nucleus(features, text, item);
    }
}

/// For the classifier of one level, or of all. `place` gives the tree features.
pub fn relation(
    features: &mut Features<'_>,
    text: &Text,
    merge: &Merge,
    level: Option<Level>,
    place: Option<Ancestry>,
) {
    let (Merge { left, right, .. }, whole, last) = (*merge, merge.item(), text.edus.len() - 1);
    let [a, b] = [left, right].map(|item| sizes(text, item));
    // The same words mean different things in a nucleus and in a satellite.
    features.given(Symbol::from(nuclearity(whole.nuclearity)));
    add!(features, "bias");
    add!(
        features,
        "edges",
        text.edge(left.first),
        text.edge(right.first),
        text.edge(right.last + 1)
    );
    add!(
        features,
        "first words of both",
        text.first(left.first)[0].form,
        text.first(right.first)[0].form
    );
    for (at, unit) in ["EDUs", "sentences", "paragraphs"].into_iter().enumerate() {
        add!(
            features,
            "left against right",
            unit,
            comparison(a[at], b[at])
        );
        add!(
            features,
            "before it in the document",
            unit,
            text.distances(0, whole.first)[at]
        );
        add!(
            features,
            "after it in the document",
            unit,
            text.distances(whole.last, last)[at]
        );
    }
    if level.is_none_or(|level| level == Level::WithinSentence) {
        dominance(features, text, edus(left), edus(right));
    }
    let is_high = level != Some(Level::WithinSentence);
    if let Some(Ancestry {
        depth,
        height,
        role,
        parent_role,
    }) = place.filter(|_| is_high)
    {
        const ROLES: [&str; 7] = [
            "root",
            "left of NN",
            "left of NS",
            "left of SN",
            "right of NN",
            "right of NS",
            "right of SN",
        ];
        add!(features, "depth", depth);
        add!(features, "height", height);
        add!(features, "role", ROLES[role]);
        add!(features, "parent's role", ROLES[parent_role]);
        add!(
            features,
            "children",
            nuclearity(left.nuclearity),
            nuclearity(right.nuclearity)
        );
    }
    for (subject, item, sizes) in [("left", left, a), ("right", right, b)] {
        let (first, end) = (&text.edus[item.first], &text.edus[item.last]);
        features.about(subject);
        n_grams(features, text.first(item.first), text.last(item.last));
        add!(features, "EDUs", sizes[0]);
        add!(features, "sentences and paragraphs", sizes[1], sizes[2]);
        add!(
            features,
            "EDUs around it in the sentence",
            item.first - first.sentence.start,
            end.sentence.end - 1 - item.last
        );
        add!(
            features,
            "sentences before it in the paragraph",
            text.distances(first.paragraph.start, item.first)[1]
        );
        add!(
            features,
            "sentences after it in the paragraph",
            text.distances(item.last, end.paragraph.end - 1)[1]
        );
        if is_high {
            nucleus(features, text, item);
        }
    }
}
