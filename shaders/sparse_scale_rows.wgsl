// The row half of a sparse sweep. An invocation takes one row, and writes `u K` to `vectors` from
// `source_block` on; with NORMALISE, it writes the weights `u K v`. The rest is as in the dual map.

fn scaling(at: u32) -> f32 {
    return vectors[slot(SCALINGS, entries[at].column)];
}

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let index = args.first + group.y * GROUP + lane;
    if index >= args.end {
        return;
    }
    let row = pieces[index];
    var sum = vectors[args.table + index];
    for (var at = row.start; at < row.start + row.count; at++) {
        sum += vectors[args.block + at] * scaling(at);
    }
    for (var at = row.start; at < row.start + row.count; at++) {
        let entry = vectors[args.block + at] * select(1.0, scaling(at), has(NORMALISE));
        vectors[args.source_block + at] = entry / sum;
    }
}
