//! Line charts over the passes of a training run, side by side.

use super::svg::{Anchor, BLUE, Canvas, GREEN, GREY, INK, ORANGE, RED};

const PANEL: (f32, f32) = (420.0, 270.0);
const TOP: f32 = 34.0;
const BOTTOM: f32 = 230.0;

/// A title, and named series with a value for each pass.
pub type Panel<'a> = (&'a str, Vec<(&'a str, Vec<f64>)>);

/// A round step that cuts `range` into about five parts.
fn step(range: f64) -> f64 {
    let power = 10f64.powf((range / 5.0).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|step| range / step <= 6.0)
        .unwrap_or(10.0 * power)
}

/// `best` is the place of the pass that was saved.
pub fn draw(panels: &[Panel<'_>], best: usize) -> String {
    let mut canvas = Canvas::new(PANEL.0 * panels.len() as f32, "");
    for (index, (title, series)) in panels.iter().enumerate() {
        let (left, values) = (index as f32 * PANEL.0 + 44.0, || {
            series.iter().flat_map(|one| one.1.iter().copied())
        });
        let (right, passes) = (left + PANEL.0 - 150.0, series[0].1.len());
        let (low, high) = (
            values().fold(f64::MAX, f64::min),
            values().fold(f64::MIN, f64::max),
        );
        let tick = step((high - low).max(high.abs() / 50.0).max(1e-3));
        let (first, last) = (
            (low / tick).floor(),
            (high / tick).ceil().max((low / tick).floor() + 1.0),
        );
        let x = |pass: usize| left + (right - left) * (pass as f32 + 0.5) / passes as f32;
        let y =
            |value: f64| BOTTOM - (BOTTOM - TOP) * ((value / tick - first) / (last - first)) as f32;
        canvas.text((left, 20.0), title, Anchor::Start, INK, true);
        for value in (first as i64..=last as i64)
            .take(12)
            .map(|count| count as f64 * tick)
        {
            canvas.line(&[(left, y(value)), (right, y(value))], "#dddddd", 1.0);
            let digits = (-tick.log10()).ceil().max(0.0) as usize;
            canvas.text(
                (left - 5.0, y(value) + 4.0),
                &format!("{value:.digits$}"),
                Anchor::End,
                GREY,
                false,
            );
        }
        for pass in
            (0..passes).filter(|pass| (pass + 1) % (step(passes as f64 / 2.0) as usize).max(1) == 0)
        {
            canvas.text(
                (x(pass), BOTTOM + 15.0),
                &(pass + 1).to_string(),
                Anchor::Middle,
                GREY,
                false,
            );
        }
        canvas.text(
            ((left + right) / 2.0, BOTTOM + 31.0),
            &format!("pass ({} is saved)", best + 1),
            Anchor::Middle,
            GREY,
            false,
        );
        canvas.line(&[(x(best), TOP), (x(best), BOTTOM)], "#aaaaaa", 1.0);
        let mut lines: Vec<_> = series
            .iter()
            .zip([BLUE, GREEN, ORANGE, RED, INK].into_iter().cycle())
            .collect();
        lines.sort_by(|a, b| b.0.1[passes - 1].total_cmp(&a.0.1[passes - 1]));
        // Each name stands at its line's end, but below the one before.
        lines
            .into_iter()
            .fold(0.0f32, |above, ((name, values), colour)| {
                let mut points: Vec<_> = values
                    .iter()
                    .enumerate()
                    .map(|(pass, &value)| (x(pass), y(value)))
                    .collect();
                points.extend((passes == 1).then(|| (points[0].0 + 4.0, points[0].1)));
                canvas.line(&points, colour, 2.0);
                let place = (y(values[passes - 1]) + 4.0).max(above + 13.0).round();
                canvas.text((right + 4.0, place), name, Anchor::Start, colour, false);
                place
            });
    }
    canvas.finish(PANEL.1, "Learning curves")
}
