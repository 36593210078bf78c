// Sets each entry to `weight` times its row's mass. A team takes one row.

@group(1) @binding(0) var<storage, read_write> matrix: array<f32>;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let seat = seat_of(group, lane);
    for (var j = seat.first; j < args.columns; j += args.team) {
        matrix[row_start(seat.row) + j] = args.weight * mass(seat.row);
    }
}
