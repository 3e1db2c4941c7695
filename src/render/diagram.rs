//! The classic RST diagram: EDUs in columns under span bars, arrows from satellites to their
//! nucleus, and forks over the nuclei of a multinuclear relation.

use std::ops::Range;

use super::canvas::{
    Anchor, BASELINE_DROP, BLUE, Canvas, GREEN, GREY, INK, ORANGE, PURPLE, Point, RED, Segment,
};
use super::lanes::assign_lanes;
use super::signals::{edu_numbers, markers_by_edu};
use super::typography::{CAPTION_SCALE, LINE_HEIGHT, text_width, wrap_underlined};
use crate::text::Document;
use crate::tree::{Analysis, Constituent, Constituents, Role, SecondaryEdge, Span, Visit};

const MARGIN: f32 = 12.0;
/// The space between two columns, which a column's width includes.
const GUTTER: f32 = 14.0;
const MIN_COLUMN_WIDTH: f32 = 132.0;
const MAX_COLUMN_WIDTH: f32 = 220.0;
/// The distance from a node's bar to the bars of its children.
const LEVEL_HEIGHT: f32 = 62.0;

// Distances below a node's bar.
const NUMBERS_BASELINE: f32 = 13.0;
const STEM_TOP: f32 = 18.0;
const TEXT_BASELINE: f32 = 29.0;

// Distances above the bars of a node's children.
const FORK_LABEL_BASELINE: f32 = 14.0;
const ARROW_HEIGHT: f32 = 20.0;
const ARROW_TIP_HEIGHT: f32 = 2.0;

/// An arrow stops this far to its own side of the nucleus's stem.
const ARROW_TIP_OFFSET: f32 = 5.0;
/// The greatest width of the curve at each end of an arrow.
const MAX_CURVE_WIDTH: f32 = 46.0;
/// An arrow's label stands this far above the arrow.
const ARROW_LABEL_RISE: f32 = 5.0;
/// An arrow's label is moved this far towards its satellite.
const ARROW_LABEL_SHIFT: f32 = 2.0;

/// The height of a row of secondary edges, which are drawn below the text.
const EDGE_ROW_HEIGHT: f32 = 38.0;
/// An edge runs this far below the bars of its two spans.
const EDGE_DEPTH: f32 = 18.0;

/// How a node differs from the other tree in a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    None,
    /// Its nuclearity or relation differs.
    Label,
    /// The other tree has no node over its text.
    Span,
}

impl Mark {
    /// The colour for the lines and labels below a node with this mark.
    fn colour_or(self, unmarked: &'static str) -> &'static str {
        match self {
            Self::None => unmarked,
            Self::Label => ORANGE,
            Self::Span => RED,
        }
    }
}

/// Draws `constituents`, which must all be continuous. `mark` is called with each node's index.
pub fn draw(
    analysis: &Analysis,
    constituents: &Constituents,
    mark: impl Fn(usize) -> Mark,
) -> String {
    let mut diagram = Diagram::new(analysis, constituents);
    for Visit { node, depth } in constituents.preorder() {
        diagram.draw_node(node, depth, mark(node));
    }
    diagram.draw_secondary_edges(&analysis.extras.edges);
    diagram.finish()
}

/// A column of equal width for each EDU.
struct Columns {
    width: f32,
}

impl Columns {
    /// Columns that are wide enough for the longest relation, within limits.
    fn fitting(constituents: &Constituents) -> Self {
        let widest_relation = constituents
            .nodes
            .iter()
            .filter_map(|node| node.relation.as_deref())
            .map(text_width)
            .fold(0.0, f32::max);
        let needed = widest_relation * CAPTION_SCALE + GUTTER;
        Self {
            width: needed.clamp(MIN_COLUMN_WIDTH, MAX_COLUMN_WIDTH).round(),
        }
    }

    fn text_width(&self) -> f32 {
        self.width - GUTTER
    }

    fn left(&self, edu: usize) -> f32 {
        MARGIN + edu as f32 * self.width
    }

    fn centre(&self, edu: usize) -> f32 {
        self.left(edu) + self.text_width() / 2.0
    }

    fn right(&self, edu: usize) -> f32 {
        self.left(edu + 1) - GUTTER
    }
}

/// For each node, the x at which lines meet its bar: the middle of an EDU, or else midway between
/// the node's outer nuclei.
fn junctions(constituents: &Constituents, columns: &Columns) -> Vec<f32> {
    let mut junctions: Vec<f32> = (0..constituents.edus)
        .map(|edu| columns.centre(edu))
        .collect();
    for node in constituents.inner() {
        let first = nuclei(constituents, node).next();
        let last = nuclei(constituents, node).next_back();
        let first_x = first.map_or(0.0, |child| junctions[child]);
        let last_x = last.map_or(0.0, |child| junctions[child]);
        junctions.push((first_x + last_x) / 2.0);
    }
    junctions
}

/// The indices of the children of `node` that are nuclei.
fn nuclei(
    constituents: &Constituents,
    node: &Constituent,
) -> impl DoubleEndedIterator<Item = usize> {
    node.children
        .iter()
        .copied()
        .filter(|&child| constituents.nodes[child].role == Role::Nucleus)
}

/// The name of a relation, and where it goes.
struct Label {
    position: Point,
    text: String,
    colour: &'static str,
}

/// A diagram in the making.
struct Diagram<'a> {
    document: &'a Document,
    constituents: &'a Constituents,
    columns: Columns,
    junctions: Vec<f32>,
    /// Those of each EDU.
    markers: Vec<Vec<Range<usize>>>,
    canvas: Canvas,
    /// They are drawn last, so that no line crosses them.
    labels: Vec<Label>,
    lowest_baseline: f32,
}

impl<'a> Diagram<'a> {
    fn new(analysis: &'a Analysis, constituents: &'a Constituents) -> Self {
        let document = &analysis.document;
        let columns = Columns::fitting(constituents);
        let width = 2.0 * MARGIN + constituents.edus as f32 * columns.width - GUTTER;
        Self {
            document,
            constituents,
            junctions: junctions(constituents, &columns),
            markers: markers_by_edu(analysis),
            columns,
            canvas: Canvas::for_text(width, &document.text),
            labels: Vec::new(),
            lowest_baseline: 0.0,
        }
    }

    fn draw_node(&mut self, index: usize, depth: usize, mark: Mark) {
        let node = &self.constituents.nodes[index];
        let junction = Point::new(self.junctions[index], MARGIN + depth as f32 * LEVEL_HEIGHT);
        self.draw_bar(node, junction.y, mark);
        self.draw_numbers(node, junction);
        if node.is_leaf() {
            self.draw_text(index, junction);
        } else {
            self.draw_links_to_children(node, junction, mark);
        }
    }

    fn draw_bar(&mut self, node: &Constituent, y: f32, mark: Mark) {
        let ends = [
            Point::new(self.columns.left(node.first), y),
            Point::new(self.columns.right(node.last), y),
        ];
        match mark {
            Mark::Span => self.canvas.line(&ends, RED, 3.0),
            Mark::None | Mark::Label => self.canvas.line(&ends, INK, 1.5),
        }
    }

    fn draw_numbers(&mut self, node: &Constituent, junction: Point) {
        let numbers = edu_numbers(node.span());
        let position = Point::new(junction.x, junction.y + NUMBERS_BASELINE);
        self.canvas
            .caption(position, &numbers, Anchor::Middle, GREY);
    }

    fn draw_text(&mut self, edu: usize, junction: Point) {
        let lines = wrap_underlined(
            self.document.edu_text(edu),
            &self.markers[edu],
            self.columns.text_width(),
        );
        for (index, line) in lines.iter().enumerate() {
            let baseline = junction.y + TEXT_BASELINE + index as f32 * LINE_HEIGHT;
            let position = Point::new(junction.x, baseline);
            self.canvas.body_text(position, line, Anchor::Middle);
            self.lowest_baseline = self.lowest_baseline.max(baseline);
        }
    }

    /// Draws a stem to each nucleus of `node`, and an arrow from each satellite.
    fn draw_links_to_children(&mut self, node: &Constituent, junction: Point, mark: Mark) {
        let is_multinuclear = nuclei(self.constituents, node).count() > 1;
        let stem_colour = mark.colour_or(if is_multinuclear { GREEN } else { INK });
        let stem_top = Point::new(junction.x, junction.y + STEM_TOP);
        let children_y = junction.y + LEVEL_HEIGHT;

        for &index in &node.children {
            let child = &self.constituents.nodes[index];
            let child_junction = Point::new(self.junctions[index], children_y);
            if child.role == Role::Nucleus {
                let stem = [stem_top, child_junction];
                self.canvas.line(&stem, stem_colour, 1.0);
            } else {
                let colour = mark.colour_or(BLUE);
                self.draw_arrow(child_junction, junction.x, child.label(), colour);
            }
        }

        if is_multinuclear {
            self.labels.push(Label {
                position: Point::new(junction.x, children_y - FORK_LABEL_BASELINE),
                text: self.fork_label(node),
                colour: stem_colour,
            });
        }
    }

    /// The relation of a multinuclear node, or all of them if its nuclei bear different ones.
    fn fork_label(&self, node: &Constituent) -> String {
        let mut relations: Vec<&str> = nuclei(self.constituents, node)
            .filter_map(|child| self.constituents.nodes[child].relation.as_deref())
            .collect();
        relations.dedup();
        relations.join(" / ")
    }

    /// Draws an arrow that rises from a satellite's bar, runs level, and comes down at `nucleus_x`.
    fn draw_arrow(&mut self, start: Point, nucleus_x: f32, relation: &str, colour: &'static str) {
        let direction = (nucleus_x - start.x).signum();
        let distance = (nucleus_x - start.x).abs();
        // Negative if the arrow points left.
        let curve_width = direction * (distance / 3.0).min(MAX_CURVE_WIDTH);
        let top = start.y - ARROW_HEIGHT;
        let tip = Point::new(
            nucleus_x - direction * ARROW_TIP_OFFSET,
            start.y - ARROW_TIP_HEIGHT,
        );
        let last_control = Point::new(tip.x - curve_width / 2.0, top);

        let path = [
            Segment::MoveTo(start),
            Segment::CurveTo {
                control: Point::new(start.x + curve_width / 2.0, top),
                end: Point::new(start.x + curve_width, top),
            },
            Segment::LineTo(Point::new(tip.x - curve_width, top)),
            Segment::CurveTo {
                control: last_control,
                end: tip,
            },
        ];
        self.canvas.stroke(&path, colour, 1.0);
        self.canvas.arrowhead(last_control, tip, colour);

        // The label is midway along a short arrow, and near the satellite on a long one.
        let label_distance = distance.min(self.columns.width) / 2.0 - ARROW_LABEL_SHIFT;
        self.labels.push(Label {
            position: Point::new(start.x + direction * label_distance, top - ARROW_LABEL_RISE),
            text: relation.to_owned(),
            colour,
        });
    }

    /// Draws each below the text, as a dashed arrow between bars under its two spans.
    fn draw_secondary_edges(&mut self, edges: &[SecondaryEdge]) {
        let extents: Vec<_> = edges.iter().map(SecondaryEdge::extent).collect();
        let top = self.lowest_baseline + LINE_HEIGHT;
        for (edge, row) in edges.iter().zip(assign_lanes(&extents)) {
            let y = top + (row - 1) as f32 * EDGE_ROW_HEIGHT;
            let start = self.draw_edge_bar(edge.source, y);
            let tip = self.draw_edge_bar(edge.target, y);
            let bottom = y + EDGE_DEPTH;
            let corners = [
                start,
                Point::new(start.x, bottom),
                Point::new(tip.x, bottom),
                tip,
            ];
            self.canvas.dashed_arrow(&corners, PURPLE);
            let baseline = bottom + BASELINE_DROP;
            let direction = (tip.x - start.x).signum();
            self.labels.push(Label {
                position: Point::new(start.x + direction * self.columns.width / 2.0, baseline),
                text: edge.relation.clone(),
                colour: PURPLE,
            });
            self.lowest_baseline = self.lowest_baseline.max(baseline);
        }
    }

    /// Returns the bar's middle.
    fn draw_edge_bar(&mut self, span: Span, y: f32) -> Point {
        let left = Point::new(self.columns.left(span.first), y);
        let right = Point::new(self.columns.right(span.last), y);
        self.canvas.line(&[left, right], PURPLE, 1.0);
        Point::new((left.x + right.x) / 2.0, y)
    }

    fn finish(mut self) -> String {
        for label in &self.labels {
            self.canvas
                .boxed_caption(label.position, &label.text, label.colour);
        }
        let title = format!("The discourse tree of {}", self.document.id);
        self.canvas.finish(self.lowest_baseline + MARGIN, &title)
    }
}
