//! Writes a dis file, with a node a line.

use std::fmt::Write;
use std::ops::Range;

use crate::formats::escape::{escape, escape_where, one_line};
use crate::formats::marks::{PARAGRAPH_MARK, guard_end};
use crate::text::{Boundary, Positions};
use crate::tree::{Analysis, Constituent, Constituents, ParagraphMark, Role, Visit};

/// Deeper nodes are not indented further, or a book's file would grow with the square of its
/// length.
const MAX_INDENT_DEPTH: usize = 200;

pub fn write(analysis: &Analysis, constituents: &Constituents) -> String {
    let document = &analysis.document;
    // Paragraphs are marked only if the input marked them in this way.
    let marks_paragraphs = analysis.extras.paragraph_mark == Some(ParagraphMark::End);
    let positions = marks_paragraphs.then(|| document.positions());

    let mut out = String::new();
    let mut open_nodes = 0;
    for Visit { node, depth } in constituents.preorder() {
        close_nodes(&mut out, depth..open_nodes);
        let is_leaf = node < constituents.edus;
        open_node(&mut out, &constituents.nodes[node], is_leaf, depth);
        if is_leaf {
            let text = escape_text(document.edu_text(node));
            let mark = mark_after(node, positions.as_ref());
            let _ = writeln!(out, " (text _!{text}{mark}_!) )");
            open_nodes = depth;
        } else {
            out.push('\n');
            open_nodes = depth + 1;
        }
    }
    close_nodes(&mut out, 0..open_nodes);
    out
}

fn indent(depth: usize) -> String {
    "  ".repeat(depth.min(MAX_INDENT_DEPTH))
}

/// Writes a node's opening bracket, role, EDU numbers and relation.
fn open_node(out: &mut String, node: &Constituent, is_leaf: bool, depth: usize) {
    let role = match node.role {
        Role::Root => "Root",
        Role::Nucleus => "Nucleus",
        Role::Satellite => "Satellite",
    };
    let _ = write!(out, "{}( {role} ", indent(depth));
    if is_leaf {
        let _ = write!(out, "(leaf {})", node.first + 1);
    } else {
        let _ = write!(out, "(span {} {})", node.first + 1, node.last + 1);
    }
    if node.parent.is_some() {
        let _ = write!(out, " (rel2par {})", escape(node.label(), &['(', ')']));
    }
}

/// Closes the open nodes at these depths, the deepest first.
fn close_nodes(out: &mut String, depths: Range<usize>) {
    for depth in depths.rev() {
        let _ = writeln!(out, "{})", indent(depth));
    }
}

/// Keeps an EDU's text from holding the closing quote `_!` or ending like a mark.
fn escape_text(text: &str) -> String {
    let guarded = guard_end(&one_line(text));
    escape_where(&guarded, |previous, c| previous == Some('_') && c == '!')
}

/// `positions` is `None` if paragraphs are not marked.
fn mark_after(edu: usize, positions: Option<&Positions>) -> &'static str {
    match positions.map(|positions| positions.boundary_before(edu + 1)) {
        Some(Boundary::Paragraph) => PARAGRAPH_MARK,
        _ => "",
    }
}
