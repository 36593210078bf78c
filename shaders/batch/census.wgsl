// Writes the rows that were scored into `sheets`; and after that, for each run of `count` rows and each
// replica, the number of its pairs and their value.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let run = unit(id, REPLICAS);
    let replica = id.x % REPLICAS;
    if run >= args.end {
        return;
    }
    var pairs = 0u;
    var value = 0.0;
    for (var i = run * args.count; i < min((run + 1u) * args.count, args.rows); i++) {
        let slot = slot_of(i, mate(0u, i, replica));
        if slot != NONE {
            pairs++;
            value += (earned(i, slot, replica) + nats(PAIR, i, slot)) / 2.0;
        }
    }
    let at = 1u + 2u * (run * REPLICAS + replica);
    sheets[at] = pairs;
    sheets[at + 1u] = bitcast<u32>(value);
    if at == 1u {
        sheets[0] = atomicExchange(&status.scored, 0u);
    }
}
