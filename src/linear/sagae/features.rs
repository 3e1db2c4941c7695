//! Sagae 2009, sections 2.1 and 2.2.

use crate::decode::shift_reduce::{Item, State};
use crate::linear::store::{Features, Symbol, add};
use crate::linear::templates::{dominance, edus, nuclearity};
use crate::linear::text::{NOWHERE, Text, Word, word};

/// The nearest words on each side of the place before `at`, punctuation aside.
pub fn around(words: &[Word], at: usize) -> [usize; 2] {
    let is_word = |&place: &usize| !word(words, place).is_punctuation;
    [
        (0..at).rev().take(4).find(is_word),
        (at..words.len()).take(4).find(is_word),
    ]
    .map(|place| place.unwrap_or(NOWHERE))
}

/// The phrases that end and start at the place before `at`, and what they depend on.
pub fn phrases(features: &mut Features<'_>, words: &[Word], at: usize) {
    let (of, [before, after]) = (|place: usize| word(words, place), around(words, at));
    let (closed, opened) = (of(before).closes, of(after).opens);
    let marks = [at - 1, at].map(|place| {
        if of(place).is_punctuation {
            of(place).form
        } else {
            "".into()
        }
    });
    for (subject, top, edge) in [
        ("phrase that ends", closed, before),
        ("phrase that starts", opened, after),
    ] {
        let (own, head, is_after) = (of(top), of(of(top).head), of(top).head < top);
        features.about(subject);
        add!(
            features,
            "function",
            own.function,
            is_after,
            marks[0],
            marks[1]
        );
        add!(features, "tags", own.function, own.tag, head.tag, is_after);
        add!(features, "size", own.function, own.size, marks[0]);
        add!(features, "edge word", own.function, of(edge).form, is_after);
        add!(
            features,
            "edge tag",
            own.function,
            own.tag,
            of(edge).tag,
            marks[0]
        );
        add!(features, "governor", own.function, head.form, is_after);
        add!(
            features,
            "governor's function",
            own.function,
            own.tag,
            head.function
        );
        add!(features, "word", own.function, own.form);
        add!(
            features,
            "dependents",
            own.function,
            own.tag,
            of(own.outermost[0]).function,
            of(own.nearest[0]).function
        );
    }
    features.about("");
    let (closed, opened) = (of(closed), of(opened));
    add!(
        features,
        "phrases",
        closed.function,
        opened.function,
        marks[0],
        marks[1]
    );
    add!(
        features,
        "phrases and tags",
        closed.function,
        closed.tag,
        opened.function,
        opened.tag
    );
    add!(
        features,
        "phrase and next word",
        closed.function,
        of(after).form,
        marks[0]
    );
}

/// The place before the word `at`, in an EDU that began at the word `start`.
pub fn boundary(features: &mut Features<'_>, words: &[Word], start: usize, at: usize) {
    let of = |place: usize| word(words, place);
    let [p3, p2, p1, n1, n2, n3] =
        [-3, -2, -1, 0, 1, 2].map(|step| of(at.wrapping_add_signed(step)));
    for (subject, own) in [("-3", p3), ("-2", p2), ("-1", p1), ("+1", n1), ("+2", n2)] {
        features.about(subject);
        add!(features, "word", own.form);
        add!(features, "tag", own.tag);
        add!(features, "function", own.function);
    }
    for (subject, place) in [("-2", at.wrapping_sub(2)), ("-1", at - 1), ("+1", at)] {
        let (own, head) = (of(place), of(of(place).head));
        let whither = if own.head >= at {
            "ahead"
        } else if own.head >= start {
            "in this EDU"
        } else {
            "further back"
        };
        features.about(subject);
        add!(features, "head", own.function, own.head < place, whither);
        add!(features, "word and head", own.form, head.tag, head.function);
        for (side, dependent) in ["left", "right"].into_iter().zip(own.nearest.map(of)) {
            add!(features, "nearest dependent", side, dependent.form);
            add!(
                features,
                "nearest dependent's tag",
                side,
                own.tag,
                dependent.tag
            );
        }
    }
    features.about("");
    let is_verb = |word: &Word| {
        word.outermost[0] != NOWHERE && of(word.outermost[0]).function.text().contains("subj")
    };
    let has_clause = words[start.max(at.saturating_sub(30))..at]
        .iter()
        .any(is_verb);
    add!(features, "bias");
    add!(features, "words", p1.form, n1.form);
    add!(features, "tags", p1.tag, n1.tag);
    add!(features, "functions", p1.function, n1.function);
    add!(features, "tag and word", p1.tag, n1.form);
    add!(features, "word and tag", p1.form, n1.tag);
    add!(features, "words before", p2.form, p1.form);
    add!(features, "words after", n1.form, n2.form);
    add!(features, "word and tag after", n1.form, n2.tag);
    add!(features, "word and tags after", n1.form, n2.tag, n3.tag);
    add!(features, "three tags before", p2.tag, p1.tag, n1.tag);
    add!(features, "three tags after", p1.tag, n1.tag, n2.tag);
    add!(features, "word before and tags", p1.form, n1.tag, n2.tag);
    add!(features, "clusters", p1.cluster, n1.cluster);
    add!(features, "shapes", p1.shape, n1.shape, n1.after_space);
    add!(features, "length so far", at - start, p1.shape);
    add!(features, "first word so far", of(start).form, p1.shape);
    add!(
        features,
        "subject so far",
        has_clause,
        n1.function,
        p1.shape
    );
    phrases(features, words, at);
}

/// `label` names the relation at the top of an item. There are two items on the stack.
pub fn action(
    features: &mut Features<'_>,
    text: &Text,
    state: &State,
    label: impl Fn(Item) -> Symbol,
) {
    let [Some(s0), Some(s1), s2] = state.top() else {
        return;
    };
    let mut coming = state.queue.clone().map(|edu| Item {
        first: edu,
        last: edu,
        head: edu,
        nuclearity: None,
    });
    let [q0, q1, q2] = [(); 3].map(|()| coming.next());
    let edges = [s1.first, s0.first, s0.last + 1].map(|edu| text.edge(edu));
    add!(features, "bias");
    add!(features, "edges", edges[0], edges[1], edges[2]);
    let items = [
        ("S0", Some(s0)),
        ("S1", Some(s1)),
        ("Q0", q0),
        ("S2", s2),
        ("Q1", q1),
        ("Q2", q2),
    ];
    for (rank, (subject, item)) in items.into_iter().enumerate() {
        features.about(subject);
        features.given((rank < 3).then_some(edges[if subject == "Q0" { 2 } else { 1 }]));
        let Some(item) = item else {
            add!(features, "is missing");
            continue;
        };
        let ([first, second], last) = (text.first(item.head), text.last(item.head)[1]);
        add!(features, "label", nuclearity(item.nuclearity), label(item));
        for (template, own) in [("first", first), ("second", second), ("last", last)] {
            add!(features, "word", template, own.form);
            add!(features, "tag", template, own.tag);
        }
        for top in text.edus[item.head].heads.iter().map(|&at| &text.words[at]) {
            add!(features, "top word", top.form);
            add!(features, "top tag", top.tag, top.function);
            for (side, &child) in ["left", "right"]
                .into_iter()
                .zip(&top.outermost)
                .filter(|_| rank < 2)
            {
                add!(
                    features,
                    "top's outermost word",
                    side,
                    word(&text.words, child).form
                );
                add!(
                    features,
                    "top's outermost tag",
                    side,
                    word(&text.words, child).tag
                );
            }
        }
        if rank < 3 {
            add!(features, "first words", first.form, second.form);
            add!(features, "EDUs", item.last - item.first + 1, edges[2]);
            add!(
                features,
                "span's first word",
                text.first(item.first)[0].form
            );
            add!(features, "span's last word", text.last(item.last)[1].form);
        }
    }
    features.about("");
    features.given(edges[1]);
    let [tops, firsts] = [
        [s1, s0].map(|item| text.head(item.head)),
        [s1, s0].map(|item| text.first(item.head)[0]),
    ];
    add!(features, "labels", label(s1), label(s0), edges[2]);
    add!(features, "heads apart", s0.head - s1.head, edges[2]);
    add!(
        features,
        "within",
        text.level(s1.first, s1.last),
        text.level(s0.first, s0.last),
        edges[0],
        edges[2]
    );
    add!(features, "top tags", tops[0].tag, tops[1].tag);
    add!(
        features,
        "top functions",
        tops[0].function,
        tops[1].function,
        edges[2]
    );
    add!(
        features,
        "first words of both",
        firsts[0].form,
        firsts[1].form
    );
    features.about("S1 and S0");
    dominance(features, text, edus(s1), edus(s0));
    features.about("S0 and Q0");
    q0.into_iter()
        .for_each(|q0| dominance(features, text, edus(s0), edus(q0)));
}
