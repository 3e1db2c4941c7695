//! The production that expands the lowest constituent over two neighbouring words, and its
//! variations (section 4.1).
//!
//! In a dependency tree, a constituent is a word's phrase. It expands to the word itself and the
//! phrases of its dependents. The words without a head are the children of the sentence.

use std::ops::Range;

use crate::linear::store::{Features, Symbol};
use crate::linear::word::{Word, word_at};

/// Which lexical heads a variation has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Heads {
    None,
    Children,
    All,
}

/// A part of a production: the parent, and so many children on each side of the gap.
pub struct Variation {
    pub name: &'static str,
    before: usize,
    after: usize,
    heads: Heads,
}

impl Variation {
    const fn new(name: &'static str, before: usize, after: usize, heads: Heads) -> Self {
        Self {
            name,
            before,
            after,
            heads,
        }
    }
}

pub const VARIATIONS: [Variation; 13] = [
    Variation::new("labels 0+1", 0, 1, Heads::None),
    Variation::new("labels 1+0", 1, 0, Heads::None),
    Variation::new("labels 1+1", 1, 1, Heads::None),
    Variation::new("labels 1+2", 1, 2, Heads::None),
    Variation::new("labels 2+1", 2, 1, Heads::None),
    Variation::new("labels 2+2", 2, 2, Heads::None),
    Variation::new("heads 0+1", 0, 1, Heads::Children),
    Variation::new("heads 1+0", 1, 0, Heads::Children),
    Variation::new("heads 1+1", 1, 1, Heads::Children),
    Variation::new("heads 1+2", 1, 2, Heads::Children),
    Variation::new("heads 2+1", 2, 1, Heads::Children),
    Variation::new("heads 2+2", 2, 2, Heads::Children),
    Variation::new("all heads 0+1", 0, 1, Heads::All),
];

/// A constituent as a production shows it.
#[derive(Clone, Copy)]
struct Node {
    label: Symbol,
    head: Symbol,
}

impl Node {
    fn phrase(word: &Word) -> Self {
        Self {
            label: word.function,
            head: word.form,
        }
    }

    fn preterminal(word: &Word) -> Self {
        Self {
            label: word.tag,
            head: word.form,
        }
    }
}

/// The production at the gap before a word.
pub struct Production {
    pub word: usize,
    parent: Node,
    /// The children on each side of the gap, the nearest first. They are blank beyond the last.
    before: [Node; 2],
    after: [Node; 2],
}

impl Production {
    pub fn describe(&self, features: &mut Features<'_>, variation: &Variation) {
        let mut values = vec![self.parent.label];
        if variation.heads == Heads::All {
            values.push(self.parent.head);
        }
        let before = &self.before[..variation.before];
        let after = &self.after[..variation.after];
        for child in before.iter().chain(after) {
            values.push(child.label);
            if variation.heads != Heads::None {
                values.push(child.head);
            }
        }
        features.add(variation.name, &values);
    }
}

struct Child {
    node: Node,
    first_word: usize,
}

/// The children of each word's phrase, and then those of the sentence.
fn children(words: &[Word], sentence: &Range<usize>) -> Vec<Vec<Child>> {
    let mut children = Vec::from_iter((0..=sentence.len()).map(|_| Vec::new()));
    let mut first_words: Vec<usize> = Vec::with_capacity(sentence.len());
    for index in sentence.clone() {
        let word = &words[index];
        let leftmost = word.left.outermost;
        let first_word = if sentence.contains(&leftmost) {
            first_words[leftmost - sentence.start]
        } else {
            index
        };
        first_words.push(first_word);

        children[index - sentence.start].push(Child {
            node: Node::preterminal(word),
            first_word: index,
        });
        let (parent, node) = if sentence.contains(&word.head) {
            (word.head, Node::phrase(word))
        } else {
            (sentence.end, Node::preterminal(word))
        };
        children[parent - sentence.start].push(Child { node, first_word });
    }
    children
}

/// One for each gap in a sentence, since its tree has no crossing arcs.
pub fn productions(words: &[Word], sentence: &Range<usize>) -> Vec<Production> {
    let blank = Node::phrase(Word::blank());
    let mut productions = Vec::with_capacity(sentence.len());
    for (parent, children) in children(words, sentence).iter().enumerate() {
        let parent = Node::phrase(word_at(&words[sentence.clone()], parent));
        let node = |index: usize| children.get(index).map_or(blank, |child| child.node);
        for (next, child) in children.iter().enumerate().skip(1) {
            productions.push(Production {
                word: child.first_word,
                parent,
                before: [node(next - 1), node(next.wrapping_sub(2))],
                after: [node(next), node(next + 1)],
            });
        }
    }
    productions
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::store::Index;

    /// "its efforts to expand", as in the paper's figure 5.
    fn example() -> Vec<Word> {
        let mut words = Vec::new();
        for (form, tag, function) in [
            ("its", "PRP$", "poss"),
            ("efforts", "NNS", "root"),
            ("to", "TO", "mark"),
            ("expand", "VB", "acl"),
        ] {
            words.push(Word {
                tag: tag.into(),
                function: function.into(),
                ..Word::new(0, form)
            });
        }
        for (dependent, head) in [(0, 1), (2, 3), (3, 1)] {
            words[dependent].head = head;
            if dependent < head {
                words[head].left.outermost = dependent;
            }
        }
        words
    }

    /// The name of one variation at each gap, from left to right.
    fn names(words: &[Word], name: &str) -> Vec<String> {
        let variation = VARIATIONS.iter().find(|variation| variation.name == name);
        let mut productions = productions(words, &(0..words.len()));
        productions.sort_by_key(|production| production.word);
        let mut index = Index::default();
        for (production, word) in productions.iter().zip(1..) {
            assert_eq!(production.word, word);
            index.intern(|features| production.describe(features, variation.unwrap()));
        }
        let prefix = format!("\t{name}\t");
        let names = index.names();
        names
            .map(|name| name.replace(&prefix, "").replace('\t', " "))
            .collect()
    }

    #[test]
    fn each_gap_has_the_production_of_the_lowest_phrase_over_it() {
        assert_eq!(
            names(&example(), "labels 2+1"),
            [
                "root poss <none> NNS",
                "root NNS poss acl",
                "acl mark <none> VB"
            ]
        );
        assert_eq!(
            names(&example(), "all heads 0+1")[1],
            "root efforts acl expand"
        );
    }

    #[test]
    fn without_syntax_the_words_are_the_children_of_the_sentence() {
        let words = ["we", "left", "early"].map(|form| Word {
            tag: "T".into(),
            ..Word::new(0, form)
        });
        assert_eq!(
            names(&words, "heads 1+1"),
            ["<none> T we T left", "<none> T left T early"]
        );
    }
}
