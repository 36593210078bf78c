//! A merged graph as GeoJSON: a straight line for each edge, and then a point for each vertex.

use std::io::{self, Write};

use geojson::{Feature, FeatureWriter, GeometryValue, JsonObject, JsonValue};

use super::{Attribute, OF_VERTICES, id, of_edges};
use crate::differences::Merged;

/// What has no position has no geometry.
pub fn write(sink: &mut dyn Write, merged: &Merged) -> io::Result<()> {
    let (mut writer, of_edges) = (FeatureWriter::from_writer(sink), of_edges(merged));
    let lines = merged.edges.iter().map(|edge| {
        let [source, target] = [edge.source, edge.target].map(|end| &merged.vertices[end]);
        let line = source.position.zip(target.position).map(<[_; 2]>::from);
        let ends = [("source", id(source)), ("target", id(target))];
        feature(line.map(GeometryValue::new_line_string), &ends, of_edges, edge)
    });
    let points = merged.vertices.iter().map(|vertex| {
        feature(
            vertex.position.map(GeometryValue::new_point),
            &[("id", id(vertex))],
            OF_VERTICES,
            vertex,
        )
    });
    let written = lines.chain(points).try_for_each(|feature| writer.write_feature(&feature));
    written.and_then(|()| writer.finish()).map_err(io::Error::other)
}

fn feature<T>(
    geometry: Option<GeometryValue>,
    ids: &[(&str, String)],
    attributes: &[Attribute<T>],
    item: &T,
) -> Feature {
    let value = |of: &Attribute<T>| {
        let text = (of.value)(item)?;
        let number = text.parse::<f64>().ok().filter(|_| of.is_number);
        Some((of.name.to_owned(), number.map_or_else(|| text.into(), JsonValue::from)))
    };
    let ids = ids.iter().map(|(key, id)| (key.to_string(), id.clone().into()));
    let properties = JsonObject::from_iter(ids.chain(attributes.iter().filter_map(value)));
    Feature {
        geometry: geometry.map(Into::into),
        properties: Some(properties),
        ..Feature::default()
    }
}
