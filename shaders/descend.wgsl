// Takes the gradient from the dual: divided by its norm with NORMALISE, else times `weight` and
// clamped. An invocation takes one entry.

@group(1) @binding(0) var<storage, read_write> dual: array<f32>;
@group(2) @binding(0) var<storage, read> gradient: array<f32>;

const LEAST_NORMAL: f32 = 1.17549435e-38;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns {
        return;
    }
    let cell = row_start(args.first + id.y) + id.x;
    let norm = bitcast<f32>(atomicLoad(&status.norm));
    if !has(NORMALISE) {
        dual[cell] -= clamp(args.weight * gradient[cell], -1.0, 1.0);
    } else if norm >= LEAST_NORMAL {
        dual[cell] -= gradient[cell] / norm;
    }
}
