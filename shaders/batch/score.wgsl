// Adds the rewards of the arcs that each slot conserves, for a piece of a row's arcs in a replica. It
// takes the rows whose DUE is at least `count`.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let replica = id.x % REPLICAS;
    if unit(id, REPLICAS) >= args.end {
        return;
    }
    let piece = piece_at(unit(id, REPLICAS));
    let i = piece.vertex;
    if of_row(WATCH, i, DUE) < args.count {
        return;
    }
    let channel = status.channels[piece.channel];
    let own = mate(0u, i, replica);
    let count = slot_count(i);
    for (var slot = 0u; slot < count; slot++) {
        let j = of_row(COLUMN, i, slot);
        let far = span(channel.arcs[1], j);
        var sum = 0.0;
        for (var entry = piece.start; entry < piece.end; entry++) {
            var witness = mate(channel.crossed, word(channel.arcs[0].columns + entry), replica);
            if channel.crossed != 0u {
                witness = select(witness, NONE, witness == i);
            } else if witness == j && !has(SURVEYS) {
                // The column's holder is a neighbour, and would take the row's own column, or have none.
                witness = own;
                sum += select(0.0, penalty(piece.channel, 0u, mark(channel.arcs[0], entry)), own == NONE);
            }
            if witness == NONE {
                continue;
            }
            let there = find(channel.arcs[1], far, witness);
            if there != NONE {
                sum += reward(channel, mark(channel.arcs[0], entry), mark(channel.arcs[1], there));
            }
        }
        if sum != 0.0 {
            atomicAdd(&earnings[at_slot(i, slot, replica)], bitcast<u32>(to_fixed(sum)));
        }
    }
}
