// The row half of sweep `number`. A team takes one row.

@group(1) @binding(0) var<storage, read> kernel: array<f32>;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    if agree(lane, converged()) {
        return;
    }
    let seat = seat_of(group, lane);
    let i = seat.row;
    var sum = 0.0;
    for (var j = seat.first; j < args.columns; j += args.team) {
        sum += kernel[row_start(i) + j] * vectors[slot(SCALINGS, j)];
    }
    sum = sum_over(lane, args.team, sum);
    if seat.first == 0u {
        let scaling = slot(ROW_SCALINGS, i);
        vectors[scaling] = overshoot(vectors[scaling], mass(i) / sum);
    }
}
