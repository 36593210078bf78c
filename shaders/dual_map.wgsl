// Writes the kernel `exp(scale D + carry c - r)` and the first sweep's row scalings. With
// IF_LIFTED, it runs only if a starved column was lifted. A team takes one row.

@group(1) @binding(0) var<storage, read_write> kernel: array<f32>;
@group(2) @binding(0) var<storage, read> dual: array<f32>;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    if agree(lane, has(IF_LIFTED) && atomicLoad(&status.lifted) == 0u) {
        return;
    }
    let seat = seat_of(group, lane);
    let i = seat.row;
    let start = row_start(i);
    // The exponents are stored, not computed twice: at a huge scale, two roundings differ by much.
    var largest = LOWEST;
    for (var j = seat.first; j < args.columns; j += args.team) {
        let exponent = args.scale * dual[start + j] + args.carry * vectors[slot(POTENTIALS, j)];
        kernel[start + j] = exponent;
        largest = max(largest, exponent);
    }
    largest = reduce(lane, args.team, vec2(0.0, largest)).y;
    var sum = 0.0;
    for (var j = seat.first; j < args.columns; j += args.team) {
        let value = exp(max(kernel[start + j] - largest, FLOOR));
        kernel[start + j] = value;
        sum += value;
    }
    sum = sum_over(lane, args.team, sum);
    if seat.first == 0u {
        vectors[slot(ROW_PEAKS, i)] = largest;
        vectors[slot(ROW_SCALINGS, i)] = mass(i) / sum;
    }
}
