//! Follows the rows and cells of a table as it is written.

use super::element::Element;
use crate::text::insets::{Cell, MAX_COLUMNS, ProseTable};
use crate::text::markup::prose::Prose;
use crate::text::whitespace::trim;
use crate::text::whole_text::CELL_SEPARATOR;

pub struct Rows {
    /// The node after the table.
    pub end: usize,
    /// Whether each row is written as one paragraph, and not each cell.
    is_data: bool,
    /// The rows that have ended. What lies outside the rows, such as a caption, counts as one.
    table: ProseTable,
    /// Those of the current row that have ended.
    cells: Vec<Cell>,
    /// The current cell's column, and where in the prose it starts.
    column: usize,
    start: usize,
    open: Option<OpenRow>,
    /// How many `tr` have ended.
    row_number: usize,
    /// For each column, the first row that no cell above reaches down into.
    first_free_rows: [usize; MAX_COLUMNS],
    /// The node after the `thead`.
    head_end: usize,
    /// Whether a row has ended that is no header.
    has_body: bool,
}

struct OpenRow {
    /// The node after it.
    end: usize,
    /// The first that the cells so far leave free.
    next_column: usize,
    is_header: bool,
    is_in_head: bool,
}

impl Rows {
    pub fn new(prose: &Prose<'_>, end: usize, is_data: bool) -> Self {
        Self {
            end,
            is_data,
            table: ProseTable::default(),
            cells: Vec::new(),
            column: 0,
            start: prose.offset(),
            open: None,
            row_number: 0,
            first_free_rows: [0; MAX_COLUMNS],
            head_end: 0,
            has_body: false,
        }
    }

    /// `end` is the node after the element. The rows of an inner table are only more cells.
    pub fn start_element(&mut self, prose: &mut Prose<'_>, element: &Element, end: usize) {
        match &mut self.open {
            None if element.name == "thead" => self.head_end = end,
            None if element.is_row() => {
                self.end_row(prose, true);
                prose.join_paragraphs(self.is_data);
                self.open = Some(OpenRow {
                    end,
                    next_column: 0,
                    is_header: true,
                    is_in_head: end <= self.head_end,
                });
            }
            Some(row) if element.is_cell() => {
                row.is_header &= element.is_header_cell() || row.is_in_head;
                let is_taken = |column| self.first_free_rows.get(column) > Some(&self.row_number);
                let mut column = row.next_column;
                while is_taken(column) {
                    column += 1;
                }
                row.next_column = column + span(element, "colspan").min(MAX_COLUMNS);
                let below = self.row_number.saturating_add(span(element, "rowspan"));
                for first_free in self
                    .first_free_rows
                    .iter_mut()
                    .take(row.next_column)
                    .skip(column)
                {
                    *first_free = below;
                }
                self.start_cell(prose, column);
            }
            _ => {}
        }
    }

    /// A value keeps its column: one that a merged cell covers is written as empty.
    fn start_cell(&mut self, prose: &mut Prose<'_>, column: usize) {
        if self.is_data {
            for _ in self.column..column {
                prose.add_unspelt(CELL_SEPARATOR);
            }
        } else {
            self.end_cell(prose);
        }
        self.column = column;
    }

    fn end_cell(&mut self, prose: &Prose<'_>) {
        let range = trim(prose.text(), self.start..prose.offset());
        self.start = prose.offset();
        if !range.is_empty() {
            let column = self.column;
            self.cells.push(Cell { column, range });
        }
    }

    /// Call it before each node.
    pub fn reach(&mut self, prose: &mut Prose<'_>, node: usize) {
        if let Some(row) = self.open.take_if(|row| row.end <= node) {
            prose.join_paragraphs(false);
            // Word marks a header only if it is to be repeated on each page.
            self.end_row(prose, row.is_header || self.row_number == 0);
            self.row_number += 1;
        }
    }

    fn end_row(&mut self, prose: &Prose<'_>, is_header: bool) {
        self.end_cell(prose);
        self.column = 0;
        if self.cells.is_empty() {
            return;
        }
        self.table.rows.push(std::mem::take(&mut self.cells));
        self.has_body |= !is_header;
        self.table.header_rows += usize::from(!self.has_body);
    }

    pub fn finish(mut self, prose: &Prose<'_>) -> ProseTable {
        self.end_row(prose, false);
        // Where every cell is marked as a header, the marks say nothing.
        if !self.has_body {
            self.table.header_rows = 1;
        }
        self.table
    }
}

fn span(cell: &Element, attribute: &str) -> usize {
    let stated = cell
        .attribute(attribute)
        .and_then(|span| span.trim().parse().ok());
    stated.unwrap_or(1).max(1)
}
