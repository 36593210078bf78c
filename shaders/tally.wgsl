// Takes each row's inner product of two matrices, and the gradient's largest magnitude.
// A workgroup takes one row.

@group(1) @binding(0) var<storage, read> gradient: array<f32>;
@group(2) @binding(0) var<storage, read> other: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let i = args.first + group.y;
    var tally = vec2(0.0);
    for (var j = lane; j < args.columns; j += GROUP) {
        let value = gradient[row_start(i) + j];
        tally = vec2(tally.x + value * other[row_start(i) + j], max(tally.y, abs(value)));
    }
    tally = reduce(lane, tally);
    if lane == 0u {
        vectors[slot(OBJECTIVES, i)] = tally.x;
        atomicMax(&status.norm, bitcast<u32>(tally.y));
    }
}
