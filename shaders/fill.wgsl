// Sets each entry to `weight` times its row's mass. An invocation takes one entry.

@group(1) @binding(0) var<storage, read_write> matrix: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = args.first + id.y;
    if id.x < args.columns {
        matrix[row_start(i) + id.x] = args.weight * mass(i);
    }
}
