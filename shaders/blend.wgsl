// Moves the soft matrix the share `weight` of the way to the balanced kernel, and takes each row's
// sum of squares. A team takes one row.

@group(1) @binding(0) var<storage, read_write> soft: array<f32>;
@group(2) @binding(0) var<storage, read> kernel: array<f32>;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let seat = seat_of(group, lane);
    let i = seat.row;
    let start = row_start(i);
    var sum = 0.0;
    for (var j = seat.first; j < args.columns; j += args.team) {
        sum += kernel[start + j] * vectors[slot(SCALINGS, j)];
    }
    let weight = args.weight * mass(i) / sum_over(lane, args.team, sum);
    var squares = 0.0;
    for (var j = seat.first; j < args.columns; j += args.team) {
        let fresh = kernel[start + j] * (vectors[slot(SCALINGS, j)] * weight);
        let blended = (1.0 - args.weight) * soft[start + j] + fresh;
        soft[start + j] = blended;
        squares += blended * blended;
    }
    squares = sum_over(lane, args.team, squares);
    if seat.first == 0u {
        vectors[slot(PURITIES, i)] = squares;
    }
}
