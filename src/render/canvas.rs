//! Writing SVG: lines, arrowheads and text.
//!
//! The pictures use attributes and no style sheet, so that drawing programs and LaTeX's converters
//! show them as browsers do.

use std::fmt::{self, Write};

use super::typography::{Line, is_right_to_left, text_width};
use super::xml::escape;

pub const INK: &str = "#1c1c1c";
pub const GREY: &str = "#666666";
pub const BLUE: &str = "#1d5fa8";
pub const GREEN: &str = "#1b7340";
pub const ORANGE: &str = "#b86200";
pub const RED: &str = "#c8202b";
pub const PURPLE: &str = "#7a3fa0";

/// How far below a point the baseline lies, for text that is vertically centred on it.
pub const BASELINE_DROP: f32 = 4.0;

const ARROWHEAD_LENGTH: f32 = 8.0;
const ARROWHEAD_HALF_WIDTH: f32 = 3.2;

/// A position before any mirroring. `y` grows downwards.
#[derive(Clone, Copy)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    pub fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }
}

/// A command of an SVG path.
pub enum Segment<'a> {
    MoveTo(Point),
    LineTo(Point),
    /// Straight lines through each point in turn.
    LinesThrough(&'a [Point]),
    /// A quadratic Bézier curve.
    CurveTo {
        control: Point,
        end: Point,
    },
    Close,
}

/// Which part of a text lies at its position.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    fn opposite(self) -> Self {
        match self {
            Self::Start => Self::End,
            Self::Middle => Self::Middle,
            Self::End => Self::Start,
        }
    }

    fn keyword(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Middle => "middle",
            Self::End => "end",
        }
    }
}

/// An SVG picture in the making. Callers always lay it out from left to right.
pub struct Canvas {
    width: f32,
    mirrored: bool,
    body: String,
}

impl Canvas {
    pub fn new(width: f32) -> Self {
        Self {
            width,
            mirrored: false,
            body: String::new(),
        }
    }

    /// A canvas that is mirrored if `text` runs from right to left.
    pub fn for_text(width: f32, text: &str) -> Self {
        Self {
            mirrored: is_right_to_left(text),
            ..Self::new(width)
        }
    }

    /// Draws the outline of a path.
    pub fn stroke(&mut self, segments: &[Segment<'_>], colour: &str, width: f32) {
        self.path(
            segments,
            format_args!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#),
        );
    }

    /// Draws straight lines through `points`.
    pub fn line(&mut self, points: &[Point], colour: &str, width: f32) {
        let segments = [
            Segment::MoveTo(points[0]),
            Segment::LinesThrough(&points[1..]),
        ];
        self.stroke(&segments, colour, width);
    }

    /// Draws dashed lines through `points`, with an arrowhead at the last. There are at least two.
    pub fn dashed_arrow(&mut self, points: &[Point], colour: &str) {
        let segments = [
            Segment::MoveTo(points[0]),
            Segment::LinesThrough(&points[1..]),
        ];
        let attributes = format_args!(r#"fill="none" stroke="{colour}" stroke-dasharray="4 3""#);
        self.path(&segments, attributes);
        self.arrowhead(points[points.len() - 2], points[points.len() - 1], colour);
    }

    /// Draws an arrowhead at `tip`, pointing away from `from`.
    pub fn arrowhead(&mut self, from: Point, tip: Point, colour: &str) {
        // The lower bound avoids dividing by zero.
        let distance = libm::hypotf(tip.x - from.x, tip.y - from.y).max(0.1);
        let along_x = (tip.x - from.x) / distance;
        let along_y = (tip.y - from.y) / distance;
        let base = Point::new(
            tip.x - ARROWHEAD_LENGTH * along_x,
            tip.y - ARROWHEAD_LENGTH * along_y,
        );
        let across_x = ARROWHEAD_HALF_WIDTH * along_y;
        let across_y = -ARROWHEAD_HALF_WIDTH * along_x;
        let corners = [
            tip,
            Point::new(base.x + across_x, base.y + across_y),
            Point::new(base.x - across_x, base.y - across_y),
        ];
        self.polygon(&corners, colour);
    }

    /// Writes a line at full size, in the document's direction. `position` is on the baseline.
    pub fn body_text(&mut self, position: Point, line: &Line, anchor: Anchor) {
        // An anchor follows the direction of its text, so it is mirrored along with it.
        let direction = if self.mirrored {
            r#" direction="rtl""#
        } else {
            ""
        };
        let mut markup = String::new();
        let mut written = 0;
        for range in &line.underlined {
            markup += &escape(&line.text[written..range.start]);
            let words = escape(&line.text[range.clone()]);
            markup += &format!(r#"<tspan text-decoration="underline">{words}</tspan>"#);
            written = range.end;
        }
        markup += &escape(&line.text[written..]);
        self.text(position, &markup, anchor, INK, direction);
    }

    /// Writes small left-to-right text, such as a relation or a number. `position` is on the
    /// baseline.
    pub fn caption(&mut self, position: Point, text: &str, anchor: Anchor, colour: &str) {
        let anchor = if self.mirrored {
            anchor.opposite()
        } else {
            anchor
        };
        let markup = escape(text.trim_end());
        self.text(position, &markup, anchor, colour, r#" font-size="11""#);
    }

    /// Writes a centred caption on a white box, which hides the lines behind it.
    pub fn boxed_caption(&mut self, position: Point, text: &str, colour: &str) {
        const HALF_WIDTH_SCALE: f32 = 0.44;
        const PADDING: f32 = 2.0;
        const ASCENT: f32 = 10.0;
        const DESCENT: f32 = 3.0;

        let half_width = text_width(text) * HALF_WIDTH_SCALE + PADDING;
        let left = position.x - half_width;
        let right = position.x + half_width;
        let top = position.y - ASCENT;
        let bottom = position.y + DESCENT;
        let corners = [
            Point::new(left, top),
            Point::new(right, top),
            Point::new(right, bottom),
            Point::new(left, bottom),
        ];
        self.polygon(&corners, "white");
        self.caption(position, text, Anchor::Middle, colour);
    }

    /// The whole SVG document, on a white background.
    pub fn finish(self, height: f32, title: &str) -> String {
        let Self { width, body, .. } = self;
        let title = escape(title);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\">\n\
             <title>{title}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n\
             {body}</svg>\n"
        )
    }

    fn polygon(&mut self, corners: &[Point], colour: &str) {
        let segments = [
            Segment::MoveTo(corners[0]),
            Segment::LinesThrough(&corners[1..]),
            Segment::Close,
        ];
        self.path(&segments, format_args!(r#"fill="{colour}""#));
    }

    fn path(&mut self, segments: &[Segment<'_>], attributes: fmt::Arguments<'_>) {
        let data: String = segments
            .iter()
            .map(|segment| self.path_data(segment))
            .collect();
        let _ = writeln!(self.body, r#"<path d="{data}" {attributes}/>"#);
    }

    fn path_data(&self, segment: &Segment<'_>) -> String {
        match *segment {
            Segment::MoveTo(point) => self.path_command('M', &[point]),
            Segment::LineTo(point) => self.path_command('L', &[point]),
            Segment::LinesThrough(points) => self.path_command('L', points),
            Segment::CurveTo { control, end } => self.path_command('Q', &[control, end]),
            Segment::Close => self.path_command('Z', &[]),
        }
    }

    fn path_command(&self, letter: char, points: &[Point]) -> String {
        let coordinates: Vec<String> = points
            .iter()
            .map(|point| format!("{} {}", self.output_x(point.x), round_to_tenth(point.y)))
            .collect();
        format!("{letter}{}", coordinates.join(" "))
    }

    /// Each of the further `attributes` has a space before it.
    fn text(
        &mut self,
        position: Point,
        markup: &str,
        anchor: Anchor,
        colour: &str,
        attributes: &str,
    ) {
        let x = self.output_x(position.x);
        let y = position.y;
        let anchor = anchor.keyword();
        let _ = writeln!(
            self.body,
            r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}"{attributes}>{markup}</text>"#
        );
    }

    fn output_x(&self, x: f32) -> f32 {
        round_to_tenth(if self.mirrored { self.width - x } else { x })
    }
}

fn round_to_tenth(value: f32) -> f32 {
    (value * 10.0).round() / 10.0
}
