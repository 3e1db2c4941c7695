//! Follows the rows and cells of a table as it is written.

use std::ops::Range;

use super::element::Element;
use crate::text::insets::ProseTable;
use crate::text::markup::prose::Prose;
use crate::text::whitespace::trim;
use crate::text::whole_text::CELL_SEPARATOR;

pub struct Rows {
    /// The node after the table.
    pub end: usize,
    /// Whether each row is written as one paragraph, and not each cell.
    is_data: bool,
    /// Those that have ended. What lies outside the rows, such as a caption, counts as one.
    table: ProseTable,
    /// Where in the prose the next row starts.
    start: usize,
    open: Option<OpenRow>,
    /// The node after the `thead`.
    head_end: usize,
    /// Whether a row has ended, and whether one has that is no header.
    has_row: bool,
    has_body: bool,
}

struct OpenRow {
    /// The node after it.
    end: usize,
    cells: usize,
    is_header: bool,
    is_in_head: bool,
}

impl Rows {
    pub fn new(prose: &Prose<'_>, end: usize, is_data: bool) -> Self {
        Self {
            end,
            is_data,
            table: ProseTable::default(),
            start: prose.offset(),
            open: None,
            head_end: 0,
            has_row: false,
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
                    cells: 0,
                    is_header: true,
                    is_in_head: end <= self.head_end,
                });
            }
            Some(row) if element.is_cell() => {
                row.is_header &= element.is_header_cell() || row.is_in_head;
                if self.is_data && row.cells > 0 {
                    prose.add_unspelt(CELL_SEPARATOR);
                }
                row.cells += 1;
            }
            _ => {}
        }
    }

    /// Call it before each node.
    pub fn reach(&mut self, prose: &mut Prose<'_>, node: usize) {
        if let Some(row) = self.open.take_if(|row| row.end <= node) {
            prose.join_paragraphs(false);
            // Word marks a header only if it is to be repeated on each page.
            let is_first = !std::mem::replace(&mut self.has_row, true);
            self.end_row(prose, row.is_header || is_first);
        }
    }

    fn end_row(&mut self, prose: &Prose<'_>, is_header: bool) {
        let row: Range<usize> = trim(prose.text(), self.start..prose.offset());
        self.start = prose.offset();
        if row.is_empty() {
            return;
        }
        self.table.rows.push(row);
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
