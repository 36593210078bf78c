// Sums `u K` over one piece of a column, whose entries name places from `source_block` on.
// The pieces' sums start at `table`.

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let index = args.first + group.y * GROUP + lane;
    if index >= args.end {
        return;
    }
    let piece = pieces[index];
    var sum = 0.0;
    for (var at = piece.start; at < piece.start + piece.count; at++) {
        sum += vectors[args.source_block + entries[at].column];
    }
    vectors[args.table + index] = sum;
}
