// Gives a row the one slot that `sheets` names for it, with the score `weight`. An invocation takes
// one row.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let row = unit(id, 1u) - args.block;
    if row + args.block < args.end && sheets[row] != NONE && !is_certain(row) {
        slots[row].count = 1u;
        slots[row].columns[0] = sheets[row];
        slots[row].scores[0] = args.weight;
        slots[row].bids[0] = NO_BID;
    }
}
