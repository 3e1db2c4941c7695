//! The dependency view: an EDU a row, with an arc from its head. The arcs to one side of a head share a trunk.

use std::collections::BTreeMap;

use super::svg::{Anchor, BLUE, Canvas, GREEN, GREY, INK, LINE, measure, wrap};
use crate::text::Document;
use crate::tree::Tree;

const MARGIN: f32 = 12.0;
const LANE: f32 = 16.0;
const TEXT: f32 = 440.0;
const BEND: f32 = 7.0;

/// For each head and whether its dependents follow it, a lane outside those of all shorter trunks beside it.
fn lanes(tree: &Tree) -> BTreeMap<(usize, bool), u32> {
    let mut reaches = BTreeMap::new();
    for (edu, arc) in tree.attached() {
        let reach = reaches
            .entry((arc.head, edu > arc.head))
            .or_insert(arc.head..arc.head);
        *reach = reach.start.min(edu)..reach.end.max(edu);
    }
    let (mut trunks, mut taken) = (Vec::from_iter(reaches), vec![0; tree.len()]);
    trunks.sort_by_key(|trunk| trunk.1.len());
    let lane = |(trunk, gaps): (_, std::ops::Range<usize>)| {
        let lane = 1 + taken[gaps.clone()].iter().copied().max().unwrap_or(0);
        taken[gaps].fill(lane);
        (trunk, lane)
    };
    trunks.into_iter().map(lane).collect()
}

pub fn draw(document: &Document, tree: &Tree) -> String {
    let (lanes, lines): (_, Vec<_>) = (
        lanes(tree),
        (0..tree.len())
            .map(|edu| wrap(document.edu_text(edu), TEXT))
            .collect(),
    );
    let edge = MARGIN + (1 + lanes.values().copied().max().unwrap_or(0)) as f32 * LANE;
    let names = tree
        .attached()
        .map(|(_, arc)| measure(&arc.relation) * 0.92)
        .fold(24.0, f32::max);
    let numbers = (edge + 12.0 + names + measure(&tree.len().to_string())).round();
    let widest = lines
        .iter()
        .flatten()
        .map(|line| measure(line))
        .fold(0.0, f32::max);
    let (mut canvas, mut rows) = (
        Canvas::new((numbers + 8.0 + widest + MARGIN).round(), &document.text),
        vec![MARGIN + 8.0],
    );
    lines
        .iter()
        .for_each(|lines| rows.push(rows[rows.len() - 1] + lines.len() as f32 * LINE + 11.0));
    for (edu, (arc, lines)) in tree.arcs().iter().zip(&lines).enumerate() {
        let (y, colour) = (
            rows[edu],
            arc.as_ref()
                .map_or(INK, |arc| if arc.nucleus { GREEN } else { BLUE }),
        );
        canvas.text(
            (edge + 5.0, y + 4.0),
            arc.as_ref().map_or("root", |arc| &arc.relation),
            Anchor::Start,
            colour,
            false,
        );
        canvas.text(
            (numbers, y + 4.0),
            &(edu + 1).to_string(),
            Anchor::End,
            GREY,
            false,
        );
        for (number, line) in lines.iter().enumerate() {
            canvas.text(
                (numbers + 8.0, y + 4.0 + number as f32 * LINE),
                line,
                Anchor::Start,
                INK,
                true,
            );
        }
        let Some(arc) = arc else { continue };
        let (x, down) = (
            edge - (lanes[&(arc.head, edu > arc.head)] as f32 + 0.5) * LANE,
            if edu > arc.head { 1.0 } else { -1.0 },
        );
        // It leaves the head a little to its own side of the arrow that comes in there.
        let from = rows[arc.head] + down * 6.0;
        let path: [(_, &[_]); 6] = [
            ('M', &[(edge, from)]),
            ('L', &[(x + BEND, from)]),
            ('Q', &[(x, from), (x, from + down * BEND)]),
            ('L', &[(x, y - down * BEND)]),
            ('Q', &[(x, y), (x + BEND, y)]),
            ('L', &[(edge - 4.0, y)]),
        ];
        canvas.stroke(&path, colour, 1.0);
        canvas.arrow((x, y), (edge, y), colour);
    }
    canvas.finish(
        rows[tree.len()] - 6.0,
        &format!("The discourse dependencies of {}", document.id),
    )
}
