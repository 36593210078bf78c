// Starts a row anew. `sheets` holds `count` matchings of `other` rows each, and then the fixed one.

fn given(matching: u32, i: u32) -> u32 {
    return sheets[matching * args.other + i - args.block];
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, REPLICAS);
    let lane = id.x % REPLICAS;
    if i >= args.end {
        return;
    }
    // The lane's slot gets the column that is so many different ones after the first.
    var column = NONE;
    var different = 0u;
    var planted = select(0u, EVERY << REPLICAS, given(args.count, i) != NONE);
    for (var replica = 0u; replica < REPLICAS; replica++) {
        let j = given(replica % args.count, i);
        var is_new = j != NONE && replica < args.count;
        for (var earlier = 0u; earlier < replica && is_new; earlier++) {
            is_new = given(earlier, i) != j;
        }
        column = select(column, j, is_new && different == lane);
        different += u32(is_new);
        planted |= u32(j != NONE) << replica;
        atomicStore(&earnings[at_slot(i, replica, lane)], 0u);
    }
    let own = given(lane % args.count, i);
    if own != NONE {
        atomicStore(&field[at_column(MATE, own, lane)], i);
    }
    set_row(MATE, i, lane, own);
    set_row(COLUMN, i, lane, column);
    set_row(VISITS, i, lane, 0u);
    set_nats(PAIR, i, lane, 0.0);
    set_nats(ALONE, i, lane, 0.0);
    set_nats(UNLISTED, i, lane, LOWEST);
    set_nats(MARGIN, i, lane, PRICELESS);
    var watch = 0u;
    switch lane {
        case UNREST, DOUBT, STALE: { watch = RESTLESS; }
        case PLANTED: { watch = planted; }
        default: {}
    }
    set_row(WATCH, i, lane, watch);
}
