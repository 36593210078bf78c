//! An image in memory, with rectangles and text.

use std::io;

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

pub type Colour = [u8; 3];

/// The size of one character, in pixels.
pub const LETTER_WIDTH: usize = get_raster_width(FontWeight::Regular, RasterHeight::Size16);
pub const LETTER_HEIGHT: usize = RasterHeight::Size16.val();
const INK: Colour = [30, 30, 30];

/// The way that a line of text runs.
#[derive(Clone, Copy)]
pub enum Direction {
    Right,
    Up,
}

/// White at first. What falls outside it is dropped.
pub struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![[255; 3]; width * height] }
    }

    /// Paints the rectangle with the top left corner `[x, y]`.
    pub fn fill(&mut self, [x, y]: [usize; 2], [width, height]: [usize; 2], colour: Colour) {
        for y in y..y + height {
            (x..x + width).for_each(|x| self.blend(x, y, colour, 1.0));
        }
    }

    /// Draws a line round the outside of a rectangle.
    pub fn outline(&mut self, [x, y]: [usize; 2], [width, height]: [usize; 2], colour: Colour) {
        self.fill([x - 1, y - 1], [width + 2, 1], colour);
        self.fill([x - 1, y + height], [width + 2, 1], colour);
        self.fill([x - 1, y], [1, height], colour);
        self.fill([x + width, y], [1, height], colour);
    }

    /// Writes `text` into the box with the top left corner `[x, y]`. The font is Latin only.
    pub fn text(&mut self, [x, y]: [usize; 2], direction: Direction, text: &str) {
        let raster = |letter| get_raster(letter, FontWeight::Regular, RasterHeight::Size16);
        let length = text_length(text);
        for (at, letter) in text.chars().enumerate() {
            let Some(glyph) = raster(letter).or_else(|| raster('?')) else { continue };
            for (down, row) in glyph.rows().enumerate() {
                for (along, &ink) in (at * LETTER_WIDTH..length).zip(row) {
                    let (x, y) = match direction {
                        Direction::Right => (x + along, y + down),
                        Direction::Up => (x + down, y + length - 1 - along),
                    };
                    self.blend(x, y, INK, f32::from(ink) / 255.0);
                }
            }
        }
    }

    fn blend(&mut self, x: usize, y: usize, colour: Colour, share: f32) {
        if x < self.width && y < self.height {
            let pixel = &mut self.pixels[y * self.width + x];
            *pixel = mix(*pixel, colour, share);
        }
    }

    /// The bytes of a PNG file.
    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// The pixels that `text` runs for.
pub fn text_length(text: &str) -> usize {
    text.chars().count() * LETTER_WIDTH
}

/// The colour that lies `share` of the way from `from` to `to`.
pub fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    std::array::from_fn(|c| {
        (f32::from(from[c]) * (1.0 - share) + f32::from(to[c]) * share).round() as u8
    })
}
