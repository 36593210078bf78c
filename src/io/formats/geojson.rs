//! GeoJSON. Lines are edges between the places where they end or meet, and points are vertices.

use geojson::{Feature, GeoJson, GeometryValue, JsonValue, Position};
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::edge_fields::EdgeValues;
use crate::io::text::counted;
use crate::knowledge::Positions;

/// The library's tree of a file takes at most this many times the memory of its text.
const GROWTH: u64 = 20;

/// Reads one object, or a feature on each line.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    draft.budget.check(GROWTH * text.len() as u64, || "the map".into())?;
    let (features, is_projected) = features(text)?;
    let mut map = Map::default();
    for feature in &features {
        feature.geometry.iter().for_each(|geometry| map.survey(&geometry.value, feature));
    }
    for (position, feature) in std::mem::take(&mut map.points) {
        let vertex = map.vertex(position, draft) as usize;
        let id = feature.id.as_ref().and_then(|id| serde_json::to_value(id).ok());
        let mut names =
            id.iter().chain(["id", "name"].iter().filter_map(|key| feature.property(key)));
        map.names[vertex] = names.find_map(text_of).unwrap_or_default();
        properties(feature).for_each(|(key, value)| draft.describe(vertex, key, &value));
    }
    for (line, feature) in std::mem::take(&mut map.lines) {
        let mut edge = EdgeValues::default();
        properties(feature)
            .try_for_each(|(key, text)| draft.edge_attribute(&mut edge, key, &text))?;
        let mut stops: Vec<_> = line.iter().filter(|at| map.visits[&place(at)] > 1).collect();
        stops.dedup_by_key(|at| place(at));
        for pair in stops.windows(2) {
            let ends = [0, 1].map(|end| map.vertex(pair[end], draft));
            draft.push_edge(ends, edge, Direction::Unstated)?;
        }
    }
    if draft.names.is_empty() && map.areas > 0 {
        return Err(Error::input("the map has only areas; save their borders as lines"));
    }
    draft.notes.extend((map.areas > 0).then(|| format!("left out {}", counted(map.areas, "area"))));
    map.finish(is_projected, draft)
}

/// The features of `text`, and whether it names a system of coordinates that is not in degrees.
fn features(text: &str) -> Result<(Vec<Feature>, bool)> {
    let (mut features, mut is_projected) = (Vec::new(), false);
    for object in serde_json::Deserializer::from_str(text).into_iter() {
        match object.map_err(|fault| Error::input(format!("malformed GeoJSON: {fault}")))? {
            GeoJson::FeatureCollection(all) => {
                let system = all.foreign_members.as_ref().and_then(|members| members.get("crs"));
                let name = system.and_then(|system| system["properties"]["name"].as_str());
                let in_degrees = ["CRS84", "4326", "4269", "4258"];
                is_projected |=
                    name.is_some_and(|name| !in_degrees.iter().any(|end| name.ends_with(end)));
                features.extend(all.features);
            }
            GeoJson::Feature(feature) => features.push(feature),
            GeoJson::Geometry(geometry) => features.push(geometry.into()),
        }
    }
    Ok((features, is_projected))
}

fn text_of(value: &JsonValue) -> Option<String> {
    match value {
        JsonValue::String(text) => Some(text.clone()),
        JsonValue::Number(_) | JsonValue::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

fn properties(feature: &Feature) -> impl Iterator<Item = (&str, String)> {
    feature.properties_iter().filter_map(|(key, value)| Some((&**key, text_of(value)?)))
}

/// The bits of the first two coordinates. A height does not part two lines that meet.
fn place(position: &Position) -> [u64; 2] {
    [0, 1].map(|axis| (position.as_slice().get(axis).unwrap_or(&f64::NAN) + 0.0).to_bits())
}

#[derive(Default)]
struct Map<'a> {
    points: Vec<(&'a Position, &'a Feature)>,
    lines: Vec<(&'a [Position], &'a Feature)>,
    areas: usize,
    /// How often lines pass each place. A point and an end count twice, and two make a vertex.
    visits: FxHashMap<[u64; 2], usize>,
    vertices: FxHashMap<[u64; 2], u32>,
    coordinates: Vec<f64>,
    /// The id or the name of the point at each vertex, if there is one.
    names: Vec<String>,
}

impl<'a> Map<'a> {
    fn survey(&mut self, geometry: &'a GeometryValue, feature: &'a Feature) {
        use std::slice::from_ref;
        let (points, lines): (&[_], &[_]) = match geometry {
            GeometryValue::Point { coordinates } => (from_ref(coordinates), &[]),
            GeometryValue::MultiPoint { coordinates } => (coordinates, &[]),
            GeometryValue::LineString { coordinates } => (&[], from_ref(coordinates)),
            GeometryValue::MultiLineString { coordinates } => (&[], coordinates),
            GeometryValue::GeometryCollection { geometries } => {
                return geometries.iter().for_each(|part| self.survey(&part.value, feature));
            }
            _ => return self.areas += 1,
        };
        let ends = lines.iter().flat_map(|line| line.first().into_iter().chain(line.last()));
        let runs = lines.iter().flat_map(|line| line.chunk_by(|p, q| place(p) == place(q)));
        for position in points.iter().chain(points).chain(ends).chain(runs.map(|run| &run[0])) {
            *self.visits.entry(place(position)).or_default() += 1;
        }
        self.points.extend(points.iter().map(|point| (point, feature)));
        self.lines.extend(lines.iter().map(|line| (&line[..], feature)));
    }

    /// The vertex at `position`. A new one is named by its coordinates.
    fn vertex(&mut self, position: &Position, draft: &mut Draft) -> u32 {
        *self.vertices.entry(place(position)).or_insert_with(|| {
            let [x, y] = place(position).map(f64::from_bits);
            self.coordinates.extend([x, y]);
            self.names.push(String::new());
            draft.names.push(format!("{x},{y}"));
            draft.names.len() as u32 - 1
        })
    }

    fn finish(self, is_projected: bool, draft: &mut Draft) -> Result<()> {
        let or_place =
            |(name, place): (String, &String)| if name.is_empty() { place.clone() } else { name };
        draft.prefer_labels(self.names.into_iter().zip(&draft.names).map(or_place).collect());
        let on_earth =
            Positions::geographic(self.coordinates.clone()).ok().filter(|_| !is_projected);
        let positions = on_earth.map_or_else(|| Positions::new(2, self.coordinates), Ok)?;
        let axes = if positions.is_geographic { ["longitude", "latitude"] } else { ["x", "y"] };
        for (at, value) in positions.coordinates.iter().enumerate() {
            draft.draw(at / 2, axes[at % 2], value);
        }
        draft.positions = Some(positions);
        Ok(())
    }
}
