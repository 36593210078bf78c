// Adds the sampled subgradient to this block of `number` rows, in fixed point: the sums do not
// depend on their order, and cannot overflow because a step's weights add up to less than 2^31.
// An invocation takes one sample, whose ends `fetch` has read.

@group(1) @binding(0) var<storage, read_write> sums: array<atomic<i32>>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let at = args.first + group.y * GROUP + lane;
    if at >= args.end {
        return;
    }
    let ends = slot(SCRATCH, 2u * at);
    var weight = i32(compare(vectors[ends], vectors[ends + 1u])) * samples[at].weight;
    for (var side = 0u; side < 2u; side++) {
        let i = samples[at].ends[2u * side];
        if i >= args.block && i < args.block + args.number {
            atomicAdd(&sums[row_start(i) + samples[at].ends[2u * side + 1u]], weight);
        }
        weight = -weight;
    }
}
