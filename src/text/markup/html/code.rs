//! The text of a code block, with its white space as it is.

use super::kind::Kind;
use super::tree::Tree;
use crate::text::insets::{Inset, InsetKind};
use crate::text::runs::Run;

pub fn inset(tree: &Tree, kinds: &[Kind], block: usize) -> Inset {
    let mut text = String::new();
    let mut runs = Vec::new();
    let mut node = block + 1;
    while node < tree.subtree(block).end {
        if kinds[node] == Kind::Hidden {
            node = tree.subtree(node).end;
            continue;
        }
        // Highlighters give each line a block of its own.
        let starts_line = kinds[node].is_block() && !text.ends_with('\n');
        if starts_line || kinds[node] == Kind::LineBreak {
            text.push('\n');
        }
        if let Some(piece) = tree.text(node) {
            let start = text.len();
            text.extend(piece.value.chars().filter(|&c| c != '\0'));
            runs.push(Run {
                in_text: start..text.len(),
                in_source: piece.in_source.clone(),
            });
        }
        node += 1;
    }
    drop_blank_edges(&mut text, &mut runs);
    Inset {
        kind: InsetKind::Code,
        before: 0,
        text,
        header_lines: 0,
        runs,
    }
}

/// The first line keeps its indent.
fn drop_blank_edges(text: &mut String, runs: &mut Vec<Run>) {
    text.truncate(text.trim_end().len());
    let indented = text.len() - text.trim_start().len();
    let start = text[..indented].rfind('\n').map_or(0, |end| end + 1);
    let end = text.len();
    text.drain(..start);

    runs.retain(|run| run.in_text.end > start && run.in_text.start < end);
    for Run { in_text, in_source } in runs {
        in_source.start += start.saturating_sub(in_text.start).min(in_source.len());
        in_source.end -= in_text.end.saturating_sub(end).min(in_source.len());
        *in_text = in_text.start.max(start) - start..in_text.end.min(end) - start;
    }
}
