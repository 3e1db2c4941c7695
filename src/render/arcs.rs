//! The dependency view: a row for each EDU, with an arc from its head.
//!
//! From left to right there are the arcs, the relations, the EDUs' numbers and their text. The arcs
//! to one side of a head share a vertical trunk, and trunks that overlap run in different lanes.
//! Secondary edges are dashed arcs to the right of the text.

use std::collections::BTreeMap;
use std::ops::Range;

use super::canvas::{
    Anchor, BASELINE_DROP, BLUE, Canvas, GREEN, GREY, INK, PURPLE, Point, Segment,
};
use super::lanes::assign_lanes;
use super::signals::markers_by_edu;
use super::typography::{CAPTION_SCALE, LINE_HEIGHT, Line, text_width, wrap_underlined};
use crate::tree::{Analysis, Attachment, SecondaryEdge, Span, Tree};

const MARGIN: f32 = 12.0;
const LANE_WIDTH: f32 = 16.0;
const CORNER_RADIUS: f32 = 7.0;
/// An arc leaves its head this far towards its dependent, clear of the arrow into the head.
const DEPARTURE_OFFSET: f32 = 6.0;
/// An arc's line stops this far short of the tip of its arrowhead.
const TIP_CLEARANCE: f32 = 4.0;

/// The space between an arrowhead and its relation.
const RELATION_INDENT: f32 = 5.0;
/// The space before and after the column of relations, together.
const RELATION_PADDING: f32 = 12.0;
/// Leaves room for the word "root".
const MIN_RELATION_WIDTH: f32 = 24.0;
/// The space between an EDU's number and its text.
const TEXT_INDENT: f32 = 8.0;
const MAX_TEXT_WIDTH: f32 = 440.0;

const FIRST_ROW_Y: f32 = MARGIN + 8.0;
const ROW_SPACING: f32 = 11.0;
/// The picture ends this far above where a further row would be.
const BOTTOM_TRIM: f32 = 6.0;

pub fn draw(analysis: &Analysis, tree: &Tree) -> String {
    let document = &analysis.document;
    let layout = Layout::new(analysis, tree);
    let mut canvas = Canvas::for_text(layout.width, &document.text);
    for edu in 0..tree.len() {
        let arc = tree.arc(edu);
        layout.draw_row(&mut canvas, edu, arc);
        if let Some(arc) = arc {
            layout.draw_arc(&mut canvas, edu, arc);
        }
    }
    for edge in &layout.edges {
        layout.draw_edge(&mut canvas, edge);
    }
    let title = format!("The discourse dependencies of {}", document.id);
    canvas.finish(layout.height, &title)
}

/// The vertical line that the arcs to one side of a head share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Trunk {
    head: usize,
    runs_down: bool,
}

impl Trunk {
    fn of_arc(head: usize, dependent: usize) -> Self {
        Self {
            head,
            runs_down: dependent > head,
        }
    }
}

fn trunk_lanes(tree: &Tree) -> BTreeMap<Trunk, u32> {
    // The gaps that each trunk runs along, where gap `i` lies between rows `i` and `i + 1`.
    let mut extents: BTreeMap<Trunk, Range<usize>> = BTreeMap::new();
    for (edu, arc) in tree.attached() {
        let trunk = Trunk::of_arc(arc.head, edu);
        let gaps = extents.entry(trunk).or_insert(arc.head..arc.head);
        *gaps = gaps.start.min(edu)..gaps.end.max(edu);
    }
    let lanes = assign_lanes(&Vec::from_iter(extents.values().cloned()));
    extents.into_keys().zip(lanes).collect()
}

/// A secondary edge between the head EDUs of its two spans.
struct EdgeArc {
    source: usize,
    target: usize,
    lane: u32,
    relation: String,
}

impl EdgeArc {
    /// How far its vertical line is from the text.
    fn reach(&self) -> f32 {
        (1 + self.lane) as f32 * LANE_WIDTH
    }

    fn width(&self) -> f32 {
        self.reach() + RELATION_INDENT + text_width(&self.relation) * CAPTION_SCALE
    }
}

fn edge_arcs(edges: &[SecondaryEdge], tree: &Tree) -> Vec<EdgeArc> {
    let extents: Vec<_> = edges.iter().map(SecondaryEdge::extent).collect();
    let lanes = edges.iter().zip(assign_lanes(&extents));
    let arcs = lanes.map(|(edge, lane)| EdgeArc {
        source: head_of(edge.source, tree),
        target: head_of(edge.target, tree),
        lane,
        relation: edge.relation.clone(),
    });
    arcs.collect()
}

/// The first EDU that depends on none in the span.
fn head_of(span: Span, tree: &Tree) -> usize {
    let leaves_span = |&edu: &usize| {
        tree.arc(edu)
            .is_none_or(|arc| !span.edus().contains(&arc.head))
    };
    span.edus().find(leaves_span).unwrap_or(span.first)
}

struct Row {
    /// The middle of its first line, where its arc arrives.
    y: f32,
    lines: Vec<Line>,
}

/// Where everything goes.
struct Layout {
    lanes: BTreeMap<Trunk, u32>,
    rows: Vec<Row>,
    /// Where the arcs start and end.
    arcs_right: f32,
    /// Where the right-aligned numbers end.
    numbers_right: f32,
    text_right: f32,
    edges: Vec<EdgeArc>,
    width: f32,
    height: f32,
}

impl Layout {
    fn new(analysis: &Analysis, tree: &Tree) -> Self {
        let mut rows = Vec::with_capacity(tree.len());
        let mut y = FIRST_ROW_Y;
        for (edu, markers) in markers_by_edu(analysis).iter().enumerate() {
            let lines = wrap_underlined(analysis.document.edu_text(edu), markers, MAX_TEXT_WIDTH);
            let text_height = lines.len() as f32 * LINE_HEIGHT;
            rows.push(Row { y, lines });
            y = y + text_height + ROW_SPACING;
        }

        let lanes = trunk_lanes(tree);
        let outermost_lane = lanes.values().copied().max().unwrap_or(0);
        let relations_width = tree
            .attached()
            .map(|(_, arc)| text_width(&arc.relation) * CAPTION_SCALE)
            .fold(MIN_RELATION_WIDTH, f32::max);
        let numbers_width = text_width(&tree.len().to_string());
        let widest_line = rows
            .iter()
            .flat_map(|row| &row.lines)
            .map(|line| text_width(&line.text))
            .fold(0.0, f32::max);

        let arcs_right = MARGIN + (1 + outermost_lane) as f32 * LANE_WIDTH;
        let numbers_right =
            (arcs_right + RELATION_PADDING + relations_width + numbers_width).round();
        let text_right = numbers_right + TEXT_INDENT + widest_line;
        let edges = edge_arcs(&analysis.extras.edges, tree);
        let edges_width = edges.iter().map(EdgeArc::width).fold(0.0, f32::max);
        Self {
            lanes,
            rows,
            arcs_right,
            numbers_right,
            text_right,
            edges,
            width: (text_right + edges_width + MARGIN).round(),
            height: y - BOTTOM_TRIM,
        }
    }

    /// Writes an EDU's relation, number and text.
    fn draw_row(&self, canvas: &mut Canvas, edu: usize, arc: Option<&Attachment>) {
        let row = &self.rows[edu];
        let baseline = row.y + BASELINE_DROP;

        let position = Point::new(self.arcs_right + RELATION_INDENT, baseline);
        match arc {
            Some(arc) => canvas.caption(position, &arc.relation, Anchor::Start, arc_colour(arc)),
            None => canvas.caption(position, "root", Anchor::Start, INK),
        }

        let position = Point::new(self.numbers_right, baseline);
        canvas.caption(position, &(edu + 1).to_string(), Anchor::End, GREY);

        let text_left = self.numbers_right + TEXT_INDENT;
        for (index, line) in row.lines.iter().enumerate() {
            let position = Point::new(text_left, baseline + index as f32 * LINE_HEIGHT);
            canvas.body_text(position, line, Anchor::Start);
        }
    }

    /// The relation stands beside the arc's start.
    fn draw_edge(&self, canvas: &mut Canvas, edge: &EdgeArc) {
        let left = self.text_right + TEXT_INDENT;
        let right = self.text_right + edge.reach();
        let direction = if edge.target > edge.source { 1.0 } else { -1.0 };
        let start_y = self.rows[edge.source].y + direction * DEPARTURE_OFFSET;
        let end_y = self.rows[edge.target].y;
        let corners = [
            Point::new(left, start_y),
            Point::new(right, start_y),
            Point::new(right, end_y),
            Point::new(left, end_y),
        ];
        canvas.dashed_arrow(&corners, PURPLE);
        let position = Point::new(right + RELATION_INDENT, start_y + BASELINE_DROP);
        canvas.caption(position, &edge.relation, Anchor::Start, PURPLE);
    }

    /// Draws an arc out from the head's row, along its trunk, and in to the dependent's row.
    fn draw_arc(&self, canvas: &mut Canvas, dependent: usize, arc: &Attachment) {
        let trunk = Trunk::of_arc(arc.head, dependent);
        let trunk_x = self.arcs_right - (self.lanes[&trunk] as f32 + 0.5) * LANE_WIDTH;
        let direction = if trunk.runs_down { 1.0 } else { -1.0 };
        let start_y = self.rows[arc.head].y + direction * DEPARTURE_OFFSET;
        let end_y = self.rows[dependent].y;
        let last_corner = Point::new(trunk_x, end_y);

        let path = [
            Segment::MoveTo(Point::new(self.arcs_right, start_y)),
            Segment::LineTo(Point::new(trunk_x + CORNER_RADIUS, start_y)),
            Segment::CurveTo {
                control: Point::new(trunk_x, start_y),
                end: Point::new(trunk_x, start_y + direction * CORNER_RADIUS),
            },
            Segment::LineTo(Point::new(trunk_x, end_y - direction * CORNER_RADIUS)),
            Segment::CurveTo {
                control: last_corner,
                end: Point::new(trunk_x + CORNER_RADIUS, end_y),
            },
            Segment::LineTo(Point::new(self.arcs_right - TIP_CLEARANCE, end_y)),
        ];
        let colour = arc_colour(arc);
        canvas.stroke(&path, colour, 1.0);
        canvas.arrowhead(last_corner, Point::new(self.arcs_right, end_y), colour);
    }
}

fn arc_colour(arc: &Attachment) -> &'static str {
    if arc.nucleus { GREEN } else { BLUE }
}
