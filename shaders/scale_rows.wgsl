// The row half of sweep `number`. A workgroup takes one row.

@group(1) @binding(0) var<storage, read> kernel: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    if agree(lane, converged()) {
        return;
    }
    let i = args.first + group.y;
    var sum = 0.0;
    for (var j = lane; j < args.columns; j += GROUP) {
        sum += kernel[row_start(i) + j] * vectors[slot(SCALINGS, j)];
    }
    sum = group_sum(lane, sum);
    if lane == 0u {
        let scaling = slot(ROW_SCALINGS, i);
        vectors[scaling] = overshoot(vectors[scaling], mass(i) / sum);
    }
}
