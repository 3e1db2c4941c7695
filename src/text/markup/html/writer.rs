//! Walks a tree, and adds its text and its outline to the prose.

use std::ops::Range;

use super::element::Element;
use super::kind::Kind;
use super::raised::{self, Position};
use super::rows::Rows;
use super::tree::{Text, Tree};
use super::{code, formula, picture};
use crate::text::insets::{Inset, InsetKind};
use crate::text::markup::prose::Prose;

/// A longer heading or piece of inline code, in bytes of the source's text, has lost its end tag or
/// is only there for its typeface.
const MAX_PHRASE_LENGTH: usize = 400;

pub fn write(prose: &mut Prose<'_>, tree: &Tree, kinds: &[Kind]) {
    let page = Page {
        tree,
        kinds,
        lengths: &text_lengths(tree, kinds),
    };
    Writer::new(prose, page, false).write(0..tree.len());
}

#[derive(Clone, Copy)]
struct Page<'a> {
    tree: &'a Tree,
    kinds: &'a [Kind],
    /// Of the text in each subtree.
    lengths: &'a [usize],
}

fn text_lengths(tree: &Tree, kinds: &[Kind]) -> Vec<usize> {
    let mut lengths = vec![0; tree.len()];
    for node in (1..tree.len()).rev() {
        if let Some(text) = tree.text(node) {
            lengths[node] = text.value.trim().len();
        }
        if !kinds[node].is_left_out() && kinds[node] != Kind::Formula {
            lengths[tree.parent(node)] += lengths[node];
        }
    }
    lengths
}

struct Writer<'a, 'source> {
    prose: &'a mut Prose<'source>,
    page: Page<'a>,
    /// Whether it writes an inset, in which further insets are only blocks.
    is_inset: bool,
    /// Of the table that is being written.
    rows: Option<Rows>,
    open: Vec<Open>,
    /// Whether only white space has followed the last `<br>`.
    after_line_break: bool,
    /// The node after the latest preformatted element.
    preformatted_end: usize,
    /// The length of the prose after the latest formula, unless that was a script.
    formula_end: Option<usize>,
}

struct Open {
    kind: Kind,
    /// The node after it.
    end: usize,
    /// The length of the prose before it.
    offset: usize,
}

impl<'a, 'source> Writer<'a, 'source> {
    fn new(prose: &'a mut Prose<'source>, page: Page<'a>, is_inset: bool) -> Self {
        Self {
            prose,
            page,
            is_inset,
            rows: None,
            open: Vec::new(),
            after_line_break: false,
            preformatted_end: 0,
            formula_end: None,
        }
    }

    fn write(&mut self, nodes: Range<usize>) {
        let mut node = nodes.start;
        while node < nodes.end {
            node = self.start(node, self.kind(node));
            self.end_elements_before(node);
            self.follow_rows(node);
        }
    }

    fn kind(&self, node: usize) -> Kind {
        let is_long = self.page.lengths[node] > MAX_PHRASE_LENGTH;
        match self.page.kinds[node] {
            Kind::Heading { .. } if is_long => Kind::Block,
            Kind::Code if is_long => Kind::Inline,
            Kind::ProseTable if self.is_inset || self.rows.is_some() => Kind::Block,
            Kind::Inset(_) | Kind::InlineNote if self.is_inset => Kind::Block,
            kind => kind,
        }
    }

    fn follow_rows(&mut self, node: usize) {
        if let Some(rows) = &mut self.rows {
            rows.reach(self.prose, node);
        }
        if !self.is_inset
            && let Some(rows) = self.rows.take_if(|rows| rows.end <= node)
        {
            let table = rows.finish(self.prose);
            self.prose.add_table(table);
        }
    }

    fn inset(&self, node: usize, kind: InsetKind) -> Inset {
        let Page { tree, kinds, .. } = self.page;
        if kind == InsetKind::Code {
            return code::inset(tree, kinds, node);
        }
        let contents = node + 1..tree.subtree(node).end;
        let mut prose = self.prose.for_inset(kind);
        let rows = (kind == InsetKind::Table).then(|| Rows::new(&prose, contents.end, true));
        let mut writer = Writer::new(&mut prose, self.page, true);
        writer.rows = rows;
        writer.write(contents);
        let header_lines = writer
            .rows
            .map_or(0, |rows| rows.finish(&prose).header_rows);
        prose.into_inset(kind, header_lines)
    }

    /// Takes in a node, and returns the next one to take in.
    fn start(&mut self, node: usize, kind: Kind) -> usize {
        let end = self.page.tree.subtree(node).end;
        let mut next = node + 1;
        if let Some(inset) = kind.inset() {
            let inset = self.inset(node, inset);
            self.prose.add_inset(inset);
            next = end;
        }
        if let Some(element) = self.page.tree.element(node)
            && !kind.is_left_out()
            && kind != Kind::Formula
        {
            self.add_what_its_tag_says(node, element);
        }
        match kind {
            Kind::Hidden | Kind::InlineNote => return end,
            Kind::ProseTable => self.rows = Some(Rows::new(self.prose, end, false)),
            Kind::OmittedBlock => next = end,
            Kind::Formula => {
                self.add_formula(node);
                return end;
            }
            Kind::Superscript if self.add_small_text(node, Position::Raised) => return end,
            Kind::Subscript if self.add_small_text(node, Position::Lowered) => return end,
            Kind::LineBreak => self.break_line(),
            Kind::Preformatted => self.preformatted_end = self.preformatted_end.max(end),
            Kind::Heading { level } => self.prose.start_heading(level),
            Kind::Container | Kind::ListItem => self.prose.start_container(),
            _ => {}
        }
        if kind.is_block() {
            self.prose.end_paragraph();
        }
        match self.page.tree.text(node) {
            Some(text) if node < self.preformatted_end => self.add_lines(text),
            Some(text) => self.add_text(text),
            None => self.open.push(Open {
                kind,
                end,
                offset: self.prose.offset(),
            }),
        }
        next
    }

    fn add_what_its_tag_says(&mut self, node: usize, element: &Element) {
        let tree = self.page.tree;
        if let Some(rows) = &mut self.rows {
            rows.start_element(self.prose, element, tree.subtree(node).end);
        }
        if let Some(letter) = picture::letter(element) {
            self.prose.add_in_place_of(letter, element.tag.clone());
            self.after_line_break = false;
        }
        // A grid may be made of `span` elements.
        if element.is_cell() || raised::is_set_apart(tree, node, self.prose.text()) {
            self.prose.end_word();
        }
    }

    fn end_elements_before(&mut self, node: usize) {
        while let Some(element) = self.open.pop_if(|element| element.end <= node) {
            match element.kind {
                Kind::Code => self.prose.keep_whole_in_paragraph_since(element.offset),
                Kind::Struck => self.prose.end_term(),
                Kind::Heading { .. } => self.prose.end_heading(),
                Kind::ListItem => self.prose.end_list_item(),
                Kind::Container => {
                    self.prose.end_container();
                }
                kind if kind.is_block() => self.prose.end_paragraph(),
                _ => {}
            }
        }
    }

    /// Two line breaks in a row leave a blank line.
    fn break_line(&mut self) {
        if self.after_line_break {
            self.prose.end_paragraph();
        } else {
            self.prose.end_word();
        }
        self.after_line_break = true;
    }

    fn add_text(&mut self, text: &Text) {
        let start = self.prose.offset();
        self.prose.add(&text.value, text.in_source.clone());
        self.after_line_break &= self.prose.offset() == start;
        for range in formula::tex_ranges(&self.prose.text()[start..]) {
            self.prose
                .keep_whole(start + range.start..start + range.end);
        }
    }

    fn add_lines(&mut self, text: &Text) {
        let mut start = text.in_source.start;
        for line in text.value.split_inclusive('\n') {
            start = self.prose.add_from(line, start..text.in_source.end);
            self.after_line_break &= line.trim().is_empty();
            if line.ends_with('\n') {
                self.break_line();
            }
        }
    }

    fn add_formula(&mut self, node: usize) {
        let is_script = self
            .page
            .tree
            .element(node)
            .is_some_and(formula::is_tex_script);
        if is_script && self.formula_end.take() == Some(self.prose.offset()) {
            return;
        }
        formula::write(self.prose, self.page.tree, node);
        self.formula_end = (!is_script).then_some(self.prose.offset());
        self.after_line_break = false;
    }

    /// Deals with a superscript or a subscript. Returns false if its text is yet to be added.
    fn add_small_text(&mut self, node: usize, position: Position) -> bool {
        let Some(text) = self.page.tree.short_text(node) else {
            return false;
        };
        let follows_space = self.prose.is_between_words();
        // A number may also stand before its base, as in ¹⁴C.
        let is_prefix = follows_space && self.is_followed_by_word(node);
        let is_text = self
            .page
            .tree
            .element(node)
            .is_some_and(raised::is_surely_text);
        if position == Position::Raised
            && !(is_prefix || is_text)
            && raised::is_note_number(&text, self.prose.text())
        {
            return true;
        }
        if position.small_characters(&text).is_some() {
            self.add_runs(node, |run| {
                position.small_characters(run).unwrap_or_default()
            });
            self.after_line_break &= text.is_empty();
            return true;
        }
        if !follows_space && raised::needs_sign(&text) {
            self.prose.add_unspelt(position.sign());
            if raised::is_several_terms(&text) {
                self.prose.add_unspelt("(");
                self.add_runs(node, |run| run.to_owned());
                self.prose.add_unspelt(")");
                return true;
            }
        }
        false
    }

    /// Adds the text in a node, with each run spelt anew.
    fn add_runs(&mut self, node: usize, spell: impl Fn(&str) -> String) {
        let tree = self.page.tree;
        for run in tree.subtree(node).filter_map(|node| tree.text(node)) {
            self.prose.add(&spell(&run.value), run.in_source.clone());
        }
    }

    fn is_followed_by_word(&self, node: usize) -> bool {
        let next = self.page.tree.subtree(node).end;
        let text = (next < self.page.tree.len()).then(|| self.page.tree.text(next));
        text.flatten().is_some_and(|text| {
            text.value
                .starts_with(|c: char| c.is_alphabetic() || "/⁄".contains(c))
        })
    }
}
