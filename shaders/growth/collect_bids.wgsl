// The column half of a sweep: each column's top bid if `number` is 0, and else the sum of its shares.
// An invocation takes one row.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let row = unit(id, 1u) - args.block;
    if row + args.block >= args.end {
        return;
    }
    for (var slot = 0u; slot < slots[row].count; slot++) {
        let j = slots[row].columns[slot];
        let bid = slots[row].bids[slot];
        if args.number == 0u {
            atomicMax(&field[column_word(j, TOP)], ordered(max(bid, NO_BID)));
        } else {
            add_at(column_word(j, SHARE_SUM), i32(share(bid, top_bid(j))));
        }
    }
}
