// Moves the soft matrix the share `weight` of the way to the balanced kernel, and takes each row's
// sum of squares. A workgroup takes one row.

@group(1) @binding(0) var<storage, read_write> soft: array<f32>;
@group(2) @binding(0) var<storage, read> kernel: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let i = args.first + group.y;
    let start = row_start(i);
    var sum = 0.0;
    for (var j = lane; j < args.columns; j += GROUP) {
        sum += kernel[start + j] * vectors[slot(SCALINGS, j)];
    }
    let weight = args.weight * mass(i) / group_sum(lane, sum);
    var squares = 0.0;
    for (var j = lane; j < args.columns; j += GROUP) {
        let fresh = kernel[start + j] * (vectors[slot(SCALINGS, j)] * weight);
        let blended = (1.0 - args.weight) * soft[start + j] + fresh;
        soft[start + j] = blended;
        squares += blended * blended;
    }
    squares = group_sum(lane, squares);
    if lane == 0u {
        vectors[slot(PURITIES, i)] = squares;
    }
}
