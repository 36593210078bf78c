//! The soft matrix as a PNG file.
//!
//! A matrix too large to name its vertices is shrunk, each dot showing the largest entry that it
//! covers, and gets a second panel that enlarges the stretch with the most shared weight. Memory
//! follows the vertices and the dots, never the entries.

use std::io;

use super::canvas::{Canvas, Colour, Direction, LETTER_HEIGHT, mix, text_length};
use super::order::Order;
use crate::alignment::SoftMatrix;
use crate::graph::{Graph, NONE, invert};

/// An axis of no more vertices than this names them.
const MOST_NAMED: usize = 110;
/// A longer name is cut.
const MOST_LETTERS: usize = 18;
/// The pixels between two names, and the most that a cell of a tiny matrix gets.
const NAME_PITCH: usize = 13;
const LARGEST_CELL: usize = 32;
/// The vertices along each side of the enlarged panel.
const DETAIL: usize = 48;
/// The pixels along an axis without names, and along one of its dots at the least.
const SIDE: usize = DETAIL * NAME_PITCH;
const DOT: usize = 2;
const MARGIN: usize = 16;
/// The top edge of the panels, under their titles.
const TOP: usize = 2 * MARGIN + LETTER_HEIGHT;
/// The room for the colour scale, with its labels.
const SCALE_WIDTH: usize = 120;
const SCALE_HEIGHT: usize = 280;
/// Viridis, by van der Walt and Smith: even to the eye, and lighter is larger.
const PALETTE: [u32; 9] =
    [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

/// Draws `soft`, the matrix that `partners` came from.
pub fn heatmap(
    soft: &SoftMatrix,
    graphs: [&Graph; 2],
    partners: &[Option<usize>],
) -> io::Result<Vec<u8>> {
    let order = Order::new(soft, graphs[0], partners);
    let (rows, columns) = soft.shape();
    let title = format!("Soft matching, {rows} x {columns}");
    let mut panels = vec![Panel::new(title, soft, graphs, [&order.rows, &order.columns])];
    let length = DETAIL.min(order.shared.len());
    let detail = (rows.max(columns) > MOST_NAMED && length > 0).then(|| order.most_shared(length));
    if let Some(first) = detail {
        let title = format!("Enlarged: places {} to {}", first + 1, first + length);
        let vertices = [&order.rows, &order.columns].map(|order| &order[first..first + length]);
        panels.push(Panel::new(title, soft, graphs, vertices));
    }

    let largest = panels[0].dots.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let width: usize = panels.iter().map(Panel::width).sum();
    let height = panels.iter().map(Panel::height).fold(SCALE_HEIGHT + MARGIN, usize::max);
    let mut canvas = Canvas::new(width + SCALE_WIDTH, TOP + height);
    let mut left = 0;
    for panel in &panels {
        panel.draw(&mut canvas, left, largest);
        left += panel.width();
    }
    if let Some(first) = detail {
        panels[0].mark(&mut canvas, first, length);
    }
    draw_scale(&mut canvas, left + MARGIN, largest);
    canvas.png()
}

/// The rows or the columns of a panel.
struct Axis {
    title: &'static str,
    vertices: usize,
    dots: usize,
    pixels: usize,
    /// Names or numbers, each with the pixel at its middle.
    labels: Vec<(usize, String)>,
}

impl Axis {
    fn new(title: &'static str, graph: &Graph, order: &[u32], cell: usize) -> Self {
        let vertices = order.len();
        if vertices <= MOST_NAMED {
            let names = order.iter().map(|&vertex| shortened(&graph.names[vertex as usize]));
            let labels = (cell / 2..).step_by(cell).zip(names).collect();
            return Self { title, vertices, dots: vertices, pixels: vertices * cell, labels };
        }
        let decade = 10_usize.pow((vertices / 2).ilog10());
        let step = if vertices / decade > 10 { 2 * decade } else { decade };
        let places = (step..=vertices).step_by(step);
        let labels = places.map(|place| (place * SIDE / vertices, place.to_string())).collect();
        Self { title, vertices, dots: vertices.min(SIDE / DOT), pixels: SIDE, labels }
    }

    /// The dot that holds the vertex at `place`.
    fn dot(&self, place: usize) -> usize {
        place * self.dots / self.vertices
    }

    /// The first pixel of `dot`, and their number.
    fn span(&self, dot: usize) -> (usize, usize) {
        let start = |dot: usize| dot * self.pixels / self.dots;
        (start(dot), start(dot + 1) - start(dot))
    }

    /// The pixels that the labels and the title take beside the matrix.
    fn depth(&self) -> usize {
        let longest = self.labels.iter().map(|(_, label)| text_length(label)).max().unwrap_or(0);
        longest + LETTER_HEIGHT + 2 * MARGIN
    }

    /// Where the title begins if it is centred.
    fn title_start(&self) -> usize {
        self.pixels.saturating_sub(text_length(self.title)) / 2
    }
}

fn shortened(name: &str) -> String {
    if name.chars().count() <= MOST_LETTERS {
        return name.to_owned();
    }
    name.chars().take(MOST_LETTERS - 2).chain("..".chars()).collect()
}

/// Some rows and columns of the matrix, with their labels.
struct Panel {
    title: String,
    rows: Axis,
    columns: Axis,
    /// The largest entry in each dot, row after row.
    dots: Vec<f32>,
}

impl Panel {
    fn new(title: String, soft: &SoftMatrix, graphs: [&Graph; 2], order: [&[u32]; 2]) -> Self {
        let cell = (SIDE / order[0].len().max(order[1].len())).clamp(NAME_PITCH, LARGEST_CELL);
        let rows = Axis::new("vertices of A", graphs[0], order[0], cell);
        let columns = Axis::new("vertices of B", graphs[1], order[1], cell);
        let mut dot_of = invert(order[1], soft.shape().1);
        for place in dot_of.iter_mut().filter(|place| **place != NONE) {
            *place = columns.dot(*place as usize) as u32;
        }
        let mut dots = vec![0.0; rows.dots * columns.dots];
        for (place, &i) in order[0].iter().enumerate() {
            let line = &mut dots[rows.dot(place) * columns.dots..][..columns.dots];
            soft.row(i as usize).for_each(|(j, weight)| {
                if let Some(dot) = line.get_mut(dot_of[j] as usize) {
                    *dot = weight.max(*dot);
                }
            });
        }
        Self { title, rows, columns, dots }
    }

    fn width(&self) -> usize {
        self.rows.depth() + self.columns.pixels.max(text_length(&self.title)) + MARGIN
    }

    fn height(&self) -> usize {
        self.rows.pixels + self.columns.depth()
    }

    fn draw(&self, canvas: &mut Canvas, outer_left: usize, largest: f32) {
        const GAP: usize = 6;
        let Self { rows, columns, .. } = self;
        let (left, bottom) = (outer_left + rows.depth(), TOP + rows.pixels);
        for (at, &weight) in self.dots.iter().enumerate() {
            let (x, width) = columns.span(at % columns.dots);
            let (y, height) = rows.span(at / columns.dots);
            canvas.fill([left + x, TOP + y], [width, height], colour((weight / largest).sqrt()));
        }
        for (y, label) in &rows.labels {
            let corner = [left - GAP - text_length(label), TOP + y - LETTER_HEIGHT / 2];
            canvas.text(corner, Direction::Right, label);
        }
        for (x, label) in &columns.labels {
            canvas.text([left + x - LETTER_HEIGHT / 2, bottom + GAP], Direction::Up, label);
        }
        canvas.text([left, TOP - LETTER_HEIGHT - GAP], Direction::Right, &self.title);
        canvas.text([outer_left + MARGIN, TOP + rows.title_start()], Direction::Up, rows.title);
        let below = bottom + columns.depth() - MARGIN - LETTER_HEIGHT;
        canvas.text([left + columns.title_start(), below], Direction::Right, columns.title);
    }

    /// Frames the `length` places from `first` on, in the leftmost panel.
    fn mark(&self, canvas: &mut Canvas, first: usize, length: usize) {
        const PADDING: usize = 3;
        let [(x, width), (y, height)] = [&self.columns, &self.rows].map(|axis| {
            let start = axis.span(axis.dot(first)).0;
            (start, axis.span(axis.dot(first + length - 1) + 1).0 - start + 2 * PADDING)
        });
        let corner = [self.rows.depth() + x - PADDING, TOP + y - PADDING];
        canvas.outline(corner, [width, height], [255, 110, 90]);
    }
}

/// The colour at `share` of the way up the scale.
fn colour(share: f32) -> Colour {
    let place = share.clamp(0.0, 1.0) * (PALETTE.len() - 1) as f32;
    let below = (place as usize).min(PALETTE.len() - 2);
    let [from, to] = [below, below + 1].map(|at| [16, 8, 0].map(|bit| (PALETTE[at] >> bit) as u8));
    mix(from, to, place - below as f32)
}

/// The scale follows the square root, so that the thin weights of a large class still show.
fn draw_scale(canvas: &mut Canvas, left: usize, largest: f32) {
    const BAR: usize = 18;
    let last = SCALE_HEIGHT - 1;
    for y in 0..=last {
        canvas.fill([left, TOP + y], [BAR, 1], colour(1.0 - y as f32 / last as f32));
    }
    let round = (0..9).flat_map(|power| [1.0, 0.5, 0.2].map(|digit| digit * 0.1_f32.powi(power)));
    let marks = round.filter(|&value| value < largest && value > largest / 150.0);
    let mut free_from = 0;
    for value in [largest].into_iter().chain(marks).chain([0.0]) {
        let y = ((1.0 - (value / largest).sqrt()) * last as f32).round() as usize;
        if y >= free_from {
            let two_digits: f32 = format!("{value:.1e}").parse().unwrap_or(value);
            canvas.fill([left + BAR, TOP + y], [4, 1], [30; 3]);
            let corner = [left + BAR + 8, TOP + y - LETTER_HEIGHT / 2];
            canvas.text(corner, Direction::Right, &two_digits.to_string());
            free_from = y + LETTER_HEIGHT;
        }
    }
    canvas.text([left, TOP - LETTER_HEIGHT - 10], Direction::Right, "weight");
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::alignment::Soft;
    use crate::graph::Csr;

    /// A dense copy of this matrix would take 160 GB.
    #[test]
    fn a_huge_sparse_matrix_shows_its_diagonal() {
        let size = 200_000;
        let cycle = Graph::undirected(size, (0..size).map(|i| (i, (i + 1) % size, 1.0))).unwrap();
        let partner = |i: usize| i * 7 % size;
        let mut weights = Csr::empty(0);
        (0..size).for_each(|i| weights.push_row([(partner(i) as u32, 1.0)]));
        let soft = SoftMatrix(Soft::Sparse { weights, columns: size });
        let partners: Vec<_> = (0..size).map(|i| Some(partner(i))).collect();

        let order = Order::new(&soft, &cycle, &partners);
        let panel = Panel::new(String::new(), &soft, [&cycle; 2], [&order.rows, &order.columns]);
        let side = panel.columns.dots;
        assert!((0..side * side).all(|at| (panel.dots[at] == 1.0) == (at / side == at % side)));
        let file = heatmap(&soft, [&cycle; 2], &partners).unwrap();
        let image = png::Decoder::new(io::Cursor::new(file)).read_info().unwrap();
        assert!((2 * SIDE..3 * SIDE).contains(&(image.info().width as usize)));
    }
}
