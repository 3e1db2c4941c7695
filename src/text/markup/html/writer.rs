//! Walks a tree, and adds its text and its outline to the prose.

use super::formula;
use super::kind::Kind;
use super::raised::{self, Position};
use super::tree::{Text, Tree};
use crate::text::markup::prose::Prose;

/// A longer heading or piece of inline code, in bytes of the source's text, has lost its end tag or
/// is only there for its typeface.
const MAX_PHRASE_LENGTH: usize = 400;

pub fn write(prose: &mut Prose<'_>, tree: &Tree, kinds: &[Kind]) {
    let mut writer = Writer {
        prose,
        tree,
        open: Vec::new(),
        after_line_break: false,
        preformatted_end: 0,
        formula_end: None,
    };
    let lengths = text_lengths(tree, kinds);
    let mut node = 0;
    while node < tree.len() {
        let kind = match kinds[node] {
            Kind::Heading { .. } if lengths[node] > MAX_PHRASE_LENGTH => Kind::Block,
            Kind::Code if lengths[node] > MAX_PHRASE_LENGTH => Kind::Inline,
            kind => kind,
        };
        node = writer.start(node, kind);
        writer.end_elements_before(node);
    }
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
    tree: &'a Tree,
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

impl Writer<'_, '_> {
    /// Takes in a node, and returns the next one to take in.
    fn start(&mut self, node: usize, kind: Kind) -> usize {
        let end = self.tree.subtree(node).end;
        let mut next = node + 1;
        match kind {
            Kind::Hidden => return end,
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
        match self.tree.text(node) {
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

    fn end_elements_before(&mut self, node: usize) {
        while let Some(element) = self.open.pop_if(|element| element.end <= node) {
            match element.kind {
                Kind::Code => self.prose.keep_whole_in_paragraph_since(element.offset),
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
        let is_script = self.tree.element(node).is_some_and(formula::is_tex_script);
        if is_script && self.formula_end.take() == Some(self.prose.offset()) {
            return;
        }
        formula::write(self.prose, self.tree, node);
        self.formula_end = (!is_script).then_some(self.prose.offset());
        self.after_line_break = false;
    }

    /// Deals with a superscript or a subscript. Returns false if its text is yet to be added.
    fn add_small_text(&mut self, node: usize, position: Position) -> bool {
        let Some(text) = self.tree.short_text(node) else {
            return false;
        };
        let follows_space = self.prose.is_between_words();
        // A number may also stand before its base, as in ¹⁴C.
        let is_prefix = follows_space && self.is_followed_by_word(node);
        if position == Position::Raised
            && !is_prefix
            && raised::is_note_number(&text, self.prose.text())
        {
            return true;
        }
        if position.small_characters(&text).is_some() {
            for run in self
                .tree
                .subtree(node)
                .filter_map(|node| self.tree.text(node))
            {
                let small = position.small_characters(&run.value).unwrap_or_default();
                self.prose.add(&small, run.in_source.clone());
            }
            self.after_line_break &= text.is_empty();
            return true;
        }
        if !follows_space && raised::needs_sign(&text) {
            self.prose.add_unspelt(position.sign());
        }
        false
    }

    fn is_followed_by_word(&self, node: usize) -> bool {
        let next = self.tree.subtree(node).end;
        let text = (next < self.tree.len()).then(|| self.tree.text(next));
        text.flatten().is_some_and(|text| {
            text.value
                .starts_with(|c: char| c.is_alphabetic() || "/⁄".contains(c))
        })
    }
}
