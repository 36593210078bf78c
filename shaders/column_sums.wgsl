// Writes to SCRATCH each column's sum in each strip of rows, for sweep `number`. An invocation walks
// down one column of a strip, so a workgroup's reads are contiguous.

@group(1) @binding(0) var<storage, read> kernel: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns || converged() {
        return;
    }
    let top = args.first + id.y * STRIP;
    var sum = 0.0;
    for (var i = top; i < min(top + STRIP, args.end); i++) {
        sum += kernel[row_start(i) + id.x] * vectors[slot(ROW_SCALINGS, i)];
    }
    vectors[slot(SCRATCH + top / STRIP, id.x)] = sum;
}
