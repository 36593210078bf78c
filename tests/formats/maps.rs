//! GeoJSON, and positions in a graph's own file or on the Earth.

use softmatch::internals::read_positions;
use softmatch::{Positions, ReadOptions};

use crate::support::{edges_of, noted, read, refused, undirected, with_files};

/// Two streets that cross at their middles. One bends, and the other ends at a named square.
const STREETS: &str = r#"{"features": [
    {"type": "Feature", "properties": {"weight": 2}, "geometry":
        {"type": "LineString", "coordinates": [[0, 1], [0.5, 1.2], [1, 1], [1, 1], [2, 1]]}},
    {"type": "Feature", "properties": null, "geometry":
        {"type": "MultiLineString", "coordinates": [[[1, 0], [1, 1, 30], [1, 2]]]}},
    {"type": "Feature", "properties": {"name": "square"}, "geometry": {"type": "Point", "coordinates": [1, 2]}},
    {"type": "Feature", "properties": {}, "geometry":
        {"type": "Polygon", "coordinates": [[[5, 5], [6, 5], [5, 6], [5, 5]]]}}
], "type": "FeatureCollection"}"#;

fn positions(graph: &softmatch::Graph, text: &str) -> Positions {
    let read = |paths: [&std::path::Path; 1], notes: &mut _| {
        read_positions(&paths.map(Into::into), &[graph], &ReadOptions::default(), notes)
    };
    with_files([text], read).0.unwrap().remove(0)
}

#[test]
fn lines_are_edges_between_their_ends_and_their_crossings() {
    let file = read(STREETS);
    assert_eq!(edges_of(&file.graph), "0,1-1,1:2 1,0-1,1 1,1-2,1:2 1,1-square");
    noted(&file, "1 area");
    let places = [1.0, 2.0, 0.0, 1.0, 1.0, 1.0, 2.0, 1.0, 1.0, 0.0];
    assert_eq!(positions(&file.graph, STREETS), Positions::geographic(places).unwrap());
    let system = r#"{"crs": {"properties": {"name": "EPSG:3857"}}, "features""#;
    let projected = STREETS.replacen("{\"features\"", system, 1);
    assert_eq!(positions(&file.graph, &projected), Positions::new(2, places).unwrap());
    refused("g", STREETS.replace("[2, 1]", "[2, \"1\"]"), &["malformed GeoJSON", "line"]);
}

#[test]
fn a_drawing_gives_positions() {
    let (graph, expected) =
        (undirected(&["a", "b"], &[]), Positions::new(2, [1.0, 2.0, 3.5, 4.0]).unwrap());
    let yed = |id: &str, x: f64, y: f64| {
        format!(
            "<node id='{id}'><data key='d'><y:Geometry x='{x}' y='{y}' width='2' height='4'/></data></node>"
        )
    };
    for text in [
        "<gexf><graph><node id='b'><viz:position x='3.5' y='4' z='0.0'/></node>\
         <node id='a'><viz:position x='1' y='2' z='0.0'/></node></graph></gexf>",
        &format!("<graphml><graph>{}{}</graph></graphml>", yed("a", 0.0, 0.0), yed("b", 2.5, 2.0)),
        "*Vertices 2\n1 \"a\" 1 2 0.5 ellipse\n2 \"b\" 3.5 4 0.5\n*Edges\n",
        "graph [ node [ id a graphics [ x 1 y 2 w 9 ] ] node [ id b graphics [ x 3.5 y 4 ] ] ]",
        "graph { a [pos=\"1,2!\"]; b [pos=\"3.5,4\"] }",
        r#"{"elements": {"edges": [], "nodes": [{"data": {"id": "a"}, "position": {"x": 1, "y": 2}},
            {"position": {"x": 3.5, "y": 4}, "data": {"id": "b"}}]}}"#,
        r#"[{"CXVersion": "2.0"}, {"nodes": [{"id": 0, "x": 1, "y": 2, "v": {"name": "a"}},
            {"id": 1, "x": 3.5, "y": 4, "v": {"name": "b"}}]}]"#,
    ] {
        assert_eq!(positions(&graph, text), expected, "{text}");
    }
}

#[test]
fn longitude_and_latitude_are_places_on_the_earth_in_either_order() {
    let graph = undirected(&["a", "b"], &[]);
    for text in [
        "id,lon,lat\na,10,60\nb,-3,40\n",
        "id,Latitude (deg),Longitude (deg),z\na,60,10,5\nb,40,-3,600\n",
        "stop_id,stop_lat,stop_lon\na,60,10\nb,40,-3\n",
    ] {
        assert_eq!(
            positions(&graph, text),
            Positions::geographic([10.0, 60.0, -3.0, 40.0]).unwrap()
        );
    }
    let in_metres = positions(&graph, "id,lon,lat\na,10,600\nb,-3,400\n");
    assert_eq!(in_metres, Positions::new(2, [10.0, 600.0, -3.0, 400.0]).unwrap());
}
