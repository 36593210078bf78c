// Finishes what `score` has begun for a row in a replica: the earnings, and then the margin.

fn note_scored(i: u32) {
    var heard = 0u;
    for (var replica = 0u; replica < REPLICAS; replica++) {
        heard += of_row(HEARD, i, replica);
    }
    set_row(WATCH, i, INERTIA, heard / 2u);
    set_row(WATCH, i, DOUBT, 0u);
    set_row(WATCH, i, EAGER, 0u);
    set_row(WATCH, i, STALE, 0u);
    atomicAdd(&status.scored, 1u);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, REPLICAS);
    let replica = id.x % REPLICAS;
    if i >= args.end || of_row(WATCH, i, DUE) < args.count {
        return;
    }
    if replica == 0u && args.count == SCORES {
        note_scored(i);
    }
    let exposed = exposure(0u, i, replica);
    let ways = vec3(-args.offset, args.blind - exposed, nats(UNLISTED, i, replica));
    let top = max(ways.x, max(ways.y, ways.z));
    let alone = top + log(odds(ways.x - top) + odds(ways.y - top) + odds(ways.z - top));
    let own = mate(0u, i, replica);
    let count = slot_count(i);
    var margin = 0.0;
    for (var slot = 0u; slot < count; slot++) {
        let j = of_row(COLUMN, i, slot);
        let arcs = f32(bitcast<i32>(atomicLoad(&earnings[at_slot(i, slot, replica)]))) / UNIT;
        var sum = nats(PAIR, i, slot) + arcs - exposed - exposure(1u, j, replica);
        if own != NONE && mate(1u, j, replica) == NONE && !has(SURVEYS) {
            // The row's own column would be free, and so cost this one nothing.
            for (var channel = 0u; channel < status.index.leading; channel++) {
                sum += penalty_between(channel, j, own);
            }
        }
        atomicStore(&earnings[at_slot(i, slot, replica)], bitcast<u32>(sum));
        margin = select(margin, sum - alone, j == own);
    }
    set_nats(ALONE, i, replica, alone);
    set_nats(MARGIN, i, replica, margin);
}
