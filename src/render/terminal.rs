//! The constituency tree drawn with box characters. Read downwards, the leaves are the text.

use console::measure_text_width;

use super::Style;
use crate::text::{Document, squeeze};
use crate::tree::{Constituent, Constituents, Role};

/// Text that has less room than this beside its label starts on the next line.
const NARROWEST_TEXT: usize = 28;

/// Control characters in the input must not reach the terminal.
fn printable(text: &str) -> String {
    squeeze(text).replace(char::is_control, "\u{fffd}")
}

fn label(node: &Constituent, style: Style) -> String {
    let (letter, paint) = match node.role {
        Role::Root => return String::new(),
        Role::Nucleus => ("N", console::Style::new().green()),
        Role::Satellite => ("S", console::Style::new().cyan()),
    };
    let relation = node
        .relation
        .as_ref()
        .map(|relation| format!(" {}", printable(relation)))
        .unwrap_or_default();
    format!(
        "{} ",
        paint
            .force_styling(style.colour)
            .apply_to(format!("{letter}{relation}"))
    )
}

pub fn draw(document: &Document, view: &Constituents, style: Style) -> String {
    // `open[d]` tells whether the node at depth `d + 1` has later siblings.
    let (mut out, mut open, width) = (String::new(), Vec::new(), style.width.max(20));
    let room = (width / 6).max(4);
    for (index, depth) in view.preorder() {
        let node = &view.nodes[index];
        open.truncate(depth.saturating_sub(1));
        open.extend(
            node.parent
                .map(|parent| view.nodes[parent].children.last() != Some(&index)),
        );
        // Past the room for guides, the drawing starts again at the left and says how many levels it skips.
        let skipped = depth.saturating_sub(1) / room * room;
        let margin = if skipped == 0 {
            String::new()
        } else {
            format!("+{skipped} ")
        };
        let guides = |open: &[bool]| {
            open.iter()
                .map(|&more| if more { "│ " } else { "  " })
                .collect::<String>()
        };
        let branch = open[skipped..]
            .split_last()
            .map(|(&more, above)| guides(above) + if more { "├ " } else { "└ " });
        let numbers = if index < view.edus {
            format!("[{}]", index + 1)
        } else {
            format!("{}-{}", node.first + 1, node.last + 1)
        };
        let head = format!(
            "{margin}{}{}{numbers}",
            branch.unwrap_or_default(),
            label(node, style)
        );
        out += &head;
        if index < view.edus {
            let below = " ".repeat(margin.len()) + &guides(&open[skipped..]);
            let (text, taken) = (
                printable(document.edu_text(index)),
                measure_text_width(&head) + 1,
            );
            let beside =
                width.saturating_sub(taken) >= NARROWEST_TEXT.min(measure_text_width(&text));
            let indent = if beside {
                taken
            } else {
                measure_text_width(&below) + 2
            };
            for (number, line) in textwrap::wrap(&text, width.saturating_sub(indent).max(2))
                .iter()
                .enumerate()
            {
                out += &if number == 0 && beside {
                    format!(" {line}")
                } else {
                    format!("\n{below:indent$}{line}")
                };
            }
        }
        out.push('\n');
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::tests::{analysis, chain};
    use crate::tree::{Attachment, Tree};

    #[test]
    fn a_small_tree() {
        let tree = Tree::new(vec![
            None,
            Some(Attachment::new(0, "list", true, 0)),
            Some(Attachment::new(0, "cause", false, 1)),
        ])
        .unwrap();
        let analysis = analysis(
            &[
                "We packed",
                "and left",
                "because it had rained\nall night and most of the day.",
            ],
            tree.clone(),
        );
        let drawn = draw(
            &analysis.document,
            &tree.constituents(),
            Style {
                width: 48,
                ..Style::default()
            },
        );
        let lines = [
            "1-3",
            "├ N 1-2",
            "│ ├ N list [1] We packed",
            "│ └ N list [2] and left",
            "└ S cause [3] because it had rained all night",
            "              and most of the day.",
        ];
        assert_eq!(drawn.lines().collect::<Vec<_>>(), lines);
    }

    #[test]
    fn a_deep_tree_keeps_to_the_width_and_loses_no_text() {
        let tree = chain(300);
        let analysis = analysis(
            &["some \u{1b}words that will have to be wrapped somewhere"; 300],
            tree.clone(),
        );
        let drawn = draw(
            &analysis.document,
            &tree.constituents(),
            Style {
                width: 60,
                ..Style::default()
            },
        );
        assert!(
            drawn.lines().all(|line| measure_text_width(line) <= 60) && !drawn.contains('\u{1b}')
        );
        assert_eq!(drawn.matches("somewhere").count(), 300);
    }
}
