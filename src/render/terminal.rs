//! The constituency tree drawn with box characters. Read downwards, the leaves are the text.

use std::collections::HashMap;

use console::measure_text_width;

use super::signals::{describe, edu_numbers as span_numbers, quote};
use super::style::Style;
use crate::text::collapse_whitespace;
use crate::tree::{Analysis, Constituent, Constituents, Role, SignalSource, Span, StoredSignal};

/// A narrower terminal is treated as having this many columns.
const MIN_WIDTH: usize = 20;

/// Text that must be wrapped starts on the next line if it has less room than this on the first.
const MIN_TEXT_WIDTH: usize = 28;

/// The columns that each level of the tree is indented by.
const INDENT: usize = 2;

/// However narrow the terminal is, this many levels are indented.
const MIN_VISIBLE_LEVELS: usize = 4;

pub fn draw(analysis: &Analysis, constituents: &Constituents, style: Style) -> String {
    let document = &analysis.document;
    let mut notes = if style.signals {
        notes(analysis)
    } else {
        HashMap::new()
    };
    let width = style.width.max(MIN_WIDTH);
    let mut guides = Guides::new(width);
    let mut output = String::new();
    for visit in constituents.preorder() {
        let node = &constituents.nodes[visit.node];
        guides.move_to(constituents, visit.node, visit.depth);
        let heading = guides.branch() + &label(node, style) + &edu_numbers(node);
        output += &heading;
        if node.is_leaf() {
            let text = printable(document.edu_text(visit.node));
            push_wrapped(&mut output, &text, &heading, &guides.continuation(), width);
        }
        output.push('\n');
        for note in notes.remove(&node.span()).unwrap_or_default() {
            let guides = guides.continuation() + if node.is_leaf() { "  " } else { "│ " };
            let bullet = format!("{guides}·");
            output += &bullet;
            push_wrapped(&mut output, &printable(&note), &bullet, &guides, width);
            output.push('\n');
        }
    }
    output
}

/// The lines below each node: its signals, and the secondary edges that start at it.
fn notes(analysis: &Analysis) -> HashMap<Span, Vec<String>> {
    let extras = &analysis.extras;
    let mut notes: HashMap<Span, Vec<String>> = HashMap::new();
    let mut edge_notes: Vec<String> = extras
        .edges
        .iter()
        .map(|edge| format!("also {} to {}", edge.relation, span_numbers(edge.target)))
        .collect();
    for signal in &extras.signals {
        let note = signal_note(signal, analysis.text());
        match signal.source {
            SignalSource::Node(span) => notes.entry(span).or_default().push(note),
            SignalSource::Edge(edge) => edge_notes[edge] += &format!("; {note}"),
        }
    }
    for (edge, note) in extras.edges.iter().zip(edge_notes) {
        notes.entry(edge.source).or_default().push(note);
    }
    notes
}

fn signal_note(signal: &StoredSignal, text: &str) -> String {
    if signal.tokens.is_empty() {
        return describe(signal);
    }
    format!("“{}”: {}", quote(signal, text), describe(signal))
}

/// The lines to the left of the current node, which lead down to it and to later nodes.
///
/// They take up to a third of the width. Past that, the drawing starts again at the left and says
/// how many levels it skips, as in `+16`.
struct Guides {
    /// For each node on the path from below the root to the current one.
    has_later_siblings: Vec<bool>,
    max_visible_levels: usize,
}

impl Guides {
    fn new(width: usize) -> Self {
        Self {
            has_later_siblings: Vec::new(),
            max_visible_levels: (width / 3 / INDENT).max(MIN_VISIBLE_LEVELS),
        }
    }

    /// Moves on to the next node in preorder.
    fn move_to(&mut self, constituents: &Constituents, index: usize, depth: usize) {
        self.has_later_siblings.truncate(depth.saturating_sub(1));
        if let Some(parent) = constituents.nodes[index].parent {
            let is_last_child = constituents.nodes[parent].children.last() == Some(&index);
            self.has_later_siblings.push(!is_last_child);
        }
    }

    /// The start of the current node's first line.
    fn branch(&self) -> String {
        let Some((&has_later_siblings, ancestors)) = self.visible_levels().split_last() else {
            return String::new();
        };
        let corner = if has_later_siblings { "├ " } else { "└ " };
        self.skip_note() + &vertical_lines(ancestors) + corner
    }

    /// The start of the current node's further lines.
    fn continuation(&self) -> String {
        " ".repeat(self.skip_note().len()) + &vertical_lines(self.visible_levels())
    }

    fn skipped_levels(&self) -> usize {
        let ancestor_levels = self.has_later_siblings.len().saturating_sub(1);
        ancestor_levels - ancestor_levels % self.max_visible_levels
    }

    fn visible_levels(&self) -> &[bool] {
        &self.has_later_siblings[self.skipped_levels()..]
    }

    fn skip_note(&self) -> String {
        match self.skipped_levels() {
            0 => String::new(),
            levels => format!("+{levels} "),
        }
    }
}

fn vertical_lines(has_later_siblings: &[bool]) -> String {
    has_later_siblings
        .iter()
        .map(|&continues| if continues { "│ " } else { "  " })
        .collect()
}

/// The node's role and relation, and a space. A root has none.
fn label(node: &Constituent, style: Style) -> String {
    let (letter, colour) = match node.role {
        Role::Root => return String::new(),
        Role::Nucleus => ("N", console::Style::new().green()),
        Role::Satellite => ("S", console::Style::new().cyan()),
    };
    let text = match &node.relation {
        Some(relation) => format!("{letter} {}", printable(relation)),
        None => letter.to_owned(),
    };
    format!("{} ", colour.force_styling(style.colour).apply_to(text))
}

fn edu_numbers(node: &Constituent) -> String {
    if node.is_leaf() {
        format!("[{}]", node.first + 1)
    } else {
        format!("{}-{}", node.first + 1, node.last + 1)
    }
}

/// Adds an EDU's text to `output`, which ends in the EDU's `heading`. The text stands beside the
/// heading if there is room, and otherwise below it. Each new line starts with `guides`.
fn push_wrapped(output: &mut String, text: &str, heading: &str, guides: &str, width: usize) {
    /// Room for one double-width character.
    const MIN_LINE_WIDTH: usize = 2;

    let after_heading = measure_text_width(heading) + 1;
    let room_needed = MIN_TEXT_WIDTH.min(measure_text_width(text));
    let starts_beside = width.saturating_sub(after_heading) >= room_needed;
    let indent = if starts_beside {
        after_heading
    } else {
        measure_text_width(guides) + INDENT
    };

    let line_width = width.saturating_sub(indent).max(MIN_LINE_WIDTH);
    for (index, line) in textwrap::wrap(text, line_width).iter().enumerate() {
        if index == 0 && starts_beside {
            output.push(' ');
        } else {
            output.push_str(&format!("\n{guides:indent$}"));
        }
        output.push_str(line);
    }
}

/// Text on one line, without control characters: those in the input must not reach the terminal.
fn printable(text: &str) -> String {
    collapse_whitespace(text).replace(char::is_control, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::tests::{analysis, chain};
    use crate::tree::{Attachment, Tree};

    fn draw_at_width(texts: &[&str], tree: Tree, width: usize) -> String {
        let constituents = tree.constituents();
        let analysis = analysis(texts, tree);
        let style = Style {
            width,
            ..Style::default()
        };
        draw(&analysis, &constituents, style)
    }

    #[test]
    fn a_small_tree() {
        let tree = Tree::new(vec![
            None,
            Some(Attachment::new(0, "list", true, 0)),
            Some(Attachment::new(0, "cause", false, 1)),
        ])
        .unwrap();
        let texts = [
            "We packed",
            "and left",
            "because it had rained\nall night and most of the day.",
        ];
        let drawn = draw_at_width(&texts, tree, 48);
        let expected = [
            "1-3",
            "├ N 1-2",
            "│ ├ N list [1] We packed",
            "│ └ N list [2] and left",
            "└ S cause [3] because it had rained all night",
            "              and most of the day.",
        ];
        assert_eq!(drawn.lines().collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_deep_tree_keeps_to_the_width_and_loses_no_text() {
        let texts = ["some \u{1b}words that will have to be wrapped somewhere"; 300];
        let drawn = draw_at_width(&texts, chain(300), 60);
        assert!(drawn.lines().all(|line| measure_text_width(line) <= 60));
        assert!(!drawn.contains('\u{1b}'));
        assert_eq!(drawn.matches("somewhere").count(), 300);
    }
}
