//! Tells three kinds of table apart: one that only lays out a page, one whose cells hold sentences,
//! and one of data, which is not prose.

use std::collections::{BTreeMap, BTreeSet};

use super::element::Element;
use super::kind::Kind;
use super::lengths::Lengths;
use super::tree::{ROOT, Tree};
use crate::text::insets::InsetKind;
use crate::text::markup::cells::holds_sentence;

/// A cell with this much prose, and most of its table's, is a page's column of text.
const COLUMN_LENGTH: usize = 500;

/// What a table has, not counting the rows and cells of tables inside it.
#[derive(Default)]
struct Shape {
    rows: usize,
    filled_cells: usize,
    has_header: bool,
    /// Whether it holds a heading or another table.
    has_page_parts: bool,
    /// The most prose in one cell.
    longest_cell: usize,
}

pub fn classify(tree: &Tree, kinds: &mut [Kind]) {
    let lengths = Lengths::measure(tree, kinds);
    let shapes = shapes(tree, &lengths);
    if shapes.is_empty() {
        return;
    }
    let with_sentences = tables_with_sentences(tree, &lengths);
    for (table, shape) in shapes {
        if is_layout(tree, table, &shape, &lengths) {
            continue;
        }
        kinds[table] = match with_sentences.contains(&table) {
            true => Kind::ProseTable,
            false => Kind::Inset(InsetKind::Table),
        };
    }
}

/// A table that holds such a table is among them.
fn tables_with_sentences(tree: &Tree, lengths: &Lengths) -> BTreeSet<usize> {
    let cells = tree.nearest(|node| tree.element(node).is_some_and(Element::is_cell));
    let mut texts = BTreeMap::<usize, String>::new();
    for node in (0..tree.len()).filter(|&node| cells[node] != ROOT && lengths.text[node] > 0) {
        let text = texts.entry(cells[node]).or_default();
        match tree.text(node) {
            Some(piece) => text.push_str(&piece.value),
            None => text.push(' '),
        }
    }
    let mut sentences = vec![0; tree.len()];
    for (cell, text) in texts {
        sentences[cell] = usize::from(holds_sentence(&text));
    }
    let sentences = tree.totals(sentences);
    let tables = (0..tree.len()).filter(|&node| sentences[node] > 0 && is_table(tree, node));
    tables.collect()
}

fn shapes(tree: &Tree, lengths: &Lengths) -> BTreeMap<usize, Shape> {
    let tables = tree.nearest(|node| is_table(tree, node));
    let mut shapes = BTreeMap::<usize, Shape>::new();
    for (node, element) in tree.elements(0..tree.len()) {
        let table = tables[tree.parent(node)];
        if table == ROOT || lengths.text[node] == 0 {
            continue;
        }
        let shape = shapes.entry(table).or_default();
        if element.is_row() {
            shape.rows += 1;
        }
        if element.is_cell() {
            shape.filled_cells += 1;
            shape.longest_cell = shape.longest_cell.max(lengths.prose[node]);
        }
        shape.has_header |= element.is(&["thead", "caption"]) || element.is_header_cell();
        shape.has_page_parts |= element.name == "table" || element.heading_level().is_some();
    }
    shapes
}

fn is_table(tree: &Tree, node: usize) -> bool {
    tree.element(node).is_some_and(Element::is_table)
}

fn is_layout(tree: &Tree, table: usize, shape: &Shape, lengths: &Lengths) -> bool {
    let is_declared_layout = tree
        .element(table)
        .is_some_and(|element| element.has("role", &["presentation", "none"]));
    let unlinked = lengths.text[table] - lengths.links[table];
    let has_column = shape.longest_cell >= COLUMN_LENGTH && shape.longest_cell * 2 > unlinked;
    if is_declared_layout || has_column {
        return true;
    }
    if shape.has_header {
        return shape.rows <= 1 && lengths.prose[table] > 0;
    }
    let is_grid = shape.rows > 1 && shape.filled_cells > shape.rows;
    !is_grid || shape.has_page_parts
}
