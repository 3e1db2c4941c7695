//! What the SVG pictures share. They use attributes and no style sheet, so that drawing programs and LaTeX's converters
//! show them as browsers do.

use std::fmt::Write;

use super::{View, arcs, diagram, escape, is_right_to_left};
use crate::text::{Document, squeeze};
use crate::tree::Tree;

pub const INK: &str = "#1c1c1c";
pub const GREY: &str = "#666666";
pub const BLUE: &str = "#1d5fa8";
pub const GREEN: &str = "#1b7340";
pub const ORANGE: &str = "#b86200";
pub const RED: &str = "#c8202b";

/// The distance between two lines of text.
pub const LINE: f32 = 15.0;

/// About how wide a text is at a font size of 12. No font is at hand, so this errs on the wide side.
pub fn measure(text: &str) -> f32 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '!'
        | '(' | ')' | '-' => 4.0,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '—' => 11.0,
        _ if c.is_uppercase() => 8.7,
        _ if c.is_ascii() => 6.8,
        _ => 6.8 * textwrap::core::display_width(c.encode_utf8(&mut [0; 4])) as f32,
    };
    text.chars().map(width).sum()
}

/// Lines of at most `width`. A word that fits no line, as in a script without spaces, is cut.
pub fn wrap(text: &str, width: f32) -> Vec<String> {
    use unicode_segmentation::UnicodeSegmentation;
    let (mut lines, mut used) = (vec![String::new()], 0.0);
    for word in squeeze(text).split_inclusive(' ') {
        let whole =
            measure(word.trim_end()) <= width && !word.starts_with(crate::text::words::is_unspaced);
        for part in if whole {
            vec![word]
        } else {
            word.graphemes(true).collect()
        } {
            // Closing punctuation hangs rather than start a line.
            let hangs = !whole
                && part.starts_with([' ', '，', '。', '、', '；', '：', '！', '？', '）', '”'])
                && used <= width;
            if used > 0.0 && used + measure(part.trim_end()) > width && !hangs {
                lines.push(String::new());
                used = 0.0;
            }
            lines
                .last_mut()
                .into_iter()
                .for_each(|line| line.push_str(part));
            used += measure(part);
        }
    }
    lines
}

/// A picture that is mirrored for right-to-left text.
pub struct Canvas {
    width: f32,
    mirrored: bool,
    body: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Canvas {
    pub fn new(width: f32, text: &str) -> Self {
        Self {
            width,
            mirrored: is_right_to_left(text),
            body: String::new(),
        }
    }

    fn x(&self, x: f32) -> f32 {
        ((if self.mirrored { self.width - x } else { x }) * 10.0).round() / 10.0
    }

    /// Each step is a path command with its points.
    fn path(&mut self, steps: &[(char, &[(f32, f32)])], paint: std::fmt::Arguments<'_>) {
        let mut data = String::new();
        for (command, points) in steps {
            let points: Vec<_> = points
                .iter()
                .map(|&(x, y)| format!("{} {}", self.x(x), (y * 10.0).round() / 10.0))
                .collect();
            let _ = write!(data, "{command}{}", points.join(" "));
        }
        let _ = writeln!(self.body, r#"<path d="{data}" {paint}/>"#);
    }

    pub fn stroke(&mut self, steps: &[(char, &[(f32, f32)])], colour: &str, width: f32) {
        self.path(
            steps,
            format_args!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#),
        );
    }

    pub fn line(&mut self, points: &[(f32, f32)], colour: &str, width: f32) {
        self.stroke(&[('M', &points[..1]), ('L', &points[1..])], colour, width);
    }

    /// An arrowhead at `tip`, coming from the direction of `from`.
    pub fn arrow(&mut self, from: (f32, f32), tip: (f32, f32), colour: &str) {
        let length = (tip.0 - from.0).hypot(tip.1 - from.1).max(0.1);
        let (x, y) = ((tip.0 - from.0) / length, (tip.1 - from.1) / length);
        let corners =
            [3.2, -3.2].map(|side| (tip.0 - 8.0 * x + side * y, tip.1 - 8.0 * y - side * x));
        self.path(
            &[('M', &[tip]), ('L', &corners), ('Z', &[])],
            format_args!(r#"fill="{colour}""#),
        );
    }

    /// `y` is the baseline. `running` text is the document's own, and runs in its direction.
    pub fn text(
        &mut self,
        (x, y): (f32, f32),
        text: &str,
        anchor: Anchor,
        colour: &str,
        running: bool,
    ) {
        let leftward = self.mirrored && running;
        // An anchor's start follows the text's direction, so only a left-to-right label in a mirror changes sides.
        let anchor = match (anchor, self.mirrored && !running) {
            (Anchor::Middle, _) => "middle",
            (Anchor::Start, false) | (Anchor::End, true) => "start",
            _ => "end",
        };
        let (x, more) = (
            self.x(x),
            if leftward {
                r#" direction="rtl""#
            } else if running {
                ""
            } else {
                r#" font-size="11""#
            },
        );
        let _ = writeln!(
            self.body,
            r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}"{more}>{}</text>"#,
            escape(text.trim_end())
        );
    }

    /// A centred label that hides the lines behind it.
    pub fn label(&mut self, (x, y): (f32, f32), text: &str, colour: &str) {
        let half = measure(text) * 0.44 + 2.0;
        let corners = [
            (x + half, y - 10.0),
            (x + half, y + 3.0),
            (x - half, y + 3.0),
        ];
        self.path(
            &[('M', &[(x - half, y - 10.0)]), ('L', &corners), ('Z', &[])],
            format_args!(r#"fill="white""#),
        );
        self.text((x, y), text, Anchor::Middle, colour, false);
    }

    pub fn finish(self, height: f32, title: &str) -> String {
        let Self { width, body, .. } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\">\n<title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{body}</svg>\n",
            escape(title)
        )
    }
}

pub fn draw(document: &Document, tree: &Tree, view: View) -> String {
    match view {
        View::Constituents => diagram::draw(document, &tree.projective().constituents(), |_| {
            diagram::Mark::None
        }),
        View::Dependencies => arcs::draw(document, tree),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_keeps_to_the_width_and_loses_nothing() {
        for text in [
            "We left because it rained all day",
            "因为下雨，所以我们很早就离开了那个地方。",
            &"W".repeat(40),
        ] {
            let lines = wrap(text, 80.0);
            assert!(
                lines.len() > 2
                    && lines
                        .iter()
                        .all(|line| measure(line.trim_end_matches([' ', '，', '。'])) <= 80.0)
            );
            assert_eq!(lines.concat(), text);
        }
    }
}
