//! Tells a table of data, which is not prose, from a table that only lays out a page.

use std::collections::BTreeMap;

use super::kind::Kind;
use super::lengths::Lengths;
use super::tree::{ROOT, Tree};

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

pub fn omit_data_tables(tree: &Tree, kinds: &mut [Kind]) {
    let lengths = Lengths::measure(tree, kinds);
    for (table, shape) in shapes(tree, &lengths) {
        if holds_data(tree, table, &shape, &lengths) {
            kinds[table] = Kind::OmittedBlock;
        }
    }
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
        if element.name == "tr" || element.has("role", &["row"]) {
            shape.rows += 1;
        }
        if element.is(&["td", "th"]) || element.has("role", &["cell", "gridcell"]) {
            shape.filled_cells += 1;
            shape.longest_cell = shape.longest_cell.max(lengths.prose[node]);
        }
        shape.has_header |=
            element.is(&["th", "thead", "caption"]) || element.has("role", &["columnheader"]);
        shape.has_page_parts |= element.name == "table" || element.heading_level().is_some();
    }
    shapes
}

fn is_table(tree: &Tree, node: usize) -> bool {
    tree.element(node)
        .is_some_and(|element| element.name == "table" || element.has("role", &["table", "grid"]))
}

fn holds_data(tree: &Tree, table: usize, shape: &Shape, lengths: &Lengths) -> bool {
    let is_declared_layout = tree
        .element(table)
        .is_some_and(|element| element.has("role", &["presentation", "none"]));
    let unlinked = lengths.text[table] - lengths.links[table];
    let has_column = shape.longest_cell >= COLUMN_LENGTH && shape.longest_cell * 2 > unlinked;
    if is_declared_layout || has_column {
        return false;
    }
    if shape.has_header {
        return shape.rows > 1 || lengths.prose[table] == 0;
    }
    let is_grid = shape.rows > 1 && shape.filled_cells > shape.rows;
    is_grid && !shape.has_page_parts && lengths.prose[table] * 2 < unlinked
}
