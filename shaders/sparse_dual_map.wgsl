// The dual map of a sparse matrix. An invocation takes one row, which is one piece.
// In `vectors`, the entries of the kernel start at `block`, and the rows' slacks at `table`.

fn profit(at: u32) -> f32 {
    return entries[at].value - vectors[slot(POTENTIALS, entries[at].column)];
}

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let index = args.first + group.y * GROUP + lane;
    if index >= args.end {
        return;
    }
    let row = pieces[index];
    var best = 0.0;
    for (var at = row.start; at < row.start + row.count; at++) {
        best = max(best, profit(at));
    }
    for (var at = row.start; at < row.start + row.count; at++) {
        vectors[args.block + at] = exp(max(profit(at) - best, FLOOR));
    }
    vectors[args.table + index] = exp(max(-best, FLOOR));
}
