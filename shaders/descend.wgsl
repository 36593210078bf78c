// Takes the gradient from the dual: divided by its norm with NORMALISE, else times `weight` and
// clamped. A team takes one row.

@group(1) @binding(0) var<storage, read_write> dual: array<f32>;
@group(2) @binding(0) var<storage, read> gradient: array<f32>;

const LEAST_NORMAL: f32 = 1.17549435e-38;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let seat = seat_of(group, lane);
    let norm = bitcast<f32>(atomicLoad(&status.norm));
    for (var j = seat.first; j < args.columns; j += args.team) {
        let cell = row_start(seat.row) + j;
        if !has(NORMALISE) {
            dual[cell] -= clamp(args.weight * gradient[cell], -1.0, 1.0);
        } else if norm >= LEAST_NORMAL {
            dual[cell] -= gradient[cell] / norm;
        }
    }
}
