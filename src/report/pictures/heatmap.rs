//! The soft matrix as a PNG file.
//!
//! A matrix too large to name its vertices is shrunk, each dot showing the largest entry that it
//! covers, and gets a second panel that enlarges the stretch with the most shared weight. Memory
//! follows the vertices and the dots, never the entries.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::order::Order;
use super::{Drawn, font};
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
const LETTER_HEIGHT: usize = 14;
/// The top edge of the panels, under their titles.
const TOP: usize = 2 * MARGIN + LETTER_HEIGHT;
/// The room for the colour scale, with its labels.
const SCALE_WIDTH: usize = 120;
const SCALE_HEIGHT: usize = 280;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

/// About the most memory that the heatmap of these `graphs` takes.
pub fn heatmap_bytes(graphs: [&Graph; 2]) -> u64 {
    (10 << 20) + graphs.iter().map(|graph| 64 * graph.vertex_count() as u64).sum::<u64>()
}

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
    let (width, height) = ((width + SCALE_WIDTH) as u32, (TOP + height) as u32);
    let mut pixels = vec![u8::MAX; 3 * width as usize * height as usize];
    let draw = |area: Area<'_>| {
        let mut left = 0;
        for panel in &panels {
            panel.draw(&area, left, largest)?;
            left += panel.width();
        }
        detail.map_or(Ok(()), |first| panels[0].mark(&area, first, length))?;
        draw_scale(&area, left + MARGIN, largest)
    };
    draw(BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area())
        .map_err(io::Error::other)?;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file)
}

/// Paints the rectangle with the top left corner `[x, y]`.
fn paint(
    area: &Area<'_>,
    [x, y]: [usize; 2],
    [width, height]: [usize; 2],
    style: ShapeStyle,
) -> Drawn {
    let corners = [(x as i32, y as i32), ((x + width) as i32, (y + height) as i32)];
    Ok(area.draw(&Rectangle::new(corners, style))?)
}

/// Writes `text` so that its start, middle or end, as `along` says, lies at `[x, y]`.
fn write(area: &Area<'_>, text: &str, [x, y]: [usize; 2], along: HPos, is_upright: bool) -> Drawn {
    let turn = if is_upright { FontTransform::Rotate270 } else { FontTransform::None };
    let style = font(LETTER_HEIGHT as u32).transform(turn).pos(Pos::new(along, VPos::Center));
    Ok(area.draw_text(text, &style, (x as i32, y as i32))?)
}

/// The pixels that `text` runs for.
fn text_length(text: &str) -> usize {
    font(LETTER_HEIGHT as u32).font.box_size(text).map_or(0, |size| size.0 as usize)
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

    fn draw(&self, area: &Area<'_>, outer_left: usize, largest: f32) -> Drawn {
        const GAP: usize = 6;
        let Self { rows, columns, .. } = self;
        let (left, bottom) = (outer_left + rows.depth(), TOP + rows.pixels);
        for (at, &weight) in self.dots.iter().enumerate() {
            let (x, width) = columns.span(at % columns.dots);
            let (y, height) = rows.span(at / columns.dots);
            paint(area, [left + x, TOP + y], [width, height], colour((weight / largest).sqrt()))?;
        }
        for (y, label) in &rows.labels {
            write(area, label, [left - GAP, TOP + y], HPos::Right, false)?;
        }
        for (x, label) in &columns.labels {
            write(area, label, [left + x, bottom + GAP], HPos::Right, true)?;
        }
        write(area, &self.title, [left, TOP - LETTER_HEIGHT], HPos::Left, false)?;
        write(area, rows.title, [outer_left + MARGIN, TOP + rows.pixels / 2], HPos::Center, true)?;
        let below = [left + columns.pixels / 2, bottom + columns.depth() - MARGIN];
        write(area, columns.title, below, HPos::Center, false)
    }

    /// Frames the `length` places from `first` on, in the leftmost panel.
    fn mark(&self, area: &Area<'_>, first: usize, length: usize) -> Drawn {
        const PADDING: usize = 3;
        let [(x, width), (y, height)] = [&self.columns, &self.rows].map(|axis| {
            let start = axis.span(axis.dot(first)).0;
            (start, axis.span(axis.dot(first + length - 1) + 1).0 - start + 2 * PADDING)
        });
        let corner = [self.rows.depth() + x - PADDING, TOP + y - PADDING];
        paint(area, corner, [width, height], RGBColor(255, 110, 90).into())
    }
}

/// The colour at `share` of the way up the scale.
fn colour(share: f32) -> ShapeStyle {
    ViridisRGB::get_color(share.clamp(0.0, 1.0)).filled()
}

/// The scale follows the square root, so that the thin weights of a large class still show.
fn draw_scale(area: &Area<'_>, left: usize, largest: f32) -> Drawn {
    const BAR: usize = 18;
    let last = SCALE_HEIGHT - 1;
    for y in 0..=last {
        paint(area, [left, TOP + y], [BAR, 1], colour(1.0 - y as f32 / last as f32))?;
    }
    let round = (0..9).flat_map(|power| [1.0, 0.5, 0.2].map(|digit| digit * 0.1_f32.powi(power)));
    let marks = round.filter(|&value| value < largest && value > largest / 150.0);
    let mut free_from = 0;
    for value in [largest].into_iter().chain(marks).chain([0.0]) {
        let y = ((1.0 - (value / largest).sqrt()) * last as f32).round() as usize;
        if y >= free_from {
            let two_digits: f32 = format!("{value:.1e}").parse().unwrap_or(value);
            paint(area, [left + BAR, TOP + y], [4, 1], BLACK.filled())?;
            write(area, &two_digits.to_string(), [left + BAR + 8, TOP + y], HPos::Left, false)?;
            free_from = y + LETTER_HEIGHT;
        }
    }
    write(area, "weight", [left, TOP - LETTER_HEIGHT - 4], HPos::Left, false)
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
