// Moves the slack row of the dual by the share `weight` towards the penalties that a column without a
// partner saves. An invocation takes one column.

@group(1) @binding(0) var<storage, read_write> dual: array<f32>;
@group(2) @binding(0) var<storage, read> soft: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns {
        return;
    }
    let row = (args.rows - args.source_block) * args.columns;
    let places = places_of(id.x);
    var sum = 0.0;
    for (var at = 0u; at < places.y; at++) {
        let arc = arc_at(links.places, places.x + at * TEETH);
        let l = arc_at(links.places, arc.reverse).tail;
        sum += bitcast<f32>(links.words[links.penalties + arc.kind]) * (1.0 - soft[row + l]);
    }
    dual[row + id.x] = mix(dual[row + id.x], sum, args.weight);
}
