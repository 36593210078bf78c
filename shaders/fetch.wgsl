// Copies to SCRATCH the ends of the samples that lie in this block of `number` rows, because the
// two ends of a sample may lie in different blocks. An invocation takes one sample.

@group(1) @binding(0) var<storage, read> soft: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let at = args.first + group.y * GROUP + lane;
    if at >= args.end {
        return;
    }
    for (var side = 0u; side < 2u; side++) {
        let i = samples[at].ends[2u * side];
        if i >= args.block && i < args.block + args.number {
            let j = samples[at].ends[2u * side + 1u];
            vectors[slot(SCRATCH, 2u * at + side)] = soft[row_start(i) + j];
        }
    }
}
