//! The table of edit distances, and that of their matchings.

use std::io;

use super::table::{Cell, TableWriter, number_text};
use crate::distance::Distance;
use crate::graph::Collection;

/// Writes the rows for the pairs of two collections.
pub struct DistanceTables<'a>(pub [&'a Collection; 2]);

impl DistanceTables<'_> {
    pub const DISTANCES: [&'static str; 4] = ["a", "b", "distance", "bound"];
    pub const MATCHINGS: [&'static str; 4] = ["a", "b", "vertex_a", "vertex_b"];

    fn names(&self, found: &Distance) -> [&str; 2] {
        [&self.0[0].names()[found.a], &self.0[1].names()[found.b]]
    }

    pub fn write_distance(&self, table: &mut TableWriter<'_>, found: &Distance) -> io::Result<()> {
        let text = |cost: f64| if cost == 0.0 { "0".into() } else { number_text(cost).into() };
        let numbers = [found.distance, found.bound].map(|cost| Cell::Number(text(cost)));
        table
            .cells(self.names(found).map(|name| Cell::Text(name.into())).into_iter().chain(numbers))
    }

    pub fn write_matching(&self, table: &mut TableWriter<'_>, found: &Distance) -> io::Result<()> {
        let ([a, b], own, other) =
            (self.names(found), self.0[0].vertex_names(found.a), self.0[1].vertex_names(found.b));
        found.matching.iter().try_for_each(|&(i, j)| table.row([a, b, own[i], other[j]]))
    }
}
