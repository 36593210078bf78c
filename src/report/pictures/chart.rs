//! Line charts as SVG.

use super::escape;

const WIDTH: usize = 460;
const HEIGHT: usize = 300;
/// The edges of the area that holds the lines.
const LEFT: f64 = 82.0;
const RIGHT: f64 = 440.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 254.0;
/// A line of more points than this is thinned.
const MOST_POINTS: usize = 500;
/// A line of no more points than this marks each.
const MOST_MARKS: usize = 30;
/// Okabe and Ito's colours, which readers of any colour vision can tell apart.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#222222", "#56b4e9", "#999999"];
const STYLE: &str = r##"font-family="system-ui, sans-serif" font-size="12" fill="#333""##;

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
        let body = self.body(&series_names(std::slice::from_ref(self)));
        format!(r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" {STYLE}>{body}</svg>"#)
    }

    /// The place of a series in `names` gives its colour.
    fn body(&self, names: &[&str]) -> String {
        let points = || self.series.iter().flat_map(Series::drawable);
        let x = Axis::fitting(points().map(|point| point.x), [LEFT, RIGHT]);
        let y = match self.y_range {
            Some(range) => Axis::fitting(range.into_iter(), [BOTTOM, TOP]),
            None => Axis::fitting(points().map(|point| point.y), [BOTTOM, TOP]),
        };
        let mut svg = self.frame(&x, &y);
        for series in &self.series {
            let place = names.iter().position(|name| *name == series.name).unwrap_or(0);
            svg += &series.line(&x, &y, place);
        }
        svg
    }

    /// The title, the grid and the labels.
    fn frame(&self, x: &Axis, y: &Axis) -> String {
        let title = escape(&self.title);
        let (x_label, y_label) = (escape(self.x_label), escape(self.y_label));
        let (centre, middle) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        let mut svg = format!(
            r#"<text x="{LEFT}" y="22" font-size="14" font-weight="600">{title}</text>
<text x="{centre}" y="290" text-anchor="middle">{x_label}</text>
<text transform="translate(14 {middle}) rotate(-90)" text-anchor="middle">{y_label}</text>"#
        );
        for (at, label) in y.ticks() {
            svg += &format!(
                r##"<path d="M{LEFT} {at:.1}H{RIGHT}" stroke="#e3e3e3"/><text x="{}" y="{:.1}" text-anchor="end">{label}</text>"##,
                LEFT - 8.0,
                at + 4.0
            );
        }
        for (at, label) in x.ticks() {
            svg += &format!(
                r##"<path d="M{at:.1} {BOTTOM}v4" stroke="#888"/><text x="{at:.1}" y="271" text-anchor="middle">{label}</text>"##
            );
        }
        svg + &format!(r##"<path d="M{LEFT} {BOTTOM}H{RIGHT}" stroke="#888"/>"##)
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

    fn line(&self, x: &Axis, y: &Axis, place: usize) -> String {
        let (mut corners, mut marks) = (String::new(), String::new());
        for point in self.drawable() {
            let (across, up) = (x.place(point.x), y.place(point.y));
            corners += &format!("{across:.1},{up:.1} ");
            if self.points.len() <= MOST_MARKS {
                let [low, high] = [-1.0, 1.0].map(|side| y.place(point.y + side * point.spread));
                marks += &format!(
                    r#"<path d="M{across:.1} {low:.1}V{high:.1}" stroke-width="1"/><circle cx="{across:.1}" cy="{up:.1}" r="2"/>"#
                );
            }
        }
        format!("\n<g {}><polyline points=\"{corners}\" fill=\"none\"/>{marks}</g>", pen(place))
    }
}

/// The attributes of the line at `place` in the legend. Dashes set in when the colours run out.
fn pen(place: usize) -> String {
    let colour = COLOURS[place % COLOURS.len()];
    let dashes = if place < COLOURS.len() { "none" } else { "5 3" };
    format!(
        r#"stroke="{colour}" fill="{colour}" stroke-width="1.8" stroke-linejoin="round" stroke-dasharray="{dashes}""#
    )
}

/// The names of the series, each once, in order of first use.
fn series_names<'a>(charts: &'a [Chart]) -> Vec<&'a str> {
    let mut names = Vec::new();
    for series in charts.iter().flat_map(|chart| &chart.series) {
        if !names.contains(&&*series.name) {
            names.push(&series.name);
        }
    }
    names
}

/// A whole SVG file: the charts in rows of up to three, above one legend.
pub fn sheet(charts: &[Chart]) -> String {
    const ENTRY: usize = 125;
    let names = series_names(charts);
    let across = if charts.len() == 4 { 2 } else { charts.len().clamp(1, 3) };
    let (width, legend_top) = (across * WIDTH, charts.len().div_ceil(across) * HEIGHT + 12);
    let entries_across = (width - LEFT as usize) / ENTRY;
    let height = legend_top + names.len().div_ceil(entries_across) * 20;
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" {STYLE}>
<rect width="100%" height="100%" fill="white"/>"#
    );
    for (at, chart) in charts.iter().enumerate() {
        let (x, y) = (at % across * WIDTH, at / across * HEIGHT);
        svg += &format!("\n<g transform=\"translate({x} {y})\">{}</g>", chart.body(&names));
    }
    for (at, name) in names.iter().enumerate() {
        let (x, y) = (at % entries_across * ENTRY, legend_top + at / entries_across * 20);
        let (x, pen, name) = (x + LEFT as usize, pen(at), escape(name));
        svg += &format!(
            "\n<path d=\"M{x} {y}h20\" {pen}/><text x=\"{}\" y=\"{}\">{name}</text>",
            x + 26,
            y + 4
        );
    }
    svg + "\n</svg>"
}

/// A range of values between round numbers, laid over a range of pixels.
struct Axis {
    low: f64,
    step: f64,
    steps: usize,
    pixels: [f64; 2],
}

impl Axis {
    fn fitting(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let range = values.map(|v| (v, v)).reduce(|x, y| (x.0.min(y.0), x.1.max(y.1)));
        let (mut low, mut high) = range.unwrap_or((0.0, 1.0));
        if high - low <= 1e-6 * high.abs() {
            let margin = if high == 0.0 { 1.0 } else { high.abs() / 10.0 };
            (low, high) = (low - margin, high + margin);
        }
        let rough = (high - low) / 5.0;
        let decade = 10_f64.powf(rough.log10().floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= rough * 0.999);
        let step = factor.unwrap_or(10.0) * decade;
        let (first, last) = ((low / step + 1e-6).floor(), (high / step - 1e-6).ceil());
        Self { low: first * step, step, steps: (last - first) as usize, pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let share = ((value - self.low) / (self.step * self.steps as f64)).clamp(0.0, 1.0);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    /// The place and the label of each round number.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
        let (unit, suffix) =
            units.into_iter().find(|unit| self.step >= unit.0).unwrap_or((1.0, ""));
        let decimals = (-(self.step / unit).log10() - 1e-9).ceil().max(0.0) as usize;
        (0..=self.steps).map(move |tick| {
            let value = self.low + tick as f64 * self.step;
            let is_zero = value.abs() < self.step / 2.0;
            let label = format!("{:.decimals$}{suffix}", value / unit).replace('-', "\u{2212}");
            (self.place(value), if is_zero { "0".into() } else { label })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> String {
        let axis = Axis::fitting(values.iter().copied(), [0.0, 1.0]);
        axis.ticks().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(labels(&[0.0, 1.0]), "0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(&[1.0, 60.0]), "0 20 40 60");
        assert_eq!(labels(&[-12_300.0, 4000.0]), "−15k −10k −5k 0 5k");
        assert_eq!(labels(&[20.0]), "18 19 20 21 22");
        assert_eq!(labels(&[0.0]), "−1.0 −0.5 0 0.5 1.0");
    }
}
