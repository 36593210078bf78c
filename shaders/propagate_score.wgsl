// Adds the terms of each pair's score to the dual. An invocation takes one pair.

@group(1) @binding(0) var<storage, read_write> dual: array<f32>;
@group(2) @binding(0) var<storage, read> terms: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns {
        return;
    }
    let i = args.first + id.y;
    let arcs = arcs_of(i);
    let places = places_of(id.x);
    var sum = 0.0;
    for (var arc = arcs.x; arc < arcs.y; arc++) {
        sum += terms[row_term(arc, id.x)];
    }
    for (var at = 0u; at < places.y; at++) {
        sum += terms[column_term(arrayLength(&terms), i, places.x + at * TEETH)];
    }
    dual[(i - args.source_block) * args.columns + id.x] += sum;
}
