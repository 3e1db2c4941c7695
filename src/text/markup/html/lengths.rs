//! How much text each part of a page shows, and how much of that is links or running prose.

use super::kind::Kind;
use super::tree::{ROOT, Tree};

/// A paragraph of this length is prose even if it does not end as a sentence does.
const PROSE_LENGTH: usize = 100;

/// A shorter paragraph is a label, whatever it ends in.
const MIN_SENTENCE_LENGTH: usize = 16;

/// Lengths are in bytes without white space, so a Chinese character counts as three letters.
/// Each list has a number for each node.
pub struct Lengths {
    /// All the text in the subtree.
    pub text: Vec<usize>,
    /// The text of links in the subtree.
    pub links: Vec<usize>,
    /// The prose that lies in this block and in no block inside it, without its links.
    pub paragraph: Vec<usize>,
    /// The total of `paragraph` in the subtree.
    pub prose: Vec<usize>,
    /// How many paragraphs in the subtree are prose or a short sentence.
    pub sentences: Vec<usize>,
}

/// The text that lies in a block and in no block inside it.
#[derive(Clone, Copy, Default)]
struct Paragraph {
    text: usize,
    links: usize,
    ends_sentence: bool,
}

impl Paragraph {
    fn is_sentence(self) -> bool {
        self.prose_length() > 0 || (self.ends_sentence && self.links * 2 < self.text)
    }

    fn prose_length(self) -> usize {
        let unlinked = self.text - self.links;
        let min_length = if self.ends_sentence {
            MIN_SENTENCE_LENGTH
        } else {
            PROSE_LENGTH
        };
        if unlinked >= min_length && unlinked * 2 >= self.links {
            unlinked
        } else {
            0
        }
    }
}

impl Lengths {
    pub fn measure(tree: &Tree, kinds: &[Kind]) -> Self {
        let hiders = tree.nearest(|node| kinds[node].is_left_out());
        let blocks = tree.nearest(|node| kinds[node].is_block());
        let anchors = tree.nearest(|node| is_link(tree, node, kinds[blocks[node]]));

        let mut text = vec![0; tree.len()];
        let mut links = vec![0; tree.len()];
        let mut paragraphs = vec![Paragraph::default(); tree.len()];
        for node in (0..tree.len()).filter(|&node| hiders[node] == ROOT) {
            let Some(run) = tree.text(node) else {
                continue;
            };
            let paragraph = &mut paragraphs[blocks[node]];
            text[node] = length(&run.value);
            if anchors[node] != ROOT {
                links[node] = text[node];
            }
            paragraph.text += text[node];
            paragraph.links += links[node];
            paragraph.ends_sentence |= ends_sentence(&run.value);
        }

        let sentences = paragraphs.iter().map(|paragraph| paragraph.is_sentence());
        let sentences = tree.totals(sentences.map(usize::from).collect());
        let paragraph: Vec<_> = paragraphs
            .into_iter()
            .map(Paragraph::prose_length)
            .collect();
        Self {
            text: tree.totals(text),
            links: tree.totals(links),
            prose: tree.totals(paragraph.clone()),
            paragraph,
            sentences,
        }
    }

    /// Whether most of the subtree's text is links, and little of it is prose.
    pub fn is_mostly_links(&self, node: usize) -> bool {
        self.links[node] * 2 > self.text[node] && self.prose[node] * 4 < self.text[node]
    }
}

/// A heading's link to a place on its own page leads nowhere else.
fn is_link(tree: &Tree, node: usize, block: Kind) -> bool {
    let is_in_heading = matches!(block, Kind::Heading { .. });
    let target = tree.element(node).and_then(|element| element.link());
    target.is_some_and(|target| !(is_in_heading && target.starts_with('#')))
}

pub fn length(text: &str) -> usize {
    text.split_whitespace().map(str::len).sum()
}

fn ends_sentence(text: &str) -> bool {
    text.trim_end()
        .trim_end_matches(['"', '\'', '”', '’', '“', '»', ')', '」'])
        .ends_with(['.', '!', '?', '…', '。', '！', '？', '।', '؟'])
}
