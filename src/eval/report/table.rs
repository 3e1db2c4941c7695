//! A table of named rows, as aligned text or as HTML.

use crate::render::escape;

pub struct Table {
    title: String,
    header: Vec<String>,
    rows: Vec<(String, Vec<String>)>,
}

pub fn table<T: ToString>(
    title: &str,
    header: impl IntoIterator<Item = T>,
    rows: impl IntoIterator<Item = (String, Vec<String>)>,
) -> Table {
    Table {
        title: title.into(),
        header: header.into_iter().map(|cell| cell.to_string()).collect(),
        rows: rows.into_iter().collect(),
    }
}

impl Table {
    /// Names on the left and figures right-aligned, after a blank line.
    pub fn text(&self) -> String {
        let named = self
            .rows
            .iter()
            .map(|(name, cells)| (format!("  {name}"), cells));
        let rows: Vec<_> = [(self.title.clone(), &self.header)]
            .into_iter()
            .chain(named)
            .collect();
        let names = rows
            .iter()
            .map(|row| row.0.chars().count())
            .max()
            .unwrap_or(0);
        let width = |column: usize| {
            2 + rows
                .iter()
                .map(|row| row.1[column].chars().count())
                .max()
                .unwrap_or(0)
        };
        let line = |(name, cells): &(String, &Vec<String>)| {
            let cells: String = cells
                .iter()
                .enumerate()
                .map(|(column, cell)| format!("{cell:>0$}", width(column)))
                .collect();
            format!("{name:names$}{cells}").trim_end().to_owned() + "\n"
        };
        ["\n".to_owned()]
            .into_iter()
            .chain(rows.iter().map(line))
            .collect()
    }

    pub fn html(&self) -> String {
        let row = |name: &str, cells: &[String], tag: &str| {
            let cell = |cell: &String| {
                if cell == "|" {
                    "<td class=\"bar\"></td>".into()
                } else {
                    format!("<{tag}>{}</{tag}>", escape(cell))
                }
            };
            format!(
                "<tr><th>{}</th>{}</tr>\n",
                escape(name),
                cells.iter().map(cell).collect::<String>()
            )
        };
        let body: String = self
            .rows
            .iter()
            .map(|(name, cells)| row(name, cells, "td"))
            .collect();
        format!(
            "<table>\n<thead>{}</thead>\n<tbody>\n{body}</tbody>\n</table>\n",
            row(&self.title, &self.header, "th")
        )
    }
}
