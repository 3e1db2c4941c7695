//! A table of named rows, as aligned text or as HTML.

use std::iter::once;

use crate::render::escape;

/// A cell that divides two groups of columns. In HTML it becomes a rule.
pub const DIVIDER: &str = "|";

/// The spaces before a row's name, and between columns.
const GAP: usize = 2;

pub struct Table {
    /// The table's title, and the title of each column.
    header: Row,
    rows: Vec<Row>,
}

struct Row {
    name: String,
    cells: Vec<String>,
}

impl Table {
    pub fn new(title: &str, columns: impl IntoIterator<Item = impl ToString>) -> Self {
        let header = Row {
            name: title.to_owned(),
            cells: columns.into_iter().map(|title| title.to_string()).collect(),
        };
        Self {
            header,
            rows: Vec::new(),
        }
    }

    /// There must be a cell for each column.
    pub fn add_row(&mut self, name: &str, cells: impl IntoIterator<Item = String>) {
        self.rows.push(Row {
            name: name.to_owned(),
            cells: cells.into_iter().collect(),
        });
    }

    /// A blank line, and then the rows with names on the left and figures aligned to the right.
    pub fn text(&self) -> String {
        let name_width = self
            .rows
            .iter()
            .map(|row| GAP + row.name.chars().count())
            .fold(self.header.name.chars().count(), usize::max);
        let column_widths: Vec<usize> = (0..self.header.cells.len())
            .map(|column| self.column_width(column))
            .collect();

        let mut text = String::from("\n");
        text += &self.header.text(0, name_width, &column_widths);
        for row in &self.rows {
            text += &row.text(GAP, name_width, &column_widths);
        }
        text
    }

    fn column_width(&self, column: usize) -> usize {
        let widest_cell = once(&self.header)
            .chain(&self.rows)
            .map(|row| row.cells[column].chars().count())
            .fold(0, usize::max);
        GAP + widest_cell
    }

    pub fn html(&self) -> String {
        let header = self.header.html("th");
        let body: String = self.rows.iter().map(|row| row.html("td")).collect();
        format!("<table>\n<thead>{header}</thead>\n<tbody>\n{body}</tbody>\n</table>\n")
    }
}

impl Row {
    fn text(&self, indent: usize, name_width: usize, column_widths: &[usize]) -> String {
        let indented_name = " ".repeat(indent) + &self.name;
        let mut line = format!("{indented_name:name_width$}");
        for (cell, &width) in self.cells.iter().zip(column_widths) {
            line += &format!("{cell:>width$}");
        }
        format!("{}\n", line.trim_end())
    }

    fn html(&self, cell_tag: &str) -> String {
        let mut html = format!("<tr><th>{}</th>", escape(&self.name));
        for cell in &self.cells {
            if cell == DIVIDER {
                html += "<td class=\"bar\"></td>";
            } else {
                html += &format!("<{cell_tag}>{}</{cell_tag}>", escape(cell));
            }
        }
        html + "</tr>\n"
    }
}
