//! Line charts as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::{Drawn, font};

const WIDTH: usize = 460;
const HEIGHT: usize = 300;
/// A line of more points than this is thinned.
const MOST_POINTS: usize = 500;
/// A line of no more points than this marks each.
const MOST_MARKS: usize = 30;
/// Okabe and Ito's colours, which readers of any colour vision can tell apart.
const COLOURS: [u32; 8] =
    [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x222222, 0x56b4e9, 0x999999];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// A value, and the half-height of its error bar.
#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub spread: f64,
}

/// One line.
pub struct Series {
    pub name: String,
    pub points: Vec<Point>,
}

/// Lines on shared axes.
pub struct Chart<'a> {
    pub title: String,
    pub x_label: &'a str,
    pub y_label: &'a str,
    /// `None` fits the axis to the points.
    pub y_range: Option<[f64; 2]>,
    pub series: Vec<Series>,
}

impl Chart<'_> {
    /// An `svg` element for a page, without a legend.
    pub fn svg(&self) -> String {
        svg((WIDTH, HEIGHT), |area| self.draw(area, false))
    }

    fn draw(&self, area: &Area<'_>, has_legend: bool) -> Drawn {
        let points = || self.series.iter().flat_map(Series::drawable);
        let y = self.y_range.map_or_else(|| span(points().map(|p| p.y)), |[low, high]| low..high);
        let mut chart = ChartBuilder::on(area)
            .caption(self.title.replace(char::is_control, " "), font(17))
            .margin(12)
            .x_label_area_size(40)
            .y_label_area_size(72)
            .build_cartesian_2d(span(points().map(|point| point.x)), y)?;
        (chart.configure_mesh().disable_x_mesh().max_light_lines(0).x_labels(6).y_labels(6))
            .bold_line_style(BLACK.mix(0.1))
            .label_style(font(14))
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .draw()?;
        for (at, series) in self.series.iter().enumerate() {
            let [_, red, green, blue] = COLOURS[at % COLOURS.len()].to_be_bytes();
            // Thin lines set in when the colours run out.
            let pen =
                RGBColor(red, green, blue).stroke_width(if at < COLOURS.len() { 2 } else { 1 });
            (chart.draw_series(LineSeries::new(series.drawable().map(|p| (p.x, p.y)), pen))?)
                .label(&series.name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], pen));
            let marked = series.drawable().filter(|_| series.points.len() <= MOST_MARKS);
            chart.draw_series(marked.map(|&Point { x, y, spread }| {
                ErrorBar::new_vertical(
                    x,
                    y - spread,
                    y,
                    y + spread,
                    pen.stroke_width(1).filled(),
                    5,
                )
            }))?;
        }
        if has_legend {
            (chart.configure_series_labels().position(SeriesLabelPosition::LowerLeft))
                .background_style(WHITE.mix(0.8))
                .label_font(font(14))
                .draw()?;
        }
        Ok(())
    }
}

impl Series {
    /// The finite points, evenly thinned but for the last.
    fn drawable(&self) -> impl Iterator<Item = &Point> {
        let (count, stride) = (self.points.len(), self.points.len().div_ceil(MOST_POINTS));
        let kept = self.points.iter().enumerate();
        let kept = kept.filter(move |(at, _)| at % stride == 0 || at + 1 == count);
        kept.map(|(_, point)| point).filter(|point| point.y.is_finite())
    }
}

/// A whole SVG file: the charts in rows of up to three. All have the same series, and the first
/// has their legend.
pub fn sheet(charts: &[Chart]) -> String {
    let across = if charts.len() == 4 { 2 } else { charts.len().clamp(1, 3) };
    let down = charts.len().div_ceil(across).max(1);
    svg((across * WIDTH, down * HEIGHT), |area| {
        area.fill(&WHITE)?;
        let mut panels = charts.iter().zip(area.split_evenly((down, across))).enumerate();
        panels.try_for_each(|(at, (chart, panel))| chart.draw(&panel, at == 0))
    })
}

fn svg((width, height): (usize, usize), draw: impl FnOnce(&Area<'_>) -> Drawn) -> String {
    let mut text = String::new();
    let area =
        SVGBackend::with_string(&mut text, (width as u32, height as u32)).into_drawing_area();
    draw(&area).and_then(|()| Ok(area.present()?)).expect("a string takes any drawing");
    drop(area);
    text
}

/// The range of an axis that holds `values`. It is never empty, and its length is finite.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let bounds = values.map(|value| value.clamp(-1e300, 1e300)).map(|value| (value, value));
    let (low, high) = bounds.reduce(|x, y| (x.0.min(y.0), x.1.max(y.1))).unwrap_or((0.0, 1.0));
    let margin = match high - low > (1e-6 * high.abs()).max(1e-12) {
        true => 0.0,
        false => (high.abs() / 10.0).max(1e-3),
    };
    low - margin..high + margin
}

/// A round number without the digits that come from its binary form.
fn tick(value: &f64) -> String {
    let rounded = ((value * 1e12).round() / 1e12) as f32 + 0.0;
    if rounded.abs() < 1e6 { rounded.to_string() } else { format!("{rounded:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_values_give_a_line() {
        for values in [[0.0; 2], [20.0; 2], [-1e308, 1e308], [1e-300, 2e-300], [f64::NAN, 1.0]] {
            let points = values.iter().zip([1.0, 2.0]).map(|(&y, x)| Point { x, y, spread: 0.0 });
            let series = vec![Series { name: "loss".into(), points: points.collect() }];
            let chart =
                Chart { title: "<".into(), x_label: "", y_label: "", y_range: None, series };
            let svg = chart.svg();
            assert!(svg.contains("&lt;") && svg.contains(r##"stroke="#0072B2""##), "{svg}");
        }
        assert_eq!([0.1 + 0.2, -1e-17, 2.5e7].each_ref().map(tick), ["0.3", "0", "2.5e7"]);
    }
}
