//! A document as feature templates see it: words with their syntax, and EDUs over them.

use std::ops::Range;
use std::sync::LazyLock;

use super::store::Symbol;
use crate::text::{Document, Positions};

/// The place of a word that there is not. So is any other beyond the end.
pub const NOWHERE: usize = usize::MAX;

#[derive(Clone)]
pub struct Word {
    /// Its offset in the document's text.
    pub start: usize,
    /// In lower case.
    pub form: Symbol,
    /// Its capitals, digits and marks, as in `Xx-d`.
    pub shape: Symbol,
    pub cluster: Symbol,
    /// Its cluster, if the model has no tagger.
    pub tag: Symbol,
    pub function: Symbol,
    pub head: usize,
    /// Its dependents on the left and on the right.
    pub nearest: [usize; 2],
    pub outermost: [usize; 2],
    /// The highest word whose phrase starts here, and the highest whose phrase ends here, punctuation aside.
    pub opens: usize,
    pub closes: usize,
    /// The words in its own phrase.
    pub size: usize,
    pub is_punctuation: bool,
    pub is_common: bool,
    pub after_space: bool,
    /// Whether an EDU may start here.
    pub can_start: bool,
    pub starts_paragraph: bool,
}

static NO_WORD: LazyLock<Word> = LazyLock::new(|| Word::new(0, "<none>"));

impl Word {
    pub fn new(start: usize, spelling: &str) -> Self {
        let none = Symbol::from("<none>");
        Self {
            start,
            form: Symbol::lower(spelling),
            shape: shape(spelling),
            cluster: none,
            tag: none,
            function: none,
            head: NOWHERE,
            nearest: [NOWHERE; 2],
            outermost: [NOWHERE; 2],
            opens: NOWHERE,
            closes: NOWHERE,
            size: 1,
            is_punctuation: !spelling.contains(char::is_alphanumeric),
            is_common: false,
            after_space: true,
            can_start: true,
            starts_paragraph: false,
        }
    }
}

pub fn shape(spelling: &str) -> Symbol {
    let kind = |c: char| match c {
        _ if c.is_uppercase() => 'X',
        _ if c.is_alphabetic() => 'x',
        _ if c.is_numeric() => 'd',
        _ => c,
    };
    let mut kinds: Vec<_> = spelling.chars().take(40).map(kind).collect();
    kinds.dedup();
    Symbol::from(&*String::from_iter(kinds))
}

/// The word at a place, or a blank one.
pub fn word(words: &[Word], at: usize) -> &Word {
    words.get(at).unwrap_or(&NO_WORD)
}

pub struct Edu {
    pub words: Range<usize>,
    /// The words whose heads are outside it, those with the largest phrases first: Sagae's head set, up to three.
    pub heads: Vec<usize>,
    /// The distinct clusters of its words.
    pub clusters: Vec<Symbol>,
    /// The sorted hashes of the forms, the stems and the clusters of its less common words.
    pub content: [Vec<u64>; 3],
    /// The EDUs of its sentence and of its paragraph.
    pub sentence: Range<usize>,
    pub paragraph: Range<usize>,
}

pub struct Text {
    pub words: Vec<Word>,
    pub edus: Vec<Edu>,
    pub positions: Positions,
}

/// A syntactic dependency between two spans.
pub struct Link<'a> {
    pub dependent: &'a Word,
    pub head: &'a Word,
    /// Which span has the head: `left`, `right` or `neither`.
    pub side: Symbol,
}

impl Text {
    /// The document must have its EDUs.
    pub fn new(words: Vec<Word>, document: &Document) -> Self {
        let (positions, place) = (document.positions(), |offset| {
            words.partition_point(|word| word.start < offset)
        });
        let unit = |units: &[usize], edu: usize| {
            units.partition_point(|&unit| unit < units[edu])
                ..units.partition_point(|&unit| unit <= units[edu])
        };
        let edu = |(edu, bytes): (usize, &Range<usize>)| {
            let own = place(bytes.start)..place(bytes.end);
            let leads_out =
                |&at: &usize| !words[at].is_punctuation && !own.contains(&words[at].head);
            let mut heads: Vec<_> = own.clone().filter(leads_out).collect();
            heads.sort_by_key(|&at| std::cmp::Reverse(words[at].size));
            heads.truncate(3);
            let mut clusters: Vec<_> = words[own.clone()].iter().map(|word| word.cluster).collect();
            clusters.sort_unstable();
            clusters.dedup();
            let content = [0, 1, 2].map(|kind| {
                let rare = words[own.clone()]
                    .iter()
                    .filter(|word| !word.is_common && !word.is_punctuation)
                    .take(50);
                let mut all: Vec<_> = rare
                    .map(|word| [word.form, word.form.prefix(5), word.cluster][kind].hash)
                    .collect();
                all.sort_unstable();
                all
            });
            let [sentence, paragraph] =
                [&positions.sentence, &positions.paragraph].map(|units| unit(units, edu));
            Edu {
                words: own,
                heads,
                clusters,
                content,
                sentence,
                paragraph,
            }
        };
        Self {
            edus: document.edu_ranges().iter().enumerate().map(edu).collect(),
            words,
            positions,
        }
    }

    /// The first two words of an EDU.
    pub fn first(&self, edu: usize) -> [&Word; 2] {
        [0, 1].map(|at| word(&self.words[self.edus[edu].words.clone()], at))
    }

    /// The last two, the very last second.
    pub fn last(&self, edu: usize) -> [&Word; 2] {
        let own = &self.words[self.edus[edu].words.clone()];
        [2, 1].map(|back| word(own, own.len().wrapping_sub(back)))
    }

    pub fn head(&self, edu: usize) -> &Word {
        word(
            &self.words,
            self.edus[edu].heads.first().copied().unwrap_or(NOWHERE),
        )
    }

    pub fn words_of(&self, edus: &Range<usize>) -> Range<usize> {
        self.edus[edus.start].words.start..self.edus[edus.end - 1].words.end
    }

    /// The dependency between two spans of EDUs that is nearest to the gap between them.
    pub fn link(&self, left: Range<usize>, right: Range<usize>) -> Link<'_> {
        const REACH: usize = 12;
        let sentence = &self.edus[right.start].sentence;
        let into = |edus: &mut dyn Iterator<Item = usize>, other: &Range<usize>, side: &str| {
            let (other, near) = (
                self.words_of(other),
                edus.take(REACH).take_while(|edu| sentence.contains(edu)),
            );
            let mut heads = near
                .flat_map(|edu| &self.edus[edu].heads)
                .map(|&at| &self.words[at]);
            let dependent = heads.find(|word| other.contains(&word.head))?;
            Some(Link {
                dependent,
                head: &self.words[dependent.head],
                side: side.into(),
            })
        };
        let found = sentence.contains(&(left.end - 1)).then(|| {
            into(&mut right.clone(), &left, "left")
                .or_else(|| into(&mut left.clone().rev(), &right, "right"))
        });
        found.flatten().unwrap_or_else(|| Link {
            dependent: &NO_WORD,
            head: &NO_WORD,
            side: "neither".into(),
        })
    }

    /// How many of two EDUs' less common words can be paired off: as the same form, stem or cluster.
    pub fn matches(&self, a: usize, b: usize) -> [usize; 3] {
        [0, 1, 2].map(|kind| {
            let ([a, b], [mut i, mut j, mut count]) =
                ([a, b].map(|edu| &self.edus[edu].content[kind]), [0; 3]);
            while let (Some(x), Some(y)) = (a.get(i), b.get(j)) {
                [i, j, count] = [
                    i + usize::from(x <= y),
                    j + usize::from(y <= x),
                    count + usize::from(x == y),
                ];
            }
            count
        })
    }

    /// The largest unit whose edge is before an EDU.
    pub fn edge(&self, edu: usize) -> Symbol {
        ["clause", "sentence", "paragraph", "document"]
            [self.positions.boundary_before(edu) as usize]
            .into()
    }

    /// The smallest unit that holds two EDUs.
    pub fn level(&self, a: usize, b: usize) -> Symbol {
        ["in one sentence", "in one paragraph", "across paragraphs"]
            [self.positions.level(a, b) as usize]
            .into()
    }

    /// How far apart two EDUs are, in EDUs, sentences and paragraphs.
    pub fn distances(&self, a: usize, b: usize) -> [usize; 3] {
        let Positions {
            sentence,
            paragraph,
            ..
        } = &self.positions;
        [
            a.abs_diff(b),
            sentence[a].abs_diff(sentence[b]),
            paragraph[a].abs_diff(paragraph[b]),
        ]
    }
}
