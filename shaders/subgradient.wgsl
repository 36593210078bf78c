// Adds the total variation's exact subgradient, as a gather. A workgroup takes one piece of a row
// of A and one tile of the lanes of B at `table`. Both are bounded, so a hub against a hub is too.

@group(1) @binding(0) var<storage, read_write> gradient: array<f32>;
@group(2) @binding(0) var<storage, read> tails: array<f32>;
@group(3) @binding(0) var<storage, read> heads: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let of_a = pieces[args.first + group.y];
    let of_b = pieces[args.table + group.x * GROUP + lane];
    let cell = row_start(of_a.row) + of_b.row;
    let here = tails[cell];
    var share = 0.0;
    for (var outer = 0u; outer < of_a.count; outer++) {
        let arc = entries[of_a.start + outer];
        let start = (arc.column - args.source_block) * args.columns;
        var signs = 0.0;
        for (var inner = 0u; inner < of_b.count; inner++) {
            let other = entries[of_b.start + inner * GROUP];
            signs += other.value * compare(here, heads[start + other.column]);
        }
        share += arc.value * signs;
    }
    let sum = team_sum(lane, of_b.role, vec4(share)).x;
    if of_b.role != 0u {
        gradient[cell] += sum;
    }
}
