// Puts the searches of a row that proposes on the roll: one for all the replicas that give it the same
// partner and the same witnesses. A lane takes a replica.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, REPLICAS);
    let replica = id.x % REPLICAS;
    if i >= args.end || of_row(WATCH, i, DUE) != PROPOSES {
        return;
    }
    let own = mate(0u, i, replica);
    let digest = of_row(DIGEST, i, replica);
    // Prices may differ among them, so the lead passes from one to another.
    var leader = lot(i, 1u) % REPLICAS;
    while mate(0u, i, leader) != own || of_row(DIGEST, i, leader) != digest {
        leader = (leader + 1u) % REPLICAS;
    }
    var bar = -args.offset;
    let count = select(slot_count(i), 0u, has(SURVEYS));
    for (var slot = 0u; slot < count; slot++) {
        bar = max(bar, earned(i, slot, replica) - price(i, of_row(COLUMN, i, slot), replica));
    }
    sheets[at_sheet(LEADER, i, replica)] = leader;
    sheets[at_sheet(BAR, i, replica)] = bitcast<u32>(bar);
    sheets[at_sheet(REST, i, replica)] = bitcast<u32>(LOWEST);
    sheets[at_sheet(FOUND, i, replica)] = NONE;
    if leader == replica && of_row(HEARD, i, replica) + span(status.index.offers, i).y > 0u {
        sheets[at_roll(atomicAdd(&status.enrolled, 1u))] = i * REPLICAS + replica;
    }
}
