//! Round trips of random documents, and what must hold for any input. Real files' quirks are in `quirks`.

mod exercise;
mod quirks;

use fastrand::Rng;

use super::Format::{self, *};
use crate::text::squeeze;
use crate::tree::tests::{analysis, chain, random_view};
use crate::tree::{Analysis, SecondaryEdge, Signal, SignalSource};

const READABLE: [Format; 11] = [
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

fn read(text: &str, format: Format) -> (Analysis, Vec<String>) {
    let mut warnings = Vec::new();
    let mut all = Analysis::read(text.as_bytes(), format, &mut warnings)
        .unwrap_or_else(|error| panic!("{error} in {format}:\n{text}"));
    assert_eq!(all.len(), 1);
    (all.remove(0), warnings)
}

fn texts(analysis: &Analysis) -> Vec<&str> {
    analysis.edus().into_iter().map(|edu| edu.text).collect()
}

fn random(seed: u64, wild: bool) -> Analysis {
    let (random, edus) = (&mut Rng::with_seed(seed), 1 + seed as usize % 9);
    let mut text = || {
        (0..random.usize(1..6))
            .map(|_| AWKWARD[random.usize(..AWKWARD.len())])
            .collect::<String>()
    };
    let texts: Vec<_> = std::iter::repeat_with(&mut text)
        .filter(|text| !text.trim().is_empty())
        .take(edus)
        .collect();
    analysis(
        &texts.iter().map(String::as_str).collect::<Vec<_>>(),
        random_view(random, edus, wild).tree(),
    )
}

fn annotated(seed: u64) -> Analysis {
    let mut analysis = random(seed, false);
    let (view, words) = (
        analysis.tree.as_ref().unwrap().constituents(),
        crate::text::words::spaced(analysis.text()).collect::<Vec<_>>(),
    );
    let (root, last) = ((0, view.edus - 1), (view.edus - 1, view.edus - 1));
    let signal = |source, kind: &str, tokens| Signal {
        source,
        kind: kind.into(),
        subtype: kind.into(),
        tokens,
        status: seed.is_multiple_of(2).then(|| "gold".into()),
    };
    analysis.extras.edges = vec![SecondaryEdge {
        source: root,
        target: last,
        relation: "a:b|c".into(),
    }];
    analysis.extras.signals = vec![
        signal(SignalSource::Node(root), "dm", words),
        signal(SignalSource::Edge(0), "odd-1;", vec![]),
    ];
    analysis
}

#[test]
fn text_and_trees_survive_every_format() {
    for (seed, format) in
        (0..600).flat_map(|seed| READABLE[1..].iter().map(move |&format| (seed, format)))
    {
        let original = random(seed, seed % 2 == 0);
        let Ok(written) = original.write(format) else {
            assert!(format == Dis && original.nodes().is_empty());
            continue;
        };
        let (back, warnings) = read(&written, format);
        assert_eq!(warnings, [""; 0], "{written}");
        if matches!(format, Conllu | Tok) {
            assert_eq!(
                texts(&back).into_iter().map(squeeze).collect::<Vec<_>>(),
                texts(&original)
                    .into_iter()
                    .map(squeeze)
                    .collect::<Vec<_>>()
            );
        } else {
            assert_eq!(texts(&back), texts(&original), "{written}");
        }
        let arcs = |analysis: &Analysis| {
            analysis
                .edus()
                .into_iter()
                .map(|edu| (edu.head, edu.relation.map(str::to_owned)))
                .collect::<Vec<_>>()
        };
        match format {
            Dep => assert_eq!(arcs(&back), arcs(&original)),
            _ if format.holds_tree() => assert_eq!(back.tree, original.tree, "{written}"),
            _ => assert_eq!(back.tree, None),
        }
    }
}

#[test]
fn signals_and_secondary_edges_survive_rs4_rsd_and_json() {
    for (original, format) in
        (0..100).flat_map(|seed| [Rs4, Rsd, Json].map(|format| (annotated(seed), format)))
    {
        let (back, warnings) = read(&original.write(format).unwrap(), format);
        assert_eq!(
            (&back.extras.edges, &back.extras.signals, warnings),
            (&original.extras.edges, &original.extras.signals, vec![]),
            "{format}"
        );
        assert!(super::losses::of(&original, Rs3)[0].contains("secondary edges, signals"));
    }
}

#[test]
fn a_tree_as_deep_as_a_book_needs_no_stack() {
    let original = analysis(&["x"; 20_000], chain(20_000));
    let small_stack = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(move || {
            for format in [Rs3, Dis, Rsd, Json] {
                assert!(read(&original.write(format).unwrap(), format).0.tree == original.tree);
            }
            assert_eq!(original.write(Tree).unwrap().matches('x').count(), 20_000);
        });
    small_stack.unwrap().join().unwrap();
}

#[test]
fn what_fuzzing_found() {
    let rsd = |text: &str, label: &str| {
        format!("1\t{text}\t0\t_\t_\t_\t0\tROOT\n2\tb\t0\t_\t_\t_\t1\t{label}\n")
    };
    let cases = [
        (rsd("%PDF-", "//TT_ERR"), Rsd, true),
        (rsd("a", "cause _r"), Rsd, true),
        (rsd("a", "&#32;_r"), Rsd, false),
        (rsd("\u{feff}", "x"), Rsd, true),
        (rsd("\u{1}", "\u{1}"), Rsd, true),
        (r#"{"text": "a\u0000"}"#.into(), Json, false),
    ];
    for (text, format, accepted) in cases {
        assert_eq!(
            exercise::exercise(text.as_bytes(), format),
            accepted,
            "{text}"
        );
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let mut accepted = 0;
    for (seed, format) in (0..300).flat_map(|seed| READABLE.map(|format| (seed, format))) {
        let (random, mut bytes) = (
            &mut Rng::with_seed(seed),
            annotated(seed).write(format).unwrap().into_bytes(),
        );
        let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        match seed % 4 {
            0 => bytes.truncate(at),
            1 => bytes[at] = bytes[other],
            2 => bytes[at] = random.u8(b'0'..=b'9'),
            _ => drop(bytes.drain(at..bytes.len().min(at + other % 40))),
        }
        accepted += usize::from(exercise::exercise(&bytes, format));
    }
    assert!((500..3000).contains(&accepted), "{accepted}");
}

#[test]
fn any_markup_maps_back_into_its_source() {
    let bits: Vec<_> = "a~é ~ ~\n~\r\n~\n\n~<p>~</p>~<b~>~<~&~&amp;~&#x1F600;~&nbsp;~&fjlig;~&lt~*~`~\\~[~](u)~# ~- ~|~<!--~-->~\t~<script>~</script>"
        .split('~')
        .collect();
    for (seed, format) in (0..3000).zip([Markdown, Html].into_iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        let source: String = (0..seed % 25)
            .map(|_| bits[random.usize(..bits.len())])
            .collect();
        let Some(mut analysis) = Analysis::read(source.as_bytes(), format, &mut Vec::new())
            .ok()
            .and_then(|mut all| all.pop())
        else {
            continue;
        };
        analysis.document.edus = Some(crate::text::words::spaced(analysis.text()).collect());
        let places: Vec<_> = analysis
            .edus()
            .into_iter()
            .map(|edu| edu.source_range)
            .collect();
        assert!(
            places.windows(2).all(|pair| pair[0].end <= pair[1].start),
            "{source:?}"
        );
        for edu in analysis.edus() {
            let spelt = &source[edu.source_range];
            assert!(
                spelt.starts_with(['&', edu.text.chars().next().unwrap()]),
                "{spelt:?} in {format}: {source:?}"
            );
        }
        let written = analysis.write(Json).unwrap();
        let back = Analysis::read(written.as_bytes(), Json, &mut Vec::new())
            .unwrap_or_else(|error| panic!("{error}: {source:?}"));
        assert_eq!(back[0].write(Json).unwrap(), written);
    }
}
