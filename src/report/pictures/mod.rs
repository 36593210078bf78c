//! Pictures of results: heatmaps as PNG, and charts and graphs as SVG.

mod chart;
mod heatmap;
mod located;
mod network;
mod order;

use std::sync::Once;

use plotters::style::{FontStyle, IntoFont, RGBColor, TextStyle, register_font};

pub use chart::{Chart, Point, Series, sheet};
pub use heatmap::{heatmap, heatmap_bytes};
pub use located::located_graph;
pub use network::aligned_graphs;

pub use crate::io::escape;

/// Whether plotters could draw a picture.
type Drawn = Result<(), Box<dyn std::error::Error + Send + Sync>>;

/// The text of every chart and heatmap. The font is built in, so no machine can lack it.
fn font(size: u32) -> TextStyle<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        let is_sound =
            register_font("sans-serif", FontStyle::Normal, dejavu::sans::regular()).is_ok();
        assert!(is_sound, "the built-in font is damaged");
    });
    ("sans-serif", size).into_font().color(&RGBColor(30, 30, 30))
}
