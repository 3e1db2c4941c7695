//! Random documents whose text is hard to write.

use fastrand::Rng;

use crate::formats::format::Format::{self, *};
use crate::text::words;
use crate::tree::tests::{analysis, random_constituents};
use crate::tree::{Analysis, SecondaryEdge, SignalSource, Span, StoredSignal};

/// The formats that are read back as they were written.
pub const READABLE: [Format; 11] = [
    Text, Edus, Conllu, Tok, Jsonl, Json, Rs3, Rs4, Dis, Rsd, Dep,
];

/// Bits of text that some format gives a meaning to.
const AWKWARD: [&str; 30] = [
    "word",
    "Zoë",
    "下雨",
    "(",
    ")",
    "_!",
    "_",
    "!",
    "_!)",
    "(text",
    "&",
    "&amp;",
    "&#9;",
    "&hellip;",
    "<",
    ">",
    "<P>",
    "<S>",
    "#####",
    "#",
    "\"",
    "\\",
    "</segment>",
    "]]>",
    "\u{2060}",
    "|",
    "//TT_ERR",
    " ",
    " ",
    "\t",
];

fn awkward_text(rng: &mut Rng) -> String {
    let length = rng.usize(1..6);
    (0..length)
        .map(|_| AWKWARD[rng.usize(..AWKWARD.len())])
        .collect()
}

/// A document of 1 to 9 EDUs. If `is_irregular`, its tree may be discontinuous or a forest.
pub fn random_document(seed: u64, is_irregular: bool) -> Analysis {
    let mut rng = Rng::with_seed(seed);
    let edu_count = 1 + seed as usize % 9;
    let mut texts = Vec::new();
    while texts.len() < edu_count {
        let text = awkward_text(&mut rng);
        if !text.trim().is_empty() {
            texts.push(text);
        }
    }
    let texts: Vec<_> = texts.iter().map(String::as_str).collect();
    let tree = random_constituents(&mut rng, edu_count, is_irregular).tree();
    analysis(&texts, tree)
}

/// A random document with a secondary edge, a signal on the root and a signal on the edge.
pub fn annotated_document(seed: u64) -> Analysis {
    let mut analysis = random_document(seed, false);
    let last_edu = analysis.edus().len() - 1;
    let root = Span {
        first: 0,
        last: last_edu,
    };
    let status = seed.is_multiple_of(2).then(|| "gold".to_owned());
    analysis.extras.edges = vec![SecondaryEdge {
        source: root,
        target: Span::leaf(last_edu),
        relation: "a:b|c".into(),
    }];
    analysis.extras.signals = vec![
        StoredSignal {
            source: SignalSource::Node(root),
            kind: "dm".into(),
            subtype: "dm".into(),
            tokens: words::split_at_whitespace(analysis.text()).collect(),
            status: status.clone(),
            confidence: None,
        },
        StoredSignal {
            source: SignalSource::Edge(0),
            kind: "odd-1;".into(),
            subtype: "odd-1;".into(),
            tokens: Vec::new(),
            status,
            confidence: None,
        },
    ];
    analysis
}
