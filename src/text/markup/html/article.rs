//! Finds the article in a page.
//!
//! Its core is the element with the most prose close beneath it. The article is that element or one
//! around it, less the furniture and the lists of links inside, and with the title and the lead
//! before it.
//!
//! A class or an id may only name a topic, as `social-security` does. So beside the core, what is
//! named as furniture must also look like it, or its sentences stay.

use super::element::Element;
use super::kind::Kind;
use super::lengths::Lengths;
use super::tree::{ROOT, Tree};
use super::{furniture, title};
use crate::text::insets::InsetKind;

/// How much a paragraph counts for its parent, its grandparent, and so on.
const ANCESTOR_WEIGHTS: [f64; 4] = [1.0, 0.5, 0.25, 0.125];

/// A long paragraph counts for no more than this, so that one legal notice cannot be the core.
const MAX_PARAGRAPH_SCORE: usize = 600;

/// What a score is multiplied by inside furniture. It is not zero because classes can mislead.
const FURNITURE_FACTOR: f64 = 0.2;

/// What a score is multiplied by inside `main` or `article`.
const LANDMARK_FACTOR: f64 = 2.0;

/// What a byte of other text costs, where a byte of prose gains 1.
const CLUTTER_COST: f64 = 1.0;

/// The same for a byte of furniture, which is left out but shows that the article has been left.
const FURNITURE_COST: f64 = 0.1;

/// A page with less than one byte of links in this many has no menus.
const TEXT_PER_LINK: usize = 20;

/// A list with more than this many bytes of links for each other byte is a menu.
const LINKS_PER_TEXT: usize = 5;

/// What has more than one byte of links in this many is no plain part of an article.
const TEXT_PER_LINK_IN_ARTICLE: usize = 3;

/// Inside `main` or `article`, so many bytes of clutter are no reason to leave anything out.
const TOLERATED_CLUTTER: f64 = 100.0;

/// Only white space, comments and wrappers stand between a list and the paragraph that introduces it.
const NODES_BEFORE_LIST: usize = 4;

/// Changes the kinds so that only the article is read.
pub fn omit_surroundings(tree: &Tree, kinds: &mut [Kind]) {
    let lengths = Lengths::measure(tree, kinds);
    if is_all_article(tree, &lengths) {
        return;
    }
    let h1_counts = count_h1(tree, kinds);
    let mut page = Page {
        tree,
        is_furniture: mark_furniture(tree, kinds, &lengths, &h1_counts),
        lengths,
        h1_counts,
    };
    let Some(core) = page.find_core() else {
        return;
    };
    for node in tree.ancestry(core) {
        page.is_furniture[node] = false;
    }
    let first_paragraph = (tree.subtree(core)).find(|&node| page.is_plain_paragraph(node));
    let title = title::find(tree, kinds, &page.lengths, first_paragraph.unwrap_or(core));
    page.clear_names(page.surroundings_of(core, title), kinds);

    let mut cleared = kinds.to_vec();
    for node in (0..tree.len()).filter(|&node| page.is_furniture[node]) {
        cleared[node] = Kind::Hidden;
    }
    let remaining = Lengths::measure(tree, &cleared);
    let article = page.widen(core, &cleared, &remaining);

    let headings = heading_lengths(tree, kinds, &remaining);
    let mut is_kept = vec![false; tree.len()];
    is_kept[article] = true;
    for node in tree.subtree(article).skip(1) {
        let is_link_list = !tree.subtree(node).contains(&core)
            && is_link_list(tree, node, &remaining)
            && !is_linked_heading(tree, node, &remaining, &headings)
            && !is_introduced(tree, node, &remaining);
        is_kept[node] = is_kept[tree.parent(node)] && !page.is_furniture[node] && !is_link_list;
    }
    if let Some(title) = title {
        let is_lead = |&node: &usize| tree.is(node, &["p"]) && remaining.paragraph[node] > 0;
        let lead = (tree.subtree(title).end..article).filter(is_lead);
        for block in lead.chain([title]) {
            is_kept[block] = true;
            for node in tree.subtree(block).skip(1) {
                is_kept[node] = is_kept[tree.parent(node)] && !page.is_furniture[node];
            }
        }
    }
    keep_insets(tree, kinds, &mut is_kept);
    keep_only(tree, kinds, &is_kept);
}

/// Keeps the notes, which stand after an article as often as in it, and keeps each inset and table
/// whole. A class such as `comment` means something else in code.
fn keep_insets(tree: &Tree, kinds: &[Kind], is_kept: &mut [bool]) {
    let hiders = tree.nearest(|node| kinds[node].is_left_out());
    let mut node = 1;
    while node < tree.len() {
        let is_note =
            kinds[node].inset() == Some(InsetKind::Note) && hiders[tree.parent(node)] == ROOT;
        let is_whole = kinds[node].inset().is_some() || kinds[node] == Kind::ProseTable;
        if is_note || (is_whole && is_kept[node]) {
            is_kept[tree.subtree(node)].fill(true);
            node = tree.subtree(node).end;
        } else {
            node += 1;
        }
    }
}

/// Whether it is a fragment or a page of prose, with nothing that sets an article apart.
fn is_all_article(tree: &Tree, lengths: &Lengths) -> bool {
    let mut has_furniture = false;
    let mut link_lists = 0;
    for (node, element) in tree.elements(0..tree.len()) {
        if lengths.text[node] == 0 {
            continue;
        }
        if element.is(&["main", "nav"]) || element.has("role", &["main", "navigation"]) {
            return false;
        }
        has_furniture |= element.name == "article"
            || element.has("role", &["article", "banner", "contentinfo"])
            || (element.is_block() && furniture::is_named(element));
        if element.is_block() && lengths.is_mostly_links(node) {
            link_lists += lengths.links[node];
            has_furniture |= element.name != "p";
        }
    }
    !tree.is_full_page || (!has_furniture && link_lists * TEXT_PER_LINK < lengths.text[ROOT])
}

/// How many headings of the largest kind each subtree has.
fn count_h1(tree: &Tree, kinds: &[Kind]) -> Vec<usize> {
    let is_h1 = kinds.iter().map(|&kind| kind == Kind::Heading { level: 1 });
    tree.totals(is_h1.map(usize::from).collect())
}

fn mark_furniture(
    tree: &Tree,
    kinds: &[Kind],
    lengths: &Lengths,
    h1_counts: &[usize],
) -> Vec<bool> {
    let blocks = tree.nearest(|node| kinds[node].is_block());
    let landmarks = tree.nearest(|node| is_landmark(tree, node));
    let mut is_furniture = vec![false; tree.len()];
    for (node, element) in tree.elements(1..tree.len()) {
        // The words of a sentence stay, whatever their class.
        let is_in_sentence = !kinds[node].is_block()
            && (lengths.paragraph[blocks[node]] > 0
                || (tree.is(blocks[node], &["p", "dt", "dd"]) && !furniture::is_declared(element)));
        let is_in_landmark = landmarks[node] != ROOT;
        let is_banner = element.name == "header" && !is_in_landmark && lengths.prose[node] == 0;
        let is_remark = element.is(&["aside", "footer"])
            && is_in_landmark
            && lengths.links[node] == 0
            && lengths.prose[node] > 0;
        let is_declared = furniture::is_declared(element) && !is_remark;
        // A class such as `content-sidebar-wrap` may be on what holds the whole article.
        let is_wrapper = h1_counts[node] > 0 && lengths.prose[node] * 2 > lengths.prose[ROOT];
        let is_named = furniture::is_named(element) && !is_wrapper;
        is_furniture[node] = !is_in_sentence && (is_declared || is_banner || is_named);
    }
    is_furniture
}

fn is_landmark(tree: &Tree, node: usize) -> bool {
    tree.element(node).is_some_and(Element::is_content_landmark)
}

fn is_main(tree: &Tree, node: usize) -> bool {
    tree.element(node).is_some_and(Element::is_main)
}

struct Page<'a> {
    tree: &'a Tree,
    lengths: Lengths,
    is_furniture: Vec<bool>,
    h1_counts: Vec<usize>,
}

impl Page<'_> {
    /// A page without prose has a core only if it marks one.
    fn find_core(&self) -> Option<usize> {
        let tree = self.tree;
        let factors = self.factors();
        let mut scores = vec![0.0; tree.len()];
        for node in (0..tree.len()).filter(|&node| self.lengths.paragraph[node] > 0) {
            let mut length = self.lengths.paragraph[node];
            // Text that lies in a `div` or a cell may be many paragraphs, with `<br>` between them.
            let is_paragraph = tree.is(node, &["p", "li", "dd", "blockquote", "figcaption"]);
            if is_paragraph {
                length = length.min(MAX_PARAGRAPH_SCORE);
            }
            let ancestors = tree.ancestry(node).skip(usize::from(is_paragraph));
            for (ancestor, weight) in ancestors.zip(ANCESTOR_WEIGHTS) {
                scores[ancestor] += length as f64 * weight * factors[node];
            }
        }
        let candidates = (0..tree.len()).filter(|&node| scores[node] > 0.0);
        let best = candidates.max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        let has_text = |node: &usize| self.lengths.text[*node] > 0;
        let mut shown = (0..tree.len()).filter(has_text);
        let Some(best) = best else {
            return shown.find(|&node| is_landmark(tree, node));
        };
        // However short `main` is, the furniture outside it is not the article.
        let is_outer_furniture = tree.ancestry(best).any(|node| self.is_furniture[node])
            && !tree.ancestry(best).any(|node| is_main(tree, node));
        if is_outer_furniture && let Some(main) = shown.find(|&node| is_main(tree, node)) {
            return Some(main);
        }
        Some(best)
    }

    fn is_plain_paragraph(&self, node: usize) -> bool {
        self.lengths.paragraph[node] > 0 && !self.is_furniture[node]
    }

    /// The element within which the article surely lies: the landmark around the core, or what
    /// holds both the core and the title.
    fn surroundings_of(&self, core: usize, title: Option<usize>) -> usize {
        let tree = self.tree;
        let holds_title =
            |&node: &usize| title.is_none_or(|title| tree.subtree(node).contains(&title));
        let mut around = tree.ancestry(core);
        let landmark = around.find(|&node| is_landmark(tree, node));
        let with_title = tree.ancestry(core).find(holds_title).unwrap_or(core);
        // A core that is one section has its fellows beside it.
        let is_section = title.is_none() && tree.element(core).is_some_and(furniture::is_named);
        landmark.unwrap_or(if is_section {
            tree.parent(core)
        } else {
            with_title
        })
    }

    /// Within `surroundings`, takes back each verdict that rests on a name alone, for what holds a
    /// sentence, a heading, code or a table.
    fn clear_names(&mut self, surroundings: usize, kinds: &[Kind]) {
        let tree = self.tree;
        let count = |test: &dyn Fn(usize) -> bool| {
            tree.totals(
                (0..tree.len())
                    .map(|node| usize::from(test(node)))
                    .collect(),
            )
        };
        let controls = count(&|node| tree.element(node).is_some_and(furniture::is_control));
        let contents = count(&|node| matches!(kinds[node], Kind::Heading { .. } | Kind::Inset(_)));
        let Lengths {
            text,
            links,
            sentences,
            ..
        } = &self.lengths;
        for (node, element) in tree.elements(tree.subtree(surroundings)) {
            let has_contents = sentences[node] > 0 || contents[node] > 0;
            let looks_like_furniture = furniture::is_declared(element)
                || element.name == "header"
                || controls[node] > 0
                || links[node] * TEXT_PER_LINK_IN_ARTICLE > text[node];
            if has_contents && !looks_like_furniture {
                self.is_furniture[node] = false;
            }
        }
    }

    /// How much the markup around each node speaks for its being in the article.
    fn factors(&self) -> Vec<f64> {
        let tree = self.tree;
        let landmarks = tree.nearest(|node| is_landmark(tree, node));
        let mut factors = vec![1.0; tree.len()];
        for node in 1..tree.len() {
            factors[node] = factors[tree.parent(node)];
            if self.is_furniture[node] {
                factors[node] *= FURNITURE_FACTOR;
            }
            if is_main(tree, node) {
                factors[node] = LANDMARK_FACTOR;
            } else if landmarks[node] == node && landmarks[tree.parent(node)] == ROOT {
                factors[node] *= LANDMARK_FACTOR;
            }
        }
        factors
    }

    /// Of the core and the elements around it, the one with the most prose for its clutter. The
    /// search ends at `main`, and at an `article` that has its own title.
    fn widen(&self, core: usize, kinds: &[Kind], remaining: &Lengths) -> usize {
        let values = self.values(kinds, remaining);
        let is_in_landmark = self
            .tree
            .ancestry(core)
            .any(|node| is_landmark(self.tree, node));
        let tolerance = if is_in_landmark {
            TOLERATED_CLUTTER
        } else {
            0.0
        };
        let mut best = core;
        let mut best_value = values[core];
        for node in self.tree.ancestry(core) {
            if values[node] >= best_value - tolerance {
                best = node;
                best_value = best_value.max(values[node]);
            }
            if is_main(self.tree, node)
                || (self.tree.is(node, &["article"]) && self.h1_counts[node] > 0)
            {
                break;
            }
        }
        best
    }

    fn values(&self, kinds: &[Kind], remaining: &Lengths) -> Vec<f64> {
        let tree = self.tree;
        let blocks = tree.nearest(|node| kinds[node].is_block());
        let tables = tree.nearest(|node| kinds[node] == Kind::ProseTable);
        let mut clutter = vec![0; tree.len()];
        for node in (0..tree.len()).filter(|&node| tree.text(node).is_some()) {
            let block = blocks[node];
            if remaining.paragraph[block] > 0 {
                continue;
            }
            // Headings, items, cells and short sentences are as much a part of an article as of its surroundings.
            let is_neutral = matches!(kinds[block], Kind::Heading { .. })
                || tree.is(block, &["p", "li", "dt", "dd"])
                || tables[node] != ROOT
                || (remaining.sentences[block] > 0 && remaining.prose[block] == 0);
            clutter[node] = if is_neutral {
                remaining.links[node]
            } else {
                remaining.text[node]
            };
        }
        let clutter = tree.totals(clutter);
        let value = |node: usize| {
            let furniture = self.lengths.text[node] - remaining.text[node];
            remaining.prose[node] as f64
                - CLUTTER_COST * clutter[node] as f64
                - FURNITURE_COST * furniture as f64
        };
        (0..tree.len()).map(value).collect()
    }
}

fn is_link_list(tree: &Tree, node: usize, lengths: &Lengths) -> bool {
    if tree.is(node, &["ul", "ol", "dl"]) {
        // An article's own lists may be rich in links, but have words between them.
        let unlinked = lengths.text[node] - lengths.links[node];
        let is_nested = tree.is(tree.parent(node), &["li"]);
        return !is_nested && unlinked * LINKS_PER_TEXT < lengths.links[node];
    }
    tree.is(node, &["div", "section", "table", "td", "form", "header"])
        && lengths.is_mostly_links(node)
}

/// The length of the longest heading in each subtree.
fn heading_lengths(tree: &Tree, kinds: &[Kind], lengths: &Lengths) -> Vec<usize> {
    let mut longest = vec![0; tree.len()];
    for node in (1..tree.len()).rev() {
        if matches!(kinds[node], Kind::Heading { .. }) {
            longest[node] = lengths.text[node];
        }
        let parent = tree.parent(node);
        longest[parent] = longest[parent].max(longest[node]);
    }
    longest
}

/// Whether all its text is one heading, as where each of an article's headings links to itself.
fn is_linked_heading(tree: &Tree, node: usize, lengths: &Lengths, headings: &[usize]) -> bool {
    headings[node] == lengths.text[node] && !tree.is(node, &["ul", "ol", "dl"])
}

/// Whether it is a list that completes the paragraph before it, which ends in a colon.
fn is_introduced(tree: &Tree, node: usize, lengths: &Lengths) -> bool {
    // The list may be wrapped in elements that hold nothing else.
    let has_same_text = |other: &usize| lengths.text[*other] == lengths.text[node];
    let inside = tree.subtree(node).take(NODES_BEFORE_LIST);
    let is_list = (inside.filter(has_same_text)).any(|node| tree.is(node, &["ul", "ol"]));
    let around = tree.ancestry(node).take(NODES_BEFORE_LIST);
    let list = around.take_while(has_same_text).last().unwrap_or(node);

    let nearby = (0..list).rev().take(NODES_BEFORE_LIST);
    let mut texts = nearby.filter_map(|node| Some((node, tree.text(node)?.value.trim_end())));
    let last = texts.find(|(_, text)| !text.is_empty());
    is_list
        && last.is_some_and(|(node, text)| {
            let paragraph = tree.parent(node);
            text.ends_with([':', '：'])
                && tree.is(paragraph, &["p"])
                && tree.parent(paragraph) == tree.parent(list)
        })
}

/// Leaves out each node that is not kept, unless it holds one that is.
fn keep_only(tree: &Tree, kinds: &mut [Kind], is_kept: &[bool]) {
    let kept_counts = tree.totals(
        is_kept
            .iter()
            .map(|&is_kept| usize::from(is_kept))
            .collect(),
    );
    for node in (0..tree.len()).filter(|&node| !is_kept[node]) {
        kinds[node] = if kept_counts[node] > 0 {
            Kind::Block
        } else if kinds[node].is_block() {
            Kind::OmittedBlock
        } else {
            Kind::Hidden
        };
    }
}
