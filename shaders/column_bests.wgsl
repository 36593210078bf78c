// Writes to SCRATCH each column's best exponent in each strip of rows. An invocation walks down one
// column of a strip, so a workgroup's reads are contiguous.

@group(1) @binding(0) var<storage, read> dual: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns {
        return;
    }
    let top = args.first + id.y * STRIP;
    let potential = args.carry * vectors[slot(POTENTIALS, id.x)];
    var best = LOWEST;
    for (var i = top; i < min(top + STRIP, args.end); i++) {
        let exponent = args.scale * dual[row_start(i) + id.x] + potential;
        best = max(best, exponent - vectors[slot(ROW_PEAKS, i)]);
    }
    vectors[slot(SCRATCH + top / STRIP, id.x)] = best;
}
