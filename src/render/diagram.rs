//! The classic RST diagram: EDUs in columns under span bars, arrows from satellites to their nucleus, and forks over
//! nuclei.

use super::svg::{Anchor, BLUE, Canvas, GREEN, GREY, INK, LINE, ORANGE, RED, measure, wrap};
use crate::text::Document;
use crate::tree::{Constituents, Role};

const MARGIN: f32 = 12.0;
const GAP: f32 = 14.0;
const LEVEL: f32 = 62.0;

/// How a node differs from another tree's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    None,
    /// Its nuclearity or relation.
    Label,
    /// The other tree has no node over its text.
    Span,
}

/// `mark` is asked of each node. `view` has no gaps.
pub fn draw(document: &Document, view: &Constituents, mark: impl Fn(usize) -> Mark) -> String {
    let longest = view
        .nodes
        .iter()
        .filter_map(|node| node.relation.as_deref())
        .map(measure)
        .fold(0.0, f32::max);
    let column = (longest * 0.92 + GAP).clamp(132.0, 220.0).round();
    let (mut canvas, left) = (
        Canvas::new(
            2.0 * MARGIN + view.edus as f32 * column - GAP,
            &document.text,
        ),
        |edu: usize| MARGIN + edu as f32 * column,
    );
    let nuclei = |node: usize| {
        view.nodes[node]
            .children
            .iter()
            .copied()
            .filter(|&child| view.nodes[child].role == Role::Nucleus)
    };
    // Where lines meet each node's bar: over its nucleus, or midway between its outer nuclei.
    let mut anchors: Vec<f32> = (0..view.edus)
        .map(|edu| left(edu) + (column - GAP) / 2.0)
        .collect();
    for node in view.edus..view.nodes.len() {
        let outer = [nuclei(node).next(), nuclei(node).next_back()]
            .map(|child| child.map_or(0.0, |child| anchors[child]));
        anchors.push((outer[0] + outer[1]) / 2.0);
    }
    let (mut bottom, mut labels) = (0.0f32, Vec::new());
    for (index, depth) in view.preorder() {
        let (node, x, y) = (
            &view.nodes[index],
            anchors[index],
            MARGIN + depth as f32 * LEVEL,
        );
        let paint = |usual: &'static str| match mark(index) {
            Mark::None => usual,
            Mark::Label => ORANGE,
            Mark::Span => RED,
        };
        let (bar, weight) = if mark(index) == Mark::Span {
            (RED, 3.0)
        } else {
            (INK, 1.5)
        };
        canvas.line(
            &[(left(node.first), y), (left(node.last + 1) - GAP, y)],
            bar,
            weight,
        );
        let numbers = if index < view.edus {
            (index + 1).to_string()
        } else {
            format!("{}–{}", node.first + 1, node.last + 1)
        };
        canvas.text((x, y + 13.0), &numbers, Anchor::Middle, GREY, false);
        if index < view.edus {
            for (number, line) in wrap(document.edu_text(index), column - GAP)
                .iter()
                .enumerate()
            {
                canvas.text(
                    (x, y + 29.0 + number as f32 * LINE),
                    line,
                    Anchor::Middle,
                    INK,
                    true,
                );
                bottom = bottom.max(y + 29.0 + number as f32 * LINE);
            }
        }
        let (below, forks) = (y + LEVEL, nuclei(index).count() > 1);
        let mut names: Vec<_> = nuclei(index)
            .filter_map(|child| view.nodes[child].relation.as_deref())
            .collect();
        names.dedup();
        for &child in &node.children {
            let own = anchors[child];
            if view.nodes[child].role == Role::Nucleus {
                canvas.line(
                    &[(x, y + 18.0), (own, below)],
                    paint(if forks { GREEN } else { INK }),
                    1.0,
                );
                continue;
            }
            let (towards, distance) = ((x - own).signum(), (x - own).abs());
            let (reach, tip) = (
                towards * (distance / 3.0).min(46.0),
                (x - towards * 5.0, below - 2.0),
            );
            let (top, bend) = (below - 20.0, (tip.0 - reach / 2.0, below - 20.0));
            let curve: [(_, &[_]); 4] = [
                ('M', &[(own, below)]),
                ('Q', &[(own + reach / 2.0, top), (own + reach, top)]),
                ('L', &[(tip.0 - reach, top)]),
                ('Q', &[bend, tip]),
            ];
            canvas.stroke(&curve, paint(BLUE), 1.0);
            canvas.arrow(bend, tip, paint(BLUE));
            labels.push((
                (
                    own + towards * (distance.min(column) / 2.0 - 2.0),
                    top - 5.0,
                ),
                view.nodes[child].label().to_owned(),
                paint(BLUE),
            ));
        }
        labels.extend(forks.then(|| ((x, below - 14.0), names.join(" / "), paint(GREEN))));
    }
    labels
        .into_iter()
        .for_each(|(place, text, colour)| canvas.label(place, &text, colour));
    canvas.finish(
        bottom + MARGIN,
        &format!("The discourse tree of {}", document.id),
    )
}
