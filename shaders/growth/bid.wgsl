// The row half of a sweep. An invocation takes one row.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let row = unit(id, 1u) - args.block;
    if row + args.block >= args.end {
        return;
    }
    if slots[row].count <= 1u {
        slots[row].bids[0] = slots[row].scores[0];
        return;
    }
    let count = take_profits(row);
    for (var slot = 0u; slot < count; slot++) {
        let others = odds(count, slot);
        slots[row].bids[slot] = slots[row].scores[slot] - (others.x + log(others.y));
    }
}
