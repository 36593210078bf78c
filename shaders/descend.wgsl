// Takes the gradient, divided by its norm, from the dual. A team takes one row.

@group(1) @binding(0) var<storage, read_write> dual: array<f32>;
@group(2) @binding(0) var<storage, read> gradient: array<f32>;

const LEAST_NORMAL: f32 = 1.17549435e-38;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let seat = seat_of(group, lane);
    let norm = bitcast<f32>(atomicLoad(&status.norm));
    for (var j = seat.first; j < args.columns; j += args.team) {
        let cell = row_start(seat.row) + j;
        if norm >= LEAST_NORMAL {
            dual[cell] -= gradient[cell] / norm;
        }
    }
}
