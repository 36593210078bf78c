// Takes each row's inner product of two matrices, and the gradient's largest magnitude.
// A team takes one row.

@group(1) @binding(0) var<storage, read> gradient: array<f32>;
@group(2) @binding(0) var<storage, read> other: array<f32>;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let seat = seat_of(group, lane);
    let i = seat.row;
    var tally = vec2(0.0);
    for (var j = seat.first; j < args.columns; j += args.team) {
        let value = gradient[row_start(i) + j];
        tally = vec2(tally.x + value * other[row_start(i) + j], max(tally.y, abs(value)));
    }
    tally = reduce(lane, args.team, tally);
    if seat.first == 0u {
        vectors[slot(OBJECTIVES, i)] = tally.x;
        atomicMax(&status.norm, bitcast<u32>(tally.y));
    }
}
