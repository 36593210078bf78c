// The column half of a sparse sweep. The first piece of a column, whose role is the number of its
// pieces, adds up their sums.

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let index = args.first + group.y * GROUP + lane;
    if index >= args.end || pieces[index].role == 0u {
        return;
    }
    let first = pieces[index];
    var sum = exp(max(-vectors[slot(POTENTIALS, first.row)], FLOOR));
    for (var member = 0u; member < first.role; member++) {
        sum += vectors[args.table + index + member];
    }
    vectors[slot(SCALINGS, first.row)] = min(1.0 / sum, MAX_SCALING);
}
