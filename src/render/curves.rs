//! Learning curves: line charts over the epochs of a training run, side by side.

use super::canvas::{Anchor, BASELINE_DROP, BLUE, Canvas, GREEN, GREY, INK, ORANGE, Point, RED};
use super::typography::Line;

const PANEL_WIDTH: f32 = 420.0;
const PANEL_HEIGHT: f32 = 270.0;
/// The room to the left of a plot, for the labels of the value axis.
const LEFT_MARGIN: f32 = 44.0;
/// The room on both sides of a plot, together. The names of the series stand on its right.
const SIDE_MARGINS: f32 = 150.0;

const TITLE_BASELINE: f32 = 20.0;
const PLOT_TOP: f32 = 34.0;
const PLOT_BOTTOM: f32 = 230.0;
const EPOCH_NUMBERS_BASELINE: f32 = PLOT_BOTTOM + 15.0;
const AXIS_TITLE_BASELINE: f32 = PLOT_BOTTOM + 31.0;

/// The space between the plot and the labels of the value axis.
const VALUE_LABEL_GAP: f32 = 5.0;
/// The space between the plot and the names of the series.
const NAME_GAP: f32 = 4.0;
const NAME_LINE_HEIGHT: f32 = 13.0;
/// A series with one value is drawn as a dash of this length.
const DASH_LENGTH: f32 = 4.0;
const MAX_GRID_LINES: usize = 12;

const GRID_COLOUR: &str = "#dddddd";
const BEST_EPOCH_COLOUR: &str = "#aaaaaa";
const SERIES_COLOURS: [&str; 5] = [BLUE, GREEN, ORANGE, RED, INK];

/// One chart.
pub struct Panel {
    pub title: &'static str,
    pub series: Vec<Series>,
}

pub struct Series {
    pub name: &'static str,
    /// One for each epoch.
    pub values: Vec<f64>,
}

/// Draws a chart for each panel. `best_epoch`, from 0, is the one whose weights were saved.
pub fn draw(panels: &[Panel], best_epoch: usize) -> String {
    let mut canvas = Canvas::new(PANEL_WIDTH * panels.len() as f32);
    for (index, Panel { title, series }) in panels.iter().enumerate() {
        let curves: Vec<Curve<'_>> = series
            .iter()
            .zip(SERIES_COLOURS.into_iter().cycle())
            .map(|(Series { name, values }, colour)| Curve {
                name,
                values,
                colour,
            })
            .collect();
        let plot = Plot::new(index, &curves);
        canvas.body_text(
            Point::new(plot.left, TITLE_BASELINE),
            &Line::plain(title),
            Anchor::Start,
        );
        plot.draw_value_axis(&mut canvas);
        plot.draw_epoch_axis(&mut canvas, best_epoch);
        plot.draw_curves(&mut canvas, curves);
    }
    canvas.finish(PANEL_HEIGHT, "Learning curves")
}

/// One series of a chart.
struct Curve<'a> {
    name: &'a str,
    values: &'a [f64],
    colour: &'static str,
}

/// A step of 1, 2 or 5 times a power of ten that cuts `range` into about five parts.
fn round_step(range: f64) -> f64 {
    let power_of_ten = libm::pow(10.0, libm::log10(range / 5.0).floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power_of_ten)
        .find(|step| range / step <= 6.0)
        .unwrap_or(10.0 * power_of_ten)
}

/// A vertical axis from `lowest_tick * step` to `highest_tick * step`. Ticks are whole numbers.
struct ValueAxis {
    step: f64,
    lowest_tick: f64,
    highest_tick: f64,
}

impl ValueAxis {
    fn covering(curves: &[Curve<'_>]) -> Self {
        let values = curves.iter().flat_map(|curve| curve.values).copied();
        let min = values.clone().fold(f64::MAX, f64::min);
        let max = values.fold(f64::MIN, f64::max);
        // The lower bounds give a flat curve a usable step.
        let range = (max - min).max(max.abs() / 50.0).max(1e-3);
        let step = round_step(range);
        let lowest_tick = (min / step).floor();
        Self {
            step,
            lowest_tick,
            highest_tick: (max / step).ceil().max(lowest_tick + 1.0),
        }
    }

    fn y(&self, value: f64) -> f32 {
        let tick_range = self.highest_tick - self.lowest_tick;
        let fraction = (value / self.step - self.lowest_tick) / tick_range;
        PLOT_BOTTOM - (PLOT_BOTTOM - PLOT_TOP) * fraction as f32
    }

    fn tick_values(&self) -> impl Iterator<Item = f64> {
        (self.lowest_tick as i64..=self.highest_tick as i64)
            .take(MAX_GRID_LINES)
            .map(|tick| tick as f64 * self.step)
    }

    /// How many decimals tell the ticks apart.
    fn decimals(&self) -> usize {
        (-libm::log10(self.step)).ceil().max(0.0) as usize
    }
}

/// The plotting area of one panel, with its scales.
struct Plot {
    left: f32,
    right: f32,
    epochs: usize,
    value_axis: ValueAxis,
}

impl Plot {
    fn new(panel_index: usize, curves: &[Curve<'_>]) -> Self {
        let left = panel_index as f32 * PANEL_WIDTH + LEFT_MARGIN;
        Self {
            left,
            right: left + PANEL_WIDTH - SIDE_MARGINS,
            epochs: curves[0].values.len(),
            value_axis: ValueAxis::covering(curves),
        }
    }

    fn x(&self, epoch: usize) -> f32 {
        self.left + (self.right - self.left) * (epoch as f32 + 0.5) / self.epochs as f32
    }

    /// Draws a labelled grid line at each tick.
    fn draw_value_axis(&self, canvas: &mut Canvas) {
        let decimals = self.value_axis.decimals();
        for value in self.value_axis.tick_values() {
            let y = self.value_axis.y(value);
            let grid_line = [Point::new(self.left, y), Point::new(self.right, y)];
            canvas.line(&grid_line, GRID_COLOUR, 1.0);
            let position = Point::new(self.left - VALUE_LABEL_GAP, y + BASELINE_DROP);
            canvas.caption(position, &format!("{value:.decimals$}"), Anchor::End, GREY);
        }
    }

    /// Numbers about ten of the epochs, and draws a vertical line at the best one.
    fn draw_epoch_axis(&self, canvas: &mut Canvas, best_epoch: usize) {
        let step = (round_step(self.epochs as f64 / 2.0) as usize).max(1);
        for number in (step..=self.epochs).step_by(step) {
            let position = Point::new(self.x(number - 1), EPOCH_NUMBERS_BASELINE);
            canvas.caption(position, &number.to_string(), Anchor::Middle, GREY);
        }

        let title = format!("epoch ({} is saved)", best_epoch + 1);
        let position = Point::new((self.left + self.right) / 2.0, AXIS_TITLE_BASELINE);
        canvas.caption(position, &title, Anchor::Middle, GREY);

        let x = self.x(best_epoch);
        let marker = [Point::new(x, PLOT_TOP), Point::new(x, PLOT_BOTTOM)];
        canvas.line(&marker, BEST_EPOCH_COLOUR, 1.0);
    }

    /// Draws the curves from the highest final value to the lowest. Each name stands at the end of
    /// its curve, or lower if it would overlap the name before.
    fn draw_curves(&self, canvas: &mut Canvas, mut curves: Vec<Curve<'_>>) {
        let last_epoch = self.epochs - 1;
        curves.sort_by(|a, b| b.values[last_epoch].total_cmp(&a.values[last_epoch]));

        let mut previous_baseline = 0.0;
        for curve in curves {
            canvas.line(&self.points(curve.values), curve.colour, 2.0);

            let beside_end = self.value_axis.y(curve.values[last_epoch]) + BASELINE_DROP;
            let baseline = beside_end.max(previous_baseline + NAME_LINE_HEIGHT).round();
            let position = Point::new(self.right + NAME_GAP, baseline);
            canvas.caption(position, curve.name, Anchor::Start, curve.colour);
            previous_baseline = baseline;
        }
    }

    fn points(&self, values: &[f64]) -> Vec<Point> {
        let mut points: Vec<Point> = values
            .iter()
            .enumerate()
            .map(|(epoch, &value)| Point::new(self.x(epoch), self.value_axis.y(value)))
            .collect();
        if self.epochs == 1 {
            let only = points[0];
            points.push(Point::new(only.x + DASH_LENGTH, only.y));
        }
        points
    }
}
